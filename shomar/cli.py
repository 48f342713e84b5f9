"""The `shomar` command."""

import os
import sys

from django.core.management import execute_from_command_line

from shomar.home import home_folder, prepare_home

STORES_NOTHING = {"read_list", "link", "estimate", "test", "help", "--help", "-h", "--version"}


def enter_demo_folder() -> None:
    """The demo must never touch a real site's folder or servers."""
    os.environ["SHOMAR_HOME"] = str(home_folder() / "demo")
    for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "SHOMAR_HOSTS"):
        os.environ.pop(name, None)


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "shomar.settings"
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command == "demo":
        enter_demo_folder()
    if command not in STORES_NOTHING:
        try:
            prepare_home(home_folder())
        except OSError as error:
            sys.exit(f"Cannot use the folder {home_folder()}: {error.strerror}. Set SHOMAR_HOME.")
    execute_from_command_line(sys.argv)
