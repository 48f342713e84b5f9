"""Warns of a row that seems to have been pasted many times, and whose copies each count."""

import numpy as np
import pandas as pd

from jobs.messages import Message, message
from linkage._snapshot import TEXTS, Snapshot
from linkage.tallies._counting_rules import counted
from registry._holdings import all_sources, areas_within
from registry.reading._identical import MANY_IDENTICAL

# Our assumption: below this share of its area's deaths, a set of copies cannot move a figure.
_NOTABLE = 0.01
_MOST_NAMED = 3


def copy_warnings(snapshot: Snapshot, traits: pd.DataFrame, deaths: pd.DataFrame) -> list[Message]:
    """Linking merges identical rows that identify someone, so only the others are found here."""
    deaths = counted(deaths)
    leads = traits.iloc[deaths["lead"]]
    # Numbers narrow the search cheaply; few rows are left to be compared by their texts.
    rough = leads.groupby(["source", "area", "day", "age"], dropna=False)["rank"].transform("size")
    leads = leads[rough >= MANY_IDENTICAL]
    if leads.empty:
        return []
    texts = snapshot.rows.loc[leads.index, [name for name in TEXTS if name != "record_id"]]
    sets = pd.concat([leads[["source", "area", "age"]], texts], axis=1).value_counts()
    in_area = deaths["area"].value_counts().reindex(sets.index.get_level_values("area"))
    sets = sets[sets >= np.maximum(MANY_IDENTICAL, _NOTABLE * in_area.to_numpy())]
    if sets.empty:
        return []
    totals = sets.groupby(["source", "area"]).sum().sort_values(ascending=False, kind="stable")
    sources = {source.pk: source.name for source in all_sources()}
    areas = {area.pk: area.name for area in areas_within(snapshot.linkage.country)}
    warnings = [
        message(
            "%(count)s rows of %(source)s in %(area)s are copies of one another, yet each counts "
            "as a death: they say too little to identify anyone, or the source is said to have no "
            "duplicates. If they were pasted by mistake, the figures are wrong: replace the list.",
            count=f"{count:,}",
            source=sources[source],
            area=areas[area],
        )
        for (source, area), count in totals.head(_MOST_NAMED).items()
    ]
    if len(totals) > _MOST_NAMED:
        warnings.append(
            message(
                "Further identical rows that each count as a death: %(count)s.",
                count=f"{totals.iloc[_MOST_NAMED:].sum():,}",
            )
        )
    return warnings
