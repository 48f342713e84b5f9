"""The records of a year as they stood at one moment.

Rows never change, so reading the list of stored uploads once fixes all that follows.
"""

import hashlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from django.db.models import Q, Sum

from jobs.memory import collector_paused
from jobs.messages import Refusal
from linkage._other_columns import filled_from, spread
from linkage.freshness import measure_uploads
from linkage.models import Linkage, Span
from linkage.periods import between, middle_days, window
from registry._holdings import areas_within
from registry.bulk import BATCH_ROWS, select_frame
from registry.models import Area, Notification, Source, Upload
from registry.models.notifications import Repeat
from registry.places import key_of
from registry.reading._other_columns import names_a_cause
from registry.reading.fields import FIELD_TABLE
from registry.reading.notes import UNREAD_CODES

IDENTITY = (
    "national_id",
    "first_name",
    "last_name",
    "father_name",
    "mother_name",
    "birth_date",
    "death_date",
)
# What linkage compares, with what tallies need. Places go by their areas, and age is a number.
TEXTS = (
    *(name for name, f in FIELD_TABLE.items() if f.compared not in (None, "place", "age")),
    *("record_id", "registration_date", "age_unit"),
)
TYPES = {
    **dict.fromkeys(("id", "upload_id", "source_id", "area_id", "fingerprint"), "int64"),
    **dict.fromkeys(("stillbirth", "erased"), "bool"),
    "age": "float64",
    **dict.fromkeys(TEXTS, "object"),
    "death_area_id": "float64",
    **dict.fromkeys(("death_province", "death_district", "cause", "other"), "object"),
}
# A list is "of" a year when this share of its dated rows lies in that year.
MOSTLY = 0.9


def in_batches(values: Collection[int]) -> Iterator[list[int]]:
    ordered = sorted(map(int, values))
    for start in range(0, len(ordered), BATCH_ROWS):
        yield ordered[start : start + BATCH_ROWS]


@collector_paused()
def read_rows(*conditions: Q) -> pd.DataFrame:
    frames = [
        select_frame(Notification.objects.filter(condition), *TYPES)
        for condition in conditions or [Q(pk__in=[])]
    ]
    rows = pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)
    return rows.astype(TYPES)


def rows_by_key(keys: Collection[int]) -> pd.DataFrame:
    return read_rows(*(Q(pk__in=batch) for batch in in_batches(keys)))


@dataclass
class Snapshot:
    linkage: Linkage
    rows: pd.DataFrame
    areas: pd.DataFrame  # by key: level, divided, and the marks of its province and district
    kinds: dict[int, str]  # of each source
    stored: set[int]  # the uploads that count
    sent_at: pd.Series  # of every upload
    corrects: dict[int, int]  # every correction's record, whether or not it still counts
    corrected: set[int]
    orphaned: set[int]  # corrections of rows that no longer count
    year_of_upload: dict[int, int]

    @cached_property
    def keys(self) -> pd.Index:
        return pd.Index(self.rows["id"])

    @cached_property
    def other_columns(self) -> pd.DataFrame:
        """The columns that are no known field, in line with `rows`. Some may hold causes."""
        return spread(self.rows["other"])

    def counts_now(self, rows: pd.DataFrame) -> pd.Series:
        """`Notification.objects.current()`, as of the snapshot."""
        held = held_by(self.stored, rows["id"], rows["upload_id"])
        return held & ~rows["id"].isin(self.corrected | self.orphaned)

    def add(self, rows: pd.DataFrame) -> None:
        """Take in records from beyond the margin, leaving the others in their positions."""
        new = rows[self.counts_now(rows) & ~rows["erased"] & ~rows["id"].isin(self.keys)]
        if len(new):
            self.rows = pd.concat([self.rows, new], ignore_index=True)
            del self.keys
            vars(self).pop("other_columns", None)

    def records(self) -> pd.DataFrame:
        """The rows as the engine takes them. Areas go by a mark, since their spellings vary."""
        rows, areas = self.rows, self.areas
        labels = {
            "district": areas["district"],
            "province": areas["province"],
        }
        places_of_death = {
            f"death_{name}": filled_from(
                number_text(rows["death_area_id"].map(keys)), pd.Categorical(rows[f"death_{name}"])
            )
            for name, keys in labels.items()
        }
        fields = rows[list(TEXTS)].assign(
            **places_of_death,
            **self.dates_as_written(),
            source=number_text(rows["source_id"]),
            age=number_text(rows["age"]),
            stillbirth=pd.Categorical.from_codes(rows["stillbirth"].astype(int), ["", "yes"]),
            **{name: number_text(rows["area_id"].map(keys)) for name, keys in labels.items()},
        )
        others = [name for name in self.other_columns if not names_a_cause(str(name))]
        return pd.concat([fields, self.other_columns[others]], axis=1)

    def dates_as_written(self) -> dict[str, pd.Series]:
        """A date that could not be read is given as it stood, for its digits are still evidence."""
        dates = {name: self.rows[name].copy() for name in ("birth_date", "death_date")}
        lacking = (dates["birth_date"] == "") | (dates["death_date"] == "")
        for key, notes in self._notes_on(self.rows["id"][lacking]):
            for note in notes or ():
                if note["field"] in dates and note["code"] in UNREAD_CODES:
                    dates[note["field"]].iat[self.keys.get_loc(key)] = note["text"]
        return dates

    def _notes_on(self, keys: pd.Series) -> Iterator[tuple[int, Any]]:
        noted = Notification.objects.filter(notes__isnull=False)
        for batch in in_batches(keys):
            yield from noted.filter(pk__in=batch).values_list("pk", "notes")


