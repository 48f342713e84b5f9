"""The people who died, as they truly were."""

import numpy as np
import pandas as pd

from shomar.synthetic.dates import completed_months, new_year, split_days
from shomar.synthetic.names import NameStock, built_in_names
from shomar.synthetic.plan import Plan

YEAR = 365.2425
NEWBORN_DAYS = 28
BIRTHS_PER_DEATH = 2.7
TWIN_SHARE_OF_NEWBORNS = 0.08
SEYYED_SHARE = 0.06

# A middle-income pattern: the age in days at which each band ends, and its share of deaths.
BAND_ENDS = np.array(
    [1, 7, NEWBORN_DAYS, *(YEAR * age for age in (1, 5, 15, 30, 40, 50, 60, 70, 80, 90, 100))]
)
BAND_SHARES = np.array([8, 9, 5, 11, 8, 11, 45, 45, 62, 113, 175, 205, 238, 65]) / 1000
AGE_GROUPS = ("0-27d", "28d-11m", "1-4", "5-14", "15-49", "50-69", "70-84", "85+")
GROUP_START_MONTHS = np.array([1, 5, 15, 50, 70, 85]) * 12
_CHILD_CAUSES = "J18.9 A09.9 Q24.9 W74 V89.2 C91.0 R99"
_LATE_CAUSES = "I21.9 I21.9 I25.9 I64 I10 C16.9 C34.9 E11.9 J44.9 J18.9 N18.9 R99"
CAUSES = (
    "P07.3 P22.0 P21.9 P36.9 Q24.9 Q89.9",
    "J18.9 A09.9 Q24.9 Q89.9 R95 R99",
    _CHILD_CAUSES,
    _CHILD_CAUSES,
    "V89.2 V89.2 I21.9 X44 X70 C71.9 W19 R99",
    *[_LATE_CAUSES] * 3,
)


def _age_curve(plan: Plan) -> tuple[np.ndarray, np.ndarray, float]:
    """Ages in days, the share of all deaths below each, and the share below the plan's limit."""
    ages, below = np.r_[0, BAND_ENDS], np.r_[0, BAND_SHARES.cumsum()]
    # Two days short, so that no run of leap years carries anyone over the limit.
    limit = plan.under_age * YEAR - 2 if plan.under_age else ages[-1]
    return ages, below, float(np.interp(limit, ages, below))


