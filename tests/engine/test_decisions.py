import numpy as np
import pytest
from linkage.engine.correcting import corrected  # by the names that were released
from linkage.engine.doubts import Doubts

from linkage.engine import Contradiction, link
from linkage.engine.arrays import pack
from tests.engine.frames import ADULT, NEWBORN, among_others, groups, rows, synthetic


def variants(linkage):
    """The whole clustering under each alternative: accepted, rejected, then the draws."""
    others = linkage.alternatives
    for labels in (others.accepted, others.rejected, *others.draws):
        clusters = linkage.clusters.copy()
        clusters[others.rows] = labels
        yield clusters


@pytest.fixture(scope="module")
def doubtful_records():
    records = synthetic(800, under_age=5)
    return records[["source", "first_name", "last_name", "sex", "death_date"]]


def test_same_joins_rows_with_nothing_in_common():
    records = synthetic(300).drop_duplicates("person_id")
    linkage = link(records, same=[(7, 2)])
    assert linkage.clusters[2] == linkage.clusters[7]
    pair = linkage.pairs.query("left == 2 and right == 7").iloc[0]
    assert (pair["decided"], pair["accepted"], pair["probability"]) == (True, True, 1)


def test_different_parts_identical_rows_and_no_third_bridges_them():
    records = among_others(rows(ADULT, health=[{}, {}], civil=[{}]))
    assert all(each[0] != each[1] for each in variants(link(records, different=[(0, 1)])))


def test_contradictory_decisions_are_reported_and_different_prevails():
    records = rows(ADULT, health=[{}, {}], civil=[{}])
    linkage = link(records, same=[(0, 1), (1, 2)], different=[(2, 0)])
    assert linkage.contradictions == [Contradiction(different=(2, 0), dropped=(1, 2))]
    assert groups(linkage.clusters) == [0, 0, 1]
    assert any("set aside" in str(warning) for warning in linkage.warnings)


@pytest.mark.parametrize(
    "decision", [{"same": [(0, 2)]}, {"same": [(-1, 0)]}, {"different": [(1, 1)]}]
)
def test_an_impossible_decision_is_an_error(decision):
    with pytest.raises(ValueError, match="row"):
        link(rows(ADULT, health=[{}, {}]), **decision)


def test_decisions_bind_every_alternative_and_are_not_asked_again(doubtful_records):
    asked = link(doubtful_records).pairs.query("doubtful")[["left", "right"]].to_numpy()
    same, different = asked[::2], asked[1::2]
    linkage = link(doubtful_records, same=same, different=different)
    dropped = {each.dropped for each in linkage.contradictions}
    same = np.array([pair for pair in same.tolist() if tuple(pair) not in dropped])
    assert len(same) > 5
    for clusters in (linkage.clusters, *variants(linkage)):
        assert (clusters[same[:, 0]] == clusters[same[:, 1]]).all()
        assert (clusters[different[:, 0]] != clusters[different[:, 1]]).all()
    again = linkage.pairs.query("doubtful")[["left", "right"]].to_numpy()
    assert not set(map(tuple, again)) & set(map(tuple, asked))


def test_one_question_is_asked_about_two_groups_of_copies():
    known = {"first_name": "حسن"}
    records = rows(
        NEWBORN, civil=[known] * 2, health=[{"first_name": "نوزاد قل اول", "sex": "F"}] * 2
    )
    pairs = link(among_others(records, under_age=5)).pairs
    between = pairs[(pairs["left"] < 2) & pairs["right"].isin([2, 3])]
    assert between["doubtful"].sum() == 1


def test_accepting_only_joins_and_rejecting_only_parts(doubtful_records):
    linkage = link(doubtful_records)
    accepted, rejected, *_ = variants(linkage)
    for fine, coarse in ((linkage.clusters, accepted), (rejected, linkage.clusters)):
        assert len(set(zip(fine, coarse, strict=True))) == len(set(fine)) > len(set(coarse))
    asked = linkage.pairs.query("doubtful")
    assert (accepted[asked["left"]] == accepted[asked["right"]]).all()
    assert (rejected[asked["left"]] != rejected[asked["right"]]).all()


def test_draws_link_a_pair_as_often_as_its_probability_says(doubtful_records):
    linkage = link(doubtful_records, draws=600)
    asked = linkage.pairs.query("doubtful")
    drawn = np.array(list(variants(linkage))[2:])
    shares = (drawn[:, asked["left"]] == drawn[:, asked["right"]]).mean(axis=0)
    assert abs(shares - asked["probability"]).mean() < 0.04


def test_a_row_likelier_elsewhere_is_moved_there():
    clusters = np.array([0, 0, 2, 2, 4])
    doubts = Doubts(
        clusters,
        units=np.arange(5),
        alone=np.array([0, 0.8, 0, 0, 0]),
        stays=np.array([1, 0.2, 0.3, 1, 1]),
        moves=pack(np.array([2]), np.array([4])),
        move_chances=np.array([0.7]),
    )
    finer, moved = corrected(doubts, [clusters, clusters])
    assert moved.tolist() == [0, 1, 2, 3, 2]
    assert finer.tolist() == [0, 1, 2, 3, 4]


def test_an_outcome_against_the_odds_is_put_to_a_reviewer(doubtful_records):
    linkage = link(doubtful_records)
    pairs, clusters = linkage.pairs, linkage.clusters
    against = pairs[pairs["accepted"] != (pairs["probability"] > 0.5)]
    asked = clusters[pairs.query("doubtful")[["left", "right"]]]
    assert 0 < len(against) < 0.02 * pairs["accepted"].sum()
    assert np.isin(clusters[against[["left", "right"]]], asked).all()


def test_the_seed_decides_the_draws_and_nothing_else(doubtful_records):
    first, again, other = (link(doubtful_records, seed=seed) for seed in (1, 1, 2))
    assert (first.alternatives.draws == again.alternatives.draws).all()
    assert (first.alternatives.draws != other.alternatives.draws).any()
    assert (first.clusters == other.clusters).all()
