import subprocess
import sys
from pathlib import Path

from django.core.management import BaseCommand

CHECKOUT = Path(__file__).resolve().parents[3]


class Command(BaseCommand):
    help = "Run the tests. Further arguments go to pytest."

    def run_from_argv(self, argv: list[str]) -> None:
        if not (CHECKOUT / "tests" / "conftest.py").exists():
            sys.exit("The tests are not installed. Run `python3 run.py test` in a checkout.")
        pytest = [sys.executable, "-m", "pytest", "--ds=tests.settings"]
        sys.exit(subprocess.call([*pytest, *(argv[2:] or ["-n", "2"])], cwd=CHECKOUT))
