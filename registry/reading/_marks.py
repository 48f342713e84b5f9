"""Puts together a field that a register spreads over a column for each of its values."""

from collections.abc import Mapping

from registry.reading import codes
from registry.reading._facets import RESIDENCES, SEXES, Target
from registry.reading.grid import Column, combine
from registry.reading.text import is_unknown

_VALUES = {"sex": (SEXES, codes.SEX), "residence": (RESIDENCES, codes.RESIDENCE)}
_YES_OR_NO = codes.STILLBIRTH.spellings | {"0": "no", "1": "yes", "si": "yes", "oui": "yes"}
_YES_OR_NO |= {"sim": "yes", "nao": "no", "non": "no", "v": "yes", "+": "yes", "☑": "yes"}


def mark_in(cell: str, target: str) -> str:
    """yes, no, "" for a blank, or ? for anything else. M under Male is a mark too."""
    key, (name, *parts) = codes.code_key(cell), target.split(":")
    if key in _YES_OR_NO:
        return _YES_OR_NO[key]
    if is_unknown(cell):
        return ""
    return "yes" if name in _VALUES and _VALUES[name][1].spellings.get(key) in parts else "?"


def joined(columns: Mapping[str, Column]) -> dict[str, Column]:
    """By target: `age`, `sex` and `residence`, where the file has targets such as age:M."""
    found = {}
    for name, (values, _) in _VALUES.items():
        marks = {v: columns[target] for v in values if (target := f"{name}:{v}") in columns}
        if marks:
            rows, combinations = combine(list(marks.values()))
            said = [_marked(name, dict(zip(marks, each, strict=True))) for each in combinations]
            found[name] = Column(rows, said)
    ages = {sex: columns[target] for sex in SEXES if (target := str(Target("age", sex))) in columns}
    if ages:
        rows, combinations = combine(list(ages.values()))
        given = [_given_ages(dict(zip(ages, each, strict=True))) for each in combinations]
        found["age"] = Column(rows, [" / ".join(each.values()) for each in given])
        found.setdefault("sex", Column(rows, [_one_of(list(each)) for each in given]))
    return {name: column for name, column in found.items() if name not in columns}


def _marked(name: str, cells: Mapping[str, str]) -> str:
    marks = {value: mark_in(cell, f"{name}:{value}") for value, cell in cells.items()}
    if "?" in marks.values():
        return f"{name}: {' '.join(cells.values())}"
    if list(marks.values()) == ["no"]:
        return next(value for value in _VALUES[name][0] if value not in marks)
    return _one_of([value for value, mark in marks.items() if mark == "yes"])


def _one_of(values: list[str]) -> str:
    """Two marks in one row give a text that no coding reads, and so a note."""
    return " + ".join(values) + "?" * (len(values) > 1)


def _given_ages(cells: Mapping[str, str]) -> dict[str, str]:
    given = {sex: cell for sex, cell in cells.items() if not is_unknown(cell)}
    # Some put 0 under the other sex.
    return {sex: cell for sex, cell in given.items() if cell != "0"} or given
