"""The counts that a run estimates from: their mean over the drawn linkages.

Counting only the accepted pairs would make the total rest on a threshold. A hundred pairs that
are each a match with a chance of 0.4 would all be left apart, where forty belong together.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from linkage.tallies import Tallies

LISTS = ["pattern", "recovered"]


def expected(tallies: Tallies) -> Tallies:
    """In whole deaths, with the differences now measured from them.

    Each remainder is carried to the next cell of the same lists, so that an area's count of each
    combination of lists is within one death of its mean, and every table adds up.
    """
    differences = tallies.differences
    drawn = differences[differences["alternative"].astype(str).str.isdigit()]
    if not (tallies.draws and len(drawn)):
        return tallies
    keys = [*LISTS, *(name for name in tallies.counts if name not in (*LISTS, "deaths"))]
    running = drawn.groupby(keys)["deaths"].sum().groupby(level=LISTS).cumsum()
    # Halves go towards zero, or a cell could lose more deaths than it has.
    whole = np.sign(running) * ((2 * running.abs() + tallies.draws - 1) // (2 * tallies.draws))
    steps = whole - whole.groupby(level=LISTS).shift(fill_value=0)
    shift = steps[steps != 0].reset_index()
    if shift.empty:
        return tallies
    names = ["accepted", "rejected", *map(str, range(tallies.draws))]
    back = [shift.assign(deaths=-shift["deaths"], alternative=name) for name in names]
    counts = pd.concat([tallies.counts, shift]).groupby(keys, as_index=False)["deaths"].sum()
    return replace(
        tallies,
        counts=counts.loc[counts["deaths"] != 0, tallies.counts.columns].reset_index(drop=True),
        differences=pd.concat([differences, *back], ignore_index=True),
    )
