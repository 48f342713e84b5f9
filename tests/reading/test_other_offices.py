"""Lists and tables as offices in other countries head them, and what their titles add."""

import pytest

from estimation.methods.catalog import METHODS
from estimation.methods.input_files import open_input
from registry.reading import TableColumn, read_table

SCHEMA = [
    TableColumn("age", "age_group"),
    *map(TableColumn, ("population", "deaths")),
    TableColumn("sex", "sex", required=False),
]
MALE, FEMALE = "0-4,60,5 | 5-9,55,2 | 10+,300,40", "0-4,50,4 | 5-9,45,1 | 10+,400,30"
BY_SEX = "0-4,110,60,50,9,5,4 | 5-9,100,55,45,3,2,1 | 10+,700,300,400,70,40,30"
OF_EACH_SEX = {"M": [60, 5, 55, 2, 300, 40], "F": [50, 4, 45, 1, 400, 30]}
WOMEN = "16,0,0,3 | 23,2,1,1 | 31,4,4,2"


@pytest.fixture
def lines(save):
    return lambda text: save(text.replace(" | ", "\n").replace("@", "2022-03-14") + "\n")


def by_sex(reading):
    assert not reading.questions
    return {
        sex: rows[["population", "deaths"]].to_numpy().ravel().tolist()
        for sex, rows in reading.frame.groupby("sex")
    }


def shown(reading, fields):
    assert not reading.questions
    return "; ".join(" ".join(row) for row in reading.records[fields.split()].to_numpy())


@pytest.mark.parametrize(
    "text",
    [
        f"Edad,Población,,,Defunciones,, | ,T,V,M,T,V,M | {BY_SEX}",
        f"سن,جمعیت,,,فوت,, | ,جمع,م,ز,جمع,م,ز | {BY_SEX}",
        f"Faixa etária,População residente,,,Óbitos,, | ,Total,Masc,Fem,Total,Masc,Fem | {BY_SEX}",
        f"Age,Population,,,Deaths,, | ,2016,,,2011-2016,, | ,T,M,F,T,M,F | {BY_SEX}",
        f"Âge,Population,,,Décès,, | ,T,H,F,T,H,F | {BY_SEX} | Ensemble,910,415,495,82,47,35",
        f"Males | age,population,deaths | {MALE} | Females | {FEMALE}",
        "sex,age,population,deaths | Male,0-4,60,5 | ,5-9,55,2 | ,10+,300,40"
        " | Female,0-4,50,4 | ,5-9,45,1 | ,10+,400,30",
        "age,sex,population,deaths | 0-4,M,60,5 | ,F,50,4 | 5-9,M,55,2 | ,F,45,1"
        " | 10+,M,300,40 | ,F,400,30",
    ],
)
def test_each_sex_keeps_its_own_counts(lines, text):
    assert by_sex(read_table(lines(text), SCHEMA)) == OF_EACH_SEX


@pytest.mark.parametrize(
    ("title", "sexes"),
    [
        ('"Table 4. Deaths by age, males, 2016"', {"M"}),
        ("Population féminine et décès des femmes", {"F"}),
        ('"Population, both sexes"', {"both"}),
        ("Ministry of Women", set()),
        ("Population of Malé and of the Isle of Man", set()),
    ],
)
def test_a_title_gives_the_sex_of_a_table(lines, title, sexes):
    frame = read_table(lines(f"{title} | age,population,deaths | {MALE}"), SCHEMA).frame
    assert set(frame.get("sex", ())) == sexes


def test_a_title_in_thousands_scales_one_count_and_asks_about_two(lines):
    path = lines("Population (in thousands) | age,population,deaths | 0-4,5.2,41 | 5+,60.5,700")
    assert list(read_table(path, SCHEMA[:2], {"column.deaths": ""}).frame["population"]) == [
        5200,
        60500,
    ]
    assert [q.key for q in read_table(path, SCHEMA).questions] == [
        "scale.population",
        "scale.deaths",
    ]
    answered = read_table(path, SCHEMA, {"scale.population": "1000", "scale.deaths": "1"})
    assert not answered.questions
    assert answered.frame[["population", "deaths"]].sum().tolist() == [65700, 741]