def national_ids(serials: np.ndarray) -> np.ndarray:
    """Nine-digit serials, each followed by Iran's check digit."""
    remainder = sum(serials // 10**place % 10 * (place + 2) for place in range(9)) % 11
    numbers = serials * 10 + np.where(remainder < 2, remainder, 11 - remainder)
    return np.array([f"{number:010}" for number in numbers.tolist()], dtype=object)


def _given_names(stock: NameStock, male: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.where(male, stock.male.draw(rng, len(male)), stock.female.draw(rng, len(male)))


def _draw(
    plan: Plan, districts: pd.DataFrame, stock: NameStock, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    count = plan.deaths
    ages, below, reach = _age_curve(plan)
    age_days = np.interp(rng.uniform(0, reach, count), below, ages).astype(int)
    spans = np.array([[new_year(y + k, plan.is_solar) for k in (0, 1)] for y in plan.death_years])
    died = rng.integers(*spans[rng.integers(len(spans), size=count)].T)
    home = rng.choice(len(districts), count, p=districts["share"].to_numpy())
    young_adult = (age_days > 15 * YEAR) & (age_days < 50 * YEAR)
    male = rng.random(count) < np.where(young_adult, 0.7, 0.54)
    # Even serials leave each person's successor free for a twin.
    serials = 2 * (rng.choice(495_000_000, 2 * count, replace=False) + 1_000_000)
    return {
        "born": died - age_days,
        "died": died,
        "home": home,
        "urban": rng.random(count) < districts["urban_share"].to_numpy()[home],
        "male": male,
        "first_name": _given_names(stock, male, rng),
        "last_name": stock.surnames.draw(rng, count),
        "father_name": stock.male.draw(rng, count),
        "mother_name": stock.female.draw(rng, count),
        "mother_surname": stock.surnames.draw(rng, count),
        "seyyed": (rng.random(count) < SEYYED_SHARE) & plan.persian,
        "serial": serials[:count],
        "mother_serial": serials[count:],
        "twin_order": np.zeros(count, dtype=int),
    }


def _pair_twins(
    people: dict[str, np.ndarray], plan: Plan, stock: NameStock, rng: np.random.Generator
) -> None:
    """Turn some newborns into the twins of others, so that the number of deaths stays the same."""
    newborns = np.flatnonzero(people["died"] - people["born"] < NEWBORN_DAYS - 3)
    pairs = rng.binomial(len(newborns) // 2, TWIN_SHARE_OF_NEWBORNS)
    elder, younger = rng.choice(newborns, (2, pairs), replace=False)
    for column in people.values():
        column[younger] = column[elder]
    people["twin_order"][elder], people["twin_order"][younger] = 1, 2
    people["serial"][younger] += 1
    people["male"][younger] ^= rng.random(pairs) < 0.33
    later = people["died"][younger] + rng.choice([0, 0, 0, 1, 2, 3], pairs)
    in_period = np.isin(split_days(later, plan.is_solar)[0], plan.death_years)
    people["died"][younger[in_period]] = later[in_period]
    names = people["first_name"]
    # Bounded, since a caller's stock may hold a single name.
    for _ in range(20):
        names[younger] = _given_names(stock, people["male"][younger], rng)
        alike = names[younger] == names[elder]
        elder, younger = elder[alike], younger[alike]


def make_people(
    plan: Plan, districts: pd.DataFrame, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Columns of facts, with one place in each for every death."""
    stock = plan.names or built_in_names(plan.persian)
    people = _draw(plan, districts, stock, rng)
    _pair_twins(people, plan, stock, rng)
    days = people["died"] - people["born"]
    months = completed_months(people["born"], people["died"], plan.is_solar)
    group = np.searchsorted(GROUP_START_MONTHS, months, side="right") + (days >= NEWBORN_DAYS)
    cause = np.empty(plan.deaths, dtype=object)
    for number, codes in enumerate(CAUSES):
        cause[group == number] = rng.choice(codes.split(), np.sum(group == number))
    return people | {
        "person_id": np.array([f"P{n + 1:06}" for n in range(plan.deaths)], dtype=object),
        "national_id": national_ids(people["serial"]),
        "age_group": group,
        "age": np.select([months >= 12, months >= 1], [months // 12, months], days),
        "age_unit": np.select([months >= 12, months >= 1], ["year", "month"], "day").astype(object),
        "cause": cause,
    }


def true_totals(plan: Plan, people: dict[str, np.ndarray], districts: pd.DataFrame) -> pd.DataFrame:
    """All deaths, listed or not, by home district."""
    facts = pd.DataFrame(
        {
            "year": split_days(people["died"], plan.is_solar)[0],
            "province": districts["province"].to_numpy()[people["home"]],
            "district": districts["district"].to_numpy()[people["home"]],
            "age_group": pd.Categorical.from_codes(people["age_group"], AGE_GROUPS),
            "sex": np.where(people["male"], "M", "F"),
            "residence": np.where(people["urban"], "urban", "rural"),
        }
    )
    totals = facts.groupby(list(facts.columns), observed=True).size()
    return totals.reset_index(name="true_deaths").astype({"age_group": str})


def live_births(plan: Plan, districts: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Births by district and year, in step with the deaths: about 12 infant deaths per 1,000."""
    yearly = BIRTHS_PER_DEATH * plan.deaths / _age_curve(plan)[2] / len(plan.death_years)
    expected = yearly * districts["share"].to_numpy()
    tables = [
        districts[["code", "district"]].assign(year=year, births=1 + rng.poisson(expected))
        for year in plan.death_years
    ]
    return pd.concat(tables, ignore_index=True)
