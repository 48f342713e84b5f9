"""Setting a country's conventions and its first sources."""

from django.db import transaction
from django.forms import model_to_dict

from jobs.messages import Refusal
from registry.access import audit, require
from registry.models import ErasedYear, Site, Source, User
from registry.years import _label_of, days_of
from shomar.accounts.actions import take_turn


def _check_calendar(calendar: str) -> None:
    """An erased year is known by its number, which must go on meaning the same days."""
    before = Site.current().calendar
    for year in ErasedYear.objects.values_list("year", flat=True):
        if days_of(year, calendar) != days_of(year, before):
            raise Refusal(
                "The identifiers of %(year)s have been erased, so the days that its year covers "
                "can no longer change.",
                year=_label_of(year, before),
            )


@transaction.atomic
def save_conventions(*, by: User, site: Site) -> None:
    require(by)
    take_turn(Site)
    _check_calendar(site.calendar)
    site.pk = 1
    site.save()
    audit(by, "site.change", site, **model_to_dict(site, exclude=["id"]))


@transaction.atomic
def add_usual_sources(*, by: User, health: str, civil: str) -> None:
    """The two sources that most countries start with, under the names that this one uses."""
    require(by)
    take_turn(Source)
    if Source.objects.exists():
        raise Refusal("This site already has sources.")
    for kind, name in ((Source.Kind.HEALTH, health), (Source.Kind.CIVIL, civil)):
        audit(by, "source.add", Source.objects.create(slug=kind.value, kind=kind, name=name))
