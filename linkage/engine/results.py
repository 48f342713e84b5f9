"""What a linkage gives back. Rows are named by their position in the frame that was linked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from jobs.messages import Message


@dataclass(frozen=True)
class Contradiction:
    """Rows decided to be different people, which a chain of "same" decisions would join.

    "Different" prevails. The "same" decisions are applied in the order given, and `dropped` is the
    one that would have closed the chain.
    """

    different: tuple[int, int]
    dropped: tuple[int, int]


@dataclass(frozen=True)
class Alternatives:
    """Other linkages, given only for the rows whose cluster can change.

    `rows` holds whole clusters. The labels of an alternative lie above every number in
    `Linkage.clusters`, so `clusters[rows] = labels` on a copy gives the whole alternative.
    Each honours the reviewers' decisions.
    """

    rows: np.ndarray  # ascending
    accepted: np.ndarray  # a label for each of `rows` when every doubtful pair is accepted
    rejected: np.ndarray  # and when every one is rejected
    draws: np.ndarray  # a line of labels for each linkage drawn; these allow for missed pairs too


@dataclass(frozen=True)
class Linkage:
    """`pairs` has a line for every pair compared that is linked or is not plainly unrelated.

    left, right  the two rows
    weight       the evidence of the two rows alone, in bits
    probability  that they are one person, given all the other rows and the decisions
    accepted     whether they are in one cluster
    decided      whether the reviewers' decisions settle the pair, directly or by implication
    doubtful     whether to ask a reviewer; true of one pair for each two groups of rows in doubt
    """

    clusters: np.ndarray  # numbered from 0, alike in whatever order the rows came
    pairs: pd.DataFrame
    alternatives: Alternatives
    contradictions: list[Contradiction]
    model: dict[str, Any]  # what was learnt, as JSON
    converged: bool
    warnings: list[Message]
    explain: Callable[[np.ndarray, np.ndarray], pd.DataFrame] = field(repr=False)
    # Why the lists cannot support a total, if they cannot. It is then the first warning too.
    unsupported: Message | None = None

    def shares(self, lines: Sequence[int] | np.ndarray | pd.Index) -> pd.DataFrame:
        """Each field's bits in the given lines of `pairs`; they add up to `weight`.

        Columns are named as in the records, and 0 means that the field said nothing.
        `explain(left, right)` does the same for any two arrays of rows.
        """
        chosen = self.pairs.loc[lines]
        shares = self.explain(chosen["left"].to_numpy(), chosen["right"].to_numpy())
        return shares.set_axis(chosen.index)
