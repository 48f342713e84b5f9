"""French and Spanish, whose decimal comma is English's mark for thousands."""

import datetime as dt

import pytest
from django.http import QueryDict
from django.utils import translation

from estimation.methods.method import Option
from estimation.reports.sheets import words
from estimation.views.method_forms import OptionsForm
from jobs.messages import message
from registry.display import day, number, percent, say


@pytest.fixture(autouse=True, params=["es", "fr"])
def language(request):
    with translation.override(request.param):
        yield


def spaced(text):
    return text.replace("_", "\u00a0")


def test_numbers_and_days():
    assert number(1234567.891, 2) == spaced("1_234_567,89")
    assert percent(0.9125, 2) == spaced("91,25_%")
    assert day(dt.date(2020, 8, 2)) == "02/08/2020"


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ("1,250", "1_250"),
        (1.25, "1,25"),
        ("-0.5%", "-0,5_%"),
        ("2011.8, 2016.7", "2011,8; 2016,7"),
        ("30-34, 35-39", "30-34, 35-39"),
        ("12.03.2020", "12.03.2020"),
        ("1,2,3", "1,2,3"),
        ("deaths 1.5.csv", "deaths 1.5.csv"),
    ],
)
def test_a_number_in_a_stored_sentence(value, shown):
    assert say(message("Of %(it)s", it=value).to_json()) == "Of " + spaced(shown)


def test_a_quoted_value_stays_as_it_was_written():
    assert say(message("“%(text)s”, not %(sum)s", text="1.5", sum="1.5")) == "“1.5”, not 1,5"


def test_an_example_from_a_file_stays_as_it_was_written():
    assert say(message("Is %(example)s whole?", example="1,250")) == "Is 1,250 whole?"


def test_a_sentence_in_a_workbook_has_the_languages_marks():
    assert words(message("Of %(count)s", count="1,250")) == spaced("Of 1_250")


def typed(text):
    data = QueryDict(mutable=True)
    data["factor"] = text
    return OptionsForm([Option("factor", message("Factor"), "number")], data, values={})


@pytest.mark.parametrize(
    ("text", "value"),
    [("0,025", 0.025), ("0.025", 0.025), ("1,2500", 1.25), ("12 500", 12500), ("1 250,5", 1250.5)],
)
def test_an_option_takes_either_decimal_mark(text, value):
    form = typed(text)
    assert form.is_valid() and form.cleaned_data == {"factor": value}


@pytest.mark.parametrize("text", ["1,250", "12.000", "1,2,5", "1 2"])
def test_an_option_that_could_be_misread_is_refused(text):
    assert text in typed(text).errors["factor"][0]
