"""The `shomar` command."""

import gc
import io
import os
import sys
from importlib import import_module

from jobs.memory import _share_one_heap
from shomar import __version__
from shomar._signals import stop_like_ctrl_c
from shomar.home import home_folder, prepare_home

# These need no settings, database or other app, so they start without loading the site.
STATELESS = {
    "read_list": "registry",
    "link": "estimation",
    "estimate": "estimation",
    "assess": "shomar",
    "test": "shomar",
}
HELP = {"help", "--help", "-h"}


def enter_demo_folder() -> None:
    """The demo must never touch a real site's folder or servers."""
    os.environ["SHOMAR_HOME"] = str(home_folder() / "demo")
    os.environ["SHOMAR_DEMO"] = "true"
    for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "SHOMAR_HOSTS", "SHOMAR_SECRET_KEY"):
        os.environ.pop(name, None)


def run_stateless(name: str) -> None:
    os.environ.pop("DJANGO_SETTINGS_MODULE", None)
    gc.disable()  # these are short, and hold millions of cells with no cycles among them
    _share_one_heap()
    import_module(f"{STATELESS[name]}.management.commands.{name}").Command().run_from_argv(sys.argv)
    gc.freeze()  # or Python collects on its way out


def run_on_site(name: str) -> None:
    # The matrices are small, and idle BLAS threads spin on the core that another worker needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # what loads now stays, and walking it again and again slows the start
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    os.environ["DJANGO_SETTINGS_MODULE"] = "shomar.settings"
    if name == "demo":
        enter_demo_folder()
    if HELP.isdisjoint([name, *sys.argv[2:]]):
        try:
            prepare_home(home_folder())
        except OSError as error:
            sys.exit(f"Cannot use the folder {home_folder()}: {error.strerror}. Set SHOMAR_HOME.")
    try:
        import_module("shomar.settings")
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    django.setup()
    gc.freeze()
    gc.enable()
    execute_from_command_line(sys.argv)
    gc.freeze()  # or Python collects on its way out


def _prepare_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a file or a pipe its old code page, and none of those holds Persian.
            widen = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            # A console that cannot show Persian should still show the rest.
            stream.reconfigure(encoding="utf-8" if widen else None, errors="backslashreplace")


def main() -> None:
    _prepare_output()
    stop_like_ctrl_c()
    name = sys.argv[1] if len(sys.argv) > 1 else "help"
    try:
        if name in ("--version", "version"):
            print(f"Shomar {__version__}")
        elif name in STATELESS:
            run_stateless(name)
        else:
            run_on_site(name)
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        sys.exit(130)
