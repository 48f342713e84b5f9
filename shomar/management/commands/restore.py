from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from shomar._installation import require_fit
from shomar.backups import _passphrases
from shomar.backups._encryption import is_encrypted
from shomar.backups.restoring import restore
from shomar.commands import SiteCommand
from shomar.serving import sole_use


class Command(SiteCommand):
    help = "Fill an empty site from a backup, on SQLite or PostgreSQL. Stop the site first."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a file that `backup` wrote")
        parser.add_argument(
            "--replace",
            action="store_true",
            help="replace a site that holds data, after backing it up to SHOMAR_HOME/backups",
        )
        _passphrases.add_option(parser)

    def handle(self, *, file: Path, replace: bool, **options: Any) -> None:
        with sole_use():
            require_fit()
            passphrase = _passphrases.given(options["passphrase_file"])
            if is_encrypted(file) and not passphrase:
                passphrase = _passphrases.asked(twice=False)
            manifest = restore(
                file, replace=replace, report=self.stdout.write, passphrase=passphrase
            )
        self.stdout.write(f"Restored {manifest}, as they were at {manifest.made_at}.")
