import pytest
from django.core.exceptions import PermissionDenied

from jobs.messages import Refusal
from linkage.actions.decisions import (
    UnseenDecision,
    contradicts_others,
    decide,
    merge_deaths,
    split_record,
    undo_decision,
)
from linkage.freshness import is_outdated
from linkage.models import Decision
from registry.models import AuditEntry, Notice
from tests.replay import replay


@pytest.fixture
def linked(desk):
    desk.start_with_twenty()
    return desk


@pytest.fixture
def merged(desk, office):
    def build():
        desk.start_with_twenty()
        one, other = desk.record(office.health, 50), desk.record(office.civil, 60)
        merge_deaths(by=office.oak_reviewer, one=one, other=other)
        desk.work()
        return desk.health, desk.civil, desk.linkage

    desk.health, desk.civil, desk.linkage = replay("merged", office, build)
    desk.health_rows, desk.civil_rows = desk.twenty()
    return desk


def ends(desk, office, number=50, other=60):
    return {"left": desk.record(office.health, number), "right": desk.record(office.civil, other)}


def test_a_decision_is_audited_outdates_its_area_and_binds_the_next_linkage(linked, office):
    decision = decide(by=office.oak_reviewer, verdict="same", **ends(linked, office))
    assert AuditEntry.objects.get(action="decision.same").subject == f"decision:{decision.pk}"
    assert is_outdated(linked.linkage, office.oak)
    assert not is_outdated(linked.linkage, office.palm)
    linkage = linked.link()
    assert linked.patterns(linkage) == {"11": 21}
    assert not is_outdated(linkage)
    assert is_outdated(linked.linkage)


def test_unsure_changes_nothing(linked, office):
    decide(by=office.oak_reviewer, verdict="unsure", **ends(linked, office))
    assert not is_outdated(linked.linkage)


def test_a_split_takes_effect_by_itself_and_can_be_undone(linked, office):
    pair = ends(linked, office, 3, 3).values()
    [decision] = split_record(by=office.oak_reviewer, notification=linked.record(office.civil, 3))
    linked.work()
    assert not linked.together(*pair)
    undo_decision(by=office.oak_reviewer, decision=decision)
    linked.link()
    assert linked.together(*pair)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"record_id": "renumbered"},
        {"first_name": "Mended", "death_date": "2023-07-07"},
        {"record_id": "renumbered", "father_name": "Mended"},
    ],
)
def test_a_decision_survives_a_replaced_upload(merged, office, change):
    rows = [merged.person(50, **change), *merged.health_rows[:-1]]
    upload = merged.store(office.health, rows, replaces=merged.health)
    assert merged.patterns(merged.link()) == {"11": 21}
    decision = Decision.objects.get()
    assert (decision.right.upload, decision.trouble) == (upload, "")


def test_a_decision_survives_a_hand_correction_of_everything(merged, office):
    old = merged.record(office.health, 50)
    merged.store(office.health, [merged.person(77, supersedes=old, original=old)])
    assert merged.patterns(merged.link()) == {"11": 21}


def test_a_decision_lapses_openly_and_returns_with_its_record(merged, office):
    stranger = merged.person(70, record_id="R50")
    short = merged.store(
        office.health, [*merged.health_rows[:-1], stranger], replaces=merged.health
    )
    linkage = merged.link()
    assert merged.patterns(linkage) == {"11": 20, "10": 1, "01": 1}
    assert Decision.objects.get().trouble == "lapsed"
    assert linkage.summary["lapsed_decisions"] == 1
    assert Notice.objects.filter(user=office.oak_reviewer).count() == 1

    merged.store(office.health, merged.health_rows, replaces=short)
    assert merged.patterns(merged.link()) == {"11": 21}
    assert Decision.objects.get().trouble == ""


def test_a_decision_does_not_pass_to_a_twin(desk, office):
    twin = desk.person(50, first_name="Other", record_id="R51")
    health, _ = desk.lists([*desk.people([*range(20), 50]), twin], desk.people([*range(20), 60]))
    desk.link()
    decide(by=office.admin, verdict="same", **ends(desk, office))
    desk.store(
        office.health, [*desk.people(range(20)), twin | {"record_id": "R50"}], replaces=health
    )
    desk.link()
    assert Decision.objects.get().trouble == "lapsed"


def test_identical_rows_stay_apart_when_their_file_comes_again(desk, office):
    rows = desk.people([*range(20), 5])
    upload = desk.store(office.health, rows)
    desk.link()
    split_record(by=office.admin, notification=upload.notifications.latest("pk"))
    desk.store(office.health, rows, replaces=upload)
    assert desk.patterns(desk.link()) == {"1": 21}


def test_deaths_far_apart_in_time_can_be_merged_and_count_once(linked, office):
    linked.store(office.civil, linked.people([80, 81], death_date="2021-06-01"))
    linked.link(2021)
    one, other = ends(linked, office, 50, 80).values()
    merge_deaths(by=office.admin, one=one, other=other)
    assert linked.patterns(linked.link()) == {"11": 21, "01": 1}
    assert sum(linked.patterns(linked.link(2021)).values()) == 1


def test_a_colleague_is_overruled_only_knowingly_and_is_told(linked, office):
    pair = ends(linked, office)
    first = decide(by=office.oak_reviewer, verdict="same", **pair)
    assert decide(by=office.admin, verdict="same", **pair) == first
    with pytest.raises(UnseenDecision, match="oak_reviewer has decided otherwise"):
        decide(by=office.admin, verdict="different", **pair)
    second = decide(by=office.admin, verdict="different", seen=first.pk, **pair)
    assert list(Decision.objects.standing()) == [second]
    assert Notice.objects.filter(user=office.oak_reviewer).exists()

    undo_decision(by=office.admin, decision=second)
    assert list(Decision.objects.standing()) == [first]
    with pytest.raises(Refusal, match="already been undone"):
        undo_decision(by=office.admin, decision=second)


def test_a_contradiction_is_flagged_and_different_prevails(linked, office):
    a, b = ends(linked, office).values()
    c = linked.record(office.health, 1)
    decide(by=office.admin, left=a, right=b, verdict="same")
    assert not contradicts_others(decide(by=office.admin, left=a, right=c, verdict="different"))
    assert contradicts_others(decide(by=office.admin, left=b, right=c, verdict="same"))
    assert linked.link().summary["contradictions"] == 1
    assert not linked.together(a, c)
    assert Decision.objects.filter(trouble="contradicted").count() == 2


@pytest.mark.parametrize("who", ["palm_reviewer", "viewer", "oak_clerk"])
def test_nobody_else_may_decide_or_undo(merged, office, who):
    user, pair = getattr(office, who), ends(merged, office)
    for attempt in (
        lambda: decide(by=user, verdict="different", **pair),
        lambda: split_record(by=user, notification=pair["left"]),
        lambda: merge_deaths(by=user, one=pair["left"], other=merged.record(office.civil, 1)),
        lambda: undo_decision(by=user, decision=Decision.objects.get()),
    ):
        with pytest.raises(PermissionDenied):
            attempt()
