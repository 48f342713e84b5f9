"""Records that a year's list dates in another year by mistake (docs/counting-rules.md)."""

import numpy as np
import pandas as pd

from linkage._snapshot import MOSTLY, Snapshot
from linkage.periods import between

FEWEST_WITNESSES = 10  # our rule: fewer links cannot speak for a whole list's stray dates


def misdated_in_year(
    traits: pd.DataFrame, clusters: np.ndarray, snapshot: Snapshot
) -> pd.DataFrame:
    """The traits, with such records marked `misdated` and counted as the year's, on no known day.

    Rough dates spill over both ends of a year. Where the neighbouring year's lists are there,
    as many spill back. Where they are not, leaving the strays out would lose real deaths.
    """
    first, last = map(np.datetime64, snapshot.linkage.bounds)
    died, sources = traits["died"].to_numpy(), traits["source"].to_numpy()
    inside = between(died, snapshot.linkage.bounds)
    years = snapshot.rows["upload_id"].map(snapshot.year_of_upload)
    listed = (years == snapshot.linkage.year).to_numpy()
    misdated = np.zeros(len(traits), dtype=bool)
    ends = [end for end in (died < first, died > last) if listed[end].sum() > MOSTLY * end.sum()]
    for source in np.unique(sources) if ends else ():
        own = sources == source
        # Another source dates the same death within the year.
        vouched = np.bincount(clusters, inside & ~own)[clusters] > 0
        usual = vouched[own & inside].sum() / max((own & inside).sum(), 1)
        for end in ends:
            strays = end & own & listed
            if vouched[strays].sum() >= max(FEWEST_WITNESSES, usual * strays.sum() / 2):
                misdated |= strays
    return traits.assign(
        misdated=misdated,
        died=traits["died"].mask(misdated),
        day=traits["day"].mask(misdated, traits["day"].clip(first, last)),
        month=traits["month"].mask(misdated, 0),
    )
