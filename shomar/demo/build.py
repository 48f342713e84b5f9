"""Filling the demo's site. Workers must be running: every step waits for its jobs."""

import secrets
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

from django.core.files.base import ContentFile
from django.core.management import CommandError

from estimation.actions.runs import publish_run, start_run
from estimation.models import Run
from jobs.models import Job
from linkage.models import Pair
from registry.actions.uploads import receive_file
from registry.display import say
from registry.models import Area, Notice, Role, Site, Source, Upload, User
from shomar.accounts.actions import create_first_administrator, save_user
from shomar.demo import _places, samples
from shomar.demo.folder import LISTS_TO_TRY, Logins
from shomar.setup.actions import add_usual_sources, save_conventions
from shomar.synthetic.areas import COUNTRY_CODE

Kind = Upload.Kind
WORDS = {
    "en": ("Demonstration", "Health cause-of-death system", "Civil registration"),
    "es": ("Demostración", "Sistema sanitario de causas de muerte", "Registro civil"),
    "fr": ("Démonstration", "Système sanitaire des causes de décès", "État civil"),
    "fa": ("نسخهٔ نمایشی", "سامانهٔ ثبت علل مرگ", "ثبت احوال"),
}
STALLED_SECONDS = 600


def build(language: str, report: Callable[[str], object]) -> Logins:
    logins: Logins = {}

    def account(name: str, **fields: Any) -> User:
        user, password = User(username=name, **fields), secrets.token_hex(8)
        user.set_password(password)
        logins[name] = {"password": password, "hash": user.password}
        return user

    admin = create_first_administrator(user=account("admin", sees_cause=True))
    report("Loading the areas and Iran's census tables")
    iran, country = set_up(admin, language)
    for path in sorted(samples.IRAN_FOLDER.glob("*.csv")):
        send(admin, f"iran-{path.name}", path.read_bytes(), kind=path.stem, area=iran)

    report("Uploading the synthetic death lists")
    files = samples.synthetic_files(language)
    send(admin, "synthetic-births.csv", files["births"], kind=Kind.BIRTHS, area=country)
    send(admin, "synthetic-population.csv", files["population"], kind=Kind.POPULATION, area=country)
    for kind, content in samples._census_files().items():
        send(admin, f"synthetic-census-{kind}.csv", content, kind=kind, area=country)
    send(admin, "synthetic-map.geojson", files["boundaries"], kind=Kind.BOUNDARIES, area=country)
    for name, source in zip(("clerk", "civil-clerk"), Source.objects.all(), strict=True):
        causes = source.kind == Source.Kind.HEALTH
        clerk = account(name, role=Role.CLERK, area=country, source=source, sees_cause=causes)
        send(save_user(by=admin, user=clerk), f"synthetic-{source.slug}.csv", files[source.slug])
    wait_for_uploads()

    report("Linking and estimating")
    plan = [(iran, samples.IRAN_YEAR), *((country, year) for year in samples.PLAN.years)]
    runs = [start_run(by=admin, area=area, year=year) for area, year in plan]
    samples.write_lists_to_try(LISTS_TO_TRY, language)
    wait_for_runs(runs)
    save_user(
        by=admin, user=account("reviewer", role=Role.REVIEWER, area=busiest_district(runs[-1]))
    )
    save_user(by=admin, user=account("viewer", role=Role.VIEWER))
    for run in runs:
        publish_run(by=admin, run=run)
    # These say that drafts are waiting, which is no longer so.
    Notice.objects.filter(user=admin).mark_read()
    return logins


def set_up(admin: User, language: str) -> tuple[Area, Area]:
    """The conventions, sources and areas. Returns Iran and the synthetic country."""
    office, health, civil = WORDS[language]
    save_conventions(by=admin, site=Site(name=office, language=language))
    add_usual_sources(by=admin, health=health, civil=civil)
    Source.objects.update(open_columns=[_places.WORDS[language][0]])
    send(admin, "areas.csv", samples.as_csv(samples.area_names(language)), kind=Kind.AREAS)
    wait_for_uploads()
    return Area.objects.get(code=samples.IRAN_CODE), Area.objects.get(code=COUNTRY_CODE)


def busiest_district(run: Run) -> Area:
    """The one with most doubtful pairs, of those where some share a record, as twins' do."""
    pairs = list(Pair.objects.filter(linkage=run.linkage).waiting())
    doubts = Counter(pair.left_area_id for pair in pairs)
    records = Counter(key for pair in pairs for key in (pair.left_id, pair.right_id))
    grouped = {p.left_area_id for p in pairs if max(records[p.left_id], records[p.right_id]) > 1}
    districts = Area.objects.within(run.area).filter(level=Area.Level.DISTRICT)
    return max(districts, key=lambda district: (district.pk in grouped, doubts[district.pk]))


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


def wait_for_runs(runs: list[Run]) -> None:
    wait_for_jobs()
    for run in runs:
        run.refresh_from_db()
        if run.status != Run.Status.DRAFT:
            raise CommandError(f"The demo's run for {run} failed: {say(run.error)}")
