"""Erases a year, then searches all that is stored or served for what was planted in it."""

import io
from datetime import date, timedelta
from pathlib import Path

import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.test import override_settings

from estimation.actions.erasure import erase_year
from estimation.actions.runs import publish_run, start_run
from jobs.models import Job
from linkage.actions.decisions import decide
from linkage.models import Case, Linkage, Member
from registry._erasing.files import Signs
from registry.actions.uploads import receive_file, replace_upload
from registry.models import Notification, Site, Upload
from registry.reading.export import write_xlsx
from registry.years import days_of
from tests.access.populated import as_file, syllables
from tests.access.walking import parts_of

NAME, NUMBER, FILE = "Zyxqwvz", "77319055", "Xaqfile"
# Not the first, middle or last day of a year, which stand for an unknown one.
DAYS = [str(date(2015, 2, 3) + timedelta(4 * number)) for number in range(30)]
EDGES = ("2015-12-30", "2016-01-02")


def person(number, **changes):
    return {
        "record_id": f"R{number}",
        "national_id": f"{NUMBER}{number * 7919 % 10_000:04}",
        "first_name": syllables(number).title(),
        "last_name": NAME + syllables("last", number),
        "father_name": syllables("father", number).title(),
        "sex": "MF"[number % 2],
        "birth_date": str(date(1935, 1, 1) + timedelta(number * 331 % 14000)),
        "death_date": DAYS[number % 30],
        "district": "N1",
        "hamlet": NAME,
    } | changes


def survivor(number):
    """Died in the next year, and must keep their name."""
    own = {"national_id": f"5{number}00{number * 37}", "last_name": "Kept" + syllables(number, 1)}
    return person(number, death_date=f"2016-06-{number % 20 + 10}", hamlet="", **own)


def with_slipped(rows, slipped, name):
    return ContentFile(as_file([*rows, slipped]).read().rstrip() + b",stray\n", name)


def two_sheets(*lists):
    sheets = {f"List {n}": (list(r[0]), [list(x.values()) for x in r]) for n, r in enumerate(lists)}
    write_xlsx(book := io.BytesIO(), sheets)
    return ContentFile(book.getvalue(), f"{FILE}.xlsx")


@pytest.fixture
def planted(office, work, tmp_path):
    def send(by, file, confirm=True, **options):
        upload = receive_file(by=by, file=file, confirm=confirm, **options)
        work()
        return Upload.objects.get(pk=upload.pk)

    Site.objects.update(calendar="gregorian", id_rule="none")
    health, civil, named = office.health_clerk, office.civil_clerk, f"{FILE}.csv"
    both, (before, after) = [person(number) for number in range(4, 24)], EDGES
    with override_settings(MEDIA_ROOT=tmp_path):
        # The first file mistypes a year, and is replaced.
        first = send(health, as_file([*both, person(3, death_date="2005-03-04")], named))
        rows = [*both, person(0), person(1, death_date=before), person(2, death_date=after)]
        rows += [person(3), person(25), person(26, death_date=""), person(27, death_date=before)]
        replace_upload(by=health, upload=first, file=as_file(rows, named), confirm=True)
        send(civil, as_file([*both, person(2, death_date=before), person(28)], named))
        next_year = [survivor(number) for number in range(100, 112)]
        strays = [person(0, death_date=""), person(1, death_date=after)]
        mixed = send(civil, as_file([*next_year, *strays], named))
        send(health, with_slipped(next_year[:6], person(40), named))
        send(health, two_sheets(next_year[6:], [person(41)]), choices={"sheets": "List 0"})
        send(health, with_slipped([], person(42), named), confirm=False)
        spared = send(civil, with_slipped([survivor(120)], survivor(121), "next.csv"))
        run = start_run(by=office.admin, area=office.country, year=2015)
        work()
        publish_run(by=office.admin, run=run)
        left, right = Notification.objects.current().filter(record_id="R5")
        decide(by=office.admin, left=left, right=right, verdict="same")
        send(civil, as_file([survivor(122), person(27, death_date=after)], named))
        yield run, mixed, spared, tmp_path


