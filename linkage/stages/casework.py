"""What follow-up means for a linkage, and what the linkage means for the cases."""

from collections.abc import Iterator
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from django.db import connection

from jobs.attempts import Attempt
from linkage._snapshot import Snapshot, in_batches
from linkage.models import Case, Death
from linkage.models.common import touching
from linkage.periods import as_text, between, window
from linkage.stages.tracing import trace
from linkage.tallies._counting_rules import counted, kind_bits
from registry.bulk import insert_frame, plain_rows, select_frame
from registry.models import Site, Source
from registry.reading.calendars import column_bounds

# The columns that linking writes, with their types in PostgreSQL.
WRITTEN = {
    "notification_id": "bigint",
    "area_id": "bigint",
    "day": "date",
    "found_id": "bigint",
    "found_since": "timestamptz",
    "recovered": "boolean",
    "lapsed": "boolean",
}
TIMES = ("opened_at", "chased_at", "found_since")
# A source with nothing at all from an area of this many deaths has not delivered it yet.
UNDELIVERED = 20


class Casework:
    def __init__(self, snapshot: Snapshot, clusters: np.ndarray) -> None:
        self.snapshot, self.clusters = snapshot, clusters
        self.kinds = snapshot.rows["source_id"].map(snapshot.kinds).to_numpy(dtype=object)
        self.before = read_cases(snapshot)
        cases = self.before.assign(kind=self.before["missing_from_id"].map(snapshot.kinds))
        cases["position"] = cases["notification_id"].map(trace(cases["notification_id"], snapshot))
        cases["position"] = cases["position"].astype(int)
        cases["death"] = pd.Series(clusters).reindex(cases["position"], fill_value=-1).to_numpy()
        self.cases = self.with_arrivals(cases)

    def with_arrivals(self, cases: pd.DataFrame) -> pd.DataFrame:
        rows = self.snapshot.rows
        near = np.flatnonzero(np.isin(self.clusters, cases["death"]))
        # A row that had a case of its own was known by then, whatever file it has since come in.
        opened = cases.groupby("position")["opened_at"].min().reindex(near)
        sent = self.snapshot.sent_at.reindex(rows["upload_id"].iloc[near]).set_axis(near)
        held = pd.DataFrame(
            {
                "death": self.clusters[near],
                "kind": self.kinds[near],
                "arrival": rows["id"].to_numpy()[near],
                "since": earlier(sent, opened),
                "registered": column_bounds(rows["registration_date"].iloc[near])[1],
            }
        )
        first = held.groupby(["death", "kind"], as_index=False).min()
        cases = cases.astype({"kind": object}).merge(first, how="left", on=["death", "kind"])
        cases["found_id"] = cases["arrival"].astype("Int64")
        since = earlier(cases["since"], cases["found_since"])
        cases["found_since"] = since.where(cases["found_id"].notna())
        cases["recovered"] = brought_about(cases)
        return cases

    def mark(self, traits: pd.DataFrame) -> pd.DataFrame:
        """The records' traits, with what follow-up has brought about or found out."""
        cases = self.cases[self.cases["death"] >= 0]
        recovered = np.zeros(len(traits), dtype=bool)
        for kind, chased in cases[cases["recovered"]].groupby("kind"):
            recovered |= np.isin(self.clusters, chased["death"]) & (self.kinds == kind)
        strangers = cases[cases["outcome"] == Case.Outcome.NOT_RESIDENT]
        denied = pd.MultiIndex.from_frame(strangers[["death", "area_id"]])
        misplaced = pd.MultiIndex.from_arrays([self.clusters, traits["area"]]).isin(denied)
        return traits.assign(
            recovered=recovered,
            area=traits["area"].mask(misplaced, self.snapshot.linkage.country_id),
            abroad=np.isin(self.clusters, strangers["death"][strangers["abroad"]]),
        )

    def update(self, attempt: Attempt, deaths: pd.DataFrame) -> None:
        """Close, move, lapse and open cases. A second call after a crash does only what is left."""
        if len(self.cases):
            self.settle(attempt, deaths)
        for new in self.new_cases(deaths):
            insert_frame(Case, for_database(new), guard=attempt.writing)

    def settle(self, attempt: Attempt, deaths: pd.DataFrame) -> None:
        cases = self.settled(deaths)
        idle = cases["lapsed"] & cases["chased_at"].isna() & (cases["outcome"] == "")
        after, before = (for_database(each[list(WRITTEN)]) for each in (cases, self.before))
        changed = (after.fillna(0) != before.loc[after.index].fillna(0)).any(axis=1)
        update_cases(attempt, after.assign(id=cases["id"])[changed])
        for batch in in_batches(cases["id"][idle]):
            with attempt.writing():
                Case.objects.filter(pk__in=batch, chased_at=None, outcome="").delete()

    def settled(self, deaths: pd.DataFrame) -> pd.DataFrame:
        """This year's cases as they should now stand."""
        cases = self.cases.copy()
        death = deaths.reindex(cases["death"]).set_axis(cases.index)
        here = death["standing"] == Death.Standing.COUNTED
        ours = here | between(cases["day"].to_numpy(), self.snapshot.linkage.bounds)
        keys = self.snapshot.rows["id"].reindex(cases["position"], fill_value=0).to_numpy()
        cases["notification_id"] = cases["notification_id"].mask(cases["position"] >= 0, keys)
        cases["day"] = death["day"].fillna(cases["day"])
        # A case that has been worked stays with the office that worked it.
        follows = here & (cases["outcome"] == "") & cases["found_id"].isna()
        cases["area_id"] = cases["area_id"].mask(follows, death["area"]).astype(int)
        by_work = cases.sort_values(["outcome", "chased_at", "id"], ascending=[False, True, True])
        spare = by_work.duplicated(["death", "kind"]).reindex(cases.index)
        uncounted = [Death.Standing.UNDATED, Death.Standing.STILLBIRTH]
        cases["lapsed"] = (cases["death"] < 0) | death["standing"].isin(uncounted) | spare
        return cases[ours]

    def new_cases(self, deaths: pd.DataFrame) -> Iterator[pd.DataFrame]:
        kinds = self.snapshot.kinds
        strangers = self.cases["death"][self.cases["outcome"] == Case.Outcome.NOT_RESIDENT]
        for kind, lacking in _deaths_to_chase(self.snapshot, deaths):
            known = [*self.cases["death"][self.cases["kind"] == kind], *strangers]
            new = lacking[~lacking.index.isin(known)]
            if new.empty:
                continue
            yield pd.DataFrame(
                {
                    "notification_id": self.snapshot.rows["id"].to_numpy()[new["lead"]],
                    "missing_from_id": min(pk for pk in kinds if kinds[pk] == kind),
                    "area_id": new["area"],
                    "day": new["day"],
                    "opened_at": self.snapshot.linkage.snapshot_at,
                }
            )


