"""Competing links, of which each unit can take one: their probabilities, and draws from them."""

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine.arrays import find, pack_unordered, run_starts, unpack


def link_chances(links: np.ndarray, odds: np.ndarray, size: int) -> np.ndarray:
    """By belief propagation (Williams and Lau 2014). `odds` are of each link taken alone."""
    ends = np.array(unpack(links))
    free = np.ones(ends.shape)  # the chance that each end is free, were it not for this link
    for _ in range(priors.PROPAGATION_ROUNDS):
        claims = odds * free[::-1]
        total = np.bincount(ends.ravel(), claims.ravel(), size)
        # Half steps, or rivals would take turns for ever.
        free, before = np.sqrt(free / (1 + np.maximum(total[ends] - claims, 0))), free
        if np.allclose(free, before, rtol=0.01, atol=0):
            break
    chances = odds * free.prod(axis=0)
    chances /= 1 + chances
    total = np.bincount(ends.ravel(), np.tile(chances, 2), size)
    return _with_swaps(links, odds, chances / np.maximum(total[ends].max(axis=0), 1), size)


def _with_swaps(links: np.ndarray, odds: np.ndarray, chances: np.ndarray, size: int) -> np.ndarray:
    """Propagation is too sure where two couples could exchange partners, as twins' records can."""
    first, second = unpack(links)
    held = np.flatnonzero(best_first(first, second, -chances, chances > priors.ACCEPTED_FROM))
    partner, link = np.full((2, size), -1)
    partner[first[held]], partner[second[held]] = second[held], first[held]
    link[first[held]] = link[second[held]] = held
    across = np.flatnonzero(
        (np.minimum(link[first], link[second]) >= 0) & (partner[first] != second)
    )
    other = find(links, pack_unordered(partner[first[across]], partner[second[across]]))
    across, other = across[other > across], other[other > across]
    couples = np.array([link[first[across]], link[second[across]]])
    swap = odds[across] * odds[other] / odds[couples].prod(axis=0)
    rivals = np.bincount(couples.ravel(), np.tile(swap, 2), len(links))[couples].max(axis=0)
    counted = np.minimum(chances[across], chances[other])
    both = np.minimum(chances[couples].min(axis=0) + counted, 1)
    moved = np.maximum(both * swap / (1 + rivals) - counted, 0)
    chances = chances + np.bincount(np.append(across, other), np.tile(moved, 2), len(links))
    return np.clip(chances - np.bincount(couples.ravel(), np.tile(moved, 2), len(links)), 0, 1)


def best_first(
    first: np.ndarray, second: np.ndarray, costs: np.ndarray, wanted: np.ndarray | None = None
) -> np.ndarray:
    """Marks the links taken, cheapest first, if nothing may have two. The first wins a tie."""
    taken = np.zeros(len(costs), dtype=bool)
    lines = np.arange(len(costs)) if wanted is None else np.flatnonzero(wanted)
    lines = lines[np.argsort(costs[lines], kind="stable")]
    size = max(first.max(initial=0), second.max(initial=0)) + 1
    used = np.zeros(size, dtype=bool)
    while len(lines):
        ends, ranks = (first[lines], second[lines]), np.arange(len(lines))
        best = np.full(size, len(lines))
        for end in ends:
            np.minimum.at(best, end, ranks)
        mutual = (best[ends[0]] == ranks) & (best[ends[1]] == ranks)
        taken[lines[mutual]] = used[ends[0][mutual]] = used[ends[1][mutual]] = True
        lines = lines[~(used[ends[0]] | used[ends[1]])]
    return taken


def chances_if_free(first: np.ndarray, second: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """Tried in order, and taken with these chances if both ends are free, links keep `chances`.

    A link from a unit to itself stands for an option that takes up no one else.
    """
    ends = np.column_stack([first, second]).ravel()
    shares = np.column_stack([chances, chances * (first != second)]).ravel()
    order = np.argsort(ends, kind="stable")
    before = np.cumsum(shares[order]) - shares[order]
    starts = run_starts(ends[order])
    free = np.empty(len(ends))
    free[order] = 1 - before + before[starts][np.cumsum(starts) - 1]
    free = free[::2] * np.where(first != second, free[1::2], 1)
    return np.minimum(chances / np.maximum(free, 1e-9), 1)
