import os
import subprocess
import sys
from pathlib import Path

from django.core.management import BaseCommand

CHECKOUT = Path(__file__).resolve().parents[3]
# One more than the cores, since some tests mostly wait. A file's tests share servers and data.
WORKERS = min((os.cpu_count() or 1) + 1, 4)
IN_PARALLEL = ["-n", str(WORKERS), "--dist=loadfile", "--no-loadscope-reorder"]


class Command(BaseCommand):
    help = "Run the tests. Further arguments go to pytest: `-n 0` runs them in one process."

    def run_from_argv(self, argv: list[str]) -> None:
        if not (CHECKOUT / "tests" / "conftest.py").exists():
            sys.exit("The tests are not installed. Run `python3 run.py test` in a checkout.")
        pytest = [sys.executable, "-m", "pytest", "--ds=tests.settings"]
        sys.exit(subprocess.call([*pytest, *IN_PARALLEL, *argv[2:]], cwd=CHECKOUT))
