"""`/healthz`: 200 while pages can be served and a job would run, and otherwise 503 and why.

`/healthz/web` leaves the workers out. It is for a load balancer, since uploads are still
accepted while no worker is there.
"""

import logging
import threading
from collections.abc import Callable
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor
from django.http import HttpRequest, HttpResponse

from jobs._workers import any_is_heard
from registry.models import Site

logger = logging.getLogger(__name__)

Handler = Callable[[HttpRequest], HttpResponse]

# Set once this process serves a site. A program that calls the pages directly has no workers.
_serving = threading.Event()


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def _is_known_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return False
    return True


def health_check(respond: Handler) -> Handler:
    """The first middleware: a container's probe has no HTTPS, public host name or session."""
    migrated = was_well = False

    def trouble(with_workers: bool) -> str:
        nonlocal migrated
        try:
            migrated = migrated or is_migrated()
            if not migrated:
                return "database not migrated"
            site = Site.current() if Site.objects.exists() else Site()
            if not _is_known_zone(site.time_zone):
                return "time zone data missing"
            if with_workers and not any_is_heard():
                return "no worker is taking jobs"
        except Error:
            return "database not reachable"
        return ""

    def middleware(request: HttpRequest) -> HttpResponse:
        nonlocal was_well
        path = request.path.removesuffix("/")
        if path not in ("/healthz", "/healthz/web"):
            return respond(request)
        cause = trouble(with_workers=path == "/healthz" and _serving.is_set())
        headers = {"Content-Type": "text/plain", "Cache-Control": "no-store"}
        response = HttpResponse(cause or "ok", status=503 if cause else 200, headers=headers)
        # Django would log every probe, and without the cause.
        response._has_been_logged = True  # type: ignore[attr-defined]
        if path == "/healthz":
            if was_well and cause:
                logger.error("The site is not healthy: %s.", cause)
            was_well = not cause
        return response

    return middleware
