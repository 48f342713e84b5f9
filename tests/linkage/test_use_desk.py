import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from linkage.actions.decisions import decide
from linkage.comparison import _line, field_text
from linkage.models import Case, Decision, Linkage, Pair
from linkage.sampling import ErrorRate, error_rate, sample_of
from registry.models import AuditEntry, Notification


@pytest.fixture
def pair(desk, office):
    """A doubtful pair across Oak and Palm. Person 70 is Palm's alone."""
    here = desk.person(50, first_name="علی‌رضا", last_name="<b>Karimi", cause="Stroke")
    there = desk.person(60, last_name="<b>Karami", area=office.palm)
    desk.start_with(
        "pair",
        [*desk.people(range(12)), here],
        [*desk.people(range(12)), there, desk.person(70, area=office.palm)],
    )
    Pair.objects.filter(doubtful=True).delete()
    return desk.doubt(desk.record(office.health, 50), desk.record(office.civil, 60))


@pytest.fixture
def oak(office, client_of):
    return client_of(office.oak_reviewer)


def page_of(pair):
    return reverse("review_pair", args=[pair.left_id, pair.right_id])


def lists():
    names = ("review_queue", "review_decisions", "review_sample", "death_search", "followup_list")
    return [reverse(name) for name in names]


def test_pages_open_on_a_site_with_no_lists(office, oak):
    for url in lists():
        assert "No death lists have been uploaded" in oak.get(url).text


def test_pages_open_on_a_site_with_no_areas(django_user_model, client_of):
    client = client_of(django_user_model.objects.create_superuser("first"))
    for url in lists():
        assert "must first load the areas" in client.get(url).text


def test_a_reviewer_can_have_the_lists_linked(desk, oak):
    desk.lists(desk.people(range(5)), desk.people(range(4)))
    assert "2023 have not been linked" in oak.get(reverse("review_queue")).text
    for _ in range(2):
        assert "Linking the lists" in oak.post(reverse("review_link"), follow=True).text
    desk.work()
    assert oak.get(reverse("review_link_progress")).headers["HX-Refresh"] == "true"
    assert Linkage.objects.count() == 1


def test_a_pair_shows_differences_and_shares_but_no_cause(pair, oak, office, client_of):
    page = oak.get(page_of(pair)).text
    assert "&lt;b&gt;Kar<mark>i</mark>mi" in page
    assert "+3.5" in page
    assert "Stroke" not in page
    assert AuditEntry.objects.get(action="record.view").user == office.oak_reviewer
    office.admin.sees_cause = True
    office.admin.save()
    assert "Stroke" in client_of(office.admin).get(page_of(pair)).text


def test_a_pair_points_to_another_possible_match_of_its_records(pair, desk, office, oak):
    rival = desk.doubt(pair.left, desk.record(office.civil, 2))
    assert list(oak.get(page_of(pair)).context["rivals"]) == [rival]


def test_an_age_under_a_year_is_shown_with_its_unit():
    ages = [
        Notification(age=age, age_unit=unit) for age, unit in ((1, "day"), (0, "hour"), (7, "year"))
    ]
    assert [field_text(each, "age", "gregorian") for each in ages] == ["1 day", "0 hours", "7"]


def test_deciding_leads_down_the_queue_and_undo_leads_back(pair, desk, office, oak):
    weighty = desk.doubt(desk.record(office.health, 1), desk.record(office.civil, 2), effect=3)
    assert list(oak.get(reverse("review_queue")).context["page"]) == [weighty, pair]
    assert oak.post(page_of(weighty), {"verdict": "unsure"}).url.startswith(page_of(pair))
    assert list(oak.get(reverse("review_queue"), {"show": "unsure"}).context["page"]) == [weighty]
    last = oak.get(page_of(pair)).context["last"]
    assert oak.post(reverse("review_undo", args=[last.pk])).url.startswith(page_of(weighty))
    assert Pair.objects.waiting().count() == 2


