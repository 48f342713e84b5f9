"""What the commands that run or keep a site have in common."""

from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError


class SiteCommand(BaseCommand):
    """Trouble with the disk or the database ends it with one message, not a traceback."""

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            return super().execute(*args, **options)
        except DatabaseError as error:
            # The later lines may quote a row.
            cause = str(error).partition("\n")[0]
            raise CommandError(f"The database reported: {cause}") from None
        except OSError as error:
            place = f": {error.filename}" if error.filename else ""
            raise CommandError(f"{error.strerror or error}{place}") from None


class BrokerCommand(SiteCommand):
    """A process of server mode that talks to Redis, and has no port to be probed on."""

    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--alive-file", type=Path, help="touched every few seconds while Redis answers"
        )


def require_redis() -> None:
    if not settings.REDIS_URL:
        raise CommandError("Set REDIS_URL. Without Redis, run `serve`, which has its own workers.")
