"""Other layouts of the kinds in `office_files`: each is read rightly, or asked about."""

import pytest

from estimation.methods.catalog import METHODS, run_method
from estimation.methods.input_files import open_input
from jobs.messages import Refusal
from registry.reading import TableColumn, read_table
from registry.reading.ages import read_age_group
from registry.reading.dates import read_date
from registry.reading.names import split_name

SCHEMA = [
    TableColumn("age", "age_group"),
    *map(TableColumn, ("population", "deaths")),
    TableColumn("sex", "sex", required=False),
]
BY_SEX = "0-4,110,60,50,9,5,4 | 5-9,100,55,45,3,2,1 | 10+,700,300,400,70,40,30"
FLAT = "age,population,deaths | 0-4,50,4 | 5-9,45,1 | 10+,400,30"
DAY = "2021-03-14"


@pytest.fixture
def lines(save):
    return lambda text: save(text.replace(" | ", "\n") + "\n")


def counts(reading, sex=None):
    frame = reading.frame[reading.frame["sex"] == sex] if sex else reading.frame
    assert not reading.questions
    return frame[["population", "deaths"]].to_numpy().ravel().tolist()


@pytest.mark.parametrize(
    "header",
    [
        "Table 3 |  | ,Population,,,Deaths,, | Age,Total,Male,Female,Total,Male,Female",
        ",,Population,,,Deaths, | Age,Persons,Males,Females,Persons,Males,Females",
        "Age,Population,Population,Population,Deaths,Deaths,Deaths | Age,T,M,F,T,M,F",
        "Age,Population,,,Deaths,, | ,Total,Male,Female,Total,Male,Female"
        " | (1),(2),(3),(4),(5),(6),(7)",
        "Age,Population,Male,Female,Deaths,Male,Female",
        "age,pop,pop_m,popf,total_deaths,MaleDeaths,Deaths (female)",
        "edad,pop_T,pop_H,pop_M,deaths_T,deaths_H,deaths_M",
        "سن,جمعیت,,,فوت,, | ,مرد و زن,مرد,زن,مرد و زن,مرد,زن",
    ],
)
def test_a_sex_is_found_wherever_its_heading_stands(lines, header):
    assert counts(read_table(lines(f"{header} | {BY_SEX}"), SCHEMA), "F") == [50, 4, 45, 1, 400, 30]


@pytest.mark.parametrize(
    "text",
    [
        "Age,Urban,,,,Rural,,, | ,Population,,Deaths,,Population,,Deaths, | ,M,F,M,F,M,F,M,F"
        " | 0+,9,40,2,3,8,10,2,1",
        "sex,age,total population,total deaths | M,0+,17,4 | F,0+,50,4",
        "Age,Population,Deaths | Males,, | 0+,17,4 | Females,, | 0+,50,4",
        "Age,Population,,Deaths,, | ,Male,Female,Male,Female,% female | 0+,17,50,4,4,50.0",
        "Age      Population      Deaths |          Male   Female   Male   Female"
        " | 0+       17     50       4      4",
    ],
)
def test_deeper_structures(lines, text):
    assert counts(read_table(lines(text), SCHEMA), "F") == [50, 4]


@pytest.mark.parametrize(
    "extra",
    [
        "0-9,95,5",
        "Total,495,35",
        "* provisional | a/ Excludes the army, and visitors",
        "Includes nomads",
    ],
)
def test_subtotals_and_notes_are_skipped(lines, extra):
    assert counts(read_table(lines(f"{FLAT} | {extra}"), SCHEMA)) == [50, 4, 45, 1, 400, 30]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (f"age,population,x1,x2,deaths,y1,y2 | {BY_SEX}", "column.x1"),
        ("age,population,deaths,late deaths | 0+,50,4,1", "column.late deaths"),
        ("grp,age,population,deaths | Female,0+,50,4", "column.grp"),
        ("age,pop_m,pop_f,deaths,deaths_m,deaths_f | 0+,60,50,90,5,4", "trust.deaths"),
        (f"{FLAT} | 0-9,950,5", "trust.population"),
        (f"{FLAT} | Total,495,350", "trust.deaths"),
    ],
)
def test_a_table_is_asked_about_until_it_is_answered(lines, text, key):
    question = read_table(lines(text), SCHEMA).questions[0]
    assert question.key == key
    answered = read_table(lines(text), SCHEMA, {key: question.options[-1].value})
    assert key not in [each.key for each in answered.questions]


