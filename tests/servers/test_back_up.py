import json
import re
import sqlite3
from contextlib import closing
from zipfile import ZipFile

import pytest
from django.test import override_settings

from registry.models._sealed import unseal
from tests.rig.baseline import YEAR, need_servers
from tests.rig.processes import free_port
from tests.rig.servers import HASTY, Postgres, started
from tests.rig.site import PASSWORD, Site

pytestmark = pytest.mark.processes

REMADE = ("django_migrations", "django_session")


def contents(site):
    """Every value of an embedded site as SQLite holds it, and every file."""
    with closing(site.connect()) as database:
        tables = {name for (name,) in database.execute("SELECT tbl_name FROM sqlite_master")}
        rows = {
            table: sorted((list(map(parsed, row)) for row in cursor), key=lambda row: str(row[0]))
            for table in tables.difference(REMADE, ["sqlite_sequence"])
            for cursor in [database.execute(f"SELECT * FROM {table}")]
        }
    files = {path.name: path.read_bytes() for path in site.home.glob("files/uploads/*")}
    return rows, files


def parsed(value):
    """PostgreSQL spaces and orders JSON in its own way."""
    return json.loads(value) if isinstance(value, str) and value[:1] in tuple('{["') else value


def refusal(done):
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    return done.stderr


def altered(source, target, name, change):
    with ZipFile(source) as old, ZipFile(target, "w") as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if each == name else old.read(each))
    return target


@pytest.fixture
def site(tmp_path, baseline):
    with Site(tmp_path / "site") as site:
        baseline.put_back(site, "drafted")
        yield site


@pytest.mark.servers
def test_a_site_comes_back_whole_from_sqlite_by_way_of_postgresql(site, baseline, tmp_path):
    need_servers()
    site.rows("UPDATE registry_site SET name = 'tab\there \\N \\ \"é\"\nشمار'")
    site.rows("UPDATE sqlite_sequence SET seq = 41 WHERE name = 'estimation_run'")
    with closing(site.connect()) as writer:
        writer.executescript("BEGIN IMMEDIATE; DELETE FROM linkage_member;")  # never committed
        site.succeed("backup", tmp_path / "first.zip")
    assert (tmp_path / "first.zip").stat().st_mode & 0o077 == 0
    with (
        started(Postgres, HASTY) as postgres,
        Site(tmp_path / "server", DATABASE_URL=postgres.create("shomar")) as server,
    ):
        postgres.execute("CREATE DATABASE ascii TEMPLATE template0 ENCODING SQL_ASCII")
        unfit = Site(tmp_path / "ascii", DATABASE_URL=postgres.url("ascii")).run("migrate")
        assert "DATABASE_URL names is encoded in SQL_ASCII" in refusal(unfit)
        server.seed()
        server.succeed("restore", tmp_path / "first.zip", "--replace")
        server.succeed("backup", tmp_path / "second.zip")
        server.serve()
        server.admin.log_in("admin", PASSWORD)
        run = server.start_run(YEAR)
        assert run == 42  # the audit log may name the discarded runs before it
        baseline.assert_matched_by(server, run)
    copy = Site(tmp_path / "copy")
    copy.succeed("restore", tmp_path / "second.zip")
    assert contents(copy) == contents(site)
    assert (site.count("django_session"), copy.count("django_session")) == (1, 0)


