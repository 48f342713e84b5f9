import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.linkage_scoring import score
from jobs.messages import Refusal
from linkage.engine import blocking, link, training
from registry.reading import FIELDS
from tests.engine.frames import ADULT, accuracy, among_others, groups, rows, synthetic


def warned(linkage, words):
    return any(words in str(warning) for warning in linkage.warnings)


@pytest.mark.parametrize("fields", [FIELDS, ("record_id", "first_name", "last_name", "sex")])
def test_row_order_changes_nothing(fields):
    records = synthetic(800, under_age=5)[["source", *fields]]
    order = np.random.default_rng(0).permutation(len(records))
    first, shuffled = link(records), link(records.iloc[order])
    assert (first.clusters[order] == shuffled.clusters).all()
    assert first.pairs["probability"].tolist() == shuffled.pairs["probability"].tolist()


def test_categoricals_link_as_text_does():
    records = synthetic(600).astype("category")[:700]
    assert (link(records).clusters == link(records.astype(object)).clusters).all()


@pytest.mark.parametrize("size", [0, 1, 2, 400])
@pytest.mark.parametrize("fields", [(), FIELDS])
def test_rows_that_say_nothing_stay_apart(size, fields):
    records = pd.DataFrame("", index=range(size), columns=fields).assign(source="health")
    linkage = link(records)
    assert sorted(linkage.clusters) == list(range(size))
    assert linkage.shares(linkage.pairs.index).shape[0] == len(linkage.pairs)
    assert warned(linkage, "too little") == (size > 0)


def test_two_like_rows_are_one_person():
    assert groups(link(rows(ADULT, health=[{}], civil=[{}])).clusters) == [0, 0]


def test_lists_with_nobody_in_common_give_no_links():
    assert accuracy(synthetic(600).drop_duplicates("person_id")).false_pairs == 0


def test_a_blank_row_is_not_matched_with_whoever_is_left_over():
    records = synthetic(30, coverage=(1, 1)).drop_duplicates(["source", "person_id"])
    records.iloc[0, : len(FIELDS)] = ""
    clusters = link(records).clusters
    assert (clusters == clusters[0]).sum() == 1


@pytest.mark.parametrize(
    "placeholder",
    [{"last_name": "محمدی"}, {"birth_date": "1900-01-01"}, {"national_id": "1234567891"}],
)
def test_one_value_on_every_row_does_no_harm(placeholder):
    assert accuracy(synthetic(1500).assign(**placeholder)).f1 > 0.99


def test_thousands_of_identical_rows_are_compared_in_bounded_numbers():
    records = among_others(rows(ADULT, health=[{}] * 3000, civil=[{}] * 3000))
    linkage = link(records)
    assert linkage.model["pairs_compared"] < 10 * len(records)
    assert len(set(linkage.clusters[:6000])) == 1
    assert linkage.model["identical_rows"] >= 5998
    others = records[6000:]
    assert score(linkage.clusters[6000:], others["person_id"], others["source"]).f1 > 0.99


def test_the_quick_screen_of_large_lists_loses_next_to_nothing(monkeypatch):
    records = synthetic(1500)
    thorough = accuracy(records, ignore=["national_id"])
    monkeypatch.setattr(blocking, "_QUICK_FROM", 0)
    assert accuracy(records, ignore=["national_id"]).missed_pairs <= thorough.missed_pairs + 2


def test_a_model_that_did_not_settle_says_so(monkeypatch):
    assert link(synthetic(300)).converged
    monkeypatch.setattr(training, "MOST_PASSES", 1)
    linkage = link(synthetic(300))
    assert not linkage.converged
    assert warned(linkage, "did not settle")


def test_only_known_fields_and_named_columns_are_compared():
    records = synthetic(300)
    assert not {"person_id", "record_id", "cause"} & set(link(records).model["fields"])
    fields = link(records, compare=["cause"], ignore=["sex"]).model["fields"]
    assert "cause" in fields
    assert "sex" not in fields
    with pytest.raises(Refusal, match="colour"):
        link(records, compare=["colour"])


@pytest.mark.parametrize("field", ["first_name", "last_name", "birth_date", "death_date", "age"])
def test_any_field_can_be_ignored(field):
    linkage = link(rows(ADULT, health=[{}], civil=[{field: "1"}]), ignore=[field])
    assert field not in linkage.model["fields"]
    assert groups(linkage.clusters) == [0, 0]


def test_the_fields_shares_add_up_to_the_weight():
    linkage = link(synthetic(800, under_age=5))
    shares = linkage.shares(linkage.pairs.index)
    assert set(shares) <= set(FIELDS)
    assert shares.sum(axis=1).tolist() == pytest.approx(linkage.pairs["weight"].tolist(), abs=0.01)


def test_progress_rises_and_can_cancel():
    seen = []
    link(synthetic(300), progress=lambda fraction, stage: seen.append(fraction))
    assert seen == sorted(seen)
    assert 0 == seen[0] < seen[-1] <= 1

    def cancel(fraction, stage):
        if fraction > 0.3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        link(synthetic(300), progress=cancel)


_ODD = "|0|-5|1e400|²|2020|0000|9999-12-31|2020-02-30|2020-03-01|2020-05-01/2020-01-01|M|a b|day"
_CELLS = st.sampled_from(
    [*_ODD.split("|"), "نوزاد", "نوزاد قل", "Twin", "9" * 30, "\u200c", None]
) | st.text(max_size=5)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(st.dictionaries(st.sampled_from([*FIELDS, "source", "own"]), _CELLS), max_size=8))
@pytest.mark.filterwarnings("error")
def test_any_text_gives_a_result(cells):
    records = pd.DataFrame(cells * 2, columns=[*FIELDS, "source", "own"], dtype=object)
    linkage = link(records, compare=["own"])
    assert len(linkage.clusters) == len(records)
    assert linkage.pairs["probability"].between(0, 1).all()
    assert np.isfinite(linkage.pairs["weight"]).all()
    json.dumps(linkage.model, allow_nan=False)
