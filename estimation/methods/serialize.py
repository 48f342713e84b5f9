"""An outcome as JSON and back, with its words still translatable, and its numbers as text."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from functools import cache
from typing import Any

from estimation.methods.outcome import Cell, Chart, Column, Figure, Format, Outcome, Series, Table
from jobs.messages import Message, gettext_noop, message

NO_VALUE = "–"
_PLAIN, _SEQUENCES, _MAPPINGS = (str, int, type(None)), (list, tuple), (dict, Mapping)
_AS_THEY_ARE = frozenset(_PLAIN)

# The scale, the decimals of a figure that has no range, and the pattern.
_PATTERNS: dict[Format, tuple[int, int, str]] = {
    "count": (1, 0, "{:z,.{}f}"),
    "decimal": (1, 2, "{:z,.{}f}"),
    "precise": (1, 5, "{:z.{}f}"),
    "percent": (100, 1, "{:z,.{}f}%"),
    "per_1000": (1000, 2, "{:z,.{}f}"),
    "year": (1, 1, "{:z.{}f}"),
}


def format_value(
    value: Cell,
    format: Format,
    translate: Callable[[str], str] = gettext_noop,
    decimals: int | None = None,
) -> str:
    """A cell as people read it. Text stays as it is, whatever the format of its column."""
    if value is None:
        return NO_VALUE
    if isinstance(value, Message):
        return value.render(translate)
    if isinstance(value, str) or format == "text" or (format == "year" and isinstance(value, int)):
        return str(value)
    scale, usual, pattern = _PATTERNS[format]
    return pattern.format(value * scale, usual if decimals is None else decimals)


def with_unit(label: Message, format: Format) -> Message:
    """A percentage carries its sign, but a rate per 1,000 would pass for any number."""
    if format != "per_1000" or "1,000" in str(label):
        return label
    return message("%(label)s, per 1,000", label=label)


def to_json(value: Any) -> Any:
    """Plain JSON for an outcome or any part of one. A number that is not finite becomes null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, _SEQUENCES):
        return _items_to_json(value)
    if isinstance(value, Message):
        return value.to_json()
    if isinstance(value, _MAPPINGS):
        return dict(zip(map(str, value), _items_to_json(value.values()), strict=True))
    if is_dataclass(value):
        names = _field_names(value.__class__)
        return dict(
            zip(names, _items_to_json([getattr(value, name) for name in names]), strict=True)
        )
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return to_json(value.tolist())
    raise TypeError(f"An outcome cannot hold a {type(value).__name__}.")


def _items_to_json(items: Iterable[Any]) -> list[Any]:
    """A national run passes millions of cells through here, and most need no call."""
    return [
        item
        if (kind := type(item)) in _AS_THEY_ARE or (kind is float and math.isfinite(item))
        else to_json(item)
        for item in items
    ]


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind))


def outcome_to_json(outcome: Outcome) -> dict[str, Any]:
    """The form in which a run stores an outcome."""
    return to_json(outcome)


def outcome_from_json(stored: Mapping[str, Any]) -> Outcome:
    return Outcome(
        values=stored["values"],
        figures=[Figure(**_fields(figure)) for figure in stored["figures"]],
        tables=[_table(table) for table in stored["tables"]],
        charts=[_chart(chart) for chart in stored["charts"]],
        warnings=_revived(stored["warnings"]),
    )


def script_values(outcome: Outcome) -> dict[str, Any]:
    """What scripts read: the values, and the warnings in English."""
    return {**outcome.values, "warnings": [str(warning) for warning in outcome.warnings]}


def _revived(stored: Any) -> Any:
    if isinstance(stored, list):
        return [_revived(item) if type(item) in (list, dict) else item for item in stored]
    if isinstance(stored, dict) and "template" in stored:
        return Message.from_json(stored)
    return stored


def _fields(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _revived(value) for name, value in stored.items()}


def _table(stored: Mapping[str, Any]) -> Table:
    parts = _fields(stored)
    parts["columns"] = [Column(**_fields(column)) for column in stored["columns"]]
    return Table(**parts)


def _chart(stored: Mapping[str, Any]) -> Chart:
    parts = _fields(stored)
    parts["series"] = [Series(**_fields(series)) for series in stored["series"]]
    parts["x_band"] = tuple(stored["x_band"]) if stored["x_band"] else None
    return Chart(**parts)
