"""What `assess` gives back, and the files that it writes."""

import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from django.utils import translation
from django.utils.translation import get_language_bidi, gettext

from estimation.reports._document import Document
from estimation.reports._rows import HeldRows
from estimation.reports._statistics.anacod import anacod_file
from estimation.reports.as_json import _row_json
from estimation.reports.sheets import Download
from jobs.memory import collector_paused
from jobs.messages import Message, Refusal
from linkage.tallies import Tallies
from registry._holdings import holding
from registry.display import say
from registry.models._held import Held
from registry.reading import SetAside
from registry.reading.export import write_csv, write_rejected

CONFIDENTIAL = "confidential"
ANACOD = "anacod3.csv"
TO_CHASE = "deaths-to-chase.csv"


def as_line(said: Message) -> str:
    """For a console, which draws the marks of direction as boxes and obeys control characters."""
    return re.sub("[\0-\x1f\x7f-\x9f\u2066-\u2069]", "", say(said))


class Assessment:
    """`print` gives its summary. `to_chase` names people; nothing else here does."""

    def __init__(
        self,
        held: Held,
        rows: HeldRows,
        inferred: Sequence[Message],
        to_chase: pd.DataFrame,
        rejected: Mapping[str, tuple[list[str], list[SetAside]]],
        tallies: Tallies,
    ) -> None:
        self._held, self._rows, self._rejected = held, rows, rejected
        self._inferred, self.to_chase = inferred, to_chase
        self._tallies = tallies

    @contextmanager
    def _at_hand(self) -> Iterator[None]:
        with holding(self._held), translation.override(self._held.site.language):
            yield

    @cached_property
    def _document(self) -> Document:
        return Document(self._rows, self._held.site, self._rows.results[0], self._inferred)

    @cached_property
    def results(self) -> list[dict[str, Any]]:
        """Each area's result as the API gives it, the whole area first."""
        with self._at_hand():
            rows = self._rows
            return [_row_json(rows.user, each, rows.methods_of(each)) for each in rows.results]

    @property
    def areas(self) -> pd.DataFrame:
        """A row for each area, with its deaths and the completeness of its registration."""
        names = ("code", "name", "level")
        rows = [
            {name: each[name] for name in names} | (each["deaths"] or {}) for each in self.results
        ]
        frame = pd.json_normalize(rows, sep="_").drop(columns="completeness", errors="ignore")
        return frame.rename(columns={"completeness_value": "completeness"})

    @property
    def inferred(self) -> list[str]:
        """What was taken from the lists: the year, the areas, and how the files were read."""
        with self._at_hand():
            return [as_line(each) for each in self._inferred]

    def __str__(self) -> str:
        with self._at_hand():
            return "\n".join(map(as_line, self._document.summary.lines))

    def write(self, folder: Path | str) -> list[Path]:
        """Write the report. What names people goes in a folder that only its owner can open."""
        folder = Path(folder)
        with self._at_hand(), collector_paused():
            # All are made before any is written, so that a fault leaves no mix of old and new.
            files = self._report_files() | self._confidential_files()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / CONFIDENTIAL).mkdir(mode=0o700, exist_ok=True)
            for earlier in (folder / CONFIDENTIAL).glob("rejected-*.xlsx"):
                earlier.unlink()
            (folder / CONFIDENTIAL / ANACOD).unlink(missing_ok=True)
            for name, content in files.items():
                (folder / name).write_bytes(content)
        except OSError as fault:
            raise cannot_write(fault, folder) from None
        return [folder / name for name in files]

    def _report_files(self) -> dict[str, bytes]:
        Download(self._rows.user, self._rows.results[0], self._rows).write_xlsx(
            book := io.BytesIO()
        )
        # A line for each area: indenting every value would take five times as long.
        areas = ",\n".join(json.dumps(each, ensure_ascii=False) for each in self.results)
        return {
            "report.html": self._document.html().encode(),
            "report.docx": self._document.word(),
            "tables.xlsx": book.getvalue(),
            "results.json": f"[\n{areas}\n]\n".encode(),
        }

    def _confidential_files(self) -> dict[str, bytes]:
        lines = zip(*(cells.tolist() for _, cells in self.to_chase.items()), strict=True)
        write_csv(text := io.StringIO(), list(self.to_chase), lines, mark=True)
        files = {TO_CHASE: text.getvalue().encode()}
        with suppress(Refusal):  # no cause is coded
            files[ANACOD] = anacod_file(self._rows.user, self._rows.results[0], self._tallies)
        for source, (headings, rejected) in self._rejected.items():
            if rejected:
                book = io.BytesIO()
                write_rejected(book, headings, rejected, gettext, right_to_left=get_language_bidi())
                files[f"rejected-{source}.xlsx"] = book.getvalue()
        return {f"{CONFIDENTIAL}/{name}": content for name, content in files.items()}


def cannot_write(fault: OSError, folder: Path) -> Refusal:
    return Refusal(
        "%(file)s cannot be written: %(problem)s.",
        file=str(fault.filename or folder),
        problem=fault.strerror,
    )
