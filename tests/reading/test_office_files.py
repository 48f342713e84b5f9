"""Each file in `office_files` gives its right result by command, and the very same on the site."""

import csv
import io
import json
import shlex
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.management import CommandError, call_command, load_command_class

from estimation.actions.analyses import revise_analysis, start_analysis
from estimation.methods.catalog import find_method
from estimation.methods.serialize import outcome_from_json, script_values
from registry.actions.records import fields_of
from registry.actions.uploads import receive_file
from registry.reading import FIELDS
from registry.reading.flags import choices_from_flags

FOLDER = Path(__file__).with_name("office_files")
AGES, NAMES = "age age_unit", "first_name last_name"
SIM = "--column DTOBITO=death_date --column DTNASC=birth_date --column IDADE=age"
INSEE = "--column nomprenom=full_name --column datenaiss=birth_date --column datedeces=death_date"
CODES = "--codes sex:1=M,2=F"
# file: flags, fields, and those fields of each record
LISTS = {
    "header-lost-odk.csv": (
        "--column info-Id10023=death_date",
        "sex death_date",
        "F 2023-03-14; M 2023-03-29; M 2023-04-19; F 2023-05-22; F 2023-06-22",
    ),
    "header-lost-survey.csv": (
        "--column q1=full_name --column q3=age --column q5=death_date",
        f"last_name sex {AGES}",
        "Odalo F 71 year; Wekola M 3 month; Omenda M 44 year; Ayoti F 12 day",
    ),
    "age-unit-sinadef.csv": ("--column FECHA=death_date", AGES, "64 year; 0 hour; 7 month; 21 day"),
    "age-unit-fa.csv": ("", AGES, "72 year; 5 month; 21 day"),
    "age-coded-sim.csv": (
        f"{SIM} {CODES}",
        AGES,
        "80 year; 3 hour; 0 hour; 12 day; 5 month; 102 year",
    ),
    "age-clinical.csv": ("", AGES, "3 day; 6 month; 14 day; 58 year"),
    "surname-two-row-header.csv": ("", NAMES, "Mercy Odalo; Pius Wekola; Titus Omenda"),
    "surname-dotted-headings.csv": ("", NAMES, "Mutale Phirani; Kalumba Bandawe; Besa Tembwe"),
    "name-insee.csv": (
        f"{INSEE} {CODES} --name-order last_first",
        "first_name sex last_name",
        "ODILE MARIE F VERLAC; YANN M LE GOUAREC; INES F TOURNEL",
    ),
    "calendar-ethiopian.csv": (
        "",
        "death_date",
        "2021-12-21; 2022-06-02; 2022-09-08; 2022-09-27; 2022-03-09",
    ),
    "calendar-bikram-sambat.csv": ("", "birth_date", "1948-07-27; 1956-01-09; 1941-04-19"),
    "calendar-buddhist.csv": ("", "death_date", "2022-07-16; 2022-11-30; 2023-06-13"),
    "stillbirth-words.csv": ("", "stillbirth", "yes; yes; yes; "),
    "date-timestamps.csv": ("", "death_date", "2021-03-14; 2021-04-25; 2021-05-16"),
    "date-placeholder.csv": ("", "birth_date", "; 1950-02-11; "),
    "age-under-sex.csv": ("", f"sex {AGES}", "F 45 year; M 71 year; M 3 year"),
    "ditto-marks.csv": (
        "",
        "death_date district",
        "2021-03-14 Nalanda; 2021-03-14 Nalanda; 2021-04-25 Gaya; 2021-04-25 Gaya",
    ),
    "sex-as-flag.csv": ("", "sex", "M; F; M"),
    "column-flag-mistyped.csv": (
        '--column "Deceased on=death_date"',
        "death_date",
        "2020-11-14; 2020-12-25; 2021-01-16",
    ),
    "format-dbase.dbf": ("", "last_name age", "Pazmino 45; Limeira 71; Dorneles 3"),
    "format-stata.dta": ("", "last_name age", "Pazmino 45; Limeira 71; Dorneles 3"),
}
FEMALE = {"sex": "female"}
E0 = ("life-table", FEMALE, "e0", 70.4955)
SEG = ("extended-seg", FEMALE | {"years": "5"}, "completeness", 0.8364)
IN_2011 = {"census_date": "2011-03-15"}
# file: method, options, key, and its value for the same counts in a plain table
TABLES = {
    "sex-blocks-life-table.csv": E0,
    "sex-blocks-children-fa.csv": ("child", FEMALE | {"census_date": "2016-09-24"}, "q5", 0.0627),
    "sex-blocks-two-censuses.csv": SEG,
    "sex-suffix-children.csv": ("child", IN_2011 | {"sex": "male"}, "q5", 0.1223),
    "women-weight-unlisted.csv": ("child", IN_2011, "q5", 0.0344),
    "ages-fa-open-group.csv": E0,
    "ages-tabnet.csv": E0,
    "ages-subtotal.csv": ("life-table", FEMALE, "e0", 73.1069),
    "sex-blocks-no-total.csv": E0,
    "numbered-footnote.csv": SEG,
    "columns-by-spaces.txt": E0,
    "residence-blocks-fa.csv": ("age-quality", {}, "un_index", 10.78),
}
ANSWERS = {"women-weight-unlisted.csv": ("svy_wt", "weight")}


