"""Django's `makemessages`, taught the project's own ways of marking a sentence."""

import re
from pathlib import Path

from django.core.management import CommandParser
from django.core.management.commands import makemessages

KEYWORDS = ["message", "Refusal", "Missing", "TryLater", "UnknownCalendar"]
NOT_THE_PRODUCT = ["tests", "benchmarks", "docs", "venv"]
CREATION_DATE = re.compile(r'^"POT-Creation-Date: .*\n', re.MULTILINE)


class Command(makemessages.Command):
    """Writes no places or dates, so that a catalogue changes only when a sentence does."""

    xgettext_options = [
        *makemessages.Command.xgettext_options,
        *(f"--keyword={keyword}" for keyword in KEYWORDS),
    ]
    # A guess from a similar sentence could turn "too low" into "too high".
    msgmerge_options = [*makemessages.Command.msgmerge_options, "--no-fuzzy-matching"]

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.set_defaults(
            ignore_patterns=NOT_THE_PRODUCT, no_location=True, no_obsolete=True, no_wrap=True
        )

    def write_po_file(self, potfile: str, locale: str) -> None:
        super().write_po_file(potfile, locale)
        catalogue = Path(potfile).parent / locale / "LC_MESSAGES" / f"{self.domain}.po"
        text = catalogue.read_text(encoding="utf-8")
        catalogue.write_text(CREATION_DATE.sub("", text), encoding="utf-8", newline="\n")
