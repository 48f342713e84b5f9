import os
import shutil
import subprocess

import pytest

from tests.needs import missing
from tests.rig.compose import FILE, SERVICES
from tests.rig.site import ROOT, Site


def validate(tmp_path, **variables):
    """Compose reads the file without a Docker engine."""
    if not shutil.which("docker-compose"):
        missing("docker-compose is not installed.")
    command = ["docker-compose", "--file", shutil.copy(FILE, tmp_path), "config", "--quiet"]
    environment = {"PATH": os.environ["PATH"], **variables}
    return subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)


def test_compose_accepts_the_file(tmp_path):
    done = validate(tmp_path, POSTGRES_PASSWORD="x", SHOMAR_HOSTS="shomar.example")
    assert done.returncode == 0, done.stderr


def test_there_is_no_default_password(tmp_path):
    done = validate(tmp_path, SHOMAR_HOSTS="shomar.example")
    assert done.returncode != 0
    assert "Set POSTGRES_PASSWORD" in done.stderr


def test_only_the_site_has_a_port_and_only_on_loopback():
    ports = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert ports == {"web": ["127.0.0.1:8000:8000"]}
    assert SERVICES["database"]["networks"] == SERVICES["redis"]["networks"] == ["inside"]


def test_every_lasting_service_is_checked_and_restarted():
    for name in SERVICES.keys() - {"migrate"}:
        assert SERVICES[name]["healthcheck"]["test"]
        assert SERVICES[name]["restart"] == "unless-stopped"


def test_the_image_runs_as_an_ordinary_user_whose_folder_all_services_share():
    last_stage = (ROOT / "Dockerfile").read_text().rpartition("FROM ")[2]
    assert "\nUSER shomar\n" in last_stage
    assert "SHOMAR_HOME=/data" in last_stage
    assert all("data:/data" in each["volumes"] for each in SERVICES.values() if "build" in each)


@pytest.mark.processes
def test_a_worker_without_redis_says_what_to_run_instead(tmp_path):
    done = Site(tmp_path).run("worker")
    assert done.returncode == 1
    assert "Set REDIS_URL" in done.stderr
