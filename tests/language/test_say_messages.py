import pytest
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils import translation

from jobs.messages import message
from registry.display import say


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (12, "۱۲"),
        ("1,250.5", "۱٬۲۵۰٫۵"),
        ("30-34, 35-39", "۳۰-۳۴، ۳۵-۳۹"),
        ("-3", "\u200e-۳"),
        ("2020-08-02", "\u200e۲۰۲۰-۰۸-۰۲"),
        ("deaths 2.csv", "\u2068deaths 2.csv\u2069"),
    ],
)
def test_a_stored_message_is_said_in_the_readers_language_and_direction(value, shown):
    stored = message("Row %(row)s", row=value).to_json()
    assert say(stored) == f"Row {value}"
    with translation.override("fa"):
        assert say(stored) == f"ردیف {shown}"


def test_a_sentence_that_django_leaves_in_english_is_supplied():
    with translation.override("fa"), pytest.raises(ValidationError, match="12 نویسه داشته باشد"):
        validate_password("q7-Zx")
