"""Questions and choices on the preview page, and tables whose headings are a structure."""

import importlib
import io
from pathlib import Path

import pytest
import xlsxwriter
from django.apps import apps
from django.urls import reverse

from estimation.inputs.mothers import mothers_of
from estimation.inputs.stored import Stored
from estimation.methods.catalog import METHODS, run_method
from estimation.methods.input_files import read_input
from jobs.messages import Message
from registry.actions.uploads import confirm_upload
from registry.models import Notice, Table
from registry.tables import Tables

FILES = Path(__file__).parents[1] / "reading" / "office_files"


@pytest.fixture
def post(client_of, work):
    def post(upload, fields):
        client_of(upload.sent_by).post(reverse("upload_choices", args=[upload.pk]), fields)
        work()
        upload.refresh_from_db()

    return post


def with_year(name, header_rows):
    """A case file as the site needs it: with the year in a column."""
    lines = (FILES / name).read_text(encoding="utf-8").splitlines()
    cells = ["year", *[""] * (header_rows - 1), *["2016"] * len(lines)]
    return "\n".join(f"{line},{cell}" for line, cell in zip(lines, cells, strict=False)) + "\n"


def test_an_answer_about_an_unused_column_is_remembered(send, post, work):
    header = "name,age,how counted,dod\n"
    upload = send(header + "Ann Lee,21,D,2021-03-14\nJo Wu,70,Y,2021-03-15\n")
    assert [question["key"] for question in upload.questions] == ["column.how counted"]
    post(upload, {"answer-0": "age_unit"})
    confirm_upload(by=upload.sent_by, upload=upload)
    work()
    later = send(header + "Al Ray,5,M,2021-04-14\nBo Li,60,Y,2021-04-15\n")
    assert list(later.notifications.order_by("row").values_list("age", "age_unit")) == [
        (5, "month"),
        (60, "year"),
    ]


def test_codes_and_the_order_of_names_have_controls(send, post, work, client_of):
    upload = send("name,sex,dod\nLee Ann,K,2021-03-14\n", confirm=False)
    page = client_of(upload.sent_by).get(reverse("upload_detail", args=[upload.pk])).text
    assert 'name="choice-codes.sex"' in page and 'name="choice-name_order"' in page
    post(upload, {"choice-codes.sex": "K=F,E=M", "choice-name_order": "last_first"})
    confirm_upload(by=upload.sent_by, upload=upload)
    work()
    assert upload.notifications.values_list("first_name", "sex").get() == ("Ann", "F")


def test_a_choice_that_matches_nothing_stops_the_upload_until_it_is_dropped(send, post):
    upload = send("name,dod\nAnn Lee,2021-03-14\n", choices={"column.Dood": "death_date"})
    assert "No column is headed “Dood”" in str(Message.from_json(upload.problems[0]))
    assert not upload.notifications.exists()
    post(upload, {"header_row": ""})
    assert (upload.status, upload.choices) == ("stored", {})


def test_empty_rows_are_counted_and_not_stored(send):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "dod"])
        for number in range(1, 31):
            sheet.write_row(2 * number, 0, [f"Ann Lee{'e' * number}", "2021-03-14"])
        sheet.write(99_999, 0, "x")
    upload = send(stream.getvalue())
    counts = [upload.summary[name] for name in ("rows_read", "accepted", "rejected", "skipped")]
    assert counts == [99_999, 30, 1, 99_968]
    assert upload.set_aside.count() == 11


def test_each_sex_and_residence_of_a_census_is_stored(office, load):
    load("population", with_year("residence-blocks-fa.csv", 2))
    tables = Tables(office.country)
    groups = [("F", "rural"), ("M", "both"), ("both", "urban"), ("both", "both")]
    youngest = [tables.population(office.country, 2016, *g)["population"][0] for g in groups]
    assert youngest == [11166, 34170, 45114, 67670]


def test_two_censuses_side_by_side_are_stored_apart(office, load):
    upload = load("population", (FILES / "sex-blocks-two-censuses.csv").read_bytes())
    tables = Tables(office.country)
    found = [tables.population(office.country, y, "F")["population"][0] for y in (2011, 2016)]
    assert (found, upload.summary["rows_read"]) == ([29500, 33500], 16)


