"""Prints a list of deaths as the reader understands it."""

import io
import os
import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, cast

from django.core.management.base import BaseCommand, CommandError

from jobs.messages import Refusal
from registry.reading import ListReading, Rules, SetAside, read_list
from registry.reading._skipped import Skipped
from registry.reading.export import write_csv, write_rejected
from registry.reading.flags import (
    _require_matches,
    add_choice_flags,
    choices_from_flags,
    require_answers,
)
from registry.reading.identifiers import ID_RULES
from registry.reading.notes import note_message

# Of one kind; the rest are counted.
SHOWN_PROBLEMS = 20


class Command(BaseCommand):
    help = "Print a list of deaths as understood, as UTF-8 CSV. Problems go to standard error."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", type=Path, help="a spreadsheet, CSV, dBase, Stata, SPSS or Parquet file"
        )
        parser.add_argument(
            "--id-rule",
            choices=["detect", *ID_RULES],
            default="detect",
            help="how to check national IDs (default: tell from the column)",
        )
        parser.add_argument(
            "--rejected", type=Path, metavar="FILE", help="write the rejected rows to this xlsx"
        )
        parser.add_argument(
            "--all-problems", action="store_true", help="list every problem, however many"
        )
        add_choice_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        try:
            rules = Rules(national_id=options["id_rule"])
            reading = read_list(options["file"], choices_from_flags(options), rules)
            _require_matches([reading.unmatched])
            require_answers(reading.questions)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None
        if options["rejected"]:
            self._save_rejected(reading, options["rejected"])
        for line in _report(reading, None if options["all_problems"] else SHOWN_PROBLEMS):
            self.stderr.write(line, style_func=str)
        if reading.records.empty:
            raise CommandError("No row of the file holds a record.")
        records = reading.records
        rows = zip(*(records[name].to_numpy() for name in records), strict=True)
        try:
            write_csv(cast(IO[str], self.stdout), list(records), rows)
            self.stdout.flush()
        except BrokenPipeError:  # as under `| head`; Python would flush again on exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def _save_rejected(self, reading: ListReading, target: Path) -> None:
        try:
            with target.open("wb") as stream:
                write_rejected(stream, reading.layout.headings, reading.rejected)
        except OSError as fault:
            raise CommandError(f"{target} cannot be written: {fault.strerror}.") from None


def _report(reading: ListReading, limit: int | None) -> Iterator[str]:
    yield from map(str, reading.notices)
    yield from (_set_aside("rejected", row) for row in reading.rejected)
    seen: Counter[str] = Counter()
    skipped = Skipped.of(reading.skipped)
    for row in skipped.listed():
        seen[kind := f"skipped: {row.reason}"] += 1
        if limit is None or seen[kind] <= limit:
            yield _set_aside("skipped", row)
    if skipped.unlisted:
        yield f"And {skipped.unlisted} more empty rows."
    sheets, rows = (reading.origins[name].to_numpy() for name in ("sheet", "row"))
    for record, field, code, text in reading.notes.itertuples(index=False):
        seen[kind := f"{field} {code}".strip()] += 1
        if limit is None or seen[kind] <= limit:
            yield f"{_place(sheets[record], rows[record])}: {note_message(code, field, text)}"
    for kind, count in seen.items():
        if limit is not None and count > limit:
            yield f"And {count - limit} more ({kind}); --all-problems lists them."
    yield (
        f"{reading.rows_read} rows read: {len(reading.records)} accepted, "
        f"{len(reading.rejected)} rejected, {len(reading.skipped)} skipped."
    )


def _set_aside(verb: str, row: SetAside) -> str:
    return f"{_place(row.sheet, row.row)} {verb}: {row.reason}"


def _place(sheet: str, row: int) -> str:
    return f"Sheet {sheet}, row {row}" if sheet else f"Row {row}"
