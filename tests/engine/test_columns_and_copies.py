import numpy as np
import pandas as pd
import pytest

from benchmarks.linkage_countries import lists
from jobs.messages import Refusal
from linkage.engine import link
from linkage.engine._columns import choose_columns
from tests.engine.frames import ADULT, NEWBORN, among_others, groups, rows, synthetic
from tests.engine.test_decisions import variants


def test_each_other_column_is_used_or_set_aside_for_its_reason():
    records = lists("two_surnames", 1500, seed=2).sort_values("death_date")
    health = records["source"] == "health"
    others = {
        "village": "v" + (records["person"] % 97).map(lambda n: chr(97 + n % 26) * (1 + n // 26)),
        "certificate": (records["person"] + 5000).astype(str),
        "line": (records.groupby("source").cumcount() + 1).astype(str),
        "full name": records["first_name"] + " " + records["last_name"],
        "decade": (records["age"].astype(int) // 10).map("ABCDEFGHIJKL".__getitem__),
        "office": records["source"],
        "ward": health.map({True: "3", False: ""}),
        "husband": records["last_name"][::-1].to_numpy() * health.to_numpy(),
    }
    chosen = choose_columns(records.assign(**others), (), list(others), ())
    assert set(chosen.added) == {"village", "certificate", "husband"}
    assert chosen.set_aside == {
        "line": {"reason": "serial"},
        "full name": {"reason": "repeats", "field": "last_name"},
        "decade": {"reason": "repeats", "field": "age"},
        "office": {"reason": "constant"},
        "ward": {"reason": "one_list"},
    }


def test_row_numbers_alone_link_nobody():
    numbers = [str(number) for number in range(1, 201)]
    records = pd.DataFrame({"source": ["a"] * 200 + ["b"] * 200, "record_id": numbers * 2})
    linkage = link(records, shared=["record_id"])
    assert len(set(linkage.clusters)) == 400
    assert linkage.unsupported


def test_a_row_pasted_thousands_of_times_changes_no_count():
    records = synthetic(300)
    copies = records.iloc[[5] * 5000].assign(record_id=[f"X{number}" for number in range(5000)])
    before, after = link(records), link(pd.concat([records, copies], ignore_index=True))
    assert groups(after.clusters, len(records)) == groups(before.clusters)
    for clusters in (after.clusters, *variants(after)):
        assert set(clusters[len(records) :]) == {clusters[5]}


@pytest.mark.parametrize("count", [2, 40])
@pytest.mark.parametrize(
    "bare",
    [
        {key: NEWBORN[key] for key in ("first_name", "sex", "birth_date", "death_date")},
        {"sex": "F", "death_date": "2023"},
    ],
)
def test_rows_too_bare_to_identify_anyone_are_not_merged(bare, count):
    clusters = link(among_others(rows(bare, health=[{}] * count))).clusters
    assert len(set(clusters[:count])) == count


def test_a_source_with_no_duplicates_keeps_its_rows_apart_in_every_draw():
    records = among_others(rows(ADULT, health=[{}, {}], civil=[{}, {}]))
    linkage = link(records, no_duplicates=["civil"])
    civil = np.asarray(records["source"] == "civil")
    for clusters in (linkage.clusters, *list(variants(linkage))[2:]):
        assert len(set(clusters[civil])) == civil.sum()
        assert clusters[0] == clusters[1]
    assert any("said to have no duplicates" in str(each) for each in linkage.warnings)
    with pytest.raises(Refusal, match="census"):
        link(records, no_duplicates=["census"])
