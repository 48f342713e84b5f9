"""Finds the records that are about one person, with no labels and no settings. No Django.

    linkage = link(records, same=[(3, 17)], different=[(4, 9)])
    linkage.clusters                        # a cluster number for each row
    queue = linkage.pairs[linkage.pairs["doubtful"]]
    linkage.shares(queue.index)             # each field's part in those pairs' weights
    linkage.alternatives                    # other linkages that the evidence allows

`records` is one frame: `source`, and any of the fields of `registry.reading` as text ("" if
absent), plain or categorical. Rows are always named by position. `results` describes the answer.
"""

from linkage.engine.pipeline import link
from linkage.engine.results import Alternatives, Contradiction, Linkage

__all__ = ["Alternatives", "Contradiction", "Linkage", "link"]
