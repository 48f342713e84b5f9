import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from estimation.methods.capture.wording import _UNDECIDED_PAIRS
from estimation.reports._summary import ASSUMPTION, summarise
from estimation.running.areas import group_warnings
from jobs.messages import Refusal, message
from shomar.assessment import assess

MANAGE = Path(__file__).parents[2] / "manage.py"


def test_the_command_writes_the_report_and_leaves_no_site_behind(files, assessment, tmp_path):
    out, home = tmp_path / "out", tmp_path / "home"
    flags = [f"--{name}={files[name]}" for name in ("health", "civil", "births", "boundaries")]
    done = subprocess.run(
        [sys.executable, MANAGE, "assess", *flags, "--name=Testland", f"--out={out}"],
        env=os.environ | {"SHOMAR_HOME": str(home)},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert not home.exists()
    assert "Year: 2023 (Gregorian)" in done.stderr and "Provinces: 2. Districts: 4." in done.stderr
    assert done.stdout.startswith(str(assessment))
    assert json.loads((out / "results.json").read_text(encoding="utf-8")) == assessment.results
    assert {path.name for path in out.iterdir()} == {
        *("report.html", "report.docx", "tables.xlsx", "results.json", "confidential")
    }
    chased = pd.read_csv(out / "confidential/deaths-to-chase.csv", dtype=str)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert len(chased) == len(assessment.to_chase)
    assert not [number for number in chased["Record number"] if number in page]
    assert 'href="/' not in page and 'src="/' not in page


def test_the_summary_gives_the_total_each_list_and_the_worst_area(assessment):
    whole, text = assessment.results[0], str(assessment)
    assert f"About {whole['deaths']['total']:,.0f} people died" in text
    assert "Health cause-of-death system holds" in text and "Civil registration holds" in text
    districts = assessment.areas.query("level == 2")
    assert districts.loc[districts["completeness"].idxmin(), "name"] in text
    assert text.count("Bear in mind") == 1


def test_a_renamed_district_keeps_its_deaths_and_a_capital_its_births(made, assessment):
    """The whole area is named after a district, as the table of births names that district."""
    health, civil = made.lists.values()
    capital, renamed = made.births["district"][:2]
    births = made.births[["district", "year", "births"]].rename(columns={"district": "area"})
    civil = civil.replace({"district": {renamed: "New Town"}})
    again = assess(health, civil, name=capital, births=births)
    assert f"“New Town” is taken for “{renamed}”" in " ".join(again.inferred)
    for ours, usual in zip(again.results[1:], assessment.results[1:], strict=True):
        assert (ours["name"], ours["births"]) == (usual["name"], usual["births"])
    assert again.areas["total"][0] == pytest.approx(assessment.areas["total"][0], abs=1)


def test_a_total_that_leaves_areas_unestimated_says_so_and_names_no_worst_area(made):
    health, civil = made.lists.values()
    text = str(assess(health[health["district"] == health["district"].mode()[0]], civil))
    assert "so the total is too low" in text.splitlines()[0]
    assert text.splitlines()[0].endswith("Do not use this figure as it stands.")
    assert "This meets the target" not in text
    assert "least complete" not in text and "lowest figures" not in text


def test_a_year_of_stray_dates_gives_its_counts_and_says_where_the_deaths_are(made):
    health, civil = (each[:60].copy() for each in made.lists.values())
    health.loc[:1, ["birth_date", "death_date"]] = "", "2021-05-05"
    civil.loc[:0, ["birth_date", "death_date"]] = "", "2021-08-05"
    text = str(assess(health, civil, year=2021))
    assert "Deaths in the lists: 3. Registered: 1." in text and "larger area" not in text
    assert "It has few deaths of 2021. Most of its dates are in 2023." in text


def test_a_stem_that_two_files_share_names_neither(tmp_path):
    flags = "--health=a/deaths.csv", "--civil=b/deaths.csv", f"--out={tmp_path}"
    with pytest.raises(CommandError, match="Write health or civil"):
        call_command("assess", *flags, "--no-duplicates=deaths")


def test_a_frame_is_read_as_its_file_is_whatever_pandas_made_of_its_columns(files, assessment):
    health, civil = (pd.read_csv(files[name]) for name in ("health", "civil"))
    civil["registration_date"] = pd.to_datetime(civil["registration_date"])
    assert health["age"].dtype == float or health["national_id"].isna().any()
    assert assess(health, civil).results[0]["deaths"] == assessment.results[0]["deaths"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"year": 2019}, "health.csv: It has no deaths of 2019. Most of its dates are in 2023."),
        ({"year": 23}, "Write the year in full"),
        ({"births": 0}, "The births must be a number of 1 or more."),
        ({"no_duplicates": ["other"]}, "“other” is not a choice for no_duplicates"),
        ({"areas": {"Oak": "Atlantis"}}, "The lists name no area “Atlantis”."),
        ({"other": [1, 2]}, "Give “other” as a pandas data frame"),
        ({"other": "absent.csv"}, "absent.csv: "),
        (
            {"births": pd.DataFrame({"area": ["Atlantis"], "year": [2023], "births": [9]})},
            "The lists name none of its areas, such as “Atlantis”.",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(files, options, said):
    with pytest.raises(Refusal) as refusal:
        assess(files["health"], files["civil"], **options)
    assert said in str(refusal.value)


def test_one_list_given_twice_is_refused(files):
    with pytest.raises(Refusal, match="are the same list"):
        assess(files["civil"], files["civil"])
    with pytest.raises(Refusal, match="register's list is needed"):
        assess(files["health"], None)


def test_a_question_is_answered_for_its_own_file_alone(made, files, tmp_path):
    coded = made.lists["civil"].replace({"sex": {"M": "1", "F": "2"}})
    coded.to_csv(tmp_path / "coded.csv", index=False)
    flags = [
        f"--health={files['health']}",
        f"--civil={tmp_path / 'coded.csv'}",
        f"--out={tmp_path}",
    ]
    with pytest.raises(CommandError, match=r"--answer civil codes\.sex=1=M,2=F"):
        call_command("assess", *flags)
    with pytest.raises(CommandError, match="no deaths of 2019"):
        call_command("assess", *flags, "--answer", "civil", "codes.sex=1=M,2=F", "--year=2019")


def test_a_year_may_start_in_july(made):
    told = []
    half = assess(*made.lists.values(), year=2023, year_starts="07-01", progress=told.append)
    assert "Year: 2023/24 (Gregorian), from 2023-07-01 to 2024-06-30." in told
    assert half.results[0]["deaths"]["total"] == pytest.approx(450, rel=0.15)
    assert "No list covers January to June" in str(half).splitlines()[-1]


def test_the_assumption_outweighs_a_note_on_a_detail(assessment):
    with assessment._at_hand():
        contents = assessment._document.contents
        low, high = contents["deaths"].limits

        def chosen(spread):
            undecided = message(
                _UNDECIDED_PAIRS, accepted="1,000", rejected=f"{1000 + spread:,.0f}"
            )
            unstated = group_warnings(
                {
                    "groups": {"age": [{"status": "often_unstated", "group": "0", "seen": 9}]},
                    "births": None,
                    "children": {},
                }
            )
            return summarise(contents | {"warnings": [*unstated, undecided]}).warning

        assert chosen((high - low) / 4) == ASSUMPTION
        assert chosen(high - low).template.startswith("Undecided")


def test_the_register_alone_is_set_against_the_expected_deaths(made):
    civil = made.lists["civil"]
    expected = pd.DataFrame([{"label": "UN", "year": 2023, "indicator": "deaths", "value": 1000}])
    alone = assess(None, civil, tables={"outside": expected})
    deaths = alone.results[0]["deaths"]
    assert deaths["total"] is None and len(alone.results) == 7 and alone.to_chase.empty
    assert f"{deaths['registered'] / 1000:.1%}. This is weaker evidence." in str(alone)
    (found,) = alone.results[0]["expected"]
    assert (found["slug"], found["expected"]) == ("expected-deaths", 1000)
    assert found["completeness"]["value"] == pytest.approx(deaths["registered"] / 1000)
    with pytest.raises(Refusal, match="needs the health list"):
        assess(None, civil, sample=civil.head())
