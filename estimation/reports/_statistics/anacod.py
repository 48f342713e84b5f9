"""The file for WHO's ANACoD3, from the tallies that a run rests on."""

import io

import pandas as pd

from estimation.methods._causes.anacod import HEADER, SEX_CODES, anacod_rows
from estimation.models import AreaResult
from estimation.reports._statistics.topic import NEEDS_NEW_RUN, stored_topic
from estimation.reports.disclosure import disclose, sees_exact_counts
from estimation.running._statistics.causes import table_of_causes
from jobs.messages import Message, Refusal
from linkage.tallies import Tallies
from registry._holdings import areas_within
from registry.models import User
from registry.reading.export import write_csv
from registry.years import gregorian_year

ISO3_LETTERS = 3


def may_have_anacod(user: User) -> bool:
    """Its counts are exact, down to one death of one cause."""
    return user.sees_cause and sees_exact_counts(user)


def anacod_file(user: User, result: AreaResult, tallies: Tallies | None) -> bytes:
    assert may_have_anacod(user)
    if tallies is None or tallies.causes.empty:
        raise Refusal(NEEDS_NEW_RUN)
    table = table_of_causes(tallies)
    mortality = stored_topic(disclose(user, result), "mortality")
    people = {} if isinstance(mortality, Message) else mortality.get("population", {})
    code, run = result.area.country.code, result.run
    rows = anacod_rows(
        table[table["area"].isin([area.pk for area in areas_within(result.area)])],
        name=result.name,
        iso3=code.upper() if len(code) == ISO3_LETTERS and code.isalpha() else "",
        year=gregorian_year(run.year, run.calendar),
        population={
            sex: pd.Series(people[sex]["people"], list(map(float, people[sex]["ages"])))
            for sex in SEX_CODES
            if sex in people
        },
    )
    write_csv(text := io.StringIO(), HEADER, rows)
    return text.getvalue().encode()
