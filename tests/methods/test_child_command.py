"""The child and life table methods as scripts call them: files in, JSON out."""

import io
import json

import pytest
from django.core.management import CommandError, call_command

# Iran's 2011 census, from table 1 of Rafiei, Hashemi Nazari and Mehrabi (2015).
IRAN_2011 = """age_group,women,ceb,surviving
15-19,3152384,196772,188445
20-24,4086388,1579252,1522163
25-29,4322238,3751230,3647051
30-34,3443474,5189562,5057633
35-39,2733759,6079475,5883362
40-44,2414373,7033094,6757567
45-49,1995606,7320756,6961305
"""


def estimate(*arguments):
    output = io.StringIO()
    call_command("estimate", *map(str, arguments), "--json", stdout=output)
    return json.loads(output.getvalue())


def child(folder, content, *arguments):
    path = folder / "children.csv"
    path.write_text(content, encoding="utf-8")
    return estimate("child", path, "--census-date", "2011-10", *arguments)


def test_iran_2011_mothers_aged_30_to_34(tmp_path):
    group = child(tmp_path, IRAN_2011)["groups"][3]
    assert group["age_group"] == "30-34"
    assert (group["q1"], group["q5"]) == pytest.approx((0.0219, 0.0259), abs=0.0003)
    assert group["qx"] == pytest.approx(group["q5"])
    assert (group["e0"], group["date"]) == pytest.approx((72.1, 2005.5), abs=0.1)


def test_a_headline_names_the_year_it_describes_and_not_only_the_census(tmp_path):
    (tmp_path / "children.csv").write_text(IRAN_2011)
    output = io.StringIO()
    arguments = ["child", str(tmp_path / "children.csv"), "--census-date", "2011-10"]
    call_command("estimate", *arguments, stdout=output)
    assert "Infant mortality (1q0) around 2005, per 1,000: 21.8" in output.getvalue()


def test_the_logit_conversion_gives_lower_infant_mortality_and_no_e0(tmp_path):
    group = child(tmp_path, IRAN_2011, "--conversion", "logit")["groups"][3]
    assert (group["q1"], group["e0"]) == (pytest.approx(0.0183, abs=0.0001), None)


def test_a_bad_cell_is_named_by_its_row_in_the_file(tmp_path):
    with pytest.raises(CommandError, match=r"Row 5 \(ages 30-34\): more children survive"):
        child(tmp_path, IRAN_2011.replace("5057633", "6057633"))


def test_a_file_of_weighted_records_is_tabulated(tmp_path):
    records = ["17,1,1,1", "17,0,,9", "22,1,1,1", "27,2,2,1", "31,4,3,3", "33,4,4,1", "32,99,99,1"]
    result = child(tmp_path, "\n".join(["age,ceb,surviving,weight", *records, "99,1,1,1", ",,,1"]))
    assert [group["mean_ceb"] for group in result["groups"][:5]] == [0.1, 1, 2, 4, None]
    assert result["groups"][3]["proportion_dead"] == 3 / 16


def test_modified_logit_takes_indices_as_flags():
    result = estimate("modified-logit", "--sex", "female", "--5q0", 0.03, "--45q15", 0.1)
    assert (result["l5"], result["l60"]) == pytest.approx((0.97, 0.86941), abs=0.00002)
    assert result["table"][0]["ex"] == result["e0"]
    assert result["warnings"] == []
