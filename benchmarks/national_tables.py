"""Two censuses of every district of a synthetic country, with chance in each count."""

import numpy as np
import pandas as pd

from estimation.methods.child import brass
from estimation.methods.life_tables.families import look_up
from shomar._assessing.start import start_django
from shomar.synthetic.people import BIRTHS_PER_DEATH

WOMEN_PER_BIRTH = 2.5  # in each age group of five years


def census_tables(births: pd.DataFrame, year: int) -> dict[str, pd.DataFrame]:
    """By kind of upload. Each district's size follows from its `births`."""
    start_django()  # the demo's modules import models
    from shomar.demo._census_tables import BY_SEX, PARITY, REGISTERED, YEARS_APART, _under_five
    from shomar.demo._vital_events import stable_population

    counted = np.random.default_rng(year).poisson
    growth, groups = stable_population()
    cells = births[["code", "births"]].merge(groups, how="cross")
    size, keys = cells["births"] / BIRTHS_PER_DEATH, cells[["code", "sex", "age"]]
    first, shrunk = year - YEARS_APART, np.exp(-growth * YEARS_APART)
    people = [
        keys.assign(
            census_date=f"{census}/07/01",
            population=1 + counted(share * size * cells["population"]),
        )
        for census, share in ((first, shrunk), (year, 1))
    ]
    deaths = counted(REGISTERED * size * (1 - shrunk) / growth * cells["deaths"])

    multipliers = brass.estimate(PARITY, np.zeros(len(PARITY))).multiplier
    children = []
    for census in (first, year):
        for sex, (share, level) in BY_SEX.items():
            dying = look_up("west", "both", "5q0", level * _under_five()).child_qx / multipliers
            ages = pd.DataFrame({"age": brass.AGE_GROUPS, "parity": share * PARITY, "dying": dying})
            rows = births[["code", "births"]].merge(ages, how="cross")
            women = (WOMEN_PER_BIRTH * rows["births"]).round().astype(int)
            born = 1 + counted(women * rows["parity"])
            counts = {
                "women": women,
                "ceb": born,
                "dead": counted(born * rows["dying"]).clip(max=born),
            }
            children.append(
                rows[["code", "age"]].assign(sex=sex, census_date=f"{census}/07/01", **counts)
            )
    return {
        "population": pd.concat(people),
        "deaths_by_age": keys.assign(year1=first, year2=year, deaths=deaths),
        "children": pd.concat(children),
    }
