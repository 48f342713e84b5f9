import hashlib
from datetime import date

import pytest
from django.utils import timezone

from jobs.models import Job
from jobs.queue import enqueue
from linkage.linking import exclusive_key
from linkage.models import Linkage, Member, Pair
from linkage.tallies import tallies_of
from registry.models import Notification, Site, Upload
from registry.reading.calendars import date_bounds
from registry.signals import upload_changed
from tests.replay import replay

TEXT_FIELDS = [
    field.name
    for field in Notification._meta.fields
    if field.get_internal_type() in ("TextField", "CharField")
]


def letters(*seed):
    digest = hashlib.sha256(repr(seed).encode()).digest()
    return "".join("bdfgklmnrst"[a % 11] + "aeiou"[a // 11 % 5] for a in digest[:4]).title()


class Desk:
    """Stores lists and links them, for the year 2023."""

    def __init__(self, office, work):
        self.office, self.work = office, work

    def person(self, number, **changes):
        """A synthetic person who is like no other."""
        return {
            "record_id": f"R{number}",
            "national_id": str(10**9 + number * 7_654_321 % 10**9),
            "first_name": letters("first", number),
            "last_name": letters("last", number),
            "father_name": letters("father", number),
            "sex": "MF"[number % 2],
            "birth_date": str(
                date.fromordinal(date(1940, 1, 1).toordinal() + number * 131 % 14000)
            ),
            "death_date": str(date.fromordinal(date(2023, 1, 1).toordinal() + number * 37 % 365)),
            "residence": "urban",
            "area": self.office.oak,
        } | changes

    def people(self, numbers, **changes):
        return [self.person(number, **changes) for number in numbers]

    def store(self, source, rows, replaces=None):
        upload = Upload.objects.create(
            kind="deaths",
            status="stored",
            source=source,
            area=self.office.country,
            sent_by=self.office.admin,
            replaces=replaces,
            effective_at=timezone.now(),
        )
        Notification.objects.bulk_create(
            self.notification(upload, line, row) for line, row in enumerate(rows)
        )
        upload_changed.send(Upload, upload=upload)
        if replaces:
            self.set_status(replaces, "replaced")
        return upload

    def notification(self, upload, line, row):
        said = repr(
            sorted(
                (key, str(value))
                for key, value in row.items()
                if key not in ("supersedes", "original")
            )
        )
        died = date_bounds(row["death_date"]) if row.get("death_date") else (None, None)
        return Notification(
            upload=upload,
            source=upload.source,
            row=line + 2,
            fingerprint=int.from_bytes(hashlib.sha256(said.encode()).digest()[:8], signed=True),
            died_from=died[0],
            died_until=died[1],
            **dict.fromkeys(TEXT_FIELDS, "") | {"stillbirth": False} | row,
        )

    def set_status(self, upload, status):
        Upload.objects.filter(pk=upload.pk).update(status=status, effective_at=timezone.now())
        upload.refresh_from_db()
        upload_changed.send(Upload, upload=upload)

    def lists(self, health, civil):
        return self.store(self.office.health, health), self.store(self.office.civil, civil)

    def start_with(self, name, health, civil):
        """Two linked lists on a new site. Tests that give the same name share one linking."""

        def build():
            return *self.lists(health, civil), self.link()

        self.health, self.civil, self.linkage = replay(name, self.office, build)

    def twenty(self):
        """Twenty matched deaths; 50 is only in the health list and 60 only in the civil one."""
        return self.people([*range(20), 50]), self.people([*range(20), 60])

    def start_with_twenty(self):
        self.health_rows, self.civil_rows = self.twenty()
        self.start_with("twenty", self.health_rows, self.civil_rows)

    def queue_link(self, year=2023):
        country = self.office.country
        return enqueue(
            "linkage.link",
            subject="test",
            owner=None,
            exclusive=exclusive_key(country),
            country=country.pk,
            year=year,
            calendar="gregorian",
        )

    def link(self, year=2023):
        self.queue_link(year)
        self.work()
        assert not Job.objects.exclude(status="done").values_list("kind", "error")
        return Linkage.objects.current().get(year=year)

    def record(self, source, number):
        return Notification.objects.current().get(source=source, record_id=f"R{number}")

    def doubt(self, left, right, effect=1.0):
        """Queue a pair, whatever the engine would make of it."""
        left, right = sorted((left, right), key=lambda record: record.pk)
        Pair.objects.filter(left=left, right=right).delete()
        return Pair.objects.create(
            linkage=Linkage.objects.current().get(),
            left=left,
            right=right,
            left_area=left.area,
            right_area=right.area,
            accepted=False,
            doubtful=True,
            probability=0.4,
            shares={"first_name": 3.5, "birth_date": -2.25},
            effect=effect,
        )

    def together(self, *records):
        members = Member.objects.current().filter(notification__in=records)
        assert len(members) == len(records)
        return len({member.death_id for member in members}) == 1

    def patterns(self, linkage, *columns):
        keys = [*columns, "pattern"] if columns else "pattern"
        return tallies_of(linkage).counts.groupby(keys)["deaths"].sum().to_dict()


@pytest.fixture
def desk(office, work):
    Site.objects.update(calendar="gregorian", id_rule="none")
    return Desk(office, work)
