"""Two runs side by side, for an area that both cover."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from estimation._counts import Count, known, rounded
from estimation.methods._grades import is_grave
from estimation.methods.capture import wording
from estimation.methods.outcome import Format
from estimation.methods.serialize import with_unit
from estimation.models import AreaResult
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod
from estimation.reports.counts import ROUNDED, Ratio
from estimation.reports.disclosure import NO_WIDER_RANGE, disclose
from estimation.reports.sections import methods_of, parts_of
from jobs.messages import Message, message
from registry.models import User

Values = dict[tuple[Any, Message | str, Format], Count]


@dataclass(frozen=True)
class Line:
    label: Message | str
    format: Format
    first: Count
    second: Count
    change: Count


def compare(user: User, first: AreaResult, second: AreaResult) -> dict[str, Any]:
    both = (first, second)
    shown = [disclose(user, result) for result in both]
    records = [disclose(user, result.run) for result in both]
    is_rounded = shown[0].is_rounded
    figures = [
        own_values(area) | method_values(methods_of(user, result))
        for area, result in zip(shown, both, strict=True)
    ]
    areas: list[Values] = [
        {(part.area_id, part.name, "percent"): value(part.completeness) for part in parts}
        for parts in (parts_of(user, result) for result in both)
    ]
    before, after = ({each["upload"]: each for each in record.inputs} for record in records)
    old, new = (dict(flattened(record.options)) for record in records)
    return {
        "rounding_note": ROUNDED if is_rounded else None,
        "cautions": [
            (result.run, warning)
            for result, area in zip(both, shown, strict=True)
            for warning in area.warnings
            if warning == NO_WIDER_RANGE or is_grave(warning)
        ],
        "other_decisions": decisions(first) != decisions(second),
        "figures": lines(figures[0], figures[1], is_rounded),
        "areas": lines(areas[0], areas[1], is_rounded),
        "dropped": [each for key, each in before.items() if key not in after],
        "added": [each for key, each in after.items() if key not in before],
        "options": [(k, old.get(k), new.get(k)) for k in old | new if old.get(k) != new.get(k)],
    }


def decisions(result: AreaResult) -> set[int]:
    return set(result.run.linkage.decisions) if result.run.linkage else set()


def value(ratio: Ratio | None) -> float | None:
    return ratio.value if ratio else None


def own_values(area: DisclosedArea) -> Values:
    deaths = area.headline
    if deaths is None:
        return {}
    rows: list[tuple[Message, Format, Count]] = [
        (message("Completeness of registration"), "percent", value(deaths.completeness)),
        (wording.TOTAL, "count", deaths.total),
        (wording.LOW, "count", deaths.low),
        (wording.HIGH, "count", deaths.high),
        (wording.PLAUSIBLE_LOW, "count", deaths.plausible_low),
        (wording.PLAUSIBLE_HIGH, "count", deaths.plausible_high),
        (wording.SEEN, "count", deaths.seen),
        (message("Registered"), "count", deaths.registered),
        (message("Recovered by follow-up"), "count", deaths.recovered),
        (message("Unregistered"), "count", deaths.unregistered),
        (message("Infant deaths per 1,000 births"), "per_1000", value(area.rate("infant"))),
        (message("Under-five deaths per 1,000 births"), "per_1000", value(area.rate("under_five"))),
    ]
    return {("", label, format): number for label, format, number in rows}


def method_values(methods: list[DisclosedMethod]) -> Values:
    return {
        (
            (method.slug, method.variant),
            message(
                "%(method)s: %(figure)s",
                method=method.title,
                figure=with_unit(figure.label, figure.format),
            ),
            figure.format,
        ): figure.value
        for method in methods
        if (figure := method.figure)
    }


def lines(first: Values, second: Values, is_rounded: bool) -> list[Line]:
    found = []
    for key in first | second:
        before, after = first.get(key), second.get(key)
        if before is not None or after is not None:
            masked = is_rounded and key[2] == "count"
            found.append(Line(key[1], key[2], before, after, change(before, after, masked)))
    return found


def change(first: Count, second: Count, masked: bool) -> Count:
    before, after = known(first), known(second)
    if before is None or after is None:
        return None
    size = rounded(abs(after - before))
    return size if masked and isinstance(size, str) else after - before


def flattened(options: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """By name, since PostgreSQL keeps the keys of stored JSON in an order of its own."""
    for name, setting in sorted(options.items()):
        if isinstance(setting, Mapping):
            yield from flattened(setting, f"{prefix}{name}.")
        elif setting is not None:
            yield f"{prefix}{name}", setting
