#!/usr/bin/env python3
"""Run a Shomar command on a machine that has only Python: `python3 run.py demo`."""

from __future__ import annotations

import errno
import hashlib
import os
import signal
import subprocess
import sys
import venv
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(requirements: Path) -> None:
    """Install a pinned file, unless this very version of it is installed already."""
    stamp = VENV / f"{requirements.stem}.sha256"
    digest = hashlib.sha256(requirements.read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing {requirements.name} into {VENV} ...", file=sys.stderr, flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Standard output belongs to the command: scripts parse it.
    if subprocess.call([*pip, "-r", str(requirements)], stdout=sys.stderr):
        sys.exit(f"Could not install {requirements.name}. Mend the error above and run this again.")
    stamp.write_text(digest)


def create_environment() -> None:
    """The stamp comes last, so an interrupted attempt is made afresh."""
    stamp = VENV / "created"
    if stamp.exists() and PYTHON.exists():
        return
    try:
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not create {VENV}: {error}. On Debian or Ubuntu, install python3-venv.")
    stamp.touch()


@contextmanager
def taking_turns() -> Iterator[None]:
    """Two first commands at once would clear each other's half-made environment."""
    with Path(__file__).open("rb", buffering=0) as lock:
        with suppress(OSError):  # some network drives have no locks
            wait_for_lock(lock.fileno())
        yield


def wait_for_lock(file: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        # Past the end, since nobody else can read a locked byte there.
        os.lseek(file, 1 << 30, os.SEEK_SET)
        while True:
            try:
                return msvcrt.locking(file, msvcrt.LK_LOCK, 1)
            except OSError as error:
                if error.errno != errno.EDEADLOCK:  # it gives up every ten seconds
                    raise
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an older Python meets first
        sys.exit("Shomar needs Python 3.11 or newer.")
    with taking_turns():
        create_environment()
        install(ROOT / "requirements.txt")
        if sys.argv[1:2] == ["test"]:
            install(ROOT / "requirements-dev.txt")
    command = [str(PYTHON), str(ROOT / "manage.py"), *sys.argv[1:]]
    if os.name == "nt":
        # The command hears Ctrl-C too. Were it raised here, `call` would kill it in mid-stop.
        for name in ("SIGINT", "SIGBREAK"):
            signal.signal(getattr(signal, name), lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
