"""Deaths of unknown age or sex, shared out in proportion to the known."""

import numpy as np

# The weight of the whole country's pattern, which decides only where an area has none of its own.
FAINT = 1e-9


def spread_unknown(counts: np.ndarray, pattern: np.ndarray) -> np.ndarray:
    """From [area, sex, age], whose last sex and last age are unknown, to the known ones alone.

    `pattern` has the same shape, and gives the proportions. Every area keeps its total.
    """
    known = pattern[:, :-1, :-1]
    whole = known.sum(axis=0) + FAINT
    weights = known + FAINT * whole / whole.sum()

    def shares(*axes: int) -> np.ndarray:
        return weights / weights.sum(axis=axes, keepdims=True)

    return (
        counts[:, :-1, :-1]
        + counts[:, :-1, -1:] * shares(2)
        + counts[:, -1:, :-1] * shares(1)
        + counts[:, -1:, -1:] * shares(1, 2)
    )
