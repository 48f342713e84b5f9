"""From a snapshot to all that a run takes from a linkage. Nothing here is stored."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from jobs.messages import Message
from linkage import engine
from linkage._snapshot import Snapshot
from linkage.tallies import pack
from linkage.tallies._copies import copy_warnings
from linkage.tallies._counting_rules import dated_by_links, describe_deaths, describe_rows
from linkage.tallies._misdated import misdated_in_year
from linkage.tallies._tallying import Counter


@dataclass(frozen=True)
class Counted:
    traits: pd.DataFrame  # of each record
    deaths: pd.DataFrame
    packed: bytes  # the tallies
    summary: dict[str, int]
    warnings: list[Message]


def link_records(snapshot: Snapshot, **options: Any) -> engine.Linkage:
    """The one call of the engine, for a site and for `assess`."""
    records = snapshot.records()
    present = snapshot.rows["source_id"].unique()
    return engine.link(
        records,
        shared=[name for name in ("record_id", *snapshot.other_columns) if name in records],
        no_duplicates=[str(key) for key in snapshot.linkage.no_duplicates if key in present],
        **options,
    )


def count_deaths(
    snapshot: Snapshot,
    result: engine.Linkage,
    mark: Callable[[pd.DataFrame], pd.DataFrame] = lambda traits: traits,
) -> Counted:
    """`mark` adds to the records' traits what follow-up has found out."""
    traits = dated_by_links(describe_rows(snapshot), result.clusters, snapshot)
    traits = mark(misdated_in_year(traits, result.clusters, snapshot))
    deaths = describe_deaths(traits, result.clusters, snapshot)
    counter = Counter(snapshot, traits, result.clusters, deaths)
    packed = pack(counter.tallies(result.alternatives))
    warnings = [*copy_warnings(snapshot, traits, deaths), *result.warnings, *counter.warnings()]
    warnings.sort(key=lambda warning: warning != result.unsupported)
    summary = counter.summary() | ({"unsupported": 1} if result.unsupported else {})
    return Counted(traits, deaths, packed, summary, warnings)