@pytest.mark.parametrize(
    "text",
    [
        "Age,Population,Deaths | ,Both sexes,Both sexes | 0-4,50,4",
        "Age,Male population,Male deaths | 0-4,50,4",
        "age,population_total,deaths_total | 0-4,50,4",
        "Age,Population,Deaths,, | ,,Total,Male,Female | 0-4,50,9,5,4",
    ],
)
def test_a_sex_that_the_file_does_not_separate_is_refused(lines, text):
    method = METHODS["life-table"]
    table = open_input(lines(text), method, method.inputs[0]).frame
    with pytest.raises(Refusal, match="does not give each count for that sex"):
        run_method(method.slug, {"table": table}, {"sex": "female"})


def test_codes_and_columns_can_be_chosen_for_a_method(lines):
    method, path = METHODS["life-table"], lines("s,age,n,deaths | 1,0+,60,5 | 2,0+,50,4")
    asked = open_input(path, method, method.inputs[0]).questions
    assert [question.key for question in asked] == ["column.s", "column.n"]
    choices = {"column.s": "sex", "column.n": "population", "codes.sex": "1=M,2=F"}
    assert counts(open_input(path, method, method.inputs[0], choices), "female") == [50, 4]


@pytest.mark.parametrize(
    ("heading", "weights"), [("zz", "0.5 2.5"), ("pw", "1 2"), ("q", "900 300")]
)
def test_an_unlisted_weight_is_asked_about(lines, heading, weights):
    rows = [f"{17 + n},1,1,{weight}" for n, weight in enumerate(weights.split())]
    path, method = lines(" | ".join([f"age,ceb,surviving,{heading}", *rows])), METHODS["child"]
    assert [q.key for q in open_input(path, method, method.inputs[0]).questions] == [
        f"column.{heading}"
    ]


@pytest.mark.parametrize(
    "text",
    ["De 50 años y más", "50 ans ou plus", "50 سنة فأکثر", "Y_GE50", "50 und mehr", "50+ a/"],
)
def test_open_age_groups_in_other_languages(text):
    assert read_age_group(text)[::2] == (50, True)


@pytest.mark.parametrize(
    "header",
    [
        "deceased/first_name,deceased/surname,deceased/sex,death/date_of_death,respondent/surname",
        "dec_fname,dec_lname,dec_sex,dec_dod,inf_lname",
        "Q1. First name,Q2. Surname,Q3 Sex,4) Date of death,5) Witness",
        "name_firstname,name_surname,sex,deceasedDateTime,informant",
        "Name of deceased,,Sex,Date of death,Informant | First name,Surname,,,",
        "Deceased,,,,Informant | Name,,Sex,Date of death,Surname | Given,Family,,,",
    ],
)
def test_names_are_found_in_any_path(lines, read, header):
    reading = read(lines(f"{header} | Ann,Lee,F,{DAY},Ray | Jo,Wu,M,{DAY},Li"))
    records = reading.records[["first_name", "last_name", "sex", "death_date"]]
    assert records.to_numpy().tolist() == [["Ann", "Lee", "F", DAY], ["Jo", "Wu", "M", DAY]]
    assert not reading.questions


@pytest.mark.parametrize(
    "text",
    [
        "Age,,Sex,dod | Number,Unit,, | 45,yrs,M,@ | 3,months,F,@",
        "Age,,,Sex,dod | Y,M,D,, | 45,,,M,@ | ,3,,F,@",
        "dod,,Age | ,F,M | @,,45 | @,3 months,",
        "Male,,Female,,dod | Years,Months,Years,Months, | 45,,,,@ | ,,,3,@",
        "Male,Female,dod | 45,,@ | ,3 months,@",
        "Sex,,Age,dod | M,F,, | ✓,,45,@ | ,x,3m,@",
        "is_female,age,dod | FALSE,45,@ | TRUE,3m,@",
        "Age/Sex,dod | 45/M,@ | F 3 months,@",
        "sex,age,dob,dod | M,445,1976-01-02,@ | F,303,2020-12-01,@",
    ],
)
def test_age_and_sex_are_put_together(lines, read, text):
    reading = read(lines(text.replace("@", DAY)))
    records = reading.records[["sex", "age", "age_unit"]].to_numpy().tolist()
    assert (records, reading.questions) == ([["M", "45", "year"], ["F", "3", "month"]], [])


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Ann Lee,female,71,years,@ | Jo Wu,male,3,months,@", "header_row"),
        ("v1,v2,v3,v4 | Ann,Lee,yes,father | Jo,Wu,no,mother | Al,Li,no,father", "header_row"),
        ("name,age,dod,measured in | A B,21,@,days | C D,70,@,years", "column.measured in"),
        ("name,edad,cod_edad,dod | A B,21,3,@ | C D,70,1,@", "column.cod_edad"),
        ("sex,age,dod | M,4080,@ | F,2012,@ | F,3005,@", "codes.age"),
        ("sex,age,dod | M,200,@ | F,360,@ | F,12,@", "age_unit"),
        ("Nombres,Apellido del padrón,dod | Ana,Paz,@", "column.Apellido del padrón"),
        ("age,sex_cd,dod | 4,1,@ | 5,2,@", "column.sex_cd"),
        ("age,sex,dod | 4,L,@ | 5,P,@", "codes.sex"),
        ("sex,dob,dod" + " | M,@,1950-01-02" * 3, "trust.birth_date"),
        ("age,dob,dod" + " | 12,1950-01-02,@" * 3, "trust.age"),
        ("Deaths in 2021 | age,sex,date" + " | 71,M,1950-01-02" * 3, "trust.death_date"),
    ],
)
def test_a_list_is_asked_about_until_it_is_answered(lines, read, text, key):
    path = lines(text.replace("@", DAY))
    question = read(path).questions[0]
    assert question.key == key
    answered = read(path, {key: question.options[0].value})
    assert key not in [each.key for each in answered.questions]
    assert not answered.unmatched


