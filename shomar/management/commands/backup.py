from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from shomar.backups.writing import write_backup
from shomar.commands import SiteCommand


class Command(SiteCommand):
    help = "Write the database and the files to one new file. The site may be running."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="such as shomar-backup.zip")

    def handle(self, *, file: Path, **options: Any) -> None:
        manifest = write_backup(file)
        for name in manifest.missing_files:
            self.stderr.write(f"The site has lost the file {name}, so the backup lacks it too.")
        self.stdout.write(f"Wrote {manifest} to {file}")
