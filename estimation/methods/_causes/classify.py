"""What the lists of code ranges say about one ICD code."""

import csv
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from estimation.methods._causes.tabulation import ITEMS
from registry.reading._cause_codes import NO_CAUSE, NOT_CODED, is_icd11

ILL_DEFINED_KINDS = ("symptoms", "circulatory", "cancer", "intent")
BROAD_GROUPS = ("I", "II", "III", "symptoms")
# ICD-10's maternal deaths: up to 42 days after the pregnancy, so without O96 and O97.
MATERNAL = ("O00-O95", "O98-O99", "A34")
SUBDIVISIONS = 10


@dataclass(frozen=True)
class Cause:
    edition: str  # icd10, icd11, not_coded or no_cause
    ill_defined: str = ""  # its kind
    undecided: bool = False  # a category that is ill-defined only in part
    not_underlying: bool = False
    unlikely: bool = False
    only_sex: str = ""
    usual_sex: str = ""
    ages: tuple[float, float] = (0, math.inf)
    group: str = ""
    item: str = ""
    maternal: bool = False


@cache
def ranges(edition: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = defaultdict(list)
    text = (files(__package__) / "constants" / f"{edition}.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        found[row["list"]] += row["codes"].split()
    return dict(found)


def _number(code: str) -> int:
    """A00.0 is 0, and Z99.9 is 25,999."""
    return (ord(code[0]) - ord("A")) * 1000 + int(code[1:])


def _numbers(span: str) -> range:
    first, _, last = span.partition("-")
    return range(_number(first.ljust(4, "0")), _number((last or first).ljust(4, "9")) + 1)


@cache
def _icd10_lists() -> dict[str, frozenset[int]]:
    lists = ranges("icd10") | {"maternal": list(MATERNAL)}
    return {
        name: frozenset(number for span in spans for number in _numbers(span))
        for name, spans in lists.items()
    }


@cache
def _items() -> dict[int, str]:
    return {
        number: item
        for item, (spans, _) in ITEMS.items()
        for span in spans.split()
        for number in _numbers(span)[::SUBDIVISIONS]
    }


@lru_cache(maxsize=20_000)
def classify(code: str) -> Cause:
    """`code` is as `read_cause` gives it."""
    if code in (NO_CAUSE, NOT_CODED):
        return Cause("no_cause" if code == NO_CAUSE else "not_coded")
    return _icd11(code) if is_icd11(code) else _icd10(code)


def _icd10(code: str) -> Cause:
    own = _numbers(code)
    touched = {name: held for name, held in _icd10_lists().items() if not held.isdisjoint(own)}
    lists = {name for name, held in touched.items() if held.issuperset(own)}
    kind = next((each for each in ILL_DEFINED_KINDS if f"ill_defined_{each}" in lists), "")
    limits = next((name.split("_")[1:] for name in lists if name.startswith("ages_")), ["0"])
    # Only D64 is divided between groups, and most of it lies in the later one.
    group = next((each for each in reversed(BROAD_GROUPS) if f"group_{each}" in touched), "")
    return Cause(
        "icd10",
        ill_defined=kind,
        undecided=not kind and any(name.startswith("ill_defined") for name in touched),
        not_underlying="not_underlying" in lists,
        unlikely="unlikely" in lists,
        only_sex=_sex(lists, "only"),
        usual_sex=_sex(lists, "mostly"),
        ages=(float(limits[0]), float(limits[1]) if limits[1:] else math.inf),
        group=group,
        item=_items().get(_numbers(code[:3])[0], ""),
        maternal="maternal" in lists,
    )


def _icd11(code: str) -> Cause:
    def within(span: str) -> bool:
        first, _, last = span.partition("-")
        return first <= code and code[: len(last or first)] <= (last or first)

    lists = {name for name, spans in ranges("icd11").items() if any(map(within, spans))}
    ill_defined = "ill_defined" in lists and "well_defined" not in lists
    return Cause("icd11", ill_defined="icd11" if ill_defined else "", only_sex=_sex(lists, "only"))


def _sex(lists: set[str], how: str) -> str:
    return "F" if f"female_{how}" in lists else "M" if f"male_{how}" in lists else ""
