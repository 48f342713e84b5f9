"""Make the small site of this version that every later version must open whole.

    python -m tests.install.make_kept_site

Run it once for each release that changes the schema, and commit the file that it writes to
`kept_sites/`. Never remake a released version's. `0.1.0` came with that release, and
`0.1.0-757761e` was made by its last commit.
The data are synthetic, and nobody can log in.
"""

import json
import os
import secrets
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from zipfile import ZIP_LZMA, ZipFile

from shomar import __version__
from shomar.synthetic import Plan, generate
from tests.rig.seed import seed, start_django
from tests.rig.site import FOREIGN, Site

KEPT = Path(__file__).with_name("kept_sites")
YEAR = 1402
PLAN = Plan(deaths=300, years=(YEAR,), provinces=1, districts=2, seed=3)
OWN_APPS = ("jobs", "registry", "linkage", "estimation")


def work():
    from jobs.attempts import perform
    from jobs.models import Job

    while job := Job.objects.ready().first():
        perform(job.pk)


def send(admin, table, name, **options):
    from django.core.files.base import ContentFile

    from registry.actions.uploads import receive_file

    text = table if isinstance(table, str) else table.to_csv(index=False)
    file = ContentFile(text.encode(), f"synthetic-{name}.csv")
    upload = receive_file(by=admin, file=file, confirm=True, **options)
    work()
    upload.refresh_from_db()
    return upload


def publish(admin, country, year):
    from estimation.actions.runs import publish_run, start_run

    run = start_run(by=admin, area=country, year=year)
    work()
    publish_run(by=admin, run=run)


def load(admin):
    """An erased year, and a year with a second sending, a rejected row and a correction."""
    from estimation.actions.erasure import erase_year
    from registry.actions.records import correct_record
    from registry.actions.uploads import confirm_upload
    from registry.models import Area, AreaAlias, Notification, Source

    made, older = generate(PLAN), generate(replace(PLAN, deaths=80, years=(YEAR - 3,), seed=4))
    synthetic = made.areas["level"].map({"country": "yes"})
    send(admin, made.areas.assign(synthetic=synthetic), "areas", kind="areas")
    send(admin, made.births[["code", "year", "births"]], "births", kind="births")
    country = Area.objects.get(parent=None)
    AreaAlias.objects.create(area=Area.objects.filter(level=2).first(), name="Former name")
    for source in Source.objects.all():
        for each in (older, made):
            send(admin, each.lists[source.slug], source.slug, source=source)
    again = made.lists["health"].head(5).assign(remark="again").to_csv(index=False)
    health, choices = Source.objects.get(slug="health"), {"column.address": "address"}
    upload = send(admin, again + "x," * 40 + "\n", "again", source=health, choices=choices)
    confirm_upload(by=admin, upload=upload)
    correct_record(by=admin, record=Notification.objects.last(), fields={"address": "Corrected"})
    work()
    publish(admin, country, YEAR - 3)
    erase_year(by=admin, country=country, year=YEAR - 3)
    work()
    publish(admin, country, YEAR)
    return country


def use(admin, country):
    from estimation.actions._dependence import set_dependence
    from estimation.actions.analyses import start_analysis
    from estimation.actions.runs import start_run
    from estimation.actions.schedules import save_schedule
    from estimation.models import SavedOptions, Schedule
    from estimation.models._dependence import DependenceRange
    from linkage.actions.cases import close_case, export_cases
    from linkage.actions.decisions import decide
    from linkage.models import Case, Pair
    from registry.actions.tokens import create_token, revoke_token
    from registry.models import Role, Source, Token, User

    set_dependence(by=admin, stated=DependenceRange(reason="Synthetic"))
    start_run(by=admin, area=country, year=YEAR)  # a draft
    work()
    pair = Pair.objects.last()
    decide(by=admin, left=pair.left, right=pair.right, verdict="same")
    close_case(by=admin, case=Case.objects.open().first(), outcome="not_found")
    export_cases(by=admin, area=country, cases=Case.objects.open(), format="csv")
    start_analysis(by=admin, slug="capture-recapture", area=country, year=YEAR)
    SavedOptions.objects.create(
        slug="child", area=country, options={"family": "east"}, saved_by=admin
    )
    save_schedule(
        by=admin, schedule=Schedule(area=country, calendar="solar_hijri", month=4, active=False)
    )
    create_token(by=admin, name="revoked")
    revoke_token(by=admin, token=Token.objects.get())
    work()
    for role in (Role.CLERK, Role.REVIEWER, Role.VIEWER):
        User.objects.create_user(role.value, role=role, area=country, source=Source.objects.first())
    admin.set_unusable_password()
    admin.save()


def row_counts():
    from django.apps import apps

    models = [model for app in OWN_APPS for model in apps.get_app_config(app).get_models()]
    counts = {model._meta.db_table: model.objects.count() for model in models}
    if empty := [table for table, rows in counts.items() if not rows]:
        raise SystemExit(f"Extend this script: it puts no row in {', '.join(empty)}.")
    return counts


def main(site):
    if (KEPT / f"{__version__}.zip").exists():
        raise SystemExit(f"Version {__version__} has its site already. Raise the version first.")
    for name in [name for name in os.environ if name.startswith(FOREIGN)]:
        del os.environ[name]
    os.environ |= {"SHOMAR_HOME": str(site.home), "SHOMAR_SECRET_KEY": secrets.token_hex()}
    start_django()
    from django.core.management import call_command
    from django.db import connection

    admin = seed(secrets.token_hex())
    use(admin, load(admin))
    runs = {run: site.figures(run) for (run,) in site.rows("SELECT id FROM estimation_run")}
    (site.folder / "held.json").write_text(json.dumps({"rows": row_counts(), "figures": runs}))
    call_command("backup", site.folder / "backup.zip")
    connection.cursor().execute("VACUUM")  # free pages still hold what was erased
    connection.close()
    shutil.rmtree(site.home / "files" / "parsed")
    KEPT.mkdir(exist_ok=True)
    with ZipFile(KEPT / f"{__version__}.zip", "w", ZIP_LZMA) as archive:
        for path in sorted(filter(Path.is_file, site.folder.rglob("*"))):
            archive.write(path, path.relative_to(site.folder))
    print(f"Wrote {archive.filename}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Site(Path(folder)))
