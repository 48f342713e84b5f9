from dataclasses import dataclass, field
from typing import Any, Self

import pandas as pd

from jobs.messages import Message
from registry.intake.findings import EXAMPLES
from registry.intake.rows import notification_columns
from registry.reading import Layout, ListReading, Question, SetAside
from registry.reading._identical import Identical, identical_rows
from registry.reading._skipped import Skipped
from registry.reading.quality import summarise


@dataclass(frozen=True)
class ParsedList:
    """All that follows from a list's file alone, and so is worked out once."""

    layout: Layout
    questions: list[Question]
    notices: list[Message]
    rejected: list[SetAside]
    skipped: Skipped
    rows: pd.DataFrame
    summary: dict[str, Any]
    unmatched: dict[str, Message] = field(default_factory=dict)

    @classmethod
    def of(cls, reading: ListReading, calendar: str) -> Self:
        # While a question is open, the values that it concerns are empty.
        identical = Identical(0, []) if reading.questions else identical_rows(reading)
        summary = {
            "rows_read": reading.rows_read,
            "accepted": len(reading.records),
            "rejected": len(reading.rejected),
            "skipped": len(reading.skipped),
            "identical": identical.copies,
            "noted": first_notes(reading),
            "quality": summarise(reading, calendar),
        }
        return cls(
            reading.layout,
            reading.questions,
            [*reading.notices, *identical.notices],
            reading.rejected,
            Skipped.of(reading.skipped),
            notification_columns(reading),
            summary,
            reading.unmatched,
        )


def first_notes(reading: ListReading) -> list[dict[str, Any]]:
    """Where to look in the file. Causes of death stay out of a summary."""
    notes = reading.notes
    worth_a_look = ~notes["code"].isin(["missing", "partial"]) & notes["field"].ne("cause")
    located = notes[worth_a_look].head(EXAMPLES).join(reading.origins, "record")
    return located[["sheet", "row", "code", "field", "text"]].to_dict("records")
