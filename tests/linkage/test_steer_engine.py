"""What a site tells the engine, and what it shows of the answer."""

from unittest import mock

from django.urls import reverse

from linkage import engine
from linkage.actions.decisions import decide
from linkage.freshness import is_outdated
from linkage.models import Pair
from linkage.sampling import sample_of
from registry.models import AuditEntry, Notification, Source
from tests.api.calling import Program


def say_no_duplicates(office, source):
    route, body = f"sources/{source.pk}/", {"no_duplicates": True}
    Program(office.oak_reviewer).call("patch", route, 403, body, "application/json")
    assert Program(office.admin).call("patch", route, 200, body, "application/json")[
        "no_duplicates"
    ]


def test_a_source_without_duplicates_keeps_its_records_apart(desk, office):
    desk.lists(
        [*desk.people(range(20)), desk.person(0, record_id="R99")], desk.people(range(1, 20))
    )
    before = desk.link()
    assert before.summary["deaths"] == 20
    say_no_duplicates(office, office.health)
    # One that has sent nothing for this year must not stop the linking.
    say_no_duplicates(office, Source.objects.create(slug="burial", name="Burial", kind="other"))
    assert is_outdated(before, office.oak)
    assert Program(office.oak_reviewer).get(f"linkages/{before.pk}/")["outdated"]
    after = desk.link()
    assert (after.summary["deaths"], is_outdated(after)) == (21, False)
    entry = AuditEntry.objects.filter(action="source.change").last()
    assert (entry.user, entry.details) == (office.admin, {"changes": {"no_duplicates": True}})


def test_the_desk_says_which_columns_were_used(desk, office, client_of):
    def rows(**more):
        return [
            desk.person(n, other={"Hamlet": f"Hamlet {'abcdefg'[n % 7]}x"} | more)
            for n in range(40)
        ]

    desk.lists(rows(Ward="B", Diagnosis="Flu"), rows(Diagnosis="Flu"))
    desk.link()
    page = client_of(office.oak_reviewer).get(reverse("review_queue")).text
    assert '<span class="badge"><bdi>Hamlet</bdi>' in page
    assert "<bdi>Ward</bdi>: only one list has it" in page
    (shown,) = Program(office.oak_reviewer).rows("linkages/")
    assert {"Hamlet", "birth_date"} <= set(shown["columns_used"])
    assert {"column": "Ward", "reason": "only one list has it"} in shown["columns_set_aside"]
    assert "Diagnosis" not in page + str(shown)


def test_a_pair_shows_any_evidence_but_no_restricted_column(desk, office, client_of):
    desk.start_with_twenty()
    ends = desk.record(office.health, 50), desk.record(office.civil, 60)
    for record, hamlet in zip(ends, ("Hamlet", "HAMLET"), strict=True):
        other = {hamlet: "Elmside", "Remarks": "Stroke"}
        Notification.objects.filter(pk=record.pk).update(other=other, death_district="Faraway")
    Source.objects.update(open_columns=["hamlet"])
    shares = {"name": 7.5, "HAMLET": 2.5, "Remarks": 4.0, "death_district": 0.5, "gone": 0.25}
    pair = desk.doubt(*ends)
    Pair.objects.filter(pk=pair.pk).update(shares=shares)

    def shown():
        page = client_of(office.oak_reviewer).get(reverse("review_pair", args=[e.pk for e in ends]))
        answer = Program(office.oak_reviewer).get(f"pairs/{pair.pk}/")
        lines = {line.label: line.share for line in page.context["lines"] if line.share}
        return lines, page.text + str(answer)

    lines, text = shown()
    always = {"All names together": 7.5, "District of death": 0.5, "Hamlet": 2.5}
    assert lines == always | {"Other evidence": 4.25}
    assert ("Elmside" in text, "Remarks" in text, "Stroke" in text) == (True, False, False)
    office.oak_reviewer.sees_cause = True
    office.oak_reviewer.save()
    lines, text = shown()
    assert (lines, "Stroke" in text) == (always | {"Remarks": 4.0, "Other evidence": 0.25}, True)


def test_copies_of_a_person_count_once_and_copies_of_a_bare_row_are_named(desk, office, client_of):
    bare = {"death_date": "2023-03-04", "age": 0, "age_unit": "day", "area": office.oak}
    copies = [desk.person(3, record_id=f"C{number}") for number in range(300)]
    desk.lists([*desk.people(range(20)), *copies], desk.people(range(20), record_id=""))
    linkage = desk.link()
    assert (linkage.summary["deaths"], "copies" in str(linkage.warnings)) == (20, False)
    assert sum(each.accepted for each in sample_of(linkage, office.oak)) == 20
    last = Notification.objects.get(record_id="C299")
    page = client_of(office.oak_reviewer).get(reverse("death_detail", args=[last.pk]))
    assert {each.source for each in page.context["records"]} == {office.health, office.civil}
    assert "not shown: 282" in page.text
    desk.store(office.civil, [bare] * 30)
    linkage = desk.link()
    assert linkage.summary["deaths"] == 50
    assert linkage.warnings[0]["params"] == {"count": "30", "source": "Civil", "area": "Oak"}


def test_every_verdict_but_unsure_reaches_the_engine(desk, office):
    desk.start_with_twenty()
    drawn = [(each.left, each.right) for each in sample_of(desk.linkage, office.oak)[:3]]
    seen = (desk.record(office.health, 50).pk, desk.record(office.civil, 60).pk)
    for ends, verdict in zip([*drawn, seen], ("same", "different", "unsure", "same"), strict=True):
        left, right = Notification.objects.filter(pk__in=ends)
        decide(by=office.admin, left=left, right=right, verdict=verdict, blind=ends != seen)
    with mock.patch.object(engine, "link", wraps=engine.link) as link:
        desk.link()
    keys = list(Notification.objects.order_by("pk").values_list("pk", flat=True))
    same, different = (
        [(keys[left], keys[right]) for left, right in link.call_args.kwargs[verdict]]
        for verdict in ("same", "different")
    )
    assert (same, different) == ([drawn[0], seen], [drawn[1]])
