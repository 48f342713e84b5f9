from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from shomar.backups import _passphrases
from shomar.backups.writing import write_backup
from shomar.commands import SiteCommand


class Command(SiteCommand):
    help = "Write the database and the files to one new file. The site may be running."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="such as a.zip, or a.shomar if encrypted")
        parser.add_argument(
            "--encrypt", action="store_true", help="ask for a passphrase, if none is set"
        )
        _passphrases.add_option(parser)

    def handle(self, *, file: Path, **options: Any) -> None:
        passphrase = _passphrases.given(options["passphrase_file"])
        if options["encrypt"] and not passphrase:
            passphrase = _passphrases.asked(twice=True)
        manifest = write_backup(file, passphrase)
        for name in manifest.missing_files:
            self.stderr.write(f"The site has lost the file {name}, so the backup lacks it too.")
        self.stdout.write(f"Wrote {manifest} to {file}")
        self.stdout.write(
            "It is encrypted. Without the passphrase nobody can restore it."
            if passphrase
            else "It is not encrypted, so anyone can read the names in it. See --encrypt."
        )
