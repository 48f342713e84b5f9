import re
import subprocess
import sys

from django.contrib.staticfiles import finders
from django.core.management import call_command

from tests.access.routes import routes
from tests.api.calling import schema


def test_the_schema_validates_without_warnings(tmp_path):
    target = tmp_path / "schema.yml"
    call_command("spectacular", "--validate", "--fail-on-warn", file=str(target))
    assert "/api/v1/notifications/" in target.read_text(encoding="utf-8")


def test_the_schema_has_every_route():
    served = {each.replace("{pk}", "{id}") for each in routes() if each.startswith("/api/v1/")}
    assert served - set(schema()["paths"]) == {"/api/v1/docs/", "/api/v1/schema/"}


def test_no_parameter_could_put_a_name_or_id_in_a_url():
    operations = [each for path in schema()["paths"].values() for each in path.values()]
    parameters = [each for operation in operations for each in operation.get("parameters", [])]
    free_text = {
        each["name"]
        for each in parameters
        if each["schema"].get("type") == "string" and not {"enum", "format"} & set(each["schema"])
    }
    assert free_text == {"code", "cursor", "kind", "method", "period", "slug", "subject"}


def test_the_reference_needs_only_this_sites_own_files(office, client):
    page = client.get("/api/v1/docs/").text
    scripts = re.findall(r"<script([^>]*)>", page)
    assert len(scripts) == page.count('<script src="/static/')
    assert "//" not in " ".join(re.findall(r'(?:src|href)="([^"]*)"', page))
    files = re.findall(r'"/static/([^"]+)"', page)
    assert any("swagger" in name for name in files) and all(map(finders.find, files))


def test_a_stateless_command_does_not_load_the_api():
    command = ["manage.py", "estimate", "capture-recapture", "--counts", "9", "8", "7"]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *command], capture_output=True, text=True, check=True
    )
    assert "estimation.methods" in done.stderr and "rest_framework" not in done.stderr
