"""The `shomar` command, as real processes."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.processes


@pytest.fixture
def shomar(tmp_path):
    def run(*arguments, python=(), **variables):
        inherited = {key: value for key, value in os.environ.items() if "SHOMAR" not in key}
        return subprocess.run(
            [sys.executable, *python, CHECKOUT / "manage.py", *arguments],
            env=inherited | {"SHOMAR_HOME": str(tmp_path / "home")} | variables,
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
            timeout=600,
        )

    return run


def test_a_stateless_command_loads_no_site_and_makes_no_folder(shomar, tmp_path):
    counts = ("--counts", "321", "251", "234", "--json")
    done = shomar("estimate", "capture-recapture", *counts, python=["-X", "importtime"])
    assert json.loads(done.stdout)["estimate"] == pytest.approx(344.29, abs=0.005)
    assert "django.core.management.base" in done.stderr
    assert not re.search(r"shomar\.settings|django\.contrib|registry\.models", done.stderr)
    assert not (tmp_path / "home").exists()


def test_help_lists_every_command_and_makes_no_folder(shomar, tmp_path):
    done = shomar("help", python=["-X", "importtime"])
    # Every site command loads what this one does, and SciPy would slow the start of them all.
    assert "registry.models" in done.stderr and "scipy" not in done.stderr
    listed = set(done.stdout.split())
    assert listed >= {"demo", "serve", "test", "read_list", "link", "estimate"}
    assert not (tmp_path / "home").exists()


def test_a_port_that_does_not_exist_is_refused(shomar):
    done = shomar("demo", "--port", "99999")
    assert (done.returncode, "There is no port 99999" in done.stderr) == (1, True)


def test_server_mode_passes_the_deployment_checks(shomar):
    check = ("check", "--deploy", "--fail-level", "WARNING")
    done = shomar(*check, SHOMAR_HOSTS="deaths.example.org", EMAIL_URL="smtp+tls://localhost:587")
    assert done.returncode == 0, done.stderr


def test_the_demo_leaves_a_site_that_it_did_not_make(shomar, tmp_path):
    database = tmp_path / "home" / "demo" / "shomar.sqlite3"
    database.parent.mkdir(parents=True)
    database.write_text("someone's own")
    done = shomar("demo", "--no-serve", "--rebuild")
    assert (done.returncode, "did not make" in done.stderr) == (1, True)
    assert database.read_text() == "someone's own"


LARGEST_GROUP = """
from linkage._groups import groups_of
from linkage.models import Pair
from registry.models import User
from shomar.demo.samples import PLAN
user = User.objects.get(username="reviewer")
pairs = Pair.objects.visible_to(user).filter(linkage__year=PLAN.years[-1]).waiting()
print(max(len(group.records) for group in groups_of(user, list(pairs))))
"""


def test_the_demo_redoes_an_interrupted_build_and_then_keeps_it(shomar, tmp_path):
    folder = tmp_path / "home" / "demo"
    folder.mkdir(parents=True)
    (folder / "demo.json").write_text("{}")
    (folder / "shomar.sqlite3").write_text("half written")
    real = tmp_path / "real.sqlite3"
    first = shomar("demo", "--no-serve", DATABASE_URL=f"sqlite:///{real}")
    assert first.returncode == 0, first.stderr
    assert not real.exists()

    iran, synthetic = first.stdout.split("SYNTHETIC")
    # Iran 2011-2016 by Extended SEG, for females and for males.
    assert "82.2%" in iran
    assert "90.1%" in iran
    totals = [int(text.replace(",", "")) for text in re.findall(r"140\d +([\d,]+) \(", synthetic)]
    assert len(totals) == 3
    assert sum(totals) == pytest.approx(12_000, rel=0.01)  # the deaths that were generated

    desk = shomar("shell", "-v0", "-c", LARGEST_GROUP, SHOMAR_HOME=str(folder))
    assert int(desk.stdout) > 2, desk.stderr  # twins' records, in the year that the desk opens at

    again = shomar("demo", "--no-serve")
    assert "Building" not in again.stdout
    assert first.stdout.endswith(again.stdout)
