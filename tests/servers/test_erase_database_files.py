"""Erases a year on a running site, then searches the database's files byte by byte."""

import re
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.rig.baseline import YEAR, need_servers
from tests.rig.servers import HASTY, Postgres, started
from tests.rig.site import PASSWORD, Site

pytestmark = pytest.mark.processes


def found_in(folder, numbers):
    content = b"\0".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
    return numbers & set(re.findall(rb"(?=(\d{10}))", content))


@pytest.mark.parametrize("on", ["sqlite", pytest.param("postgresql", marks=pytest.mark.servers)])
def test_no_erased_id_stays_in_the_files(baseline, tmp_path, on):
    with ExitStack() as stack:
        if on == "sqlite":
            site = stack.enter_context(Site(tmp_path))
            baseline.put_back(site, "drafted")
            folder = site.home
        else:
            need_servers()
            postgres = stack.enter_context(started(Postgres, HASTY))
            site = stack.enter_context(Site(tmp_path, DATABASE_URL=postgres.create("shomar")))
            site.succeed("restore", baseline.backup)
            site.rows("ANALYZE")  # which copies some IDs into the statistics
            site.rows("CHECKPOINT")
            # The write-ahead log lies beside this, and the documents say that it keeps them.
            folder = Path(site.one("SHOW data_directory")) / "base"
        ids = "SELECT national_id FROM registry_notification WHERE length(national_id) = 10"
        before = {number.encode() for (number,) in site.rows(ids)}
        assert found_in(folder, before) == before
        site.serve()
        site.admin.log_in("admin", PASSWORD)
        site.admin.post(f"/runs/{baseline.run}/publish/")
        site.admin.post("/runs/erase/", year=f"{site.country}:{YEAR}", confirmation=YEAR)
        site.settle()
        assert site.rows("SELECT status FROM jobs_job WHERE kind = 'year.erase'") == [("done",)]
        erased = before - {number.encode() for (number,) in site.rows(ids)}
        assert len(erased) > 0.99 * len(before) > 1000
        if on == "postgresql":
            site.rows("CHECKPOINT")  # so that nothing hides in its memory
        assert found_in(folder, erased) == set()
