"""Which deaths each source records, and what its clerks write down.

Every rate here is an assumption, not a measurement of any real register.
"""

from collections.abc import Callable
from random import Random

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

from shomar.synthetic import slips
from shomar.synthetic.dates import write_days
from shomar.synthetic.people import national_ids
from shomar.synthetic.plan import Plan

NAME_FIELDS = ("first_name", "last_name", "father_name", "mother_name")
FIELDS = (
    "national_id",
    *NAME_FIELDS,
    *("sex", "birth_date", "death_date", "age", "age_unit", "province", "district", "residence"),
)
# How many times as often as the civil office each source slips.
CARELESSNESS = {"health": 2.0, "civil": 1.0, "burial": 2.5}
# Shifts in the log odds of being recorded: by age group, and for a rural home.
AGE_EFFECT = {
    "health": (0.6, 0.4, 0.2, 0.0, 0.0, 0.1, 0.0, -0.2),
    "civil": (-1.4, -1.1, -1.3, -0.5, 0.0, 0.2, 0.1, -0.1),
    "burial": (-1.0, -0.5, -0.2, 0.0, 0.0, 0.0, 0.0, 0.0),
}
RURAL_EFFECT = {"health": -0.2, "civil": -0.6, "burial": -0.9}
DISTRICT_SPREAD = 0.45
DUPLICATE_SHARE = 0.095
IDENTICAL_SHARE_OF_DUPLICATES = 0.25