def test_a_column_that_is_not_trusted_is_left_unread(lines, read):
    reading = read(lines("age,dob,dod" + f" | 12,1950-01-02,{DAY}" * 3), {"trust.age": "no"})
    assert set(reading.records["age"]) == {""}
    assert "In 3 of 3 rows" in str(reading.notices[0])


def test_the_other_columns_of_an_ordinary_list_raise_no_question(lines, read):
    header = "Births and Deaths Act 1969 | "
    header += "Name,Sex,Age,Age group,Marital status,Unit,Weight,dod,Informant sex"
    rows = f" | A B,M,40,Adult,M,ICU,70,{DAY},F | C D,F,4,Child,S,HDU,12,{DAY},M" * 2
    reading = read(lines(header + rows))
    assert (len(reading.records), reading.questions) == (4, [])


def test_stillbirths_are_told_from_their_mothers_and_from_live_births(read_cells):
    reading = read_cells(
        {
            "age": ["S/B", "0", "0", "", "28", "0", "3"],
            "outcome": ["", "MSB", "", "Mort-né", "Stillbirth", "not stillborn", "SB"],
            "cause": ["", "", "P95", "", "", "", ""],
        }
    )
    assert list(reading.records["stillbirth"]) == ["yes"] * 4 + [""] * 3


def test_a_placeholder_is_a_date_of_birth_only_if_the_age_agrees(read_cells):
    dob = ["1900-01-01", "1900-01-01", "1970-01-01", "1970-01-01"]
    reading = read_cells({"dob": dob, "age": ["", "121", "80", ""], "dod": [DAY] * 4})
    assert list(reading.records["birth_date"]) == ["", "1900-01-01", "", "1970-01-01"]


def test_a_ditto_mark_copies_no_id_and_takes_no_name(lines, read):
    reading = read(lines("surname,ssn,district | Lee,123456,Gaya | Do,〃,do"))
    assert list(reading.records.loc[1, ["last_name", "national_id", "district"]]) == [
        "Do",
        "",
        "Gaya",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Sun Mar 14 00:00:00 EAT 2021",
        "14MAR2021:00:00:00",
        "20210314T103000Z",
        "2021-03-14T10:00:00.123+0330[Asia/Tehran]",
        "Sunday 14 March 2021 at 10:00 GMT+3",
        "14-MAR-21 10.30.00.000000 AM",
    ],
)
def test_timestamps(text):
    assert read_date(text) == DAY


@pytest.mark.parametrize("full", ["LE GOUAREC Yann", "Yann LE GOUAREC", "LE GOUAREC^Yann"])
def test_a_marked_surname_is_not_cut_at_a_space(full):
    assert split_name(full, "") == ("Yann", "LE GOUAREC")


@pytest.mark.parametrize(
    "choice",
    [
        {"column.Nmae": ""},
        {"codes.residence": "1=urban"},
        {"codes.sex": "1=M,2=F"},
        {"date_order.deathdate": "dmy"},
        {"age_unit": "day"},
        {"sheets": ["One"]},
        {"colum.name": "last_name"},
    ],
)
def test_a_choice_that_matches_nothing_is_named(lines, read, choice):
    good = {"column.NAME": "full_name", "date_order": "ymd", "name_order": "first_last"}
    assert list(read(lines(f"name,sex,dod | A B,M,{DAY}"), good | choice).unmatched) == list(choice)
