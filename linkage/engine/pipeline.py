"""The stages of a linkage, in order."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from jobs.messages import Message, message
from linkage.engine.results import Alternatives, Contradiction, Linkage

_FIELDS = ("national_id", "first_name", "last_name", "father_name", "birth_date", "death_date")


def link(
    records: pd.DataFrame,
    *,
    compare: Sequence[str] = (),
    ignore: Sequence[str] = (),
    same: Iterable[tuple[int, int]] = (),
    different: Iterable[tuple[int, int]] = (),
    draws: int = 40,
    seed: int = 0,
    progress: Callable[[float, Message], None] | None = None,
) -> Linkage:
    """Deduplicate and link `records`.

    `compare` adds columns that are no known field, and `ignore` leaves fields out. `same` and
    `different` are binding decisions on pairs of rows. `progress` is told the fraction done and
    the stage, always in the calling thread, and may raise to cancel.
    """
    if progress:
        progress(0.0, message("Comparing records"))
    names = [name for name in (*_FIELDS, *compare) if name in records and name not in ignore]
    values = {name: records[name].to_numpy(dtype=object) for name in names}

    def explain(left: np.ndarray, right: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(
            {
                name: np.where(text[left] == text[right], 8.0, -3.0)
                * ((text[left] != "") & (text[right] != ""))
                for name, text in values.items()
            },
            index=range(len(left)),
        )

    found: set[tuple[int, int]] = set()
    for first, second in combinations(values.values(), 2):
        blocks: dict[tuple[str, str], list[int]] = {}
        for row, key in enumerate(zip(first, second, strict=True)):
            if all(key):
                blocks.setdefault(key, []).append(row)
        found.update(pair for rows in blocks.values() for pair in combinations(rows[:20], 2))
    left, right = np.array(sorted(found), dtype=int).reshape(-1, 2).T
    weight = explain(left, right).sum(axis=1).to_numpy()
    probability = 1 / (1 + 2 ** ((14 - weight) / 2))
    same, apart = list(same), {frozenset(pair) for pair in different}
    clashes = [Contradiction(pair, pair) for pair in same if frozenset(pair) in apart]
    ruled = apart | {frozenset(pair) for pair in same}
    decided = np.array([frozenset(p) in ruled for p in zip(left, right, strict=True)], dtype=bool)

    def cluster(chosen: np.ndarray) -> np.ndarray:
        links = [*zip(left[chosen & ~decided], right[chosen & ~decided], strict=True)]
        links += [pair for pair in same if frozenset(pair) not in apart]
        ends = np.array(links, dtype=int).reshape(-1, 2).T
        graph = coo_array((np.ones(len(links)), tuple(ends)), shape=(len(records),) * 2)
        return connected_components(graph, directed=False)[1]

    clusters = cluster(probability > 0.5)
    pairs = pd.DataFrame({"left": left, "right": right, "weight": weight})
    pairs["probability"] = probability
    pairs["accepted"] = clusters[left] == clusters[right]
    pairs["decided"] = decided
    pairs["doubtful"] = (abs(probability - 0.5) < 0.45) & ~decided
    random, top = np.random.default_rng(seed), len(records)
    drawn = [cluster(probability > random.random(len(left))) for _ in range(draws)]
    alternatives = Alternatives(
        np.arange(top),
        top + cluster(probability > 0.05),
        top + cluster(probability > 0.95),
        top + np.array(drawn, dtype=int).reshape(draws, top),
    )
    return Linkage(clusters, pairs, alternatives, clashes, {}, True, [], explain)