def _recorded(
    source: str, coverage: float, people: dict[str, np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Sources are independent within one district, age group and kind of residence."""
    if coverage == 1:
        return np.arange(len(people["home"]))
    odds = rng.normal(0, DISTRICT_SPREAD, people["home"].max() + 1)[people["home"]]
    odds += np.array(AGE_EFFECT[source])[people["age_group"]]
    odds += RURAL_EFFECT[source] * ~people["urban"]
    level = brentq(lambda shift: expit(odds + shift).mean() - coverage, -800, 800)
    return np.flatnonzero(rng.random(len(odds)) < expit(odds + level))


class Clerk:
    """Writes one row for each of the given people, with a source's share of slips."""

    def __init__(
        self,
        source: str,
        facts: dict[str, np.ndarray],
        persian: bool,
        rng: np.random.Generator,
        solar: bool = False,
    ) -> None:
        self.source, self.facts, self.persian, self.rng = source, facts, persian, rng
        self.solar = solar or persian
        self.random = Random(int(rng.integers(2**32)))
        self.size = len(facts["home"])
        self.newborn = facts["age_group"] == 0
        self.rows = {field: facts[field].copy() for field in ("national_id", *NAME_FIELDS)}

    def write(self, districts: pd.DataFrame) -> dict[str, np.ndarray]:
        self._write_ids()
        self._write_names()
        self._leave_newborns_unnamed()
        self._write_dates()
        self._write_sex_and_age()
        self._write_place(districts)
        self._use_other_keyboard()
        rows = {field: self.rows[field] for field in FIELDS}
        if self.source == "health":
            rows["cause"] = self.facts["cause"]
        if self.source == "civil":
            rows["registration_date"] = self._registration_dates()
        return rows

    def _some(self, share: float | np.ndarray) -> np.ndarray:
        return self.rng.random(self.size) < share

    def _careless(self, share: float) -> np.ndarray:
        return self._some(share * CARELESSNESS[self.source])

    def _slip(self, field: str, where: np.ndarray, slip: Callable[[str, Random], str]) -> None:
        values = self.rows[field]
        values[where] = [slip(value, self.random) for value in values[where]]

    def _signed(self, largest: int) -> np.ndarray:
        sizes = np.minimum(self.rng.geometric(0.25, self.size), largest)
        return sizes * self.rng.choice([-1, 1], self.size)

    def _write_ids(self) -> None:
        as_mother = (self.facts["age_group"] <= 1) & self._careless(0.05)
        self.rows["national_id"][as_mother] = national_ids(self.facts["mother_serial"][as_mother])
        self._slip("national_id", self._careless(0.012), slips.wrong_digit)
        self._slip("national_id", self._careless(0.1), slips.lose_zeros)
        self._slip("national_id", self._careless(0.006), slips.placeholder_id)
        absent = np.where(self.newborn, self._some(0.62), self._careless(0.065))
        self._slip("national_id", absent & ~as_mother, slips.blank)

    def _write_names(self) -> None:
        rows, facts = self.rows, self.facts
        for field in NAME_FIELDS:
            self._slip(field, self._careless(0.035), slips.shorten)
            self._slip(field, self._some(0.35), slips.respace)
            self._slip(field, self._careless(0.015), slips.mishear)
            self._slip(field, self._careless(0.025), slips.mistype)
        titled = facts["seyyed"] & ~self._careless(0.15)
        titles = np.where(facts["male"][titled], "سید ", "سیده ").astype(object)
        rows["first_name"][titled] = titles + rows["first_name"][titled]
        titled = facts["seyyed"] & ~self._careless(0.15)
        rows["father_name"][titled] = "سید " + rows["father_name"][titled]
        swapped = self._careless(0.006)
        first, last = rows["first_name"], rows["last_name"]
        first[swapped], last[swapped] = last[swapped], first[swapped]
        self._slip("father_name", self._careless(0.025), slips.blank)
        seldom_asked = (facts["age_group"] > 2) & (self.source != "civil")
        self._slip("mother_name", self._some(np.where(seldom_asked, 0.6, 0.08)), slips.blank)

    def _leave_newborns_unnamed(self) -> None:
        facts = self.facts
        unnamed = self.newborn & self._some(0.2 if self.source == "civil" else 0.42)
        baby, girl, boy, *twins = (
            ("نوزاد", "دختر", "پسر", "قل اول", "قل دوم")
            if self.persian
            else ("Baby", "girl", "boy", "twin 1", "twin 2")
        )
        for row in np.flatnonzero(unnamed):
            mother = ("" if self.persian else "of ") + facts["mother_name"][row]
            endings = ["", mother, boy if facts["male"][row] else girl]
            if order := facts["twin_order"][row]:
                endings += [twins[order - 1]] * 4
            self.rows["first_name"][row] = f"{baby} {self.random.choice(endings)}".strip()
        as_mother = unnamed & self._some(0.2)
        self.rows["last_name"][as_mother] = facts["mother_surname"][as_mother]

    def _write_dates(self) -> None:
        facts = self.facts
        grown = facts["age_group"] > 3
        died = np.maximum(facts["died"] + self._careless(0.04) * self._signed(30), facts["born"])
        born = facts["born"] + self._careless(0.02) * self._signed(20)
        born += (grown & self._careless(0.02)) * np.rint(self._signed(5) * 365.25).astype(int)
        self.rows["birth_date"] = write_days(np.minimum(born, died), self.solar)
        self.rows["death_date"] = write_days(died, self.solar)
        self._slip("birth_date", grown & self._careless(0.04), slips.heap_date)
        self._slip("birth_date", self._careless(0.05), slips.blank)
        if self.persian:
            for slip in (slips.unpad, slips.persian_digits):
                habit = self._careless(0.02)
                self._slip("birth_date", habit, slip)
                self._slip("death_date", habit, slip)

    def _registration_dates(self) -> np.ndarray:
        delay = self.rng.lognormal(np.where(self.facts["urban"], 2.3, 3.0), 1.2)
        return write_days(self.facts["died"] + np.minimum(delay, 730).astype(int), self.solar)

    def _write_sex_and_age(self) -> None:
        age = self.facts["age"]
        heaped = (self.facts["age_group"] > 3) & self._careless(0.06)
        self.rows["age"] = np.where(heaped, (age + 2) // 5 * 5, age).astype(str)
        self.rows["age_unit"] = self.facts["age_unit"]
        self.rows["sex"] = np.where(self.facts["male"] ^ self._careless(0.003), "M", "F")

    def _write_place(self, districts: pd.DataFrame) -> None:
        home = self.facts["home"]
        # A hospital in the capital, or a neighbouring office, puts down its own district.
        place = np.where(self._careless(0.04), districts["capital"].to_numpy()[home], home)
        place = np.where(self._careless(0.005), (home + self._signed(3)) % len(districts), place)
        for field in ("province", "district"):
            self.rows[field] = districts[field].to_numpy(dtype=object)[place]
        urban = self.facts["urban"] ^ self._careless(0.012)
        self.rows["residence"] = np.where(urban, "urban", "rural")

    def _use_other_keyboard(self) -> None:
        habit = self._some(0.4 if self.source == "civil" else 0.2)
        for field in NAME_FIELDS:
            self._slip(field, habit, slips.arabic_letters if self.persian else slips.capitals)


def make_list(
    source: str,
    coverage: float,
    plan: Plan,
    people: dict[str, np.ndarray],
    districts: pd.DataFrame,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, np.ndarray]:
    """A source's rows in random order, and the true person of each."""
    recorded = _recorded(source, coverage, people, rng)
    repeats = rng.binomial(len(recorded), DUPLICATE_SHARE / (1 - DUPLICATE_SHARE))
    copies = rng.binomial(repeats, IDENTICAL_SHARE_OF_DUPLICATES)
    typed = np.r_[recorded, rng.choice(recorded, repeats - copies)]
    facts = {name: column[typed] for name, column in people.items()}
    rows = Clerk(source, facts, plan.persian, rng, plan.is_solar).write(districts)
    order = rng.permutation(np.r_[np.arange(len(typed)), rng.choice(len(typed), copies)])
    record_ids = [f"{source[0].upper()}{number + 1:06}" for number in range(len(order))]
    columns = {"record_id": record_ids} | {field: values[order] for field, values in rows.items()}
    return pd.DataFrame(columns, dtype=str), facts["person_id"][order]
