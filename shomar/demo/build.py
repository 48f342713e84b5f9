"""Filling the demo's site. Workers must be running: every step waits for its jobs."""

import secrets
import time
from collections.abc import Callable
from typing import Any

from django.core.files.base import ContentFile
from django.core.management import CommandError

from estimation.actions.runs import publish_run, start_run
from estimation.models import Run
from jobs.models import Job
from registry.actions.uploads import receive_file
from registry.display import say
from registry.models import Area, Notice, Role, Site, Source, Upload, User
from shomar.accounts.actions import create_first_administrator, save_user
from shomar.demo import samples
from shomar.demo.folder import LISTS_TO_TRY, Logins
from shomar.setup.actions import add_usual_sources, save_conventions
from shomar.synthetic.areas import COUNTRY_CODE

Kind = Upload.Kind
WORDS = {
    "en": ("Demonstration", "Health cause-of-death system", "Civil registration"),
    "fa": ("نسخهٔ نمایشی", "سامانهٔ ثبت علل مرگ", "ثبت احوال"),
}
# The largest district of the province that registers least.
REVIEWED_DISTRICT = f"{COUNTRY_CODE}03-01"
STALLED_SECONDS = 600


def build(language: str, report: Callable[[str], object]) -> Logins:
    passwords = {
        name: secrets.token_urlsafe(12)
        for name in ("admin", "clerk", "civil-clerk", "reviewer", "viewer")
    }
    admin = create_first_administrator(user=with_password("admin", passwords, sees_cause=True))
    office, health, civil = WORDS[language]
    save_conventions(by=admin, site=Site(name=office, language=language))
    add_usual_sources(by=admin, health=health, civil=civil)

    report("Loading the areas and Iran's census tables")
    send(admin, "areas.csv", samples.as_csv(samples.area_names(language)), kind=Kind.AREAS)
    files = samples.synthetic_files()
    wait_for_uploads()
    iran, country = (Area.objects.get(code=code) for code in (samples.IRAN_CODE, COUNTRY_CODE))
    for path in sorted(samples.IRAN_FOLDER.glob("*.csv")):
        send(admin, f"iran-{path.name}", path.read_bytes(), kind=path.stem, area=iran)
    send(admin, "synthetic-births.csv", files["births"], kind=Kind.BIRTHS, area=country)
    send(admin, "synthetic-map.geojson", files["boundaries"], kind=Kind.BOUNDARIES, area=country)
    add_staff(admin, country, passwords)

    report("Uploading the synthetic death lists")
    for clerk in User.objects.filter(role=Role.CLERK):
        assert clerk.source
        send(clerk, f"synthetic-{clerk.source.slug}.csv", files[clerk.source.slug])
    wait_for_uploads()

    report("Linking and estimating")
    plan = [(iran, samples.IRAN_YEAR), *((country, year) for year in samples.PLAN.years)]
    runs = [start_run(by=admin, area=area, year=year) for area, year in plan]
    samples.write_lists_to_try(LISTS_TO_TRY)
    publish_when_done(admin, runs)
    hashes = dict(User.objects.values_list("username", "password"))
    return {name: {"password": passwords[name], "hash": hashes[name]} for name in passwords}


def with_password(name: str, passwords: dict[str, str], **fields: Any) -> User:
    user = User(username=name, **fields)
    user.set_password(passwords[name])
    return user


def add_staff(admin: User, country: Area, passwords: dict[str, str]) -> None:
    health, civil = Source.objects.all()
    staff: dict[str, dict[str, Any]] = {
        "clerk": {"role": Role.CLERK, "area": country, "source": health, "sees_cause": True},
        "civil-clerk": {"role": Role.CLERK, "area": country, "source": civil},
        "reviewer": {"role": Role.REVIEWER, "area": Area.objects.get(code=REVIEWED_DISTRICT)},
        "viewer": {"role": Role.VIEWER},
    }
    for name, fields in staff.items():
        save_user(by=admin, user=with_password(name, passwords, **fields))


def send(by: User, name: str, content: bytes, **options: Any) -> None:
    receive_file(by=by, file=ContentFile(content, name), confirm=True, **options)


def wait_for_jobs() -> None:
    deadline = time.monotonic() + STALLED_SECONDS
    while Job.objects.unfinished().exists():
        if time.monotonic() > deadline:
            raise CommandError("The demo's jobs did not finish. See the workers' messages above.")
        time.sleep(0.1)


def wait_for_uploads() -> None:
    wait_for_jobs()
    if upload := Upload.objects.exclude(status=Upload.Status.STORED).first():
        reason = say(upload.error) or f"{upload.problems} {upload.questions}"
        raise CommandError(f"The demo could not store {upload.name}: {reason}")


def publish_when_done(admin: User, runs: list[Run]) -> None:
    wait_for_jobs()
    for run in runs:
        run.refresh_from_db()
        if run.status != Run.Status.DRAFT:
            raise CommandError(f"The demo's run for {run} failed: {say(run.error)}")
        publish_run(by=admin, run=run)
    # These say that drafts are waiting, which is no longer so.
    Notice.objects.filter(user=admin).mark_read()