def test_the_second_reviewer_of_a_pair_is_shown_the_first_ones_decision(
    pair, oak, office, client_of
):
    client_of(office.palm_reviewer).post(page_of(pair), {"verdict": "same", "seen": 0})
    page = oak.post(page_of(pair), {"verdict": "different", "seen": 0}, follow=True)
    assert "palm_reviewer has decided otherwise" in page.text
    oak.post(page_of(pair), {"verdict": "different", "seen": page.context["seen"]})
    assert Decision.objects.standing().get().verdict == "different"
    assert "Overruled" in oak.get(reverse("review_decisions")).text


def test_a_reviewer_sees_the_other_half_of_a_pair_and_nothing_more(pair, desk, office, oak):
    stranger = desk.record(office.civil, 70)
    for url in (
        reverse("review_pair", args=[pair.left_id, stranger.pk]),
        reverse("death_detail", args=[stranger.pk]),
        reverse("death_detail", args=[pair.right_id]),
        reverse("death_merge", args=[pair.left_id, stranger.pk]),
        reverse("followup_case", args=[Case.objects.get(notification=stranger).pk]),
        f"{reverse('death_search')}?merge={stranger.pk}",
        f"{reverse('followup_list')}?area={office.palm.pk}",
        f"{reverse('review_queue')}?area=x",
        f"/deaths/{'9' * 30}/",
    ):
        assert oak.get(url).status_code == 404, url
    assert oak.post(reverse("death_search"), {"text": stranger.national_id}).context["found"] == []


@pytest.mark.parametrize("who", ["viewer", "oak_clerk"])
def test_other_roles_are_refused(pair, office, client_of, who):
    client = client_of(getattr(office, who))
    for url in (*lists(), page_of(pair), reverse("death_detail", args=[pair.left_id])):
        assert client.get(url).status_code == 403


