import re
import shutil
from collections import Counter

import polib
import pytest
from django.conf import settings
from django.core.management import call_command
from django.urls import get_resolver

from jobs.messages import Refusal
from shomar.management.commands.makemessages import KEYWORDS
from tests.needs import ROOT, missing

LOCALE = settings.LOCALE_PATHS[0]
LANGUAGES = [code for code, _name in settings.LANGUAGES if code != "en"]
PLACE = re.compile(r"%(?:\(\w+\))?[sdr]|%|\{\w*\}|</?[a-z]+>")


def catalogue(language, locale=LOCALE):
    return polib.pofile(str(locale / language / "LC_MESSAGES" / "django.po"))


def forms(entry):
    return list(entry.msgstr_plural.values()) or [entry.msgstr]


def sentences(entries):
    return {(entry.msgid_with_context, entry.msgid_plural or "") for entry in entries}


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_sentence_is_translated(language):
    assert [entry.msgid for entry in catalogue(language) if not entry.translated()] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_translations_keep_their_places_and_tags(language):
    changed = [
        entry.msgid
        for entry in catalogue(language)
        for form in forms(entry)
        if Counter(PLACE.findall(form)) != Counter(PLACE.findall(entry.msgid))
    ]
    assert changed == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_compiled_catalogue_is_up_to_date(language):
    compiled = polib.mofile(str(LOCALE / language / "LC_MESSAGES" / "django.mo"))
    assert {entry.msgid_with_context: forms(entry) for entry in compiled} == {
        entry.msgid_with_context: forms(entry) for entry in catalogue(language)
    }, "Run `manage.py compilemessages --ignore .venv`."


def test_catalogues_hold_exactly_the_sentences_of_the_source(settings, tmp_path, monkeypatch):
    if not shutil.which("xgettext"):
        missing("GNU gettext is not installed.")
    # Extraction writes beside each template, so it works on a copy.
    for folder in ("estimation", "jobs", "linkage", "registry", "shomar", "templates"):
        left_out = shutil.ignore_patterns("__pycache__", "locale")
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=left_out)
    monkeypatch.chdir(tmp_path)
    settings.LOCALE_PATHS = [tmp_path / "shomar" / "locale"]
    call_command("makemessages", locale=["fa"], verbosity=0)

    extracted = sentences(catalogue("fa", *settings.LOCALE_PATHS))
    for language in LANGUAGES:
        assert sentences(catalogue(language)) == extracted, "Run `manage.py makemessages --all`."


def test_every_refusal_that_takes_a_sentence_is_extracted():
    assert get_resolver().url_patterns  # imports the whole site
    kinds = [kind for kind in Refusal.__subclasses__() if "__init__" not in vars(kind)]
    assert {kind.__name__ for kind in [Refusal, *kinds]} | {"message"} == set(KEYWORDS)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_catalogue_says_that_it_is_model_translated(language):
    assert "Model-translated" in catalogue(language).header


def test_french_marks_cannot_start_a_line():
    loose = re.compile("[ \\w][;?»]| :|«[^\u00a0]")
    assert [e.msgid for e in catalogue("fr") if loose.search(" ".join(forms(e)))] == []


def test_persian_is_written_with_persian_letters_and_closed_isolates():
    misspelt = re.compile("[يكى٠-٩?]|\u200c | \u200c|\u2066[^\u2069]*$")
    assert [e.msgid for e in catalogue("fa") if misspelt.search("".join(forms(e)))] == []
