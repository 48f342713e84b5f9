"""Small lists for the engine's tests."""

from functools import cache

import pandas as pd

from benchmarks.linkage_scoring import as_records, score
from linkage.engine import link
from shomar.synthetic import Plan, generate

ADULT = {
    "first_name": "محمدرضا",
    "last_name": "صادقی پور",
    "father_name": "حسین",
    "mother_name": "زهرا",
    "sex": "M",
    "birth_date": "1950-04-12",
    "death_date": "2023-06-02",
}
NEWBORN = ADULT | {"first_name": "نوزاد", "birth_date": "2023-06-01"}


@cache
def _synthetic(deaths, **plan):
    return as_records(generate(Plan(deaths, **plan)))


def synthetic(deaths, **plan):
    return _synthetic(deaths, **plan).copy()


def rows(base, **by_source):
    """`rows(ADULT, health=[{}], civil=[{"sex": "F"}])`: variations on one record."""
    records = [
        base | changes | {"source": source}
        for source, variations in by_source.items()
        for changes in variations
    ]
    return pd.DataFrame(records).fillna("")


def among_others(records, **plan):
    """The records, followed by those of 300 other deaths."""
    return pd.concat([records, synthetic(300, **plan)], ignore_index=True).fillna("")


def groups(clusters, count=None):
    """The first rows' clusters, renumbered by first appearance: [0, 0, 1]."""
    return pd.factorize(clusters[:count])[0].tolist()


def accuracy(records, **options):
    clusters = link(records, **options).clusters
    return score(clusters, records["person_id"].to_numpy(), records["source"].to_numpy())
