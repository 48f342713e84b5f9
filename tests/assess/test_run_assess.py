import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from jobs.messages import Refusal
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
    assert "January to June" in str(half)
