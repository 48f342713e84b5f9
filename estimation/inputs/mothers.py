"""Stored tables of children ever born and surviving, and the mortality they give for a date."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from estimation.inputs.ages import smallest
from estimation.inputs.cases import BOTH, Options, variant_key
from estimation.inputs.stored import SEX_CODES, Stored, date_warnings, remembered
from estimation.methods.adult.period import year_and_fraction
from estimation.methods.cells import _rows_where
from estimation.methods.child.census import FEW_DEAD_CHILDREN, Census, Settings, analyse
from estimation.methods.child.completeness import indirect_mortality, other_date
from jobs.messages import Message, Refusal, message
from registry.models import Area, Table
from registry.tables import Period
from registry.years import days_of, middle

MANY_LEFT_OUT = 0.02
# A table of means holds no count to keep from a viewer.
NO_SMALL_COUNT = 1e9
# An estimate further than this from the deaths says little about them.
FURTHEST_YEARS = 10
_COUNTS = ("women", "ceb", "surviving", "mean_ceb", "mean_surviving", "births", "dead_unweighted")


@dataclass(frozen=True)
class Mothers:
    """One census's table, with the columns of its sex and residence, as the methods read it."""

    census: Period
    table: pd.DataFrame
    fewest_dead: float | None
    warnings: list[Message]

    @property
    def day(self) -> str:
        return self.census.day.isoformat()

    @property
    def source(self) -> Message:
        return message("Children ever born and surviving in %(year)s", year=self.census.year)


@dataclass(frozen=True)
class ChildEstimate:
    mothers: Mothers
    q5: float
    date: float  # the census's reference date that is nearest to the one `wanted`
    wanted: float

    @property
    def gap(self) -> float:
        return abs(self.date - self.wanted)

    @property
    def warnings(self) -> list[Message]:
        return [other_date(self.date, self.wanted)] if self.gap else []


def mothers_of(
    stored: Stored,
    census: Period,
    sex: str,
    residence: str,
    options: Options,
    area: Area | None = None,
) -> Mothers | None:
    are_childless = options.get("blank_parity") == "childless"
    return _mothers(stored.exact, area or stored.area, census, sex, residence, are_childless)


@remembered
def _mothers(
    stored: Stored, area: Area, census: Period, sex: str, residence: str, are_childless: bool
) -> Mothers | None:
    frame = stored.tables.children(area, census.year, SEX_CODES[sex], residence)
    if frame is None:
        return None
    frame = _rows_where(frame, ~np.isnan(frame["age"].to_numpy()))
    warnings = date_warnings(census)
    if "women_blank" in frame:
        if are_childless:
            frame = frame.assign(women=frame["women"] + frame["women_blank"], women_blank=0)
        warnings += _record_warnings(frame)
    dead = frame["ceb"] - frame["surviving"] if "ceb" in frame else pd.Series()
    columns = {name: frame[name].to_numpy() for name in _COUNTS if name in frame}
    filled = {name: each for name, each in columns.items() if not np.isnan(each).all()}
    group = {k: v for k, v in {"sex": sex, "residence": residence}.items() if v != BOTH}
    ages = [f"{age:g}-{age + 4:g}" for age in frame["age"]]
    table = pd.DataFrame({**filled, "age_group": ages, **group}, frame.index)
    fewest = smallest(frame.get("dead_unweighted", dead)) if "ceb" in frame else NO_SMALL_COUNT
    return Mothers(census, table, fewest, warnings)


def _record_warnings(frame: pd.DataFrame) -> Iterator[Message]:
    left_out = frame["women_blank"].sum() + frame["women_unusable"].sum()
    if (share := left_out / (left_out + frame["women"].sum())) > MANY_LEFT_OUT:
        yield message(
            "%(share)s of the women were left out because their children are blank or "
            "impossible. If a blank means no children, choose to count them as childless.",
            share=f"{share:.1%}",
        )
    if (frame.loc[frame["age"].between(25, 30), "dead_unweighted"] < FEW_DEAD_CHILDREN).any():
        yield message(
            "Mothers aged 25 to 34 report few dead children before weighting, so chance moves "
            "the estimate a good deal. Join areas together."
        )


def child_estimate(
    stored: Stored, date: float, sex: str, residence: str = BOTH
) -> ChildEstimate | None:
    """Under-five mortality at a date, from the census that describes the nearest time."""
    found = []
    for mothers, census in _analysed(stored.exact, sex, residence):
        with suppress(Refusal):
            used, _, q5 = indirect_mortality(census, date, nearest=True)
            found.append(ChildEstimate(mothers, q5, used, date))
    # Of two censuses that both describe the date, the earlier asks mothers to recall less.
    return min((e for e in found if e.gap <= FURTHEST_YEARS), key=lambda e: e.gap, default=None)


@remembered
def _analysed(stored: Stored, sex: str, residence: str) -> list[tuple[Mothers, Census]]:
    """As the child method has them. That method itself says what is wrong with any left out."""
    found = []
    for census in stored.periods(Table.CHILDREN):
        options = stored.options("child", variant_key(sex, residence, str(census.year)))
        known = {each.name: options[each.name] for each in fields(Settings) if each.name in options}
        settings = Settings(**known, sex=sex, residence=residence)
        if mothers := mothers_of(stored, census, sex, residence, options):
            with suppress(Refusal), np.errstate(all="ignore"):
                found.append((mothers, analyse(mothers.table, mothers.day, settings)))
    return found


def mid_year(year: int, calendar: str = "") -> float:
    return year_and_fraction(middle(*days_of(year, calendar)))
