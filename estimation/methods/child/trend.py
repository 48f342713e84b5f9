"""Several censuses on one chart, and whether they agree about the years that they share."""

from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.cells import numbered, optionals, text
from estimation.methods.child import _change, single
from estimation.methods.child._tables import table_of
from estimation.methods.child.census import Census, Settings, analyse
from estimation.methods.child.dates import When, decimal_year
from estimation.methods.outcome import Chart, Outcome, Series
from jobs.messages import Message, Refusal, message

DISAGREEMENT = 1.2


def run(censuses: list[pd.DataFrame], census_dates: str | None = None, **options: Any) -> Outcome:
    settings = Settings(**options)
    analysed = analyse_all(_dated_tables(censuses, census_dates), settings)
    values = [single.census_values(census, settings) for census in analysed]
    overlaps = [found for pair in combinations(analysed, 2) if (found := overlap(*pair))]
    q5 = single.CHILD_INDICES["q5"]
    figures = [
        single._figure(of_census(census, single.around(value["date"], q5)), value, "q5", settings)
        for census, value in zip(analysed[::-1], values[::-1], strict=True)
    ]
    tables = [
        table_of(of_census(census, single.describe(settings)), single.COLUMNS, of["groups"])
        for census, of in zip(analysed, values, strict=True)
    ]
    changes = [
        {"name": f"{int(before['census_date'])}-{int(after['census_date'])}"}
        | {key: after[key] for key in ("q1", "q5")}
        | _change.change(before, after)
        for before, after in pairwise(values)
    ]
    if changes:
        tables.append(_change.table(message("Change between censuses"), message("Period"), changes))
    return Outcome(
        {"censuses": values, "overlaps": overlaps, "changes": changes},
        figures,
        tables,
        [chart(analysed, "q5"), chart(analysed, "q1")],
        [*disagreements(overlaps), *census_warnings(analysed)],
    )


def analyse_all(tables: list[tuple[When, pd.DataFrame]], settings: Settings) -> list[Census]:
    analysed = []
    for when, frame in sorted(tables, key=lambda table: decimal_year(table[0])):
        try:
            analysed.append(analyse(frame, when, settings))
        except Refusal as refusal:
            raise Refusal(_about(decimal_year(when), refusal.message)) from None
    return analysed


def _dated_tables(frames: list[pd.DataFrame], dates: str | None) -> list[tuple[When, pd.DataFrame]]:
    if dates:
        written = dates.replace(",", " ").split()
        if len(written) == len(frames):
            return list(zip(written, frames, strict=True))
    elif frames and all("census_date" in frame and len(frame) for frame in frames):
        return [
            (text(when), rows)
            for frame in frames
            for when, rows in numbered(frame).groupby("census_date", dropna=False)
        ]
    raise Refusal("Give one census date for each table, or a census_date column in every table.")


def _about(date: float, what: Message) -> Message:
    return message("Census of %(year)s: %(what)s", year=int(date), what=what)


def of_census(census: Census, what: Message) -> Message:
    return _about(census.date, what)


def census_warnings(censuses: list[Census]) -> list[Message]:
    return [of_census(census, warning) for census in censuses for warning in census.warnings]


def overlap(earlier: Census, later: Census) -> dict[str, float] | None:
    """What two censuses say of 5q0 in the middle of the years that both describe."""
    spans = [census.dated(census.indices.q5)[0] for census in (earlier, later)]
    if not all(span.size for span in spans):
        return None
    date = float(max(span[0] for span in spans) + min(span[-1] for span in spans)) / 2
    first, second = (census.at(census.indices.q5, date) for census in (earlier, later))
    if np.isnan(first + second):
        return None
    return {
        "earlier": earlier.date,
        "later": later.date,
        "date": date,
        "q5_earlier": first,
        "q5_later": second,
    }


def disagreements(overlaps: list[dict[str, float]]) -> list[Message]:
    return [
        message(
            "The censuses of %(earlier)s and %(later)s disagree about under-five mortality in "
            "%(year)s: %(first)s against %(second)s per 1,000. They differ in how well dead "
            "children were reported, so do not read the gap between them as a change in mortality.",
            earlier=int(found["earlier"]),
            later=int(found["later"]),
            year=int(found["date"]),
            first=f"{1000 * found['q5_earlier']:.1f}",
            second=f"{1000 * found['q5_later']:.1f}",
        )
        for found in overlaps
        if not 1 / DISAGREEMENT <= found["q5_earlier"] / found["q5_later"] <= DISAGREEMENT
    ]


def chart(censuses: list[Census], index: str, *more: Series) -> Chart:
    series = []
    for census in censuses:
        dates, values = census.dated(getattr(census.indices, index))
        label = of_census(census, message("mothers aged 25 to 49"))
        series.append(Series(label, "line_points", optionals(dates), optionals(values)))
    young = Series(
        message("Mothers under 25 (unreliable)"),
        "points",
        optionals(date for census in censuses for date in census.dates[:2]),
        optionals(q for census in censuses for q in getattr(census.indices, index)[:2]),
    )
    return single.trend_chart(single.CHILD_INDICES[index], [*series, young, *more])
