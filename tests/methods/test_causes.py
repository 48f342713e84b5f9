import csv
import io
import json

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from estimation.methods._causes.classify import classify
from registry.reading._cause_codes import NO_CAUSE, NOT_CODED, read_cause
from tests.needs import reference


def estimate(path, *flags):
    call_command("estimate", "causes", str(path), "--json", *flags, stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


@pytest.fixture
def causes_in(tmp_path):
    def run(text, *flags):
        (path := tmp_path / "causes.csv").write_text(text, encoding="utf-8")
        return estimate(path, *flags)

    return run


@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        ("I219", ["I21.9", " i21 9", "I21.90", "I۲۱.۹", "I21.9†", "I21.9 Heart attack"]),
        ("I64", ["I64", "I64X", "I64.-", "I64: stroke"]),
        ("V892", ["V89.2XXA"]),
        ("2C70", ["2C70&XH1234", "2c70/BD10"]),
        ("CB410", ["CB41.0"]),
        (NOT_CODED, ["heart attack", "B12 deficiency", "COVID19", "K70-K76", "410", "سکته"]),
        (NO_CAUSE, ["", " - ", "unknown", "نامشخص"]),
    ],
)
def test_a_code_is_read_however_it_is_written(code, spellings):
    assert [read_cause(each) for each in spellings] == [code] * len(spellings)


def test_a_category_is_ill_defined_only_if_all_of_it_is():
    found = {code: classify(code) for code in ("I50", "I509", "I51", "I513", "I515", "R95", "R960")}
    assert [code for code in found if found[code].ill_defined] == ["I50", "I509", "I515", "R960"]
    assert [code for code in found if found[code].undecided] == ["I51"]


@pytest.mark.parametrize("data", ["argentina_2015", "usa_1999_2020"])
def test_national_tables_give_the_counts_worked_out_apart(data):
    expected = pd.read_csv(reference("causes", "expected.csv")).set_index(["data", "measure"])
    right, found = expected.loc[data], estimate(reference("causes", f"{data}.csv"))
    groups = {
        f"group_{k}".replace("symptoms", "ill_defined"): v for k, v in found["groups"].items()
    }
    assert right["deaths"].drop(["gbd2010", "nchs", "who_short+ghe2021_extra"]).to_dict() == {
        "all": found["deaths"],
        "who_short": found["ill_defined_deaths"],
        "unlikely": found["faults"]["unlikely"]["deaths"],
        "never_underlying": found["faults"]["not_underlying"]["deaths"],
        **{name: group["deaths"] for name, group in groups.items() if group["deaths"]},
    }
    assert found["undecided_deaths"] == right.loc["who_short", "undecided"]
    if data == "argentina_2015":
        # WHO's Global Health Observatory gives 16.66%, from codes of four characters.
        assert found["ill_defined"] < 0.1666 < found["ill_defined_high"]
        leading = [each["deaths"] for each in found["leading"]["all"]["causes"][:5]]
        assert leading == [27783, 22152, 20911, 9790, 9688]
    else:
        assert found["faults"]["wrong_sex"]["deaths"] == 0
        assert found["faults"]["unusual_sex"]["codes"] == {"F842": 20}


def test_a_table_is_checked_against_sex_and_age(causes_in):
    found = causes_in(
        "cause,deaths,sex,age\nI21.9,50,M,70-74\nR99,20,F,80+\nC61,3,F,70-74\nC53,2,M,50-54\n"
        "S72.0,5,F,80+\nP07.3,4,M,20-24\nP07.3,6,M,0-4\nO72,10,,\nold age,60,F,80+\n,40,M,80+\n"
    )
    assert (found["deaths"], found["ill_defined"], found["usable"]) == (200, 0.2, 70 / 200)
    assert {name: each["codes"] for name, each in found["faults"].items() if each["deaths"]} == {
        "not_underlying": {"S720": 5},
        "wrong_sex": {"C61": 3, "C53": 2},
        "unusual_age": {"P073": 4},
    }
    assert found["leading"]["M 70+"]["causes"][0]["deaths"] == 50
    assert found["leading"]["0-4"]["deaths"] == 6
    assert "50% of the listed deaths have no coded cause" in found["warnings"][0]


def test_a_list_takes_ages_from_dates_and_units_and_leaves_out_stillbirths(causes_in):
    found = causes_in(
        "name,sex,birth_date,death_date,age,age_unit,cause\n"
        "Ana,F,,2020-03-01,20,day,P07.3\nBo,M,1940-01-15,2020-03-21,,,R99\n"
        "Cy,M,,2020-03-22,0,day,stillbirth\nDi,F,1990-01-15,2020-03-23,,,P22.0\n"
    )
    assert (found["deaths"], found["ill_defined"]) == (3, 1 / 3)
    assert found["faults"]["unusual_age"]["codes"] == {"P220": 1}
    assert "Stillbirths left out: 1." in found["warnings"]


@pytest.mark.parametrize(
    "text", ["cause\nR99\nI64\nI64\nI64\n", "year,ICD,N\n2020,R99,5\n2020,I64,15\n"]
)
def test_a_bare_list_and_a_table_under_other_headings_are_read(causes_in, text):
    assert causes_in(text)["ill_defined"] == 0.25


def test_icd11_is_kept_out_of_the_short_list(causes_in):
    found = causes_in("cause,deaths,sex\nBD11.0,2,F\nMH11,3,F\nMH14,2,M\n2C82,1,F\nBA41,2,M\n")
    assert (found["ill_defined"], found["ill_defined_icd11"]) == (None, 0.4)
    assert found["faults"]["wrong_sex"]["codes"] == {"2C82": 1}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("cause,deaths\nstroke,4\n", "No death has a cause coded"),
        ("cause,deaths\nI64,-4\n", "-4"),
        ("cause,deaths\nI64,\nR99,3\n", "is empty"),
        ("number,cause\n1,I64\n2,I64\n3,R99\n4,I64\n5,I64\n", "only numbers the rows"),
        ("age,deaths\n5,4\n", "no column for: cause"),
        ("cause,deaths,sex\nI64,4,F\nI64,4,both\n", "counted twice"),
    ],
)
def test_a_file_that_cannot_be_counted_is_refused(causes_in, text, said):
    with pytest.raises(CommandError, match=said):
        causes_in(text)


def test_the_file_for_anacod_holds_every_coded_death_once(causes_in, tmp_path):
    flags = ["--anacod3", str(path := tmp_path / "out.csv"), "--country", "Peru", "--year", "2020"]
    causes_in(
        "cause,deaths,sex,age\nI64,4,F,85+\nI64,3,F,\nI64.X,2,F,1-4\nR99,1,,0\nold,9,M,0\n", *flags
    )
    stroke, unknown = csv.DictReader(path.read_text().splitlines())
    wanted = ("icd_code", "sex_code", "total_num", "age_01", "age_85", "age_90", "age_unknown")
    assert [stroke[name] for name in wanted] == ["I64", "2", "9", "2", "4", "", "3"]
    assert (unknown["sex_code"], unknown["age_00"], unknown["year4"]) == ("9", "1", "2020")
    with pytest.raises(CommandError, match="1-9 does not fit"):
        causes_in("cause,deaths,sex,age\nI64,4,F,1-9\n", *flags)