def test_a_death_is_found_by_name_or_id_however_typed(pair, oak):
    def found(text):
        lines = oak.post(reverse("death_search"), {"text": text}).context["found"]
        return [line["record"] for line in lines]

    persian_id = pair.left.national_id.translate(str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹"))
    for text in (
        "bkar",
        "علي رضا bKarimi",
        "bkarimi علی",
        f"00{pair.left.national_id}",
        persian_id,
    ):
        assert found(text) == [pair.left], text
    for text in ("bkarimian", "رضا bkarimi", "%", "0", "²", "9" * 40):
        assert found(text) == [], text
    assert "arimi" not in str(list(AuditEntry.objects.values()))


def test_a_death_is_found_without_a_title_or_by_first_name_alone(desk, office, oak):
    desk.lists([desk.person(1, first_name="سید مهدی", last_name="رضایی"), desk.person(2)], [])
    desk.link()
    other = desk.record(office.health, 2)
    for text, number in (("مهدی رضایی", 1), (other.first_name, 2)):
        lines = oak.post(reverse("death_search"), {"text": text}).context["found"]
        assert [line["record"].record_id for line in lines] == [f"R{number}"]


def test_a_record_is_found_before_its_list_is_linked(pair, desk, office, oak):
    new, stranger = desk.person(80), desk.person(81, area=office.palm)
    desk.store(office.civil, [new, stranger])

    def unlinked(text):
        page = oak.post(reverse("death_search"), {"text": text})
        return [record.record_id for record in page.context["unlinked"]]

    assert unlinked(f"{new['first_name']} {new['last_name'].lower()}") == ["R80"]
    assert unlinked(new["national_id"]) == ["R80"]
    assert unlinked(stranger["last_name"]) == unlinked("bKarimi") == unlinked("0") == []


def test_a_death_is_split_and_merged_from_its_page(pair, desk, office, oak):
    one, other = desk.record(office.health, 3), desk.record(office.civil, 3)
    assert oak.get(reverse("death_detail", args=[one.pk])).context["records"] == [one, other]
    oak.post(reverse("death_split", args=[other.pk]))
    desk.work()
    assert not desk.together(one, other)
    merge = reverse("death_merge", args=[one.pk, other.pk])
    assert "Different people" in oak.get(merge).text
    oak.post(merge)
    desk.work()
    assert desk.together(one, other)


def test_the_blind_sample_hides_scores_and_remembers_the_errors_it_mends(pair, desk, office, oak):
    url = reverse("review_sample_pair")
    wrong = None
    while (page := oak.get(url)).status_code == 200:
        assert "score" not in page.text
        assert "Chance" not in page.text
        drawn = page.context["drawn"]
        wrong = wrong or (drawn.accepted and drawn)
        verdict = "same" if drawn.accepted and drawn != wrong else "different"
        oak.post(url, {"left": drawn.left, "right": drawn.right, "verdict": verdict})
    linkage = desk.link()
    assert not desk.together(wrong.left, wrong.right)
    assert error_rate(sample_of(linkage, office.oak), accepted=True) == ErrorRate(12, 11, 1, 0)
    assert "8.3%" in oak.get(reverse("review_sample")).text


def test_error_rates_have_exact_intervals_that_unsure_pairs_widen():
    rate = ErrorRate(drawn=100, right=19, wrong=1, unsure=0)
    assert (rate.low, rate.high) == pytest.approx((0.00127, 0.24873), abs=1e-5)
    assert ErrorRate(100, 100, 0, 0).high == pytest.approx(1 - 0.025 ** (1 / 100))
    assert ErrorRate(100, 18, 1, 1).high > rate.high


def test_cases_are_assigned_printed_exported_and_closed(pair, desk, office, oak, client_of):
    case, act = Case.objects.get(area=office.oak), reverse("followup_act")
    assert oak.get(reverse("followup_list")).context["cases"] == [case]
    oak.post(act, {"do": "assign", "assignee": office.oak_reviewer.pk, "case": case.pk})
    assert oak.get(reverse("followup_list"), {"show": "mine"}).context["cases"] == [case]
    assert pair.left.national_id in oak.post(act, {"do": "print"}).text
    assert Case.objects.exclude(chased_at=None).get() == case

    export = oak.post(act, {"do": "xlsx"}, follow=True).context["export"]
    file = reverse("followup_export_file", args=[export.pk])
    assert oak.get(file).status_code == 404
    desk.work()
    assert b"".join(oak.get(file).streaming_content).startswith(b"PK")
    assert client_of(office.palm_reviewer).get(file).status_code == 404

    page = reverse("followup_case", args=[case.pk])
    assert "Choose what" in oak.post(page, {"outcome": "x"}, follow=True).text
    oak.post(page, {"outcome": "not_found"})
    assert "Reopen" in oak.get(page).text
    assert "no cases to act on" in oak.post(act, {"do": "print"}, follow=True).text


def test_pages_take_as_many_queries_however_long_their_lists(pair, desk, office, oak):
    def queries():
        counts = []
        for url in lists():
            with CaptureQueriesContext(connection) as made:
                oak.post(url, {"text": "bkar"}) if "deaths" in url else oak.get(url)
            counts.append(len(made))
        return counts

    def fill(numbers):
        desk.store(office.health, desk.people(numbers, last_name="Bkarian"))
        desk.link()
        other = desk.record(office.civil, 1)
        for number in numbers:
            record = desk.record(office.health, number)
            desk.doubt(record, desk.record(office.civil, 2))
            decide(by=office.oak_reviewer, left=record, right=other, verdict="different")

    fill([100])
    few = queries()
    fill(range(101, 110))
    assert queries() == few


def test_capitals_are_no_difference():
    assert not _line("", ["John", "JOHN"], None).differs
    assert _line("", ["ELMWARD", "Elmwerd"], None).cells[0] == [
        ("ELMW", False),
        ("A", True),
        ("RD", False),
    ]
