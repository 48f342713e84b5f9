"""Every version must open the sites and the backups of all earlier ones: see make_kept_site."""

import json
import shutil
import sqlite3
from contextlib import closing
from zipfile import ZipFile

import pytest

from registry.models._sealed import is_sealed
from tests.install.make_kept_site import KEPT, YEAR
from tests.rig.baseline import need_linux
from tests.rig.site import PASSWORD, Site

pytestmark = pytest.mark.processes

VERSIONS = sorted(path.stem for path in KEPT.glob("*.zip"))
PAGES = {
    "/runs/{}/": "SELECT id FROM estimation_run",
    "/runs/{}/report.xlsx": "SELECT id FROM estimation_run",
    "/completeness/{}/": "SELECT id FROM registry_area",
    "/uploads/{}/": "SELECT id FROM registry_upload",
    "/uploads/{}/original/": "SELECT id FROM registry_upload WHERE file <> ''",
    "/uploads/records/{}/": "SELECT max(id) FROM registry_notification",
    "/deaths/{}/": "SELECT left_id FROM linkage_decision",
    "/followup/cases/{}/": "SELECT id FROM linkage_case WHERE outcome <> ''",
    "/jobs/{}/": "SELECT max(id) FROM jobs_job GROUP BY kind",
}
# These are cleared as they age.
PASSING = ("linkage_caseexport", "estimation_analysis", "jobs_job", "jobs_logline")


@pytest.fixture(params=VERSIONS)
def site(request, tmp_path):
    with ZipFile(KEPT / f"{request.param}.zip") as archive:
        archive.extractall(tmp_path)
    shutil.copy(tmp_path / "home" / "shomar.sqlite3", tmp_path / "as_kept.sqlite3")
    with Site(tmp_path) as site:
        yield site


def assert_whole(site, passing=()):
    held = json.loads((site.folder / "held.json").read_text())
    rows = {table: count for table, count in held["rows"].items() if table not in passing}
    assert {table: site.count(table) for table in rows} == rows
    assert {run: site.figures(run) for run in held["figures"]} == held["figures"]
    with closing(sqlite3.connect(site.folder / "as_kept.sqlite3")) as kept:
        for table in rows:
            columns = [column[1] for column in kept.execute(f"PRAGMA table_info({table})")]
            changed = [
                column
                for column in columns
                for sql in [f'SELECT "{column}" FROM {table} ORDER BY "{columns[0]}"']
                if site.rows(sql) != kept.execute(sql).fetchall()
            ]
            assert (table, changed) == (table, [])


def test_there_is_a_kept_site():
    assert VERSIONS


def test_a_kept_site_holds_no_usable_secret(site):
    assert site.count("registry_user", "password NOT LIKE '!%' OR totp_secret <> ''") == 0
    assert site.count("registry_token", "revoked_at IS NULL") + site.count("django_session") == 0
    assert not (site.home / "secret_key").exists()


def test_a_kept_site_opens_whole_and_can_be_run_again(site):
    need_linux()
    key, viewer = "KEPTINCLEAR23456", "WHERE role = 'viewer'"
    site.rows(f"UPDATE registry_user SET totp_secret = '{key}' {viewer}")
    site.serve()
    assert is_sealed(site.one(f"SELECT totp_secret FROM registry_user {viewer}"))
    assert [file for file in site.home.glob("*sqlite3*") if key.encode() in file.read_bytes()] == []
    site.rows(f"UPDATE registry_user SET totp_secret = '' {viewer}")
    assert_whole(site, PASSING)
    allow = f"u.set_password({PASSWORD!r}); u.sees_cause = True; u.save()"
    site.succeed("shell", "--command", f"u = User.objects.get(username='admin'); {allow}")
    site.admin.log_in("admin", PASSWORD)
    paths = [page.format(key) for page, sql in PAGES.items() for (key,) in site.rows(sql)]
    assert {path: site.admin.get(path).status for path in paths} == dict.fromkeys(paths, 200)
    assert site.figures(site.wait_drafted(site.start_run(YEAR)))


def test_a_kept_backup_restores_whole(site):
    files = {path: path.read_bytes() for path in site.home.glob("files/*/*") if path.is_file()}
    shutil.rmtree(site.home)
    site.succeed("restore", site.folder / "backup.zip")
    assert_whole(site)
    assert files
    assert {path: path.read_bytes() for path in files} == files
