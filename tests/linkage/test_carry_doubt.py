"""Doubts as tallies and as a queue. The engine is replaced, so that they are known."""

import numpy as np
import pandas as pd
import pytest

from linkage import engine
from linkage.models import Pair
from linkage.tallies import tallies_of


def doubtful_engine(records, **options):
    """Links equal record numbers, but doubts that of R0 and suspects that R50 is R60."""
    numbers = records["record_id"].to_numpy()
    clusters = pd.factorize(numbers)[0]
    ends = [np.flatnonzero(numbers == "R0"), np.flatnonzero(np.isin(numbers, ["R50", "R60"]))]
    pairs = pd.DataFrame(ends, columns=["left", "right"]).assign(
        weight=1.0, probability=[0.9, 0.4], accepted=[True, False], decided=False, doubtful=True
    )
    rows, top = np.sort(np.concatenate(ends)), len(records)
    accepted, rejected = top + np.isin(rows, ends[1]), top + np.arange(4)
    draws = np.array([rejected, top + clusters[rows]])
    return engine.Linkage(
        clusters=clusters,
        pairs=pairs,
        alternatives=engine.Alternatives(rows, accepted, rejected, draws),
        contradictions=[],
        model={},
        converged=True,
        warnings=[],
        explain=lambda left, right: pd.DataFrame({"last_name": np.ones(len(left))}),
    )


@pytest.fixture
def linkage(desk, monkeypatch):
    monkeypatch.setattr(engine, "link", doubtful_engine)
    desk.lists(desk.people([*range(9), *range(50, 54)]), desk.people([*range(9), *range(60, 65)]))
    return desk.link()


def test_each_alternative_linkage_has_its_own_counts(linkage):
    tallies = tallies_of(linkage)

    def patterns(alternative):
        return tallies.under(alternative).groupby("pattern")["deaths"].sum().to_dict()

    assert tallies.draws == 2
    assert patterns("accepted") == {"11": 10, "10": 3, "01": 4}
    assert patterns("rejected") == patterns(0) == {"11": 8, "10": 5, "01": 6}
    assert patterns(1) == {"11": 9, "10": 4, "01": 5}
    assert "1" not in set(tallies.differences["alternative"])


def test_pairs_queue_by_their_expected_effect_on_the_estimate(linkage):
    def chapman(both):
        return 14 * 15 / (both + 1) - 1

    assert [pair.effect for pair in Pair.objects.waiting()] == pytest.approx(
        [0.4 * (chapman(9) - chapman(10)), 0.1 * (chapman(8) - chapman(9))]
    )
