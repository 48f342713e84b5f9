"""A synthetic site, filled through the real actions, in which every secret can be recognised.

All that is marked belongs to the district Oak. Palm lies in another province.
"""

import hashlib
import json
from contextlib import contextmanager
from datetime import date, timedelta
from types import SimpleNamespace

import pandas as pd
from django.core.files.base import ContentFile
from django.db import transaction
from django.test import Client

from estimation.actions._dependence import set_dependence
from estimation.actions.analyses import start_analysis
from estimation.actions.options import save_options
from estimation.actions.runs import cancel_run, publish_run, start_run
from estimation.actions.schedules import save_schedule
from estimation.models import Schedule
from estimation.models._dependence import DependenceRange
from jobs import attempts
from jobs.models import Job
from linkage.actions.cases import assign_cases, close_case, export_cases
from linkage.actions.decisions import decide
from linkage.models import Case, Pair
from registry.actions.areas import map_area_name
from registry.actions.records import correct_record
from registry.actions.tokens import create_token
from registry.actions.uploads import receive_file
from registry.models import Area, Notification, Site, Source, User
from shomar.accounts.actions import create_first_administrator, save_user
from shomar.setup.actions import add_usual_sources, save_conventions
from tests.analyses import steady

YEAR = 2015
# Long enough that no random token or cookie spells one by chance.
NAME, NATIONAL_ID, ADDRESS, CAUSE, FILE = "Zyxqwvz", "77319055", "Vuqstreet", "Qozitis", "Xaqfile"
MARKERS = {"name": NAME, "id": NATIONAL_ID, "address": ADDRESS, "cause": CAUSE, "file": FILE}
BOTH, HEALTH_ONLY, CIVIL_ONLY = range(40), range(40, 52), range(52, 55)


def markers_in(text):
    lower = text.lower()
    return {kind for kind, marker in MARKERS.items() if marker.lower() in lower}


def planted(label):
    """A formula that is markup too, in an element's text or in either kind of attribute."""
    return f"=1+1 {label}<i data-planted>\" data-planted=\"' data-planted='"