def number_text(numbers: pd.Series) -> pd.Categorical:
    codes, distinct = pd.factorize(numbers)
    return pd.Categorical.from_codes(codes + 1, ["", *(str(int(each)) for each in distinct)])


def held_by(uploads: set[int], keys: pd.Series, brought_by: pd.Series) -> pd.Series:
    held = brought_by.isin(uploads)
    for batch in in_batches(brought_by[~held].unique().tolist()):
        repeats = Repeat.objects.filter(notification__upload__in=batch)
        sent = select_frame(repeats, "notification_id", "upload_id")
        held |= keys.isin(sent["notification_id"][sent["upload_id"].isin(uploads)])
    return held


def take_snapshot(linkage: Linkage, stored: set[int]) -> Snapshot:
    fixes = select_frame(
        Notification.objects.filter(supersedes__isnull=False),
        *("id", "supersedes_id", "upload_id", "original_id", "original__upload_id"),
    )
    rooted = fixes.dropna()
    orphaned = ~held_by(stored, rooted["original_id"], rooted["original__upload_id"])
    sent_at = pd.Series(dict(Upload.objects.values_list("pk", "sent_at")))
    snapshot = Snapshot(
        linkage=linkage,
        rows=read_rows(),
        areas=read_areas(linkage.country),
        kinds=dict(Source.objects.values_list("pk", "kind")),
        stored=stored,
        sent_at=pd.to_datetime(sent_at, utc=True).dt.as_unit("us"),
        corrects=dict(zip(fixes["id"], fixes["supersedes_id"], strict=True)),
        corrected=set(fixes["supersedes_id"][fixes["upload_id"].isin(stored)]),
        orphaned=set(rooted["id"][orphaned]),
        year_of_upload=years_of_uploads(linkage.uploads, linkage.calendar),
    )
    rows = read_rows(*rows_of_year(linkage, snapshot.year_of_upload))
    wanted = snapshot.counts_now(rows) & rows["area_id"].isin(snapshot.areas.index)
    if between(middle_days(rows["death_date"][wanted & rows["erased"]]), linkage.bounds).any():
        raise erased_year(linkage.year)
    # A neighbouring year's records that have lost their names would only make false matches.
    keys = rows["id"][wanted & ~rows["erased"]].drop_duplicates().sort_values()
    snapshot.rows = rows.take(keys.index).reset_index(drop=True)
    replaced = set(snapshot.rows["upload_id"].unique().tolist()) - stored
    measure_uploads(replaced, linkage.calendar)
    snapshot.year_of_upload |= years_of_uploads(replaced, linkage.calendar)
    return snapshot


def erased_year(year: int) -> Refusal:
    return Refusal(
        "The names and IDs of %(year)s have been erased, so it cannot be linked again.", year=year
    )


def rows_of_year(linkage: Linkage, year_of_upload: dict[int, int]) -> Iterator[Q]:
    """A list of this year comes whole, so that a mistyped year does not hide a match."""
    whole = {pk for pk in linkage.uploads if year_of_upload.get(pk) == linkage.year}
    first, last = window(linkage.year, linkage.calendar)
    near = Q(died_from=None) | Q(died_from__lte=last, died_until__gte=first)
    for uploads, dates in ((whole, Q()), (set(linkage.uploads) - whole, near)):
        for batch in in_batches(uploads):
            repeats = Repeat.objects.filter(upload__in=batch).values("notification")
            yield Q(dates, upload__in=batch)
            yield Q(dates, ~Q(upload__in=batch), pk__in=repeats)


def years_of_uploads(uploads: Collection[int], calendar: str) -> dict[int, int]:
    years: dict[int, int] = {}
    for batch in in_batches(uploads):
        spans = Span.objects.filter(upload__in=batch, calendar=calendar, year__gt=Span.UNDATED)
        counts = pd.DataFrame(
            spans.values_list("upload", "year").annotate(Sum("rows")),
            columns=["upload", "year", "rows"],
        )
        totals = counts.groupby("upload")["rows"].transform("sum")
        main = counts[counts["rows"] >= MOSTLY * totals]
        years.update(zip(main["upload"].tolist(), main["year"].tolist(), strict=True))
    return years


def read_areas(country: Area) -> pd.DataFrame:
    found = {area.pk: area for area in areas_within(country)}

    def mark(area: Area) -> int:
        """From its names. By its key, the order of loading would sway the engine's random draws."""
        names = "/".join(key_of(found[pk].name) for pk in area.lineage[1:])
        return int(hashlib.sha256(names.encode()).hexdigest()[:12], 16)

    def holder(area: Area, level: int) -> float:
        holders = (found[pk] for pk in area.lineage if found[pk].level == level)
        return next(map(mark, holders), float("nan"))

    parents = {area.parent_id for area in found.values()}
    rows = [
        (a.level, pk in parents, holder(a, Area.Level.PROVINCE), holder(a, Area.Level.DISTRICT))
        for pk, a in found.items()
    ]
    return pd.DataFrame(rows, list(found), ["level", "divided", "province", "district"])