def test_shares_and_summaries_are_no_counts(lines):
    text = "Age,Population,,Deaths,,m(x) | ,N,%,N,%, | 0-4,50,11,4,12,.08 | 5+,400,89,30,88,.07"
    reading = read_table(
        lines(f"{text} | Subtotal 0+,450,100,34,100, | Median age,27.4,,61,,"), SCHEMA
    )
    assert not reading.questions
    assert reading.frame[["population", "deaths"]].to_numpy().tolist() == [[50, 4], [400, 30]]


def test_a_column_of_about_half_a_count_is_asked_about(lines):
    rows = " | ".join(f"{age},{200 + age},{95 + age},{age}" for age in range(6))
    (question,) = read_table(lines(f"age,population,Nữ,deaths | {rows}"), SCHEMA).questions
    assert question.key == "column.Nữ"
    assert "population:F" in [option.value for option in question.options]


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        (f"age,ceb,surviving,hhmult | {WOMEN}", {"hhmult": "weight"}),
        (f"age,ceb,surviving,Freq | {WOMEN}", {"Freq": "weight"}),
        (f"v012,ceb,surviving,v005 | {WOMEN}", {"v012": "age_group", "v005": "weight"}),
        (
            "Tuổi,Phụ nữ,Sinh,Sống | 15-19,90,12,11 | 20-24,80,70,66",
            {"Tuổi": "age_group", "Phụ nữ": "women", "Sinh": "ceb", "Sống": "surviving"},
        ),
    ],
)
def test_the_right_column_for_children_is_among_the_answers(lines, text, answers):
    method, path = METHODS["child"], lines(text)
    choices = {f"column.{heading}": target for heading, target in answers.items()}
    asked = open_input(path, method, method.inputs[0]).questions
    assert [q.key for q in asked] == list(choices)
    assert all(choices[q.key] in [option.value for option in q.options] for q in asked)
    answered = open_input(path, method, method.inputs[0], choices)
    assert not answered.questions
    assert set(answers.values()) <= set(answered.frame)


PERSON = "first_name last_name sex age age_unit death_date"
AGES = "age age_unit"


@pytest.mark.parametrize(
    ("text", "fields", "right"),
    [
        (
            "Nom,Prénoms,Sexe,Âge,Date du décès,Nom du père | Sow,Awa,F,72 A,lundi 14 mars 2022,Bo"
            " | Fall,Ibou,H,21 j,@,Al",
            PERSON,
            "Awa Sow F 72 year 2022-03-14; Ibou Fall M 21 day 2022-03-14",
        ),
        (
            "Nombres,Apellido paterno,Apellido materno,Sexo,Edad en meses,Fecha de fallecimiento"
            " | Rosa,Paz,Vega,Mujer,5,@",
            PERSON,
            "Rosa Paz Vega F 5 month 2022-03-14",
        ),
        (
            "Nome do falecido,Sexo,Idade,Unidade,Data do óbito | Ana da Silva,Feminino,7,Dias,@",
            PERSON,
            "Ana da Silva F 7 day 2022-03-14",
        ),
        (
            "الاسم,اللقب,الجنس,العمر,تاريخ الوفاة | عمر,حداد,ذكر,21 يوماً,25 نيسان 2022",
            PERSON,
            "عمر حداد M 21 day 2022-04-25",
        ),
        ("Name (surname first),dod | Odalo Mercy,@", "last_name", "Odalo"),
        (
            "Name,dod | Amit Rao S/O Raj Lal,@ | Jo Wu,@",
            "last_name father_name",
            "Rao Raj Lal; Wu ",
        ),
        ("Name,dod | ODALO/MERCY,@", "last_name", "ODALO"),
        ("Name,Village,dod | Al,Ahero,@ | Bo,Awasi,@ | Cy,Kano,@", "first_name", "Al; Bo; Cy"),
        (
            "Nombre,Edad,,dod | ,H,M, | A B,,72,@ | C D,5,,@",
            f"sex {AGES}",
            "F 72 year; M 5 year",
        ),
        (
            "Name,Age at death,,,Date of death,, | ,Y,M,D,D,M,Y | A B,,5,,14,3,2022",
            f"{AGES} death_date",
            "5 month 2022-03-14",
        ),
        (
            "Name,Age,Years,Months,Days,dod | A B,72,1,0,0,@ | C D,5,0,1,0,@",
            AGES,
            "72 year; 5 month",
        ),
        ("name,age,kipimo,dod | A B,72,miaka,@ | C D,21,siku,@", AGES, "72 year; 21 day"),
        ("name,Age (yy.mm),dod | A B,0.05,@ | C D,0.1,@ | E F,7,@", AGES, "5 month;  ; 7 year"),
        ("name,Femme,dod | A B,oui,@ | C D,non,@", "sex", "F; M"),
        ("name,FSB,MSB,dod | A B,1,0,@ | C D,0,1,@ | E F,0,0,@", "stillbirth", "yes; yes; "),
        ("name,Status at birth,dod | A B,Dead,@ | C D,Alive,@", "stillbirth", "yes; "),
        ("name,age,dod | Stillborn baby of Ann,0,@ | S B,0,@", "stillbirth", "yes; "),
        ("name,district,dod | A B,Zomba,@ | C D,ídem,@", "district", "Zomba; Zomba"),
        ("name,age,dod | A B,7,@ | Carried forward,1,", "age", "7"),
        (
            "name,kebele,dob,dod | A B,1,1950-01-02,@",
            "birth_date death_date",
            "1950-01-02 2022-03-14",
        ),
    ],
)
def test_a_list_is_read_with_no_question(lines, read, text, fields, right):
    assert shown(read(lines(text)), fields) == right


