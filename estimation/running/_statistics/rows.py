"""Which rows of a tally lie in each area."""

from collections import defaultdict

import numpy as np
import pandas as pd

from estimation._tallied.tree import Tree


def rows_within(tree: Tree, frame: pd.DataFrame) -> dict[int, np.ndarray]:
    """For every area, the positions of its own rows and of those of all within it."""
    pieces = defaultdict(list)
    for own, rows in (frame.groupby("area").indices if len(frame) else {}).items():
        for pk in tree.areas[own].lineage if own in tree.areas else ():
            pieces[pk].append(rows)
    return {pk: np.concatenate(pieces[pk] or [np.zeros(0, dtype=int)]) for pk in tree.areas}