def test_an_encrypted_backup_shows_nothing_and_brings_two_step_keys_along(site, tmp_path):
    key, backup, phrase = "PLANTEDKEY234567", tmp_path / "a.shomar", "a quince by the well"
    enrolled = "User.objects.filter(username='admin')"
    script = f"{enrolled}.update(totp_secret={key!r}); from django.core import management as m; "
    site.env["SHOMAR_BACKUP_PASSPHRASE"] = phrase
    site.succeed("shell", "--command", f"{script} m.call_command('backup', {str(backup)!r})")
    # A zip file would show these, though its rows are packed.
    assert not re.search(b"manifest.json|registry_notification|PK\x01\x02\x14", backup.read_bytes())
    (tmp_path / "phrase.txt").write_text(f"{phrase}\r\n", encoding="utf-16")
    copy = Site(tmp_path / "copy", SHOMAR_SECRET_KEY="another site's")
    copy.succeed("restore", backup, "--passphrase-file", tmp_path / "phrase.txt")
    with override_settings(SECRET_KEY="another site's"):
        assert unseal(copy.one("SELECT totp_secret FROM registry_user")) == key
    left = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path for path in left if key.encode() in path.read_bytes()] == []
    assert list(copy.home.glob("tmp/*")) == []
    for each in (site, copy):
        each.rows("UPDATE registry_user SET totp_secret = ''")
    assert contents(copy) == contents(site)


def test_a_site_is_replaced_only_on_request_and_is_kept_first(site, baseline):
    original = contents(site)
    site.rows("UPDATE registry_site SET name = 'Later'")
    (site.home / "files/uploads/later").write_text("sent after the backup")
    later = contents(site)
    assert "already holds data" in refusal(site.run("restore", baseline.backup))
    assert contents(site) == later
    site.succeed("restore", baseline.backup, "--replace")
    assert contents(site) == original
    with ZipFile(next(site.home.glob("backups/before-restore-*.zip"))) as kept:
        assert b"Later" in kept.read("tables/registry_site.jsonl")


def test_a_restore_that_fails_half_way_changes_nothing(site, baseline, tmp_path):
    before = contents(site)
    table = "tables/registry_notification.jsonl"
    short = altered(baseline.backup, tmp_path / "b.zip", table, lambda r: r.partition(b"\n")[2])
    assert "lost rows" in refusal(site.run("restore", short, "--replace"))
    assert contents(site) == before


def test_a_backup_that_is_cut_short_is_refused(baseline, tmp_path):
    (tmp_path / "cut.zip").write_bytes(baseline.backup.read_bytes()[:-5000])
    assert "damaged" in refusal(Site(tmp_path).run("restore", tmp_path / "cut.zip"))


def test_a_backup_cannot_place_a_file_outside_the_site(baseline, tmp_path):
    def escape(manifest):
        return json.dumps(json.loads(manifest) | {"files": ["../../escaped"]})

    backup = altered(baseline.backup, tmp_path / "b.zip", "manifest.json", escape)
    with ZipFile(backup, "a") as archive:
        archive.writestr("files/../../escaped", "")
    assert "damaged" in refusal(Site(tmp_path).run("restore", backup))
    assert not (tmp_path / "escaped").exists()


def test_a_backup_never_overwrites_a_file_or_passes_for_one_of_no_site(tmp_path):
    nowhere = Site(tmp_path)
    (tmp_path / "old.zip").write_text("old")
    assert "exists already" in refusal(nowhere.run("backup", tmp_path / "old.zip"))
    assert "no site" in refusal(nowhere.run("backup", tmp_path / "new.zip"))
    assert [path.name for path in tmp_path.glob("*.zip*")] == ["old.zip"]


def test_serve_backs_up_before_migrating_and_the_older_backup_restores(site, baseline, tmp_path):
    site.succeed("migrate", "estimation", "zero")
    site.serve()
    assert site.count("estimation_run") == 0  # the table is there again
    (kept,) = site.home.glob("backups/before-upgrade-*.zip")
    with ZipFile(kept) as archive:
        assert "tables/estimation_run.jsonl" not in archive.namelist()
    copy = Site(tmp_path / "copy")
    copy.succeed("restore", kept)
    assert copy.count("registry_notification") == baseline.records
    assert copy.count("estimation_run") == 0


def test_serve_leaves_a_later_versions_database_alone(site):
    with closing(sqlite3.connect(site.home / "shomar.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations VALUES (999, 'jobs', '9999_x', '2030-01-01')"
        )
    assert "later version" in refusal(site.run("serve", "--port", free_port()))