def test_deaths_beside_a_population_are_stored_by_sex(office, load):
    load("deaths_by_age", with_year("sex-blocks-life-table.csv", 2))
    assert Tables(office.country).deaths(office.country, 2016, "F")["deaths"][0] == 41


def women_with_gaps():
    """Childless women were not asked about survivors, and a few answers cannot be used."""
    answers = ["0,,0,", "0,,1,1", "2,1,0,", "3,3,2,1", ",,,", "35,35,1,1", "1,2,0,0", "-9,-9,1,1"]
    rows = [f"{age},{each},{1 + age % 3},2016" for age in range(15, 50) for each in answers]
    rows += [f"{age},{age // 9},{age // 9},1,1,9,2016" for age in range(15, 50)]
    header = "age,sons_born,sons_surviving,daughters_born,daughters_surviving,weight,year"
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("kind", "content", "sex", "choices", "options"),
    [
        ("children", with_year("sex-blocks-children-fa.csv", 2), "female", {}, {}),
        ("children", with_year("sex-suffix-children.csv", 1), "male", {}, {}),
        ("children", with_year("sex-suffix-children.csv", 1), "both", {}, {}),
        (
            "microdata",
            with_year("women-weight-unlisted.csv", 1),
            "both",
            {"column.svy_wt": "weight"},
            {},
        ),
        ("microdata", women_with_gaps(), "both", {}, {}),
        ("microdata", women_with_gaps(), "female", {}, {"blank_parity": "childless"}),
    ],
    ids=["daughters", "sons", "both", "weighted", "gaps", "childless"],
)
def test_a_stored_table_gives_what_its_file_gives(
    office, load, tmp_path, kind, content, sex, choices, options
):
    load(kind, content, choices=choices)
    stored = Stored(office.country, 2016, {})
    mothers = mothers_of(stored, stored.periods(Table.CHILDREN)[0], sex, "both", options)
    (path := tmp_path / "women.csv").write_text(content, encoding="utf-8")
    own, _ = read_input(path, METHODS["child"], METHODS["child"].inputs[0], choices)
    options = options | {"census_date": "2016-07-01", "sex": sex}
    on_site, by_command = (
        run_method("child", {"children": table}, options).values["groups"]
        for table in (mothers.table, own)
    )
    for key in ("mean_ceb", "proportion_dead"):
        assert [row[key] for row in on_site] == pytest.approx([row[key] for row in by_command])


def test_a_childless_woman_with_no_count_of_survivors_is_kept(office, load):
    load("microdata", "year,age,ceb,surviving\n2016,16,0,\n2016,17,0,\n2016,18,0,\n2016,19,1,1\n")
    row = Tables(office.country).children(office.country, 2016).iloc[0]
    assert (row["women"], row["ceb"], row["women_unusable"]) == (4, 1, 0)


def test_administrators_hear_which_tables_the_earlier_rule_may_have_cut(office, load):
    header = "year,age,ceb,surviving\n"
    load("microdata", header + "2011,30,2,2\n")
    cut = load("microdata", header + "2016,30,2,2\n2016,31,2,2\n2016,32,2,2\n2016,33,2,\n")
    (path,) = Path(apps.get_app_config("registry").path).glob("migrations/*_womens_records.py")
    importlib.import_module(f"registry.migrations.{path.stem}").tell_administrators(apps, None)
    notice = Notice.objects.get()
    assert (notice.user, notice.link) == (office.admin, reverse("upload_detail", args=[cut.pk]))
    assert "25.0%" in str(Message.from_json(notice.message))
    cut.refresh_from_db()
    assert cut.notices[-1] == notice.message


@pytest.mark.parametrize(
    ("fields", "sex", "youngest"),
    [({}, "M", 6000), ({"choice-scale.population": "1", "choice-codes.sex": "M=both"}, "both", 6)],
)
def test_the_sex_and_scale_in_a_title_hold_until_they_are_changed(
    office, load, post, work, client_of, fields, sex, youngest
):
    table = "Male population in thousands\nage,year,population\n0-4,2016,6\n5+,2016,40\n"
    upload = load("population", table, confirm=False)
    page = client_of(office.admin).get(reverse("upload_detail", args=[upload.pk])).text
    assert all(f'name="{name}"' in page for name in fields)
    post(upload, fields)
    confirm_upload(by=office.admin, upload=upload)
    work()
    assert Tables(office.country).population(office.country, 2016, sex)["population"][0] == youngest
