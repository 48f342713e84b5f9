import pytest

from linkage.engine import link
from linkage.engine.spelling import FirstName, name_words, read_first_name
from tests.engine.frames import ADULT, among_others, groups, rows


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("علي", "علی"),
        ("كريم", "کریم"),
        ("محمد رضا", "محمد\u200cرضا"),
        ("طاهره", "تاهره"),
        ("رضائی", "رضایی"),
        ("عبدالله", "عبداله"),
        ("سید علی", "علی"),
        ("سیدعلی", "علی"),
        ("زهرا سادات", "سیده زهرا"),
        ("JOSÉ", "jose"),
        ("O'Brien", "OBrien"),
        ("Łukasz Straße", "Dr. Lukasz Strasse"),
    ],
)
def test_spellings_of_a_name_are_one(one, other):
    assert name_words(one).replace(" ", "") == name_words(other).replace(" ", "") != ""


@pytest.mark.parametrize("name", ["سید", "سیدی", "Hope", "بهزاد", "Иван", "सीता"])
def test_a_real_name_is_kept(name):
    assert read_first_name(name).name
    assert not read_first_name(name).newborn


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("نوزاد", FirstName("", True)),
        ("نوزاد دختر", FirstName("", True)),
        ("نوزاد مریم", FirstName("", True, "مریم")),
        ("نوزادقلدوم", FirstName("", True, "", "2", True)),
        ("Baby of Grace, twin A", FirstName("", True, "grace", "1", True)),
        ("Peter (twin 2)", FirstName("peter", True, "", "2", True)),
    ],
)
def test_a_newborns_cell_gives_mother_and_birth_order(text, read):
    assert read_first_name(text) == read


@pytest.mark.parametrize(
    "changes",
    [
        {"first_name": "صادقی پور", "last_name": "محمدرضا"},
        {"first_name": "سید محمد", "last_name": "سادقی"},
        {"birth_date": "1950-12-04", "death_date": "2023-06-20"},
        {"birth_date": "1950", "mother_name": ""},
        {"birth_date": "1950-14-12", "father_name": "حسیین"},
        {"birth_date": "", "age": "75", "age_unit": "year"},
    ],
)
def test_a_garbled_record_finds_its_person(changes):
    records = among_others(rows(ADULT, health=[changes], civil=[{}]))
    assert groups(link(records).clusters, 2) == [0, 0]


def test_a_rare_name_weighs_more_than_a_common_one():
    common = {"last_name": "محمدی"}
    records = among_others(rows(ADULT, health=[{}, common], civil=[{}, common]))
    rare, usual = link(records).explain([0, 1], [2, 3])["last_name"]
    assert rare > usual + 1
