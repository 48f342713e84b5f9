import json
import subprocess
import sys
from io import StringIO

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from benchmarks.linkage_scoring import MANAGE, score_file
from linkage.engine import files
from shomar.synthetic import Plan, generate

HEADER = "record_id,given_name,surname,date_of_birth,Town\n"
GRACE = "Grace,Okafor,1951-03-04,Enugu\n"


@pytest.fixture
def run(tmp_path):
    def run(*flags, **lists):
        for name, text in lists.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        paths = [tmp_path / f"{name}.csv" for name in lists]
        call_command(
            "link", *paths, *flags, out=tmp_path / "out", stdout=StringIO(), stderr=StringIO()
        )
        summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
        return pd.read_csv(tmp_path / "out" / "clusters.csv", dtype=str), summary

    return run


def test_it_writes_a_cluster_for_each_record_and_a_summary(run):
    clusters, summary = run(
        a=f"{HEADER}07,{GRACE}08,Tom,Reed,1980-11-30,Leeds\n", b=f"{HEADER}x,{GRACE}y,{GRACE}"
    )
    assert clusters.to_numpy().tolist() == [
        ["a", "07", "1"],
        ["a", "08", "2"],
        ["b", "x", "1"],
        ["b", "y", "1"],
    ]
    assert (summary["records"], summary["clusters"], summary["converged"]) == (4, 2, True)
    assert summary["sources"]["b"]["duplicates"] == 1
    assert {"sources": ["a", "b"], "clusters": 1} in summary["overlap"]


def test_another_column_is_compared_unasked_if_both_lists_have_it(run):
    tom = "Tom,Reed,1980-11-30,Leeds\n"
    both = f"{HEADER}1,{GRACE}2,{tom}"
    assert "Town" in run(a=both, b=both.replace("Town", "town"))[1]["model"]["columns_used"]
    _, summary = run(a=both, b="given_name,surname\nTom,Reed\n")
    assert summary["model"]["columns_set_aside"]["Town"] == {"reason": "one_list"}
    _, summary = run("--compare=town", a=both, b="given_name,surname\nTom,Reed\n")
    assert "town" in summary["model"]["fields"]
    assert "Town" not in run("--ignore=town", a=both, b=both)[1]["model"]["columns_used"]


@pytest.mark.parametrize("name", ["surname", "last_name"])
def test_a_column_is_ignored_by_its_heading_or_its_field(run, name):
    _, summary = run(f"--ignore={name}", a=f"{HEADER}1,{GRACE}")
    assert set(summary["model"]["fields"]) == {"first_name", "birth_date"}


def test_a_list_with_no_rows_gives_a_result(run):
    clusters, summary = run(a=HEADER, b=f"{HEADER}1,{GRACE}")
    assert len(clusters) == 1
    assert summary["sources"]["a"]["records"] == 0
    assert run(a=HEADER)[1]["clusters"] == 0


def test_a_rejected_row_is_reported(run):
    _, summary = run(a=f"{HEADER}1,{GRACE}2,{GRACE}3,{GRACE.strip()},too,many\n")
    assert summary["sources"]["a"]["rejected"] == 1
    assert any("row 4" in warning for warning in summary["warnings"])


def test_a_record_number_cannot_become_a_formula(run):
    clusters, _ = run(a=f"{HEADER}=1+1,{GRACE}")
    assert clusters["record_id"].tolist() == ["'=1+1"]


@pytest.mark.parametrize("flag", ["--compare=colour", "--ignore=colour"])
def test_a_column_that_no_list_has_is_refused(run, flag):
    with pytest.raises(CommandError, match="colour"):
        run(flag, a=f"{HEADER}1,{GRACE}")


def test_bad_paths_get_one_clear_message(tmp_path):
    (tmp_path / "a.csv").write_text(f"{HEADER}1,{GRACE}")
    for paths, out, words in (
        (["absent.csv"], "out", "absent.csv"),
        (["a.csv", "a.xlsx"], "out", "Two lists are named"),
        (["a.csv"], "a.csv", "cannot be written"),
    ):
        with pytest.raises(CommandError, match=words):
            call_command("link", *(tmp_path / path for path in paths), out=tmp_path / out)


@pytest.mark.processes
def test_files_read_side_by_side_link_alike(tmp_path, monkeypatch):
    paths = generate(Plan(300)).write(tmp_path)
    monkeypatch.setattr(files, "_PARALLEL_FROM", 0)
    call_command("link", paths["health"], paths["civil"], out=tmp_path)
    assert score_file(tmp_path / "clusters.csv", paths["truth"]).f1 > 0.99
    paths["civil"].write_text("")
    with pytest.raises(CommandError, match=r"civil\.csv"):
        call_command("link", paths["health"], paths["civil"], out=tmp_path)


def test_headings_named_for_comparing_need_not_be_known(run):
    rows = "k1,k2,k3\nGrace,Okafor,Enugu\nTom,Reed,Leeds\nGrace,Okafor,Enugu\n"
    clusters, _ = run("--compare=k1", "--compare=k2", "--compare=k3", a=rows)
    assert clusters["cluster_id"].tolist() == ["1", "2", "1"]


def test_a_numbered_record_with_one_field_keeps_its_place(run):
    clusters, _ = run(a=f"{HEADER}1,{GRACE}2,,Reed,,\n")
    assert clusters["record_id"].tolist() == ["1", "2"]


def test_a_record_number_with_a_comma_is_quoted(run):
    assert run(a=f'{HEADER}"1,2",{GRACE}')[0]["record_id"].tolist() == ["1,2"]


def test_certificate_numbers_alone_give_a_total(run):
    def numbered(step):
        return "certificate number\n" + "".join(f"{7000 + n}\n" for n in range(600) if n % step)

    _, summary = run("--no-duplicates=civil", health=numbered(3), civil=numbered(5))
    assert summary["model"]["columns_used"] == ["record_id"]
    assert summary["total"]["low"] < summary["total"]["estimate"] < summary["total"]["high"]
    assert summary["total"]["estimate"] == pytest.approx(600, abs=5)


@pytest.mark.processes
def test_the_command_starts_with_no_site(tmp_path):
    (tmp_path / "a.csv").write_text(f"{HEADER}1,{GRACE}")
    command = [sys.executable, MANAGE, "link", tmp_path / "a.csv", "--out", tmp_path]
    assert "1 people" in subprocess.run(command, check=True, capture_output=True, text=True).stdout
