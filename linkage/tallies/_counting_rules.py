"""Gives each cluster of records one year, area, age and so on (docs/counting-rules.md).

Everything comes from one leading record, gaps included. Filling a gap from the other list would
move matched deaths, and only those, out of "unknown", and so overstate the overlap elsewhere.
"""

import numpy as np
import pandas as pd

from linkage._snapshot import IDENTITY, Snapshot
from linkage.models import Death
from linkage.periods import between, middle_days, years_and_months
from registry.models import Source
from registry.reading._age_at_death import UNKNOWN_AGE as UNKNOWN_AGE
from registry.reading._age_at_death import ages
from registry.reading.calendars import column_bounds, year_bounds

# Civil registration comes late: its completeness in a group is then measured on another's labels.
# Only a sample follows it, so that being sampled does not change how a death is described.
LEAD_ORDER = (Source.Kind.HEALTH, Source.Kind.OTHER, Source.Kind.CIVIL, Source.Kind.SAMPLE)
_LONGEST_MONTH = np.timedelta64(32, "D")  # in Bikram Sambat


def describe_rows(snapshot: Snapshot) -> pd.DataFrame:
    """What each record would make of its death. `rank` is lowest for the one that leads."""
    rows, calendar = snapshot.rows, snapshot.linkage.calendar
    earliest, latest = column_bounds(rows["death_date"])
    died = earliest + (latest - earliest) // 2
    first_month, last_month = (years_and_months(day, calendar)[1] for day in (earliest, latest))
    in_one_month = (first_month == last_month) & (latest - earliest < _LONGEST_MONTH)
    return pd.DataFrame(
        {
            "source": rows["source_id"],
            "rank": ranks(snapshot),
            "area": rows["area_id"],
            "died": died,
            "day": np.where(np.isnat(died), stand_in_days(snapshot), died),
            "month": np.where(in_one_month, first_month, 0),
            "age": ages(rows, earliest, latest),
            "sex": rows["sex"].astype("category"),
            "residence": rows["residence"].astype("category"),
            "stillbirth": rows["stillbirth"],
            "recovered": False,
            "abroad": False,
        }
    )


def ranks(snapshot: Snapshot) -> np.ndarray:
    rows, kinds = snapshot.rows, snapshot.kinds
    sources = sorted(kinds, key=lambda pk: (LEAD_ORDER.index(kinds[pk]), pk))
    source = rows["source_id"].map({pk: place for place, pk in enumerate(sources)})
    gaps = sum(rows[name].to_numpy() == "" for name in (*IDENTITY, "sex", "residence"))
    level = rows["area_id"].map(snapshot.areas["level"]).fillna(0)
    undated = rows["death_date"].to_numpy() == ""
    return np.argsort(np.lexsort((rows["fingerprint"], gaps, -level, undated, source)))


def stand_in_days(snapshot: Snapshot) -> np.ndarray:
    """For a record with no date of death: the middle of its list's year, else its registration."""
    rows, calendar = snapshot.rows, snapshot.linkage.calendar
    days = middle_days(rows["registration_date"])
    years = rows["upload_id"].map(snapshot.year_of_upload)
    for year in years.dropna().unique():
        first, last = year_bounds(int(year), calendar)
        days[years == year] = first + (last - first) // 2
    return days


def dated_by_links(traits: pd.DataFrame, clusters: np.ndarray, snapshot: Snapshot) -> pd.DataFrame:
    """A list with no dates at all is of this year if most of its records match this year's.

    Otherwise only its matched records would count, and the other list would seem to miss nobody.
    """
    undated = traits["day"].isna()
    if not undated.any():
        return traits
    first, last = snapshot.linkage.bounds
    matched = np.isin(clusters, clusters[between(traits["day"].to_numpy(), (first, last))])
    lists = pd.DataFrame({"undated": undated, "matched": matched})
    shares = lists.groupby(snapshot.rows["upload_id"]).transform("mean")
    ours = (shares["undated"] == 1) & (shares["matched"] > 0.5)
    return traits.assign(day=traits["day"].mask(ours, pd.Timestamp(first + (last - first) // 2)))


def describe_deaths(traits: pd.DataFrame, clusters: np.ndarray, snapshot: Snapshot) -> pd.DataFrame:
    """A line for each cluster, by its number. `captured` and `recovered` hold a bit a source."""
    order = np.lexsort((traits["rank"], traits["recovered"], clusters))
    ordered, labels = traits.iloc[order], clusters[order]
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    leads = ordered.iloc[starts]
    bits = ordered["source"].map(source_bits(snapshot)).to_numpy(dtype=np.int64)
    chased = ordered["recovered"].to_numpy()
    captured = np.bitwise_or.reduceat(bits * ~chased, starts)
    # The year alone may come from another record: a death must not be counted in the wrong one.
    known = ordered[["died", "day"]].groupby(labels).first()
    day = known["died"].fillna(known["day"]).to_numpy()
    standing = np.select(
        [
            np.isnat(day),
            ~between(day, snapshot.linkage.bounds),
            leads["stillbirth"].to_numpy(),
            np.logical_or.reduceat(ordered["abroad"].to_numpy(), starts),
        ],
        [
            Death.Standing.UNDATED,
            Death.Standing.OTHER_YEAR,
            Death.Standing.STILLBIRTH,
            Death.Standing.ABROAD,
        ],
        Death.Standing.COUNTED,
    )
    return (
        leads[["area", "month", "age", "sex", "residence"]]
        .set_axis(labels[starts])
        .assign(
            lead=leads.index,
            standing=standing,
            died=known["died"],
            day=day,
            captured=captured,
            recovered=np.bitwise_or.reduceat(bits * chased, starts) & ~captured,
        )
    )


def source_bits(snapshot: Snapshot) -> dict[int, int]:
    return {source: 1 << place for place, source in enumerate(sorted(snapshot.kinds))}


def kind_bits(snapshot: Snapshot, kind: str) -> int:
    return sum(bit for pk, bit in source_bits(snapshot).items() if snapshot.kinds[pk] == kind)


def counted(deaths: pd.DataFrame) -> pd.DataFrame:
    return deaths[(deaths["standing"] == Death.Standing.COUNTED) & (deaths["captured"] > 0)]
