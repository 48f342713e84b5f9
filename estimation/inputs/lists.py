"""A linked year's deaths by the lists that hold them, for trying capture-recapture by hand."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import pandas as pd

from estimation._tallied.ages import AgeCover
from estimation._tallied.cells import two_list_counts, with_groups
from estimation._tallied.tree import Tree
from estimation.inputs.cases import Case, Feed, Missing, Options, Variant
from estimation.inputs.stored import Stored, outdated_lists
from estimation.methods.capture import COUNTS
from jobs.messages import message
from linkage.freshness import is_outdated
from linkage.tallies import UNKNOWN, tallies_of
from registry.models import Source

Shaped = tuple[dict[str, object], dict[str, object]]  # inputs and facts
Shape = Callable[[pd.DataFrame, Sequence[Source]], Shaped]


def _totals(counts: pd.DataFrame, sources: Sequence[Source]) -> Shaped:
    first_only, second_only, both = map(int, two_list_counts(counts, sources)[COUNTS].sum())
    return {}, {"counts": [first_only + both, second_only + both, both]}


def _cells(counts: pd.DataFrame, sources: Sequence[Source]) -> Shaped:
    cells = with_groups(two_list_counts(counts, sources))
    keys = ["age_group", "sex", "residence"]
    cells = cells.assign(age_group=cells["age"]).groupby(keys, as_index=False)[COUNTS].sum()
    return {"cells": cells.replace(UNKNOWN, "")}, {}


def _patterns(counts: pd.DataFrame, sources: Sequence[Source]) -> Shaped:
    sums = counts.groupby("pattern")["deaths"].sum()
    sums = sums[sums.index.str.contains("1")]
    marks = {
        f"{place + 1}. {source.name}": [int(pattern[place]) for pattern in sums.index]
        for place, source in enumerate(sources)
    }
    return {"patterns": pd.DataFrame(marks).assign(count=sums.to_numpy())}, {}


def _case(stored: Stored, shape: Shape, fewest_lists: int, options: Options) -> Case:
    linkage = stored.linkages[stored.year]
    tallies = tallies_of(linkage)
    found = Source.objects.in_bulk(tallies.sources)
    sources = [found[pk] for pk in tallies.sources]
    tree = Tree(
        stored.country, stored.year, {stored.area.pk, *tallies.counts["area"]}, stored.calendar
    )
    ages = AgeCover(tree, tallies.counts, sources)
    counts = ages.comparable(tallies).counts
    counts = counts[counts["area"].isin([area.pk for area in stored.areas])]
    if counts.empty or len(tallies.sources) < fewest_lists:
        raise Missing(
            message("Needs deaths in this area from %(lists)s or more lists.", lists=fewest_lists)
        )
    inputs, facts = shape(counts, sources)
    warnings = [
        *ages.warnings(stored.area, tree.leaves(stored.area)),
        message(
            "This takes the links as certain and the area as one. The report of a run allows for "
            "doubtful links, late lists and differences between districts, so quote the report."
        ),
    ]
    if is_outdated(linkage, stored.area):
        warnings.append(outdated_lists(stored.year))
    source = message("Death lists of %(year)s, linked", year=stored.label(stored.year))
    return Case(inputs, facts, [source], warnings=warnings)


def _feed(serves: str, shape: Shape, fewest_lists: int) -> Feed:
    def variants(stored: Stored) -> Iterator[Variant]:
        if stored.year in stored.linkages:
            yield Variant(stored.period(stored.year), partial(_case, stored, shape, fewest_lists))

    needs = message("Needs the death lists of the year, linked by a run.")
    return Feed({serves}, variants, needs)


FEEDS = (_feed("counts", _totals, 2), _feed("cells", _cells, 2), _feed("patterns", _patterns, 3))
