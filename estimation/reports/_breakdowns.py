"""Groups of deaths by other columns of the lists, and by two things crossed, as they are shown."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.text import capfirst

from estimation._counts import STEP, Count, known
from estimation._labels import DIMENSIONS, GROUPS, UNKNOWN, group_name, listing
from estimation.methods._causes.report import GROUP_NAMES
from estimation.methods.capture.two_lists import Z
from estimation.reports.counts import Deaths
from jobs.messages import Message, message

NAMES = DIMENSIONS | {"cause": message("Group of causes")}
NOTES = {
    "first": message(
        "Civil registration does not state this, or not in the same way. So these are the deaths "
        "that the other lists hold, and the share of them that is registered. They cannot give "
        "each group's total, and the share is above its completeness if both lists miss the same "
        "deaths."
    ),
    "second": message(
        "Only civil registration states this, so it is unknown for every unregistered death, and "
        "cannot show who is missed."
    ),
}


@dataclass(frozen=True)
class Group:
    values: tuple[str, ...]
    label: Message
    deaths: Deaths


@dataclass(frozen=True)
class Breakdown:
    by: tuple[str, ...]  # a known field's key, or another column's heading
    title: Message
    held_by: str  # "both", "first" or "second": the side of the lists that states it
    groups: list[Group]
    is_rounded: bool

    @classmethod
    def of(cls, stored: Mapping[str, Any], is_rounded: bool) -> "Breakdown":
        traits = stored["by"]
        names = list(map(trait_name, traits))
        title = names[0]
        if names[1:]:
            title = message("%(first)s by %(second)s", first=names[0], second=names[1])
        parts = sorted(stored["parts"], key=lambda part: list(map(_order, part["values"])))
        groups = [_group(traits, part, is_rounded) for part in parts]
        by = tuple(each["heading"] or each["key"] for each in traits)
        return cls(by, title, stored["held_by"], groups, is_rounded)

    @property
    def note(self) -> Message | None:
        return NOTES.get(self.held_by)

    @property
    def has_figures(self) -> bool:
        return sum(bool(group.deaths.completeness) for group in self.groups) > 1

    def listed_with(self, place: int | None = None, value: str = "") -> Deaths:
        """The sum of the groups, or of those with one value, as deaths that a list holds."""
        chosen = [g.deaths for g in self.groups if place is None or g.values[place] == value]
        registered, total = (
            sum(known(getattr(deaths, name)) or 0 for deaths in chosen)
            for name in ("registered", "total")
        )
        return _listed(total - registered, registered, self.is_rounded)


def trait_name(trait: Mapping[str, str]) -> Message:
    heading = capfirst(trait["heading"].replace("_", " "))
    return _text(heading) if heading else NAMES[trait["key"]]


def _text(text: str) -> Message:
    return message("%(name)s", name=text)


def _order(value: str) -> tuple[bool, bool, int, str]:
    age = value.split("-")[0].rstrip("+")
    return value == UNKNOWN, value == "other", int(age) if age.isdecimal() else 0, value


def _group(traits: Sequence[Mapping[str, str]], part: Mapping[str, Any], rounded: bool) -> Group:
    values = tuple(part["values"])
    if "status" in part:
        deaths = Deaths.of(part, rounded)
    else:
        unregistered, registered = part["overlap"]
        deaths = _listed(unregistered, registered, rounded)
    group = UNKNOWN if UNKNOWN in values else ", ".join(values)
    return Group(values, listing(list(_labels(traits, values))), replace(deaths, group=group))


def _labels(traits: Sequence[Mapping[str, str]], values: Sequence[str]) -> Iterator[Message]:
    for trait, value in zip(traits, values, strict=True):
        if value == UNKNOWN or not (trait["heading"] or trait["key"] == "cause"):
            yield GROUPS.get(value) or group_name(trait["key"], value, "")
        elif trait["heading"]:
            yield message("Other") if value == "other" else _text(value)
        else:
            yield GROUP_NAMES[value]


def _listed(unregistered: Count, registered: Count, is_rounded: bool) -> Deaths:
    """Deaths that a list holds. The share of them that is registered has Wilson's interval."""
    held = known(registered)
    total = (held or 0) + (STEP if isinstance(unregistered, str) else unregistered or 0)
    if not held:
        total_shown = None if held is None else total
        return Deaths("listed", total, registered, 0, total_shown, None, None, is_rounded)
    middle = (held + Z**2 / 2) / (total + Z**2)
    half = Z * math.sqrt(held * (total - held) / total + Z**2 / 4) / (total + Z**2)
    settled = {"low": held / (middle + half), "high": held / (middle - half)}
    return Deaths("listed", total, held, 0, total, total, total, is_rounded, settled=settled)