def test_a_sheet_for_each_sex_gives_the_sex(workbook, read):
    rows = [["name", "dod"], ["A B", "2022-03-14"]]
    assert shown(read(workbook({"Females": rows, "Males": rows})), "sex") == "F; M"


ETHIOPIAN = ({"calendar.death_date": "ethiopian"}, "death_date")


@pytest.mark.parametrize(
    ("text", "choices", "fields", "right"),
    [
        ("Deaths in 2014 E.C. | name,dod | A B,2014-07-05", *ETHIOPIAN, "2022-03-14"),
        ("name,dod | አበበ ከበደ,2014-07-05", *ETHIOPIAN, "2022-03-14"),
        (
            "name,dod,registered" + " | A B,2014-07-05,2022-04-01" * 3,
            *ETHIOPIAN,
            "; ".join(["2022-03-14"] * 3),
        ),
        (
            "name,dob,age,dod" + " | A B,2005-04-12,73,@" * 3,
            {"calendar.birth_date": "bikram_sambat"},
            "birth_date",
            "; ".join(["1948-07-27"] * 3),
        ),
        (
            "الاسم,تاريخ الميلاد,dod | A B,1380/01/01,@",
            {"calendar.birth_date": "lunar_hijri"},
            "birth_date",
            "1960-06-25",
        ),
        (
            "name,age,tp,dod | A B,72,1,@ | C D,5,2,@ | E F,21,3,@",
            {"column.tp": "age_unit", "codes.age_unit": "1=year,2=month,3=day"},
            AGES,
            "72 year; 5 month; 21 day",
        ),
        (
            "name,age,age unit,dod | A B,72,năm,@ | C D,21,ngày,@",
            {"codes.age_unit": "nam=year,ngay=day"},
            AGES,
            "72 year; 21 day",
        ),
        (
            "name,Age (years),Months if under 1 year,dod | A B,72,,@ | C D,0,5,@",
            {"column.Months if under 1 year": "age_months"},
            AGES,
            "72 year; 5 month",
        ),
        ("Neonatal deaths | name,age,dod | A B,21,@", {"age_unit": "day"}, AGES, "21 day"),
        (
            "Name,,dod | Al,Ka,@ | Bo,Lo,@ | Cy,Mu,@",
            {"column.B": "last_name"},
            "last_name",
            "Ka; Lo; Mu",
        ),
        (
            "TIPOBITO,name,dod | 1,A B,@ | 2,C D,@",
            {"column.TIPOBITO": "stillbirth", "codes.stillbirth": "1=yes,2=no"},
            "stillbirth",
            "yes; ",
        ),
    ],
)
def test_each_question_offers_the_answer_that_reads_a_list(
    lines, read, text, choices, fields, right
):
    path, given = lines(text), {}
    for key, answer in choices.items():
        (question,) = read(path, given).questions
        assert question.key == key
        assert answer in [option.value for option in question.options]
        given[key] = answer
    assert shown(read(path, given), fields) == right