def _deaths_to_chase(
    snapshot: Snapshot, deaths: pd.DataFrame
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each kind of source, with the counted deaths that it lacks."""
    deaths = counted(deaths)
    held = deaths["captured"] | deaths["recovered"]
    present = {kind for kind in snapshot.kinds.values() if (held & kind_bits(snapshot, kind)).any()}
    if Source.Kind.HEALTH in present and Source.Kind.CIVIL in present:
        present.discard(Source.Kind.OTHER)  # nobody chases a death onto a burial list
    for kind in sorted(present - {Source.Kind.SAMPLE}):
        lacking = (held & kind_bits(snapshot, kind)) == 0
        by_area = lacking.groupby(deaths["area"])
        undelivered = by_area.transform("all") & (by_area.transform("size") >= UNDELIVERED)
        yield kind, deaths[lacking & ~undelivered]


def read_cases(snapshot: Snapshot) -> pd.DataFrame:
    linkage = snapshot.linkage
    near = Case.objects.filter(
        touching(linkage.country, "area"), day__range=window(linkage.year, linkage.calendar)
    )
    columns = ("id", "missing_from_id", "outcome", "abroad", "opened_at", "chased_at", *WRITTEN)
    cases = select_frame(near, *columns)
    types = dict.fromkeys(("id", "notification_id", "area_id"), "int64")
    types |= dict.fromkeys(("abroad", "recovered", "lapsed"), "bool")
    return cases.astype(types | {"found_id": "Int64", "day": "datetime64[s]"}).assign(
        **{name: pd.to_datetime(cases[name], utc=True).dt.as_unit("us") for name in TIMES}
    )


def earlier(one: pd.Series, other: pd.Series) -> pd.Series:
    return one.mask(other < one, other)


def brought_about(cases: pd.DataFrame) -> pd.Series:
    """Whether the missing record came because the case was chased.

    A reviewer's word settles it, unless the record was here before the case. Without one, a record
    that came after the chase is put down to it, unless it had been registered on an earlier day.
    """
    local = cases["chased_at"].dt.tz_convert(ZoneInfo(Site.current().time_zone))
    registered_before = cases["registered"] < local.dt.tz_localize(None).dt.normalize()
    inferred = (cases["found_since"] > cases["chased_at"]) & ~registered_before
    told = cases["found_since"] > cases["opened_at"]
    outcome = cases["outcome"]
    return told.where(outcome == Case.Outcome.REGISTERED, inferred) & (
        outcome != Case.Outcome.ALREADY_REGISTERED
    )


def for_database(cases: pd.DataFrame) -> pd.DataFrame:
    def stamp(time: Any) -> str:
        return str(connection.ops.adapt_datetimefield_value(time.to_pydatetime()))

    times = {}
    for name in cases.columns.intersection(TIMES):
        codes, distinct = pd.factorize(cases[name])
        times[name] = np.array([*map(stamp, distinct), None], dtype=object)[codes]
    texts = times | {"day": as_text(cases["day"].to_numpy())}
    return cases.assign(
        **{name: pd.Series(text, cases.index, object) for name, text in texts.items()}
    )


def update_cases(attempt: Attempt, cases: pd.DataFrame) -> None:
    """Replacing a national list moves every case, which is far too many to save one by one."""
    table = Case._meta.db_table
    typed = connection.vendor == "postgresql"
    assignments = ", ".join(
        f"{name} = new.column{place}" + (f"::{kind}" if typed else "")
        for place, (name, kind) in enumerate(WRITTEN.items(), start=1)
    )
    width, batch = len(WRITTEN) + 1, 2_000
    for start in range(0, len(cases), batch):
        rows = list(plain_rows(cases.iloc[start : start + batch]))
        values = ", ".join([f"({', '.join(['%s'] * width)})"] * len(rows))
        with attempt.writing(), connection.cursor() as cursor:
            cursor.execute(
                f"UPDATE {table} SET {assignments} FROM (VALUES {values}) AS new "
                f"WHERE {table}.id = new.column{width}",
                [value for row in rows for value in row],
            )
