"""Puts together a field that a register spreads over a column for each of its values."""

import re
from collections.abc import Mapping

from registry.reading import codes
from registry.reading._facets import RESIDENCES, SEXES
from registry.reading.grid import Column, combine
from registry.reading.text import is_unknown

AGES = ("age", "age_years", "age_months", "age_days", "age_hours")
AGES_BY_SEX = frozenset(f"{name}:{sex}" for name in AGES for sex in SEXES)

_AGE_AND_SEX = (
    re.compile(r"(?P<sex>[^\W\d]+)[ /,-]*(?P<age>\d.*|)"),
    re.compile(r"(?P<age>.*?\d|.*?(?=[ /,-]))[ /,-]*(?P<sex>[^\W\d]+)"),
)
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
    sexes = []
    for name in AGES:
        if ages := {sex: columns[to] for sex in SEXES if (to := f"{name}:{sex}") in columns}:
            rows, combinations = combine(list(ages.values()))
            given = [_given_ages(dict(zip(ages, each, strict=True))) for each in combinations]
            found[name] = Column(
                rows, [" / ".join(each.values()) + "?" * (len(each) > 1) for each in given]
            )
            sexes.append(Column(rows, ["".join(each) for each in given]))
    if sexes:
        rows, combinations = combine(sexes)
        found.setdefault(
            "sex", Column(rows, [_one_of(sorted(set("".join(c)))) for c in combinations])
        )
    if both := columns.get("age_and_sex"):
        halves = [_age_and_sex(cell) for cell in both.values]
        found |= {
            name: both.rewrite(h[at] for h in halves) for at, name in enumerate(("age", "sex"))
        }
    return {name: column for name, column in found.items() if name not in columns}


def ticked_unit(age: Column, pieces: Mapping[str, Column]) -> Column | None:
    """The unit of each age, where the columns for years, months and days hold only its tick."""
    if "year" not in pieces or len(pieces) < 2 or not age.filled.any():
        return None
    if any(mark_in(cell, "") == "?" for column in pieces.values() for cell in column.values):
        return None
    rows, combinations = combine(list(pieces.values()))
    ticked = [
        [unit for unit, cell in zip(pieces, cells, strict=True) if mark_in(cell, "") == "yes"]
        for cells in combinations
    ]
    is_counted = all(cell in ("", "0", "1") for cell in age.values)  # 1 may be one month
    return None if is_counted else Column(rows, list(map(_one_of, ticked)))


def _age_and_sex(cell: str) -> tuple[str, str]:
    """45/M, F 3 days or 60F. A cell that ends in no sex and begins with none is all age."""
    for pattern in _AGE_AND_SEX:
        found = pattern.fullmatch(cell)
        if found and codes.SEX.spellings.get(codes.code_key(found["sex"])) in SEXES:
            return found["age"], found["sex"]
    return cell, ""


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
