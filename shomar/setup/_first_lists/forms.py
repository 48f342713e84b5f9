from collections.abc import Iterator, Sequence
from typing import Any, cast

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rapidfuzz import process

from estimation.actions.runs import check_year
from jobs.messages import Refusal
from registry._proposing.areas import Found, Proposal, count_places, propose_areas
from registry._proposing.period import (
    Days,
    count_days,
    fullest_year,
    propose_calendar,
    rows_by_year,
    written_years,
)
from registry._proposing.shared import count_shared
from registry.display import number, say
from registry.intake.parsed_list import ParsedList
from registry.intake.parsing import recall_parsed
from registry.models import Site, Upload
from registry.reading.calendars import SOLAR_HIJRI, name_of, year_label
from registry.reading.grid import Column
from registry.reading.identifiers import choose_rule
from shomar.setup._first_lists.actions import UNCHOSEN
from shomar.setup.forms import ConventionsForm

ASKED = ("health", "civil", "year", "calendar", "year_starts", "time_zone", "id_rule")
MOST_ASKED, MOST_OFFERED = 200, 8
# No area can have these names.
PROPOSED, APART = "?", "-"


class FilesForm(forms.Form):
    health = forms.FileField(label=_("The health system's list of deaths"))
    civil = forms.FileField(label=_("The civil register's list of deaths"))
    country = forms.CharField(label=_("Name of the country or region"), max_length=200)


class ProposalForm(ConventionsForm):
    """What the lists say of themselves, for the administrator to confirm or change."""

    health = forms.CharField(label=_("Name of the health system's list"), max_length=200)
    civil = forms.CharField(label=_("Name of the civil register"), max_length=200)
    year = forms.IntegerField(label=_("Year"), widget=forms.NumberInput({"dir": "ltr"}))

    def __init__(self, sent: Any, uploads: Sequence[Upload], *, has_areas: bool) -> None:
        lists = [cast(ParsedList, recall_parsed(upload)) for upload in uploads]
        self.uploads, self.days = uploads, [count_days(each.rows) for each in lists]
        self.places = [] if has_areas else [count_places(each.rows) for each in lists]
        self.shared = {} if has_areas else count_shared([each.rows for each in lists])
        self.found = propose_areas(self.places, None, self.shared) if self.places else Proposal()
        site = Site.current()
        if not has_areas:
            propose_conventions(site, lists, self.days)
        initial = {upload.source.kind: upload.source.name for upload in uploads if upload.source}
        year = fullest_year(self.days, site.calendar)
        super().__init__(sent, instance=site, initial=initial | {"year": year})
        self.fields = {name: self.fields[name] for name in ASKED}
        self.doubtful = dict(enumerate(doubtful_spellings(self.found)))
        for place, odd in self.doubtful.items():
            self.fields[f"area{place}"] = self.spelling_field(odd)

    def spelling_field(self, odd: Found) -> forms.Field:
        peers = [each.name for each in self.found.areas if each.level == odd.level and each != odd]
        like = [name for name, *_ in process.extract(odd.name, peers, limit=MOST_OFFERED)]
        usual = odd.same_as
        choices = [(PROPOSED, usual.beside(odd))] if usual else []
        choices += [(name, name) for name in like if not usual or name != usual.name]
        return forms.ChoiceField(
            label=gettext("“%(name)s” (records: %(count)s) is")
            % {"name": odd.beside(usual or odd), "count": number(odd.rows.sum())},
            label_suffix="",
            choices=[*choices, (APART, gettext("An area of its own"))],
            initial=PROPOSED if usual else APART,
        )

    def spellings(self) -> list[forms.BoundField]:
        return [self[f"area{place}"] for place in self.doubtful]

    def areas(self) -> list[tuple[Found, Any]]:
        return [(each, self.found.rows_of(each)) for each in self.found.areas]

    def settings(self) -> list[forms.BoundField]:
        return [self[name] for name in ASKED]

    def proposal(self) -> Proposal:
        if not self.places:
            return self.found
        answers = {odd: self.cleaned_data[f"area{place}"] for place, odd in self.doubtful.items()}
        meanings = {
            odd.name: odd.name if answer == APART else answer
            for odd, answer in answers.items()
            if answer != PROPOSED
        }
        return propose_areas(self.places, meanings, self.shared)

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        year, calendar = self.cleaned_data["year"], self.cleaned_data["calendar"]
        try:
            check_year(year, calendar)
            if not any(self.days):
                raise Refusal(
                    "The lists give no dates of death, so their year is not known. Add the dates, "
                    "or use the command “assess” with --year."
                )
            for upload, days in zip(self.uploads, self.days, strict=True):
                if days and year not in rows_by_year(days, calendar):
                    raise Refusal(
                        "%(source)s has sent no deaths of %(year)s.",
                        source=upload.name,
                        year=year_label(year, calendar),
                    )
        except Refusal as refusal:
            self.add_error("year", say(refusal.message))


def propose_conventions(site: Site, lists: Sequence[ParsedList], days: Sequence[Days]) -> None:
    """Conventions that the administrator has chosen already are kept."""
    if (site.calendar, site.id_rule, site.time_zone) != tuple(UNCHOSEN.values()):
        return
    written = [year for each in lists for year in written_years(each.layout)]
    site.calendar = propose_calendar(days, written)
    ids = (Column.of(each.rows["national_id"].to_numpy()) for each in lists)
    rules = (choose_rule("detect", column, "") for column in ids)
    site.id_rule = next((rule for rule in rules if rule != "none"), "none")
    if site.id_rule == "iran" and name_of(site.calendar) == SOLAR_HIJRI:
        site.time_zone = Site().time_zone


def doubtful_spellings(found: Proposal) -> Iterator[Found]:
    """Those that were merged, then those that only one list has."""
    yield from [*(odd for odd, _usual in found.merges), *found.lone][:MOST_ASKED]
