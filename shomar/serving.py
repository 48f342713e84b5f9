"""The web server, and the embedded workers that it keeps alive."""

import socket
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from filelock import FileLock, Timeout
from waitress import create_server

from registry.reading.limits import MAX_FILE_BYTES, MEGABYTE
from shomar import _embedded, _scratch, health
from shomar._signals import stop_like_ctrl_c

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


@contextmanager
def sole_instance() -> Iterator[None]:
    with held(settings.SHOMAR_HOME / "serve.lock"), _scratch.own_folder():
        yield


@contextmanager
def marked_running() -> Iterator[None]:
    """Let `sole_use` see a process of server mode, of which there may be many."""
    path = settings.SHOMAR_HOME / "running" / f"{uuid.uuid4().hex}.lock"
    with FileLock(path), _scratch.own_folder():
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


@contextmanager
def embedded_workers() -> Iterator[None]:
    stopping = threading.Event()
    names = [f"embedded-{number}" for number in range(EMBEDDED_WORKERS)]
    for name in names:
        # Windows gives no clean stop when a window is closed or the computer is shut down.
        _embedded.release(name, blameless=sys.platform == "win32")
    keepers = [
        threading.Thread(target=_embedded.keep_alive, args=(name, stopping), daemon=True)
        for name in names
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
    """Bind the port; the returned server's `run` serves until it is asked to stop."""
    if port not in range(65536):  # the system would wrap it round to another
        raise CommandError(f"There is no port {port}. Choose one up to 65535 with --port.")
    stop_like_ctrl_c()
    health._serving.set()
    try:
        if sys.platform == "win32":
            # Waitress asks to reuse the address, which there means sharing a port that is in use.
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            socket.create_server((host, port), family=family).close()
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
            f"Cannot listen on port {port} of {host}: {error}. Choose another with --port."
        ) from None
