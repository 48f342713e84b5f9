from typing import Any

from django.core.management import CommandParser

from shomar._installation import require_fit
from shomar.backups.upgrading import upgrade
from shomar.commands import SiteCommand
from shomar.serving import embedded_workers, listen, sole_instance


class Command(SiteCommand):
    help = "Migrate and serve the site on loopback, with its workers and scheduler."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="on loopback (default: 8000)")

    def handle(self, *, port: int, **options: Any) -> None:
        with sole_instance():
            require_fit()
            server = listen("127.0.0.1", port)
            upgrade(report=self.stdout.write)
            with embedded_workers():
                self.stdout.write(f"Shomar is at http://127.0.0.1:{server.effective_port}/")
                self.stdout.flush()
                server.run()
