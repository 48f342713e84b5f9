from typing import Any

from django.conf import settings
from django.core.management import CommandParser

from shomar._environment import text
from shomar._installation import require_fit
from shomar.commands import SiteCommand, require_redis
from shomar.serving import listen, marked_running


class Command(SiteCommand):
    help = "Serve the site in server mode. It needs `migrate`, `worker` and `scheduler` too."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--host",
            default=text("SHOMAR_BIND") or "127.0.0.1",
            help="the address to listen on (default: SHOMAR_BIND, or 127.0.0.1)",
        )
        parser.add_argument(
            "--port",
            type=int,
            default=settings.WEB_PORT,
            help="default: SHOMAR_PORT, or 8000",
        )

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        require_redis()
        require_fit(wait_for_database=True)
        with marked_running():
            server = listen(host, port)
            self.stdout.write(f"Shomar is listening on {host}, port {port}.")
            self.stdout.flush()
            server.run()
