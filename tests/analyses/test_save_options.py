import pytest

from estimation.actions.analyses import start_analysis
from estimation.actions.options import save_options
from estimation.inputs import saved_options
from estimation.models import SavedOptions
from jobs.messages import Refusal
from registry.models import AuditEntry


@pytest.fixture
def tried(office, adults, work):
    def tried(slug="extended-seg", **options):
        analysis = start_analysis(
            by=office.admin, slug=slug, area=office.country, year=2015, options=options
        )
        work()
        analysis.refresh_from_db()
        return analysis

    return tried


def test_choices_hold_everywhere_and_a_number_only_where_it_was_typed(tried, analyst, estimate):
    analysis = tried(ages="35-69", e_open=6)
    analyst.post(f"{analysis.get_absolute_url()}save/")
    results = estimate()
    female, male = (results[f"extended-seg {sex} 2010-2015"] for sex in ("female", "male"))
    assert female.outcome.values == analysis.outcome["values"]
    assert (male.options["ages"], male.options["e_open"]) == ("35-69", None)
    used = results["life-table female 2010-2015"].options["adult_completeness"]
    assert used == female.outcome.values["completeness"]
    assert AuditEntry.objects.filter(action="options.save").count() == 2


def test_the_next_analysis_starts_from_them_until_they_are_forgotten(office, tried, analyst):
    save_options(by=office.admin, analysis=tried(ages="35-69"))
    assert tried().options == {"ages": "35-69"}
    assert "35-69" in analyst.get("/methods/").text
    analyst.post(f"/methods/saved/{SavedOptions.objects.get().pk}/forget/")
    assert saved_options() == {}
    assert AuditEntry.objects.get(action="options.forget").details["options"] == {"ages": "35-69"}


def test_options_that_failed_or_that_no_run_uses_are_not_saved(office, tried):
    with pytest.raises(Refusal, match="once they have given a result"):
        save_options(by=office.admin, analysis=tried(ages="young"))
    with pytest.raises(Refusal, match="Runs do not use"):
        save_options(by=office.admin, analysis=tried("adult-comparison", ages="35-69"))
