"""The steps of an assessment. Each hands over to the code that a site's jobs call."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd
from django.conf import settings
from django.utils import timezone, translation
from django.utils.translation import gettext

from estimation.actions.runs import check_year
from estimation.methods._grades import grave
from estimation.models import Run
from estimation.reports._rows import HeldRows
from estimation.running._computing import capture_results, method_records, settle
from estimation.running.inputs import _describe_upload
from jobs._capacity import require_room
from jobs.memory import collector_paused
from jobs.messages import Message, Refusal, message
from linkage.linking import summary_warnings
from linkage.models import Linkage
from linkage.stages._held import chase_list, hold_snapshot
from linkage.tallies import Tallies, _unpack
from linkage.tallies._counted import count_deaths, link_records
from registry._holdings import holding
from registry._proposing.areas import count_places, propose_areas
from registry._proposing.period import (
    count_days,
    fullest_year,
    propose_calendar,
    rows_by_year,
    written_years,
)
from registry._proposing.shared import count_shared
from registry.display import say
from registry.intake.placing import place_rows
from registry.intake.tables.kinds import TABLE_KINDS
from registry.models import Area, AreaAlias, Site, Source, Table, Upload
from registry.models._held import Held
from registry.places import Gazetteer
from registry.reading.calendars import (
    CALENDAR_LABELS,
    format_date,
    name_of,
    starting_on,
    year_bounds,
    year_label,
    year_of,
)
from registry.reading.choices import not_allowed
from registry.reading.flags import _require_matches
from registry.years import calendar_of, is_year
from shomar._assessing.inputs import (
    MOST_NAMED,
    Given,
    ReadList,
    about,
    name_of_input,
    read_deaths,
    read_table,
)
from shomar._assessing.result import Assessment, as_line

EVERY_LIST = "lists"  # in `choices`
SHORT_NAMES = {"other": message("The third list"), "sample": message("The sample")}
STRAYS = 0.1  # our rule: with less of its fullest year's rows, a list is not about the year
MANY = 0.05  # our rule: with more of its rows rejected, a list seems less complete than it is


@dataclass(frozen=True)
class Wishes:
    lists: Mapping[str, Given]  # by kind of source
    tables: Mapping[str, Any]  # by kind of upload
    year: int | None
    year_starts: str
    name: str
    language: str
    target: int | None
    deadline: int | None
    no_duplicates: Collection[str]
    areas: Mapping[str, str]
    choices: Mapping[str, Mapping[str, Any]]

    def check(self) -> None:
        if "civil" not in self.lists:
            raise Refusal("The civil register's list is needed.")
        kinds = [kind for kind in TABLE_KINDS if kind != Upload.Kind.AREAS]
        for key, given, allowed in (
            ("language", [self.language], dict(settings.LANGUAGES)),
            ("tables", self.tables, kinds),
            ("no_duplicates", self.no_duplicates, self.lists),
            ("answer", self.choices, [*self.lists, *self.tables, EVERY_LIST]),
        ):
            if wrong := [each for each in given if each not in allowed]:
                raise not_allowed(key, wrong[0], allowed)
        if "health" not in self.lists and len(self.lists) > 1:
            raise Refusal("A third list or a sample needs the health list too.")
        if self.year is not None and not is_year(self.year):
            raise Refusal("Write the year in full, such as 1399 or 2020.")
        if self.target is not None and not 1 <= self.target <= 100:
            raise Refusal("Give the target in percent, from 1 to 100.")
        if self.deadline is not None and not 1 <= self.deadline <= 365:
            raise Refusal("Give the deadline in days, from 1 to 365.")


def run_assessment(wishes: Wishes, tell: Callable[[str], None]) -> Assessment:
    wishes.check()
    site = Site(pk=1, language=wishes.language, time_zone="UTC")
    site.target_percent = wishes.target or site.target_percent
    site.deadline_days = wishes.deadline or site.deadline_days
    with holding(Held(site)) as held, translation.override(wishes.language), collector_paused():
        return Assessor(wishes, held, tell).assess()


class Assessor:
    def __init__(self, wishes: Wishes, held: Held, tell: Callable[[str], None]) -> None:
        self.wishes, self.held, self._tell = wishes, held, tell
        self.uploads: list[Upload] = []
        self.lists: dict[Source, ReadList] = {}
        self.inferred: list[Message] = []
        self.warnings: list[Message] = []  # those that a site gives before a run, in its previews
        self._step = ""
        self.country = Area(code="A", name=wishes.name or gettext("All areas"), level=0)
        self.hold_area(self.country)

    def tell(self, said: Message) -> None:
        if (line := as_line(said)) != self._step:
            self._tell(line)
        self._step = line

    def infer(self, said: Message) -> None:
        self.inferred.append(said)
        self.tell(said)

    def warn(self, said: Message) -> None:
        self.warnings.append(said)
        self.tell(said)

    def hold_area(self, area: Area) -> None:
        area.pk = len(self.held.areas) + 1
        area.path = f"{area.parent.path if area.parent else ''}{area.pk}/"
        self.held.areas[area.pk] = area

    def new_upload(self, kind: str, source: Source | None = None) -> Upload:
        key, now = len(self.uploads) + 1, timezone.now()
        self.uploads.append(
            Upload(pk=key, kind=kind, source=source, area=self.country, sent_at=now)
        )
        return self.uploads[-1]

    def assess(self) -> Assessment:
        for kind, given in self.wishes.lists.items():
            self.read_list(kind, given)
        _require_matches([each.unmatched for each in self.lists.values()])
        year = self.settle_year()
        self.settle_areas()
        for kind, tables in self.wishes.tables.items():
            for table in tables if isinstance(tables, list | tuple) else [tables]:
                self.read_table(kind, table, year)
        linkage, tallies, to_chase = self.link(year)
        rows = self.estimate(linkage, tallies)
        rejected = {s.slug: (each.layout.headings, each.rejected) for s, each in self.lists.items()}
        return Assessment(self.held, rows, self.inferred, to_chase, rejected, tallies)

    def read_list(self, kind: str, given: Given) -> None:
        key, choices = len(self.lists) + 1, self.wishes.choices
        name = say(SHORT_NAMES.get(kind)) or str(Source.Kind(kind).label)
        source = Source(pk=key, slug=kind, kind=kind, name=name)
        source.no_duplicates = kind in self.wishes.no_duplicates
        self.held.sources.append(source)
        upload = self.new_upload(Upload.Kind.DEATHS, source)
        names = [name_of_input(each, role) for role, each in self.wishes.lists.items()]
        if names.count(names[key - 1]) > 1:
            upload.name = f"{names[key - 1]} ({kind})"
        self.tell(message("Reading: %(source)s", source=source.name))
        answers = {**choices.get(EVERY_LIST, {}), **choices.get(kind, {})}
        read = self.lists[source] = read_deaths(given, upload, kind, answers)
        require_room(sum(len(each.rows) for each in self.lists.values()))
        _require_matches([read.unmatched, choices.get(kind, {})])
        if twins := [each for each in self.uploads[:-1] if each.sha256 == upload.sha256]:
            raise Refusal(
                "%(file)s and %(other)s are the same list. Give each source's own.",
                file=twins[0].name,
                other=upload.name,
            )
        self.infer(about(upload, message("%(count)s records.", count=f"{len(read.rows):,}")))
        for notice in read.notices:
            self.infer(notice)
        if read.rejected:
            rejected = message(
                "%(count)s rows were rejected and not linked, such as row %(row)s: %(reason)s",
                count=len(read.rejected),
                row=read.rejected[0].row,
                reason=read.rejected[0].reason,
            )
            said, is_many = about(upload, rejected), len(read.rejected) > MANY * len(read.rows)
            self.warn(grave(said) if is_many else said)

    def settle_year(self) -> int:
        days = [count_days(each.rows) for each in self.lists.values()]
        written = [year for each in self.lists.values() for year in written_years(each.layout)]
        year = self.wishes.year
        calendar = propose_calendar(days[:2], written, self.wishes.year_starts)
        if year and calendar_of(year, calendar) != calendar:
            calendar = starting_on(calendar_of(year), self.wishes.year_starts)
        self.held.site.calendar = calendar
        year = year or fullest_year(days[:2], calendar)
        if year is None:
            year = year_of(timezone.localdate(), calendar) - 1
            undated = message(
                "The lists give no dates of death. All their deaths are counted as one year's, "
                "here called %(year)s. Give the right year with --year.",
                year=year_label(year, calendar),
            )
            self.warn(grave(undated))
        check_year(year, calendar)
        first, last = (format_date(day, calendar) for day in year_bounds(year, calendar))
        self.infer(
            message(
                "Year: %(year)s (%(calendar)s), from %(first)s to %(last)s.",
                year=year_label(year, calendar),
                calendar=CALENDAR_LABELS[name_of(calendar)],
                first=first,
                last=last,
            )
        )
        for upload, own in zip(self.uploads, days, strict=True):
            self.check_years(upload, rows_by_year(own, calendar), year)
        return year

    def check_years(self, upload: Upload, years: Mapping[int, int], year: int) -> None:
        if not years:
            return
        fullest, calendar = max(years, key=years.__getitem__), self.held.site.calendar
        named = {"year": year_label(year, calendar), "years": year_label(fullest, calendar)}
        if year not in years:
            absent = message(
                "It has no deaths of %(year)s. Most of its dates are in %(years)s.", **named
            )
            raise Refusal(about(upload, absent))
        if years[year] < STRAYS * years[fullest]:
            few = message(
                "It has few deaths of %(year)s. Most of its dates are in %(years)s.", **named
            )
            self.warn(grave(about(upload, few)))
        if others := sum(years.values()) - years.get(year, 0):
            dated = message("%(count)s records are dated in other years.", count=f"{others:,}")
            self.infer(about(upload, dated))

    def settle_areas(self) -> None:
        lists = [each.rows for each in self.lists.values()]
        compared = lists if lists[1:] else lists * 2  # a lone list is set beside itself
        places = [count_places(rows) for rows in compared]
        proposal = propose_areas(places, self.wishes.areas, count_shared(compared))
        self.held.aliases += proposal.build(self.country, self.hold_area)
        for notice in proposal.notices:
            self.warn(notice)
        levels = [each.level for each in proposal.areas]
        self.infer(
            message(
                "Provinces: %(provinces)s. Districts: %(districts)s.",
                provinces=levels.count(Area.Level.PROVINCE),
                districts=levels.count(Area.Level.DISTRICT),
            )
        )
        for odd, usual in proposal.merges:
            self.infer(
                message(
                    "“%(spelling)s” is taken for “%(name)s”. Records: %(count)s.",
                    spelling=odd.beside(usual),
                    name=usual.beside(odd),
                    count=f"{odd.rows[: len(lists)].sum():,}",
                )
            )
        if lone := sorted(proposal.lone, key=lambda each: -each.rows.sum()):
            self.infer(
                message(
                    "Areas that only one list names: %(count)s, such as %(names)s. If one is "
                    "another area's name, say so with --area.",
                    count=len(lone),
                    names=", ".join(each.name for each in lone[:MOST_NAMED]),
                )
            )
        self.learn_spellings()

    def learn_spellings(self) -> None:
        """Those of `wishes.areas` that only a table or a map uses."""
        gazetteer = Gazetteer(self.country)
        for spelling, name in self.wishes.areas.items():
            if not (meant := gazetteer.candidates(name)):
                raise Refusal("The lists name no area “%(name)s”.", name=name)
            if not gazetteer.candidates(spelling):
                self.held.aliases.append(AreaAlias(area=meant[0], name=spelling))

    def read_table(self, kind: str, given: Given | float, year: int) -> None:
        if kind == Upload.Kind.BIRTHS and isinstance(given, Real):
            if not 1 <= float(given) < float("inf"):
                raise Refusal("The births must be a number of 1 or more.")
            given = pd.DataFrame({"year": [year], "births": [round(given)]})
        upload = self.new_upload(kind)
        self.tell(message("Reading: %(source)s", source=str(Upload.Kind(kind).label)))
        choices = self.wishes.choices.get(kind, {})
        parts, notices, strangers = read_table(given, upload, Gazetteer(self.country), choices)
        for part in parts:
            part.pk = len(self.held.parts) + 1
            self.held.parts.append(part)
            if part.table == Table.BOUNDARIES:
                self.held.areas[part.area_id].boundary = part.rows[0]["geometry"]
        for notice in notices:
            self.infer(notice)
        if strangers:
            left_out = message(
                "Areas left out, because the lists do not name them: %(count)s, such as %(names)s.",
                count=len(strangers),
                names=", ".join(strangers[:MOST_NAMED]),
            )
            (self.infer if kind == Upload.Kind.BOUNDARIES else self.warn)(about(upload, left_out))

    def link(self, year: int) -> tuple[Linkage, Tallies, pd.DataFrame]:
        linkage = Linkage(
            pk=1,
            country=self.country,
            calendar=self.held.site.calendar,
            year=year,
            snapshot_at=timezone.now(),
            no_duplicates=[source.pk for source in self.lists if source.no_duplicates],
        )
        placed = {
            source.pk: read.rows.join(place_rows(read.rows, Gazetteer(self.country, source))[0])
            for source, read in self.lists.items()
        }
        snapshot = hold_snapshot(linkage, placed)
        result = link_records(snapshot, progress=lambda fraction, step: self.tell(step))
        self.tell(message("Counting the deaths"))
        counted = count_deaths(snapshot, result)
        if not counted.summary["deaths"]:
            raise Refusal("The lists hold no deaths of %(year)s.", year=linkage.year_label)
        linkage.model = result.model
        linkage.summary = counted.summary | {"lapsed_decisions": 0, "contradictions": 0}
        warnings = [*counted.warnings, *summary_warnings(linkage.summary), *self.warnings]
        linkage.warnings = [each.to_json() for each in warnings]
        return linkage, _unpack(counted.packed), chase_list(snapshot, counted.deaths)

    def estimate(self, linkage: Linkage, tallies: Tallies) -> HeldRows:
        run = Run(
            pk=1,
            area=self.country,
            year=linkage.year,
            calendar=linkage.calendar,
            linkage=linkage,
            status=Run.Status.DRAFT,
        )
        areas = settle(run, tallies)
        run.inputs = [_describe_upload(upload) for upload in self.uploads]
        results, merged = capture_results(run, tallies, areas, lambda _, step: self.tell(step))
        records = [*merged, *method_records(run, tallies, areas, lambda *_: None)]
        for rows in (results, records):
            for key, row in enumerate(rows, start=1):
                row.pk, row.area = key, self.held.areas[row.area_id]
        return HeldRows(results, records)
