"""The web server, and the embedded workers that it keeps alive."""

import os
import signal
import subprocess
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from filelock import FileLock, Timeout
from waitress import create_server

from registry.reading.limits import MAX_FILE_BYTES, MEGABYTE

# Two, so that a long run does not hold up a clerk's upload.
EMBEDDED_WORKERS = 2


@contextmanager
def held(path: Path) -> Iterator[None]:
    try:
        lock = FileLock(path).acquire(timeout=0)
    except Timeout:
        raise CommandError(
            f"Shomar is already running on {settings.SHOMAR_HOME}. Stop it first, "
            "or set SHOMAR_HOME to another folder."
        ) from None
    with lock:
        yield


def sole_instance() -> AbstractContextManager[None]:
    return held(settings.SHOMAR_HOME / "serve.lock")


@contextmanager
def marked_running() -> Iterator[None]:
    """Let `sole_use` see a process of server mode, of which there may be many."""
    path = settings.SHOMAR_HOME / "running" / f"{uuid.uuid4().hex}.lock"
    with FileLock(path):
        yield
    path.unlink(missing_ok=True)


@contextmanager
def sole_use() -> Iterator[None]:
    """Refuse while any process serves this folder or works on it."""
    with sole_instance():
        for path in (settings.SHOMAR_HOME / "running").glob("*.lock"):
            with held(path):
                pass
            path.unlink(missing_ok=True)
        yield


def keep_alive(name: str, stopping: threading.Event) -> None:
    """Run one worker, and a new one whenever it exits."""
    packages = str(Path(__file__).resolve().parent.parent)
    search_path = os.pathsep.join(filter(None, [packages, os.environ.get("PYTHONPATH")]))
    while not stopping.is_set():
        # The worker ends when its standard input closes, so it cannot outlive this process.
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "shomar", "embedded_worker"],
            stdin=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for this process alone
            env=os.environ | {"SHOMAR_WORKER": name, "PYTHONPATH": search_path},
        ) as worker:
            while worker.poll() is None and not stopping.wait(0.2):
                pass
        stopping.wait(1)


@contextmanager
def embedded_workers() -> Iterator[None]:
    stopping = threading.Event()
    keepers = [
        threading.Thread(target=keep_alive, args=(f"embedded-{number}", stopping), daemon=True)
        for number in range(EMBEDDED_WORKERS)
    ]
    for keeper in keepers:
        keeper.start()
    try:
        yield
    finally:
        stopping.set()
        for keeper in keepers:
            keeper.join()


def listen(host: str, port: int) -> Any:
    """Bind the port; the returned server's `run` serves until Ctrl-C or SIGTERM."""
    if port not in range(65536):  # the system would wrap it round to another
        raise CommandError(f"There is no port {port}. Choose one up to 65535 with --port.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return create_server(
            get_wsgi_application(),
            host=host,
            port=port,
            threads=8,
            ident="",
            connection_limit=400,
            asyncore_use_poll=True,
            recv_bytes=MEGABYTE // 4,
            # Above the limit on files, so that the site refuses a large one in its own words.
            max_request_body_size=MAX_FILE_BYTES + 64 * MEGABYTE,
            # The settings say which of them to believe.
            clear_untrusted_proxy_headers=False,
        )
    except (OSError, ValueError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on port {port}: {error}. Choose another with --port."
        ) from None
