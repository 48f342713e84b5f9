"""The number of deaths that two linked lists imply, by the estimator that a run uses."""

import numpy as np
import pandas as pd

from estimation.methods.capture import COUNTS, SHOWN, StratifiedEstimate
from linkage.engine import Linkage


def linked_total(linkage: Linkage, in_second: np.ndarray) -> dict[str, float | None]:
    """`estimate`, `low` and `high` if the lists are independent; None where there is no answer.

    `in_second` says of each record whether it is in the second list.
    """
    nothing: dict[str, float | None] = dict.fromkeys(("estimate", "low", "high"))
    if linkage.unsupported or not len(in_second):
        return nothing
    rows, clusters = linkage.alternatives.rows, linkage.clusters
    accepted = _counts(clusters, in_second)
    settled = accepted - _counts(clusters[rows], in_second[rows])
    drawn = [settled + _counts(labels, in_second[rows]) for labels in linkage.alternatives.draws]
    # The mean over the draws: the accepted links alone leave out the many that are less likely.
    expected = np.rint(np.mean(drawn or [accepted], axis=0)).astype(int)
    tables = [pd.DataFrame([counts], columns=COUNTS) for counts in (expected, *drawn)]
    whole = StratifiedEstimate(tables[0], draws=tables[1:]).breakdown(below_seen=True).iloc[0]
    if whole["status"] not in SHOWN:
        return nothing
    return {name: round(float(whole[name]), 1) for name in nothing}


def _counts(clusters: np.ndarray, in_second: np.ndarray) -> np.ndarray:
    """The deaths in the first list only, in the second only, and in both."""
    least = clusters.min() if len(clusters) else 0
    lists = np.zeros(clusters.max(initial=0) + 1 - least, np.int8)
    lists[clusters[~in_second] - least] = 1
    lists[clusters[in_second] - least] |= 2
    return np.bincount(lists, minlength=4)[1:]
