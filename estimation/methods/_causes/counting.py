"""Deaths by cause, sex and age, reduced to the counts that a report needs.

A table of causes has `cause` (as `read_cause` gives it), `sex` (M, F or anything else), `age` and
`last_age` (the years that its group spans, NaN if unknown), and `deaths`.
"""

import math
from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods._causes.classify import BROAD_GROUPS, ILL_DEFINED_KINDS, Cause, classify
from estimation.methods._causes.tabulation import ITEMS

MOST_LEADING = 10
MOST_QUERIED = 20
FAULTS = ("not_underlying", "wrong_sex", "unusual_sex", "unusual_age", "unlikely")
CHILDBEARING_AGES = (15, 49)
# The tables of "Production of a Vital Statistics Report" (Vital Strategies and others, 2020).
POPULATIONS: dict[str, tuple[str, tuple[float, float] | None]] = {
    "all": ("", None),
    "F": ("F", None),
    "M": ("M", None),
    "0-4": ("", (0, 4)),
    "5-14": ("", (5, 14)),
    "F 15-69": ("F", (15, 69)),
    "M 15-69": ("M", (15, 69)),
    "F 70+": ("F", (70, math.inf)),
    "M 70+": ("M", (70, math.inf)),
}


class CauseTable:
    """Every row is classified once, so that many areas can each count their own rows."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._code, self._codes = pd.factorize(table["cause"].to_numpy(dtype=object))
        described = [asdict(classify(code)) for code in self._codes] or [asdict(Cause(""))]
        known = pd.DataFrame(described)
        self._deaths = table["deaths"].to_numpy(dtype=float)
        sex, first, last = (table[name].to_numpy() for name in ("sex", "age", "last_age"))
        sexed = np.isin(sex, ("F", "M"))

        def fact(name: str) -> np.ndarray:
            return known[name].to_numpy()[self._code]

        def has(name: str, value: str) -> np.ndarray:
            return (known[name] == value).to_numpy()[self._code]

        def among(of_sex: str, ages: tuple[float, float] | None) -> np.ndarray:
            rows = sex == of_sex if of_sex else np.ones(len(sex), dtype=bool)
            return rows & (first >= ages[0]) & (last <= ages[1]) if ages else rows

        youngest, oldest = np.array(known["ages"].tolist())[self._code].T
        icd10, icd11, clear = (
            has("edition", "icd10"),
            has("edition", "icd11"),
            has("ill_defined", ""),
        )
        faults = {
            "not_underlying": fact("not_underlying"),
            "wrong_sex": sexed & ~has("only_sex", "") & (fact("only_sex") != sex),
            "unusual_sex": sexed & ~has("usual_sex", "") & (fact("usual_sex") != sex),
            "unusual_age": (last < youngest) | (first > oldest),
            "unlikely": fact("unlikely"),
        }
        faults["unusual_sex"] &= ~faults["wrong_sex"]
        possible = ~faults["not_underlying"] & ~faults["wrong_sex"]
        marks = {
            "deaths": np.ones(len(sex), dtype=bool),
            **{name: has("edition", name) for name in ("icd10", "icd11", "not_coded", "no_cause")},
            "ill_defined": icd10 & ~clear,
            **{f"ill_defined_{k}": has("ill_defined", k) for k in (*ILL_DEFINED_KINDS, "icd11")},
            "undecided": fact("undecided"),
            **faults,
            "usable": (icd10 | icd11) & clear & possible,
            **{f"group_{group}": has("group", group) for group in BROAD_GROUPS},
            "group_none": icd10 & has("group", ""),
            "maternal": fact("maternal") & (sex != "M") & ~faults["unusual_age"],
            "childbearing_icd10": icd10 & among("F", CHILDBEARING_AGES),
        }
        self._names, self._marks = list(marks), np.column_stack(list(marks.values()))
        self._populations = {key: icd10 & among(*who) for key, who in POPULATIONS.items()}
        # The place after the last item stands for all that is not ranked.
        places = {item: place for place, item in enumerate(ITEMS)}
        self._item = known["item"].map(places).fillna(len(ITEMS)).to_numpy(dtype=int)[self._code]

    def counts(self, rows: np.ndarray | slice = slice(None)) -> dict[str, Any]:
        """Plain JSON, in which every number is a count of deaths."""
        deaths, marks = self._deaths[rows], dict(zip(self._names, self._marks[rows].T, strict=True))
        leading = {}
        for key, members in self._populations.items():
            weights = deaths * members[rows]
            by_item = np.bincount(self._item[rows], weights, len(ITEMS) + 1)
            top = _largest(dict(zip(ITEMS, by_item[:-1], strict=True)), MOST_LEADING)
            leading[key] = {
                "deaths": _plain(weights.sum()),
                "ill_defined": _plain(weights[marks["ill_defined"]].sum()),
                "others": _plain(weights.sum() - sum(top.values())),
                "items": top,
            }
        queried: dict[str, Any] = {}
        for fault in FAULTS:
            by_code: Counter[str] = Counter()
            marked = marks[fault]
            for code, count in zip(self._code[rows][marked], deaths[marked], strict=True):
                by_code[self._codes[code]] += count
            queried[fault] = _largest(dict(by_code), MOST_QUERIED)
        totals = {name: _plain(deaths[marked].sum()) for name, marked in marks.items()}
        return {"totals": totals, "leading": leading, "queried": queried}


def _largest(counts: dict[str, Any], most: int) -> dict[str, float]:
    ranked = sorted(counts, key=lambda key: (-counts[key], key))[:most]
    return {key: _plain(counts[key]) for key in ranked if counts[key]}


def _plain(count: float) -> float:
    return int(count) if float(count).is_integer() else float(count)