def stored(folder):
    tables = {model.__name__: str(list(model.objects.values())) for model in models()}
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return tables | {path.name: text_of(path.read_bytes()) for path in files}


def text_of(content):
    return str(parts_of(io.BytesIO(content)) if content.startswith(b"PK") else content)


def models():
    return [model for model in apps.get_models() if hasattr(model, "objects")]


def served(client, run):
    paths = ["/api/v1/notifications/", "/api/v1/uploads/", "/api/v1/follow-up/", "/uploads/"]
    paths += [f"/api/v1/runs/{run.pk}/{part}" for part in ("", "xlsx/")]
    paths += [f"/runs/{run.pk}/", "/review/decisions/", "/followup/?show=closed"]
    for upload in Upload.objects.all():
        paths += [f"/uploads/{upload.pk}/{part}" for part in ("", "original/", "rejected/")]
        paths += [f"/api/v1/uploads/{upload.pk}/preview/"]
    for key in Member.objects.filter(notification__record_id__in=["R1", "R2", "R25"]):
        paths += [f"{start}/deaths/{key.notification_id}/" for start in ("", "/api/v1")]
    paths += [f"/followup/cases/{case.pk}/" for case in Case.objects.all()]
    return {path: str(parts_of(client.get(path))) for path in paths}


def traces(texts):
    days = [*DAYS, *EDGES, "2005-03-04"]
    spellings = {*days, *(repr(date.fromisoformat(day)) for day in days)}
    signs = {"name": [NAME], "id": [NUMBER], "file": [FILE], "day": spellings}
    return {
        (place, kind)
        for place, text in texts.items()
        for kind, words in signs.items()
        if any(word.lower() in text.lower() for word in words)
    }


def test_nothing_stored_or_served_names_or_dates_the_dead(planted, office, work, client_of):
    run, mixed, spared, folder = planted
    office.admin.sees_cause = True
    office.admin.save()
    client = client_of(office.admin)
    kept = Notification.objects.filter(last_name__startswith="Kept").count()
    assert traces(stored(folder)) >= {
        *(("Notification", "name"), ("SetAsideRow", "id"), ("Upload", "file"), ("Run", "file")),
        *(("Death", "day"), ("Case", "day"), ("Decision", "day")),
    }
    assert {kind for _, kind in traces(served(client, run))} == {"name", "id", "file", "day"}

    erase_year(by=office.admin, country=office.country, year=2015)
    work()
    assert not Job.objects.exclude(status="done").values_list("kind", "error")
    assert traces(stored(folder) | served(client, run)) == set()

    assert Notification.objects.filter(last_name__startswith="Kept").count() == kept == 26
    assert (Path(spared.file.path).exists(), spared.set_aside.count()) == (True, 1)
    assert Upload.objects.get(pk=mixed.pk).can_be_withdrawn
    following = start_run(by=office.admin, area=office.country, year=2016)
    work()
    following.refresh_from_db()
    assert Linkage.objects.current().get(year=2016).summary["deaths"] == 14
    (taken,) = (each for each in following.warnings if "erased with" in each["template"])
    assert taken["params"] == {"year": 2015, "count": 1}


@pytest.mark.parametrize(
    ("cell", "is_sign"),
    [
        *((text, True) for text in ("۱۳۹۹/۵/۱۲", "13990512", "2020-08-02 00:00", "12/05/99")),
        *((text, True) for text in ("2 Aug 2020", "1399", "12345678", "001-234567-8")),
        *((text, False) for text in ("1400/01/01", "2020-03-19", "01/02/97", "139900", "Sara")),
    ],
)
def test_a_cell_can_show_that_a_row_is_of_the_year(cell, is_sign):
    signs = Signs(*days_of(1399), "solar_hijri", {"0012345678"})
    assert signs.in_cell(cell) == is_sign
