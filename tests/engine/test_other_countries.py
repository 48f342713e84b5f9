from functools import cache

import numpy as np
import pandas as pd
import pytest

from benchmarks.linkage_countries import linked, lists
from benchmarks.linkage_scoring import chapman, score
from estimation._linked_total import linked_total
from linkage.engine import blocking, link
from linkage.engine._exchanges import consonants, learn_exchanges, respelt
from linkage.engine.time_scales import Dates


@cache
def result(custom):
    records = lists(custom, 1200, seed=1)
    return records, linked(records)


def total_of(records, linkage):
    return linked_total(linkage, np.asarray(records["source"] == "civil"))


@pytest.mark.parametrize(
    "custom", ["two_surnames", "few_surnames", "another_script", "initials", "certificate"]
)
def test_the_total_is_right_whatever_the_naming_custom(custom):
    records, linkage = result(custom)
    found = score(linkage.clusters, records["person"].to_numpy(), records["source"].to_numpy())
    total = total_of(records, linkage)
    assert found.f1 > 0.95
    assert total["estimate"] == pytest.approx(found.true_total, rel=0.05)
    assert total["low"] <= found.true_total <= total["high"] < 1.2 * total["low"]


def test_lists_with_one_telling_column_say_that_its_mistakes_go_unnoticed():
    assert "Only the certificate tells" in " ".join(map(str, result("certificate")[1].warnings))
    assert "tells people apart" not in " ".join(map(str, result("two_surnames")[1].warnings))


def with_numbers_left_out(share):
    records = lists("certificate", 5000, seed=1).assign(sex=lambda rows: rows["person"] % 2)
    records.loc[np.random.default_rng(0).random(len(records)) < share, "certificate"] = ""
    return records, linked(records)


def test_rows_that_lack_the_only_telling_field_do_not_swell_the_total():
    records, linkage = with_numbers_left_out(0.04)
    true, total = (
        chapman(records["person"].to_numpy(), records["source"]),
        total_of(records, linkage),
    )
    assert chapman(linkage.clusters, records["source"]) > 1.07 * true
    assert total["estimate"] == pytest.approx(true, rel=0.03)
    assert total["low"] <= true <= total["high"]


def test_with_too_many_such_rows_there_is_no_total():
    said = str(with_numbers_left_out(0.15)[1].unsupported)
    assert "many records say too little" in said and "the certificate on every record" in said


def test_lists_that_tell_no_one_apart_get_no_total_and_say_what_would_help():
    records, linkage = result("too_little")
    assert total_of(records, linkage) == dict.fromkeys(("estimate", "low", "high"))
    assert linkage.warnings[0] == linkage.unsupported
    assert "say too little" in str(linkage.unsupported)
    assert "national ID" in str(linkage.unsupported)


def test_a_field_that_only_one_list_has_is_the_one_asked_for():
    records = lists("two_surnames", 600, seed=1).drop(columns=["first_name", "death_date"])
    records.loc[records["source"] == "civil", "last_name"] = ""
    assert "last name on every record" in str(link(records).unsupported)


@pytest.mark.parametrize(
    "spellings",
    [
        ("حسین", "hossein", "husayn"),
        ("юсупов", "yusupov", "ioussoupov"),
        ("قاسم", "ghasem", "qasim"),
    ],
)
def test_consonants_meet_across_scripts(spellings):
    assert len(set(consonants(spellings))) == 1


def test_an_exchange_is_learnt_from_many_words_and_a_slip_is_not():
    names = [
        f"{start}r{end}" for start in ("ka", "mbu", "nye", "tosi") for end in ("ani", "ogu", "ebe")
    ]
    changed = [name.replace("r", "l") for name in names]
    pairs = pd.DataFrame({"first": [*names, "peter"], "second": [*changed, "pefer"], "times": 5})
    exchanges = learn_exchanges(pairs)
    assert respelt(names, exchanges) == respelt(changed, exchanges)
    assert len(set(respelt(["peter", "pefer"], exchanges))) == 2


def test_a_word_that_comes_and_goes_is_learnt_to_be_a_title():
    records = lists("few_surnames", 1200, seed=1)
    titled = np.random.default_rng(0).random(len(records)) < 0.4
    records.loc[titled, "first_name"] = "thiru " + records["first_name"][titled]
    linkage = link(records)
    assert linkage.model["titles_found"] >= 1
    assert score(linkage.clusters, records["person"].to_numpy(), records["source"]).f1 > 0.95


def test_a_pair_that_agrees_exactly_on_nothing_is_found():
    one = {"first_name": "yusuf karim", "last_name": "zabetu", "age": "70", "district": "here"}
    other = {
        "first_name": "zabeto",
        "last_name": "yousouf kareem",
        "age": "71",
        "district": "there",
    }
    added = [one | {"source": "health", "death_date": "2022-05-01"}]
    added.append(other | {"source": "civil", "death_date": "2022-05-04"})
    records = pd.concat([pd.DataFrame(added), result("two_surnames")[0]], ignore_index=True)
    pairs = link(records).pairs
    assert pairs.query("left == 0 and right == 1")["weight"].item() > 5


def test_pairs_that_blocking_misses_are_counted_in_the_range(monkeypatch):
    thorough = result("two_surnames")[1].model["missed_share"]
    monkeypatch.setattr(blocking.priors, "SCREEN_HOPELESS", 4)
    errors = []
    for seed in (1, 2, 3):  # one list misses some twenty pairs, which chance alone can outweigh
        records = lists("two_surnames", 1200, seed)
        linkage = link(records)
        true = chapman(records["person"].to_numpy(), records["source"].to_numpy())
        total, accepted = total_of(records, linkage), chapman(linkage.clusters, records["source"])
        assert linkage.model["missed_share"] > thorough + 0.005
        assert total["low"] <= true
        errors.append((abs(total["estimate"] - true), accepted - true))
    allowed_for, ignored = np.mean(errors, axis=0)
    assert allowed_for < ignored / 2


def test_decisions_narrow_the_range():
    records = lists("initials", 1500, seed=1).drop(columns="birthplace")
    before = link(records)
    asked = before.pairs.query("doubtful")[["left", "right"]].to_numpy()[::2]
    same = np.equal(*records["person"].to_numpy()[asked].T)
    after = link(records, same=asked[same], different=asked[~same])
    widths = [
        it["high"] - it["low"] for it in (total_of(records, before), total_of(records, after))
    ]
    assert widths[1] < 0.9 * widths[0]


def test_years_too_early_for_the_reader_are_still_years():
    dates = Dates(np.array(["", "1786/00/00", "1787/00/00", "1800"], object), np.ones(4, int))
    graded = dates.grade(np.array([1, 1]), np.array([2, 3]))
    assert [dates.levels[level].name for level in graded] == ["nearly_fits", "does_not_fit"]