def command(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def as_choices(flags):
    parser = load_command_class("registry", "read_list").create_parser("shomar", "read_list")
    return choices_from_flags(vars(parser.parse_args(["file", *shlex.split(flags)])))


def sent(name):
    return ContentFile((FOLDER / name).read_bytes(), name)


def test_every_file_has_a_right_result():
    assert {path.name for path in FOLDER.iterdir()} == {*LISTS, *TABLES, "README.md"}


@pytest.mark.parametrize("name", LISTS)
def test_a_list_by_command_and_by_upload(name, office, work):
    flags, fields, right = LISTS[name]
    output = command("read_list", FOLDER / name, *shlex.split(flags))
    printed = list(csv.DictReader(io.StringIO(output)))
    assert "; ".join(" ".join(row[field] for field in fields.split()) for row in printed) == right

    clerk = office.health_clerk
    upload = receive_file(by=clerk, file=sent(name), choices=as_choices(flags), confirm=True)
    work()
    stored = [fields_of(record) for record in upload.notifications.order_by("row")]
    compared = [field for field in FIELDS if field != "record_id"]
    assert [[row[f] for f in compared] for row in stored] == [
        [row[f] for f in compared] for row in printed
    ]


@pytest.mark.parametrize("name", TABLES)
def test_a_table_by_command_and_on_its_methods_page(name, office, work):
    slug, options, key, right = TABLES[name]
    flags = [f"--{option.replace('_', '-')}={value}" for option, value in options.items()]
    flags += ["--column={}={}".format(*ANSWERS[name])] if name in ANSWERS else []
    printed = json.loads(command("estimate", slug, FOLDER / name, "--json", *flags))
    assert printed[key] == pytest.approx(right, abs=5e-5)

    files = {find_method(slug).inputs[0].name: [sent(name)]}
    analysis = start_analysis(by=office.admin, slug=slug, options=options, files=files)
    work()
    analysis.refresh_from_db()
    if name in ANSWERS:
        (question,) = analysis.questions
        answers = {question["key"]: ANSWERS[name][1]}
        revise_analysis(by=office.admin, analysis=analysis, answers=answers)
        work()
        analysis.refresh_from_db()
    shown = json.loads(json.dumps(script_values(outcome_from_json(analysis.outcome))))
    assert shown | {"warnings": []} == printed | {"warnings": []}
    assert set(printed["warnings"]) <= set(shown["warnings"])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("read_list header-lost-survey.csv", "--header-row 1 "),
        (
            'read_list column-flag-mistyped.csv --column "Decesed on=death_date"',
            "No column is headed “Decesed on”",
        ),
        ("read_list column-flag-mistyped.csv", '--column "Deceased on=death_date"'),
        ("estimate child women-weight-unlisted.csv --census-date 2011-03-15", "svy_wt=weight"),
        ("estimate life-table ages-tabnet.csv --codes sex:1=M", "No column is read as sex"),
        ("link sex-as-flag.csv age-clinical.csv --out . --column Nmae=", "headed “Nmae”"),
    ],
)
def test_a_command_stops_and_names_the_cause(arguments, said, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    given = [FOLDER / each if each.endswith(".csv") else each for each in shlex.split(arguments)]
    with pytest.raises(CommandError, match=said):
        command(*given)
