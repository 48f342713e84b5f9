"""The `estimate` command, and the catalogue, options and stored form behind it."""

import io
import json

import numpy as np
import pytest
from django.core.management import CommandError, call_command
from pytest import approx

from estimation.methods.catalog import METHODS, run_method
from estimation.methods.method import Method, Option
from estimation.methods.options import parse_option
from estimation.methods.outcome import Figure, Outcome
from estimation.methods.serialize import format_value, outcome_from_json, outcome_to_json
from jobs.messages import Refusal, message
from tests.methods.adult_cases import run, stable

TABLE = stable()[0].round()
LABEL = message("Completeness")


def estimate(*arguments):
    printed = io.StringIO()
    call_command("estimate", *map(str, arguments), stdout=printed)
    return printed.getvalue()


@pytest.fixture
def file(tmp_path):
    TABLE.to_csv(tmp_path / "counts.csv", index=False)
    return tmp_path / "counts.csv"


@pytest.mark.parametrize("slug", ["ggb", "seg", "ggb-seg", "extended-seg"])
def test_two_census_methods_print_the_promised_keys(slug, file):
    options = ["--years", "10", "--sex", "F", "--ages", "30-74", "--e-open", "5", "--json"]
    printed = json.loads(estimate(slug, file, *options))
    assert printed["completeness"] == approx(0.8, abs=0.03)
    assert printed["delta"] == approx(0, abs=0.001)
    assert printed["e_open"] == (None if slug == "ggb" else 5)
    assert printed["warnings"] == []


def test_the_readable_report_has_the_figure_its_warning_and_the_workings(file):
    printed = estimate("extended-seg", file, "--years", "10", "--sex", "female", "--subnational")
    percent = f"{run('extended-seg', TABLE).values['completeness']:.1%}"
    assert f"Completeness of adult death registration: {percent} (spread across" in printed
    assert "- No migration was given" in printed
    assert "Person-years from deaths" in printed


def test_age_labels_and_an_unknown_age_survive_the_reading(file):
    lines = file.read_text().splitlines()
    lines[1] = lines[1].replace("0,", "0-4,", 1)
    lines[-1] = lines[-1].replace("85,", "85+,", 1)
    file.write_text("\n".join([*lines, f"unknown,0,0,{TABLE.deaths.sum() / 10}"]))
    printed = json.loads(estimate("seg", file, "--years", "10", "--sex", "f", "--json"))
    assert printed["completeness"] == approx(1.1 * run("seg", TABLE).values["completeness"])


def test_a_bad_cell_is_named_by_its_row_in_the_file(file):
    TABLE.assign(deaths=TABLE.deaths.mask(TABLE.age == 15, -4)).to_csv(file, index=False)
    with pytest.raises(CommandError, match=r"Row 5\b.*deaths"):
        estimate("ggb", file, "--years", "10", "--sex", "m")


def test_a_missing_file_is_one_message(tmp_path):
    with pytest.raises(CommandError, match=r"absent\.csv"):
        estimate("ggb", tmp_path / "absent.csv", "--years", "10", "--sex", "m")


def test_counts_follow_one_flag():
    printed = estimate("capture-recapture", "--counts", 321, 251, "۲۳۴", "--json")
    assert json.loads(printed)["estimate"] == approx(344.29, abs=0.005)


def test_a_flag_may_begin_with_a_digit():
    printed = estimate("modified-logit", "--sex", "m", "--5q0", 0.05, "--45q15", 0.2, "--json")
    assert json.loads(printed)["l5"] == approx(0.95)


@pytest.mark.parametrize("slug", METHODS)
def test_every_method_explains_its_options(slug, capsys):
    with pytest.raises(SystemExit):
        estimate(slug, "--help")
    printed = capsys.readouterr().out
    assert all(f"--{option.name.replace('_', '-')}" in printed for option in METHODS[slug].options)


@pytest.mark.parametrize(
    ("kind", "given", "value"),
    [
        ("number", "۰٫۰۲۵", 0.025),
        ("number", "−1e-3", -0.001),
        ("number", " ", None),
        ("integer", "21,850", 21850),
        ("integers", "321, 251, 234", [321, 251, 234]),
        ("integers", [3, "2", 1.0], [3, 2, 1]),
        ("flag", "on", True),
        ("flag", None, False),
        ("choice", "South-Asian", "south_asian"),
        ("date", "۱۳۹۰/۰۸/۰۲", "1390/08/02"),
    ],
)
def test_an_option_is_read_from_text_or_json(kind, given, value):
    assert parse_option(Option("x", LABEL, kind, choices={"south_asian": LABEL}), given) == value


@pytest.mark.parametrize(
    ("kind", "given"),
    [
        *(("number", given) for given in ("nan", "inf", "1e999", "0,025", True, [1])),
        ("integer", "2.5"),
        ("flag", "perhaps"),
        ("choice", "west"),
    ],
)
def test_a_bad_option_is_refused_by_name(kind, given):
    with pytest.raises(Refusal, match="births must be"):
        parse_option(Option("births", LABEL, kind, choices={"east": LABEL}), given)


def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(Refusal, match="no option called eopen"):
        run("seg", TABLE, eopen=5)


def add_method(monkeypatch, outcome):
    monkeypatch.setitem(METHODS, "odd", Method("odd", LABEL, "adult", LABEL, lambda: outcome))


def test_numbers_that_are_not_finite_become_none(monkeypatch):
    add_method(monkeypatch, Outcome({"rows": np.array([1, np.nan]), "high": np.inf}))
    assert run_method("odd", {}, {}).values == {"rows": [1, None], "high": None}


def test_a_headline_that_is_not_a_number_is_refused(monkeypatch):
    add_method(monkeypatch, Outcome({}, [Figure(LABEL, np.nan, "percent")]))
    with pytest.raises(Refusal, match="gives no result"):
        run_method("odd", {}, {})


def test_a_stored_outcome_comes_back_whole_and_translatable():
    outcome = run("ggb", stable(completeness=1.2)[0])
    revived = outcome_from_json(json.loads(json.dumps(outcome_to_json(outcome))))
    assert revived == outcome
    assert "(MGG)" in revived.warnings[0].render(lambda text: text.replace("GGB", "MGG"))


@pytest.mark.parametrize(
    ("value", "format", "text"),
    [
        (0.82244, "percent", "82.2%"),
        (0.015757, "per_1000", "15.76"),
        (12345.6, "count", "12,346"),
        (-1e-9, "precise", "0.00000"),
        (1399, "year", "1399"),
        (None, "decimal", "–"),
    ],
)
def test_a_value_is_written_by_its_format(value, format, text):
    assert format_value(value, format) == text
