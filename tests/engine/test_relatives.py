import pytest

from linkage.engine import link
from tests.engine.frames import ADULT, NEWBORN, among_others, groups, rows

HASAN, REZA = {"first_name": "حسن"}, {"first_name": "رضا"}
MOTHERS_ID = {"national_id": "0013542419"}


@pytest.fixture(params=["alone", "among others"])
def linked(request):
    def clusters(records):
        padded = records if request.param == "alone" else among_others(records, under_age=5)
        return groups(link(padded).clusters, len(records))

    return clusters


@pytest.mark.parametrize(
    "twins",
    [
        [HASAN, REZA],
        [HASAN, {"first_name": "حسین"}],
        [HASAN | MOTHERS_ID, REZA | MOTHERS_ID],
        [{"first_name": "نوزاد قل اول"}, {"first_name": "نوزاد قل دوم"}],
        [{"first_name": "Baby twin 1"}, {"first_name": "Baby twin 2"}],
        [{"sex": "M"}, {"sex": "F"}],
        [{"national_id": "0013542419"}, {"national_id": "0013542427"}],
    ],
)
def test_twins_in_both_lists_are_two_people(linked, twins):
    assert linked(rows(NEWBORN, health=twins, civil=twins)) == [0, 1, 0, 1]


def test_twins_in_one_list_are_two_people(linked):
    assert linked(rows(NEWBORN, health=[HASAN, REZA])) == [0, 1]


def test_an_unnamed_newborn_finds_its_named_record(linked):
    assert linked(rows(NEWBORN, health=[{}], civil=[HASAN])) == [0, 0]


def test_an_unnamed_record_joins_only_one_twin(linked):
    assert linked(rows(NEWBORN, civil=[HASAN, REZA], health=[{}])) in ([0, 1, 0], [0, 1, 1])


def test_an_unnamed_record_is_as_likely_one_twin_as_the_other():
    pairs = link(among_others(rows(NEWBORN, civil=[HASAN, REZA], health=[{}]))).pairs
    chances = pairs[(pairs["right"] == 2) & (pairs["left"] < 2)]["probability"]
    assert chances.tolist() == pytest.approx([0.5, 0.5], abs=0.08)


def test_a_mother_is_not_the_infant_entered_under_her_id(linked):
    mother = MOTHERS_ID | {
        "first_name": "زهرا",
        "father_name": "کریم",
        "mother_name": "سکینه",
        "sex": "F",
        "birth_date": "1994-02-11",
    }
    assert linked(rows(NEWBORN, health=[MOTHERS_ID], civil=[mother])) == [0, 1]


def test_a_wrong_id_does_not_part_one_person(linked):
    assert linked(rows(ADULT, health=[MOTHERS_ID], civil=[{"national_id": "4721908835"}])) == [0, 0]
