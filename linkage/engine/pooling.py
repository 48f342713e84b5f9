"""Pools the evidence of the pairs of rows between two groups, field by field."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from linkage.engine.arrays import spread


@dataclass(frozen=True)
class Side:
    """One of the two groups in each of several comparisons."""

    sizes: np.ndarray  # how many of its rows are compared
    by_source: np.ndarray  # its rows in each source
    stages: np.ndarray
    votes: np.ndarray  # for each row compared and each field, how much it is believed


def votes(columns: Sequence[np.ndarray], rows: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """A value that most of a group's rows give is its true one; a stray value attracts no one."""
    result = np.ones((len(rows), len(columns)), np.float32)
    places = np.flatnonzero(np.repeat(sizes > 2, sizes))
    if not len(places):
        return result
    owners = np.repeat(np.arange(len(sizes)), sizes)[places]
    codes = np.column_stack([column[rows[places]] for column in columns])
    backers = np.ones(codes.shape, np.int8)
    for step in range(1, sizes.max()):
        agreeing = (codes[step:] == codes[:-step]) & (owners[step:] == owners[:-step])[:, None]
        backers[step:] += agreeing
        backers[:-step] += agreeing
    result[places] = np.square(backers, dtype=np.float32)
    return result


def pool(ratios: np.ndarray, one: Side, other: Side) -> np.ndarray:
    """Each field's likelihood ratio, from a line of `ratios` for each two rows compared."""
    counts = one.sizes * other.sizes
    starts = np.cumsum(counts) - counts
    pooled = ratios[starts]
    several = np.flatnonzero(counts > 1)
    if not len(several):
        return pooled
    places, offsets = spread(counts[several])
    owners = several[places]
    first, second = np.divmod(offsets, other.sizes[owners])
    first += (np.cumsum(one.sizes) - one.sizes)[owners]
    second += (np.cumsum(other.sizes) - other.sizes)[owners]
    ratios = ratios[starts[owners] + offsets]
    present = (ratios > 0).astype(np.float32)
    weights = one.votes[first] * other.votes[second] * present
    ends = np.append(0, np.cumsum(counts[several]))
    total = csr_array((np.ones(len(places), np.float32), np.arange(len(places)), ends))
    mean = (total @ (weights * ratios)) / np.maximum(total @ weights, 1)

    # A difference is a slip on one side or the other. Rows that agree among themselves have not
    # slipped; but they are often copies, so they count for less than their number.
    pairs = total @ present
    larger = np.maximum(one.sizes, other.sizes).astype(np.float32)[several, None]
    against = np.minimum(mean, 1)
    against = against ** np.sqrt(np.maximum(pairs / larger, 1)) * np.where(
        pairs > 1, (1 + against) / 2, 1
    )
    pooled[several] = np.where(mean < 1, against, mean)
    return pooled
