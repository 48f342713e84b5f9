"""`/healthz`: 200 once the database answers and is migrated, and otherwise 503."""

from collections.abc import Callable

from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor
from django.http import HttpRequest, HttpResponse

from registry.models import Site

Handler = Callable[[HttpRequest], HttpResponse]


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def health_check(respond: Handler) -> Handler:
    """The first middleware: a container's probe has no HTTPS, public host name or session."""
    migrated = False

    def trouble() -> str:
        nonlocal migrated
        try:
            migrated = migrated or is_migrated()
            if not migrated:
                return "database not migrated"
            Site.objects.exists()
        except Error:
            return "database not reachable"
        return ""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path.removesuffix("/") != "/healthz":
            return respond(request)
        cause = trouble()
        headers = {"Content-Type": "text/plain", "Cache-Control": "no-store"}
        return HttpResponse(cause or "ok", status=503 if cause else 200, headers=headers)

    return middleware
