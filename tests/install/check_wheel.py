"""Install Shomar away from the checkout, from a wheel and from a git URL, and run its demo.

    python -m tests.install.check_wheel

It needs the package index, so `.ci/run` calls it and the tests do not. It checks the last commit.
Building the demo is slow, so `.ci/run` has that test run here, on the installed command, only.
"""

import json
import os
import re
import subprocess
import tempfile
import venv
from pathlib import Path
from zipfile import ZipFile

from tests.rig.processes import Process, free_port
from tests.rig.site import FOREIGN, ROOT
from tests.rig.visitor import Visitor
from tests.site import test_run_commands

PACKAGES = ("shomar", "estimation", "linkage", "registry", "jobs")
PERSIAN_LOGIN = "ورود"


def output_of(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def check_contents(wheel, clone):
    listed = output_of("git", "ls-files", "templates", *PACKAGES, cwd=clone).splitlines()
    wanted = {re.sub("^templates/", "shomar/templates/", name) for name in listed}
    with ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == wanted, f"The wheel and the checkout differ in {sorted(packed ^ wanted)}"
    assert "shomar/locale/fa/LC_MESSAGES/django.mo" in packed, "The wheel has no translations."


def check_pages(visitor, password):
    visitor.cookies["django_language"] = "fa"
    assert PERSIAN_LOGIN in visitor.get("/login/").body.decode()
    visitor.log_in("admin", password)
    paths = {"/", "/uploads/", "/methods/", "/admin/", "/static/fonts/Vazirmatn.woff2"}
    charts = 0
    for run in set(re.findall(r'href="(/runs/\d+/)"', visitor.get("/runs/").body.decode())):
        report = visitor.get(run).body.decode()
        paths |= {run, *re.findall(r'(?:href|src)="(/static/[^"]+)"', report)}
        charts += report.count("<svg")
    assert charts, "No report has a chart."
    statuses = {path: visitor.get(path).status for path in paths}
    assert set(statuses.values()) == {200}, statuses


def check_demo(folder):
    shomar, visitor = folder / "venv/bin/shomar", Visitor(free_port())
    foreign = (*FOREIGN, "PYTHONPATH")
    environment = {key: text for key, text in os.environ.items() if not key.startswith(foreign)}
    options = {"cwd": folder, "env": environment | {"SHOMAR_HOME": str(folder / "home")}}

    def run(*arguments, **variables):
        given = options | {"env": options["env"] | variables}
        return subprocess.run([shomar, *arguments], capture_output=True, encoding="utf-8", **given)

    test_run_commands.test_the_demo_redoes_an_interrupted_build_and_then_keeps_it(run, folder)
    log = folder / "demo.log"
    demo = Process([shomar, "demo", "--port", visitor.port], log, **options)
    try:
        demo.wait_until(lambda: "The demo is at" in log.read_text(), "the demo")
        logins = json.loads((folder / "home/demo/demo.json").read_text())["logins"]
        check_pages(visitor, logins["admin"]["password"])
    finally:
        demo.stop()
    assert "Traceback" not in log.read_text(), log.read_text()
    # A model life table is all published constants.
    estimate = ["estimate", "modified-logit", "--sex", "female", "--5q0", "0.05", "--45q15", "0.2"]
    assert 50 < json.loads(output_of(shomar, *estimate, "--json", **options))["e0"] < 80


def installed_files(folder):
    """Each with its hash, as pip recorded it."""
    (record,) = folder.glob("venv/lib/*/site-packages/shomar-*.dist-info/RECORD")
    return {line for line in record.read_text().splitlines() if ".dist-info/" not in line}


def main(folder):
    clone = folder / "clone"
    output_of("git", "clone", "--quiet", ROOT, clone)
    venv.create(folder / "venv", with_pip=True, symlinks=True)
    pip = [folder / "venv/bin/pip", "--quiet", "--disable-pip-version-check"]
    output_of(*pip, "wheel", "--no-deps", "--wheel-dir", folder, clone)
    (wheel,) = folder.glob("*.whl")
    check_contents(wheel, clone)
    # The pinned versions, so that a new release elsewhere cannot fail an unrelated change.
    pins = re.findall(r"^([\w.-]+==[^\\\n]+)", (clone / "requirements.txt").read_text(), re.M)
    (folder / "pins.txt").write_text("\n".join(pins))
    output_of(*pip, "install", "--no-compile", "--constraint", folder / "pins.txt", wheel)
    check_demo(folder)
    print("Installed from the wheel, the demo builds and serves.")
    from_wheel = installed_files(folder)
    again = ["install", "--no-compile", "--no-deps", "--force-reinstall"]
    output_of(*pip, *again, f"git+{clone.as_uri()}")
    assert installed_files(folder) == from_wheel, "A git URL installs other files than the wheel."
    print("Installed from a git URL, the files are the same.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="shomar-install-") as name:
        main(Path(name))
