"""One 95% interval for any set of cells, from sampling and from doubt about links."""

import numpy as np

from estimation.methods.capture.two_lists import (
    Z,
    chapman_missed,
    chapman_variance,
    profile_interval,
)


def sampling_margins(
    counts: np.ndarray, missed: np.ndarray, variance: np.ndarray, thin: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """How far below and above its estimate each part's interval reaches.

    The profile interval of the part's pooled counts gives the shape, stretched to the variance
    of the stratified estimate. For a part that is one stratum, it stays as it is.
    """
    pooled = counts.sum(axis=1) + chapman_missed(*counts.T)
    low, high = profile_interval(*counts.T)
    # Never shrunk: a small variance mostly means strata with an empty cell, not certainty.
    stretch = np.sqrt(np.maximum((variance + 1) / (chapman_variance(*counts.T) + 1), 1))
    below, above = (np.maximum(gap, 0) * stretch for gap in (pooled - low, high - pooled))
    # A thin part's estimate is mostly its neighbours', so allow whatever its own counts allow.
    estimate = counts.sum(axis=1) + missed
    return (
        np.where(thin, np.maximum(below, estimate - low), below),
        np.where(thin, np.maximum(above, high - estimate), above),
    )


def add_linkage_doubt(
    estimate: np.ndarray, below: np.ndarray, above: np.ndarray, drawn: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Widen the margins by Rubin's rule. `drawn` has a column of estimates for each linkage."""
    draws = drawn.shape[1]
    if not draws:
        return below, above
    between = (1 + 1 / draws) * drawn.var(axis=1, ddof=1) if draws > 1 else 0
    spread, shift = Z * np.sqrt(between), drawn.mean(axis=1) - estimate
    return (
        np.maximum(below, np.hypot(below, spread) - shift),
        np.maximum(above, np.hypot(above, spread) + shift),
    )
