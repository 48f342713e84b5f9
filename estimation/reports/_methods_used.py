"""The methods section of a report, written from what its run did, with the works that it cites."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from estimation._labels import listing
from estimation.models import Run
from estimation.reports._disclosed import DisclosedMethod
from estimation.reports._statistics.mortality_page import SUMMARIES
from estimation.reports._statistics.topic import Topic
from jobs.messages import Message, message
from registry.reading.fields import FIELD_LABELS

WORKS = {
    "Adair and Lopez 2018": "Adair T, Lopez AD (2018). Estimating the completeness of death "
    "registration: an empirical method. PLoS ONE 13(5): e0197047.",
    "Ahmad et al. 2001": "Ahmad OB, Boschi-Pinto C, Lopez AD, Murray CJL, Lozano R, Inoue M "
    "(2001). Age standardization of rates: a new WHO standard. Geneva: WHO.",
    "Baillargeon and Rivest 2007": "Baillargeon S, Rivest L-P (2007). Rcapture: loglinear models "
    "for capture-recapture in R. Journal of Statistical Software 19(5).",
    "Chandra Sekar and Deming 1949": "Chandra Sekar C, Deming WE (1949). On a method of estimating "
    "birth and death rates and the extent of registration. Journal of the American Statistical "
    "Association 44(245): 101-115.",
    "Chapman 1951": "Chapman DG (1951). Some properties of the hypergeometric distribution with "
    "applications to zoological sample censuses. University of California Publications in "
    "Statistics 1(7): 131-160.",
    "Fay and Feuer 1997": "Fay MP, Feuer EJ (1997). Confidence intervals for directly standardized "
    "rates: a method based on the gamma distribution. Statistics in Medicine 16: 791-801.",
    "Fellegi and Sunter 1969": "Fellegi IP, Sunter AB (1969). A theory for record linkage. Journal "
    "of the American Statistical Association 64(328): 1183-1210.",
    "Moultrie et al. 2013": "Moultrie TA, Dorrington RE, Hill AG, Hill K, Timæus IM, Zaba B, eds "
    "(2013). Tools for Demographic Estimation. Paris: IUSSP.",
    "United Nations 1983": "United Nations (1983). Manual X: Indirect Techniques for Demographic "
    "Estimation. New York: United Nations.",
}
# By a method's slug, or else by its family.
CITED = {
    "adair-lopez": ["Adair and Lopez 2018"],
    "log-linear": ["Baillargeon and Rivest 2007"],
    "adult": ["Moultrie et al. 2013"],
    "age_quality": ["Moultrie et al. 2013"],
    "child": ["United Nations 1983", "Moultrie et al. 2013"],
    "life_table": ["Moultrie et al. 2013"],
}
STRATA = "capture-strata"


@dataclass(frozen=True)
class Step:
    title: Message
    sentences: list[Message]
    cites: list[str]


def methods_used(contents: Mapping[str, Any]) -> dict[str, Any]:
    """It gives no counts, so it is the same for every reader."""
    steps = [*_of_lists(contents["run"], contents), *_of_tables(contents["methods"])]
    cited = sorted({work for step in steps for work in step.cites})
    return {"steps": steps, "works": [WORKS[work] for work in cited]}


def _of_lists(run: Run, contents: Mapping[str, Any]) -> Iterator[Step]:
    if run.linkage is None:
        return
    yield Step(message("Linking the lists"), list(_linking(run)), ["Fellegi and Sunter 1969"])
    counting = message(
        "Each death was then counted once, in the year in which it occurred and the area where the "
        "person lived. Where the lists disagree, the health system's record was followed. "
        "Stillbirths were left out."
    )
    yield Step(message("Counting the deaths"), [counting], [])
    if contents["deaths"] and contents["deaths"].total is not None:
        cites = ["Chandra Sekar and Deming 1949", "Chapman 1951"]
        yield Step(
            message("Capture-recapture"), [*_estimating(run), *contents["range_notes"]], cites
        )
    yield from _of_statistics(contents["statistics"])


def _of_statistics(topics: Mapping[str, Topic]) -> Iterator[Step]:
    summaries = {key: topic.summary for key, topic in topics.items() if topic.summary}
    if "timeliness" in summaries and summaries["timeliness"].figures:
        how = message(
            "The share of registrations that each further day adds was measured on the deaths "
            "followed for that long, and applied to later deaths (the chain ladder)."
        )
        yield Step(topics["timeliness"].title, [how], [])
    if "mortality" in summaries and summaries["mortality"].tables:
        how = message(
            "Unknown ages and sexes were spread in proportion in the smallest areas. Corrected "
            "rates use the estimated deaths at each age, and carry the range of the total."
        )
        rates = [row[0] for table in summaries["mortality"].tables for row in table.rows]
        is_standardised = SUMMARIES["standardised_rate"][0] in rates
        cites = ["Ahmad et al. 2001"] * is_standardised + ["Fay and Feuer 1997"]
        yield Step(topics["mortality"].title, [how], cites)
    if "causes" in summaries:
        how = message(
            "Each death took the first coded cause among its records. A usable cause is coded, not "
            "ill-defined, and possible for the sex and as an underlying cause. Causes were ranked "
            "by WHO's tabulation list 1, and none was redistributed."
        )
        yield Step(topics["causes"].title, [how], [])


def _linking(run: Run) -> Iterator[Message]:
    assert run.linkage is not None
    yield message(
        "Records of the same person were found, within and between these lists, by probabilistic "
        "linkage: %(sources)s.",
        sources=", ".join(source["name"] for source in run.sources),
    )
    compared = list(run.linkage.model.get("fields", ()))
    if fields := [FIELD_LABELS[name] for name in compared if name in FIELD_LABELS]:
        yield message(
            "The weight of each agreement was learnt from the lists themselves. These fields were "
            "compared: %(fields)s.",
            fields=listing(fields),
        )
    if len(compared) > len(fields):
        yield message("So were other columns that the lists share.")
    for source in run.sources:
        if source["id"] in run.linkage.no_duplicates:
            yield message("%(source)s was taken to hold nobody twice.", source=source["name"])
    if run.linkage.decisions:
        yield message("Reviewers' decisions on doubtful pairs were followed.")
    else:
        yield message("No doubtful pair was decided by a reviewer.")


def _estimating(run: Run) -> Iterator[Message]:
    yield message(
        "The deaths that every list missed were estimated from how far civil registration and the "
        "other lists overlap, in groups by area and by whichever of age, sex and urban or rural "
        "residence the lists give. A group with fewer than %(fewest)s deaths in both was merged "
        "with its neighbours. Completeness is the registered deaths over the estimated total.",
        fewest=run.options["min_overlap"],
    )
    if draws := run.options.get("linkage_draws"):
        yield message(
            "Wrong and missed links were allowed for through %(draws)s other linkages that fit the "
            "evidence.",
            draws=draws,
        )


def _of_tables(methods: list[DisclosedMethod]) -> Iterator[Step]:
    done = [each for each in methods if each.outcome and each.slug != STRATA]
    for slug in dict.fromkeys(each.slug for each in done):
        results = [each for each in done if each.slug == slug]
        first, inputs = results[0], dict.fromkeys(said for each in results for said in each.inputs)
        sentences = [first.measures] if first.measures else []
        if inputs:
            sentences.append(message("It was given: %(inputs)s.", inputs=listing(list(inputs))))
        yield Step(first.name, sentences, CITED.get(slug) or CITED.get(first.family, []))
