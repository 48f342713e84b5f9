import pytest
from django.urls import reverse

from linkage._groups import MOST_RECORDS, group_of
from linkage.models import Decision, Pair
from registry.models import AuditEntry
from tests.api.calling import Program


@pytest.fixture
def four(desk, office):
    """Two health records and two civil ones, each a possible match of either of the others."""
    desk.start_with(
        "four",
        desk.people([*range(12), 50, 51]),
        [*desk.people([*range(12), 60, 61]), *desk.people([70, 71], area=office.palm)],
    )
    Pair.objects.filter(doubtful=True).delete()
    health = [desk.record(office.health, number) for number in (50, 51)]
    civil = [desk.record(office.civil, number) for number in (60, 61)]
    for one in health:
        for other in civil:
            desk.doubt(one, other)
    return *health, *civil


@pytest.fixture
def oak(four, office, client_of):
    return client_of(office.oak_reviewer)


def page_of(four):
    return reverse("review_group", args=[four[0].pk, four[2].pk])


def numbered(records, *persons):
    return {f"record-{each.pk}": person for each, person in zip(records, persons, strict=True)}


def test_a_group_is_one_line_one_page_one_decision_and_one_undo(four, desk, oak):
    (line,) = oak.get(reverse("review_queue")).context["lines"]
    assert (line["records"], line["address"]) == (4, page_of(four))
    assert oak.get(page_of(four)).context["records"] == list(four)
    assert page_of(four) in oak.get(reverse("review_pair", args=[four[0].pk, four[2].pk])).text

    queue = oak.post(page_of(four), numbered(four, 1, 2, 2, 1), follow=True)
    assert "No pairs are waiting" in queue.text
    assert "a group of records" in queue.text
    assert sorted(Decision.objects.values_list("verdict", flat=True)) == [
        *["different"] * 4,
        *["same"] * 2,
    ]
    assert len(AuditEntry.objects.get(action="group.decide").details["decisions"]) == 6
    assert [person for _, person in oak.get(page_of(four)).context["persons"]] == [1, 2, 2, 1]

    undone = oak.post(reverse("review_undo", args=[queue.context["last"].pk]))
    assert undone.url.startswith(page_of(four))
    assert not Decision.objects.standing().exists()

    oak.post(page_of(four), numbered(four, 1, 2, 1, 2))
    desk.link()
    assert desk.together(four[0], four[2])
    assert desk.together(four[1], four[3])
    assert not desk.together(four[0], four[1])


@pytest.mark.parametrize(("verdict", "count"), [("same", 6), ("different", 6), ("unsure", 4)])
def test_one_key_answers_for_all(four, oak, verdict, count):
    oak.post(page_of(four), numbered(four, 1, 2, 1, 2) | {"verdict": verdict})
    assert list(Decision.objects.values_list("verdict", flat=True)) == [verdict] * count


def test_a_group_that_has_changed_or_was_decided_meanwhile_is_not_saved(
    four, desk, office, oak, client_of
):
    form = numbered(four, 1, 2, 1, 2) | {"verdict": "same", "seen": 0}
    extra = desk.doubt(four[0], desk.record(office.civil, 3))
    assert "may have changed" in oak.post(page_of(four), form, follow=True).text
    extra.delete()
    pair = reverse("review_pair", args=[four[1].pk, four[3].pk])
    client_of(office.admin).post(pair, {"verdict": "different"})
    assert "admin has decided otherwise" in oak.post(page_of(four), form, follow=True).text
    assert Decision.objects.count() == 1


def test_a_reviewer_gets_only_the_part_of_a_group_that_touches_their_area(
    four, desk, office, client_of
):
    near, far = (desk.record(office.civil, number) for number in (70, 71))
    desk.doubt(four[0], near), desk.doubt(four[1], near), desk.doubt(near, far)
    oak, palm = client_of(office.oak_reviewer), client_of(office.palm_reviewer)
    assert oak.get(page_of(four)).context["records"] == [*four, near]
    assert palm.get(page_of(four)).status_code == 404
    page, seen = reverse("review_group", args=[near.pk, far.pk]), [*four[:2], near, far]
    assert palm.get(page).context["records"] == seen
    palm.post(page, numbered(seen, 1, 2, 3, 4))
    assert Decision.objects.count() == 5
    assert not Decision.objects.between([each.pk for each in four]).exists()


def test_a_long_chain_is_cut_to_what_fits_a_page(four, desk, office):
    chain = [desk.record(office.civil, number) for number in range(12)]
    pairs = [desk.doubt(*chain[place : place + 2]) for place in range(11)]
    group = group_of(office.admin, pairs[0])
    assert group.records == [each.pk for each in chain[:MOST_RECORDS]]
    assert (group.pairs, group.is_whole) == (pairs[: MOST_RECORDS - 1], False)


def test_a_program_decides_a_group(four, office):
    api, (a, b, c, d) = Program(office.oak_reviewer), (each.pk for each in four)
    route = f"pairs/{Pair.objects.waiting().first().pk}/"
    group = api.get(f"{route}group/")
    assert (group["people"], len(group["pairs"])) == ([[a], [b], [c], [d]], 4)
    api.post(f"{route}decide-group/", 400, people=[[a, c], [b, c, d]])
    made = api.post(f"{route}decide-group/", 201, people=[[a, c], [b, d]])
    assert api.get(f"{route}group/")["people"] == [[a, c], [b, d]]
    api.post(f"decisions/{made[0]['id']}/undo/")
    assert Pair.objects.waiting().count() == 4
