"""Whether the lists, the censuses and child mortality agree."""

import pytest

from estimation.methods._grades import grave
from estimation.methods.outcome import Figure, Outcome
from estimation.reports import side_by_side
from estimation.reports._agreement import agreement
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod
from estimation.reports.counts import Deaths
from jobs.messages import message

LABEL = message("Completeness")


def deaths(registered, total=1000, **more):
    limits = {"low": 0.99, "high": 1.01, "plausible_low": 0.98, "plausible_high": 1.05}
    counts = {"seen": 0.97 * total, "registered": registered, "recovered": 0, "total": total}
    return {"status": "ok", **counts, **{k: v * total for k, v in limits.items()}, **more}


# Women 86% to 92% registered, men 57% to 61%, and 20 deaths under five per 1,000 births.
DETAILS = {
    "groups": {"sex": [deaths(900, group="F"), deaths(600, group="M")]},
    "children": {"under_five": deaths(100, 200)},
    "births": 10_000,
}
AREA = DisclosedArea(
    1, None, 1, "Oak", "O", 0, False, Deaths.of(deaths(1500, 2000), False), DETAILS, None, []
)


def result(slug, variant, *numbers, format="percent", warnings=()):
    figures = [Figure(LABEL, numbers[0], format, *numbers[1:])] * 3 if numbers else []
    outcome = Outcome({}, figures, warnings=list(warnings)) if numbers else None
    family = {"child": "child", "expected-deaths": "expected"}.get(slug, "adult")
    period, title = variant.split()[-1], message("%(name)s", name=f"{slug} {variant}")
    return DisclosedMethod(
        1, slug, family, variant, title, None, period, {}, [], outcome, None, None
    )


def judged(*results):
    found = agreement(AREA, 2023, "1402", results)
    return found.verdict, " ".join(map(str, found.sentences))


def test_each_sex_is_compared_with_its_own_and_meeting_ranges_agree():
    women, men = (
        result("adult", "female 2016-2021", 0.8, 0.73, 0.87),
        result("adult", "male 2016-2021", 0.66, 0.6, 0.72),
    )
    assert (
        judged(women, men, result("child", "2021", 0.022, 0.021, 0.023, format="per_1000"))[0]
        == "agree"
    )


@pytest.mark.parametrize(
    ("census", "meaning"),
    [
        (result("adult", "female 2016-2021", 0.7, 0.65, 0.75), "tend to miss the same deaths"),
        (result("adult", "male 2016-2021", 0.7, 0.65, 0.75), "left unlinked"),
        (result("child", "2021", 0.04, 0.039, 0.041, format="per_1000"), "fewer child deaths"),
        (result("child", "2021", 0.01, 0.009, 0.011, format="per_1000"), "more child deaths"),
    ],
)
def test_a_gap_is_explained_by_its_direction(census, meaning):
    verdict, said = judged(census)
    assert verdict == "disagree" and meaning in said


def test_an_old_or_unfit_figure_is_shown_but_not_compared():
    verdict, said = judged(result("adult", "female 1996-2006", 0.5, 0.45, 0.55))
    assert verdict == "not_compared" and "real change" in said
    unfit = result("adult", "female 2016-2021", 1.3, 1.2, 1.4, warnings=[grave(LABEL)])
    assert judged(unfit)[0] == "not_compared"
    assert agreement(AREA, 2023, "1402", [result("ggb", "male 2016-2021", 0.7)]) is None


def test_the_strongest_evidence_leads_and_nothing_stands_in_for_a_refused_answer():
    def leaders(*results):
        return [method.anchor for method, _ in side_by_side.census_headline(results)]

    rest = [result("bgb", "male 2021", 0.7), result("expected-deaths", "1-un 2021", 0.8)]
    answers = [result("adult", f"male {each}2016-2021", 0.7) for each in ("", "urban ")]
    assert leaders(*rest, *answers) == ["adult-male-2016-2021"]
    assert leaders(*rest) == ["expected-deaths-1-un-2021"]
    assert leaders(result("adult", "male 2016-2021"), result("seg", "male 2016-2021", 3)) == []