def syllables(*seed):
    digest = hashlib.sha256(repr(seed).encode()).digest()
    return "".join("bdfgklmnrst"[a % 11] + "aeiou"[a // 11 % 5] for a in digest[:4])


def person(number, **changes):
    return {
        "record_id": f"R{number}",
        "national_id": f"{NATIONAL_ID}{number * 7919 % 10_000:04}",
        "first_name": planted("person") if number % 20 == 0 else syllables(number).title(),
        "last_name": NAME + syllables("last", number),
        "father_name": syllables("father", number).title(),
        "sex": "MF"[number % 2],
        "birth_date": str(date(1935, 1, 1) + timedelta(number * 331 % 14000)),
        "death_date": str(date(YEAR, 1, 1) + timedelta(number * 37 % 365)),
        "district": "N1",
        "address": f"{number} {ADDRESS}",
        "cause": CAUSE,
        "Immediate cause": CAUSE,
        "Remarks": CAUSE,
        planted("column"): planted("cell"),
    } | changes


def neighbour(number):
    """Someone of Palm, who bears no marker."""
    plain = {"national_id": "", "last_name": syllables("last", number).title()}
    causes = {"cause": "I64", "Immediate cause": "", "Remarks": ""}
    return person(number, district="S1", address="", **plain, **causes)


def as_file(rows, name="list.csv"):
    return ContentFile(pd.DataFrame(rows).to_csv(index=False).encode(), name)


def work():
    while job := Job.objects.ready().first():
        attempts.perform(job.pk)


def send(by, file, *, confirm=True, **options):
    upload = receive_file(by=by, file=file, confirm=confirm, **options)
    work()
    upload.refresh_from_db()
    wanted = "stored" if confirm else "preview"
    assert upload.status == wanted, (upload.error, upload.questions, upload.problems)
    return upload


def add_places(site):
    site.admin = create_first_administrator(user=User(username="admin", email="a@example.org"))
    save_conventions(by=site.admin, site=Site(calendar="gregorian", id_rule="none"))
    add_usual_sources(by=site.admin, health=planted("source"), civil="Civil")
    site.health, site.civil = Source.objects.all()
    areas = [
        ("C", "Testland", "country", ""),
        ("N", planted("province"), "province", "C"),
        ("S", "South", "province", "C"),
        ("N1", planted("area"), "district", "N"),
        ("S1", "Palm", "district", "S"),
    ]
    table = pd.DataFrame(areas, columns=["code", "name", "level", "parent"])
    send(site.admin, as_file(table), kind="areas")
    site.country, site.oak, site.palm = (Area.objects.get(code=code) for code in ("C", "N1", "S1"))
    shapes = [
        {
            "type": "Feature",
            "properties": {"code": code},
            "geometry": {"type": "Polygon", "coordinates": [[[x, 0], [x, 1], [x + 1, 1], [x, 0]]]},
        }
        for x, code in enumerate(("N1", "S1"))
    ]
    boundaries = json.dumps({"type": "FeatureCollection", "features": shapes}).encode()
    send(site.admin, ContentFile(boundaries, "map.geojson"), kind="boundaries")
    for kind, table in (
        ("population", steady.population()),
        ("deaths_by_age", steady.deaths(range(2010, 2016))),
    ):
        site.table = send(site.admin, as_file(table), kind=kind, area=site.oak)


def add_people(site):
    clerk = {"role": "clerk", "source": site.health}
    # The outsiders are granted causes, so that nothing but their area keeps the markers from them.
    people = {
        "viewer": {"role": "viewer"},
        "oak_clerk": clerk | {"area": site.oak},
        "palm_clerk": clerk | {"area": site.palm},
        "civil_clerk": clerk | {"area": site.country, "source": site.civil},
        "oak_reviewer": {"role": "reviewer", "area": site.oak},
        "palm_reviewer": {"role": "reviewer", "area": site.palm},
    }
    for name, fields in people.items():
        user = User(username=name, email=f"{name}@example.org", sees_cause=True, **fields)
        setattr(site, name, save_user(by=site.admin, user=user))
    site.admin.sees_cause = True
    save_user(by=site.admin, user=site.admin)
    site.secrets = {
        user.username: create_token(by=user, name=planted("token")) for user in User.objects.all()
    }


def add_lists(site):
    name = f"{planted('file')}{FILE}.csv"
    rows = [person(number) for number in (*BOTH, *HEALTH_ONLY)]
    rows[1]["birth_date"] = f"{NAME} knows"
    rows[2]["district"] = "Oakk"
    rows[3]["district"] = planted("place")
    rows.append(person(60))
    # The last row is rejected, for a cell beyond the headings.
    content = as_file(rows).read().rstrip() + b",stray\n"
    site.upload = send(site.oak_clerk, ContentFile(content, name))
    map_area_name(by=site.oak_clerk, upload=site.upload, name="Oakk", area=site.oak)
    site.preview = send(site.oak_clerk, as_file([person(80), person(81)], name), confirm=False)
    site.palm_upload = send(site.palm_clerk, as_file(map(neighbour, range(100, 130))))
    civil = [*map(person, (*BOTH, *CIVIL_ONLY)), *map(neighbour, range(104, 132))]
    send(site.civil_clerk, as_file(civil))
    correct_record(by=site.oak_clerk, record=record(site.health, 4), fields={"mother_name": NAME})
    site.record, site.twin = record(site.health, 0), record(site.civil, 0)
    site.loner = record(site.health, HEALTH_ONLY[0])


def record(source, number):
    return Notification.objects.current().get(source=source, record_id=f"R{number}")


def add_runs(site):
    def run():
        return start_run(by=site.admin, area=site.country, year=YEAR)

    site.published = run()
    work()
    publish_run(by=site.admin, run=site.published)
    site.draft = start_run(by=site.admin, area=site.oak, year=YEAR)
    work()
    cancel_run(by=site.admin, run=(cancelled := run()))
    site.cancelled = cancelled
    site.analysis = start_analysis(
        by=site.admin, slug="ggb", area=site.oak, year=YEAR, options={"ages": "20-64"}
    )
    cells = {"first_only": [9, 12], "second_only": [8, 7], "both": [70, 90]}
    table = as_file(cells | {"district": [planted("stratum"), "Elm"]}, f"{planted('table')}.csv")
    site.strata = start_analysis(
        by=site.admin,
        slug="capture-strata",
        options={"areas": "district"},
        files={"cells": [table]},
    )
    work()
    for row in (site.analysis, site.strata, site.draft):
        row.refresh_from_db()
    save_options(by=site.admin, analysis=site.analysis)
    set_dependence(by=site.admin, stated=DependenceRange(reason="A survey"))
    schedule = Schedule(area=site.oak, calendar="gregorian", month=3)
    site.schedule = save_schedule(by=site.admin, schedule=schedule)


def add_review(site):
    by = site.oak_reviewer
    # Which pairs the matcher doubts is its own affair, and may change.
    site.pair, _ = Pair.objects.visible_to(by).update_or_create(
        left=site.record,
        right=site.twin,
        defaults={
            "linkage": site.draft.linkage,
            "left_area": site.oak,
            "right_area": site.oak,
            "accepted": True,
            "doubtful": True,
            "probability": 0.6,
            "effect": 1.0,
        },
    )
    site.decision = decide(
        by=by, left=record(site.health, 20), right=record(site.civil, 20), verdict="same"
    )
    cases = Case.objects.visible_to(by).order_by("pk")
    site.case, site.closed_case = cases.get(notification=site.loner), cases.last()
    assign_cases(by=site.admin, cases=cases.filter(pk=site.closed_case.pk), to=by)
    close_case(by=by, case=site.closed_case, outcome="not_found")
    site.exports = [
        export_cases(by=by, area=site.oak, cases=cases, format=each) for each in ("xlsx", "csv")
    ]
    work()


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def populated_site(django_db_blocker):
    """Built once for a module's tests, each of which then rolls back to it."""
    with django_db_blocker.unblock(), undone():
        site = SimpleNamespace()
        for step in (add_places, add_people, add_lists, add_runs, add_review):
            step(site)
        assert not Job.objects.filter(status="failed").values_list("kind", "error")
        site.running = start_run(by=site.admin, area=site.oak, year=YEAR - 1)
        yield site


def browser_of(user):
    client = Client(raise_request_exception=False)
    if user:
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client
