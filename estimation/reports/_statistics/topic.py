"""What the topics share: how one is laid out, and how it finds its counts."""

from dataclasses import dataclass, field
from typing import Any

from estimation._counts import Count, known
from estimation.methods._digits import format_within
from estimation.methods.outcome import Format, Outcome
from estimation.reports._disclosed import DisclosedArea
from estimation.reports.counts import SMALLEST_BASE
from jobs.messages import Message, message

NEEDS_NEW_RUN = message("This needs a new run, on lists linked by this version of Shomar.")
TOO_FEW = message("Too few deaths to show")


@dataclass(frozen=True)
class Topic:
    """The `summary` is always shown, and each of the `details` when the reader opens it."""

    title: Message
    lead: list[Message]
    summary: Outcome | None = None
    notes: list[Message] = field(default_factory=list)
    details: list[tuple[Message, Outcome]] = field(default_factory=list)
    findings: list[Message] = field(default_factory=list)  # for the head of the report


def stored_topic(shown: DisclosedArea, name: str) -> dict[str, Any] | Message:
    """The counts, or why there are none."""
    if shown.headline is None:
        return shown.reason or TOO_FEW
    if "statistics" not in shown.details:
        return NEEDS_NEW_RUN
    found = next((each for each in shown.details["statistics"] if each["topic"] == name), None)
    return NEEDS_NEW_RUN if found and found.get("needs") == "linking" else found or TOO_FEW


def smallest_base(shown: DisclosedArea) -> int:
    return SMALLEST_BASE if shown.is_rounded else 1


def share_of(part: Count, whole: Count, shown: DisclosedArea) -> float | None:
    count, base = known(part), known(whole)
    if count is None or base is None or base < smallest_base(shown):
        return None
    return min(count / base, 1)


def span(low: float | None, high: float | None, format: Format) -> Message | None:
    if low is None or high is None:
        return None
    first, last = (format_within(limit, low, high, format) for limit in (low, high))
    return message("%(first)s to %(last)s", first=first, last=last)
