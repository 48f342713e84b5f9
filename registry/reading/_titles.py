"""What the titles above a table say of all its figures: their sex, and their scale."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from jobs.messages import message
from registry.reading._facets import BOTH, Target, facets_of, is_facet
from registry.reading._table_headings import CENSUSES, CHILDREN, COUNTS, any_count
from registry.reading.body import Body
from registry.reading.choices import Dialogue
from registry.reading.codes import SEX
from registry.reading.figures import scale_in
from registry.reading.grid import Column
from registry.reading.text import words

# Alone, these are as often an initial or part of a name: the Isle of Man, Malé.
_NO_SEX = re.compile(r"\b(?:\w|man|mal[éÉ]|sons|homme|آقا|خانم|ذکر)\b", re.I)
_CHILDREN_OF_A_SEX = re.compile(
    r"\b(?:(?:male (?:and|or) )?(?:fe)?male (?:children|births)|sons|daughters|boys|girls|"
    r"both sexes|garçons|filles|پسر|دختر)\b",
    re.I,
)
_PHRASE_END = re.compile(r"[,،;:()]| - ")
_IN_THOUSANDS = re.compile(
    r"\b(?:in|en|em) (?:thousands|milliers|miles|milhares|'?000s?)\b|"
    r"\((?:thousands?|milliers|miles|milhares|'?000s?)\)|(?<!در )(?<!هر )هزار ?نفر|بال[أاآ]لا?ف",
    re.I,
)
_THOUSAND = 1000


def with_titles_sex(body: Body, axes: Mapping[str, str], dialogue: Dialogue) -> Body:
    """A table headed "Population, males" has nothing to say of women, or of both sexes."""
    targets = [Target.of(target) for target in body.layout.mapping.values()]
    column = axes.get("sex")
    is_divided = any(target.sex or target.name == column for target in targets)
    # The women in the title of a table of births or children are the mothers.
    of_mothers = any(t.name in ("women", "births", *CHILDREN) or "mean_" in t.name for t in targets)
    if not column or is_divided or len(body.pages) > 1:
        return body
    sexes_in = _childrens_sexes_in if of_mothers else _sexes_in
    said = {sex: title for title in body._titles() for sex in sexes_in(title)}
    if len(said) != 1:
        return body
    ((sex, title),) = said.items()
    if sex != BOTH:
        text = message(
            "The table was taken to be of one sex, as “%(title)s” says: %(sex)s.",
            title=title[:80],
            sex=SEX.labels[sex],
        )
        dialogue.tell(text)
    heading = f"({column})"
    columns = body.columns | {heading: Column(np.zeros(len(body), np.int32), [sex])}
    layout = replace(body.layout, mapping=body.layout.mapping | {heading: column})
    return replace(body, columns=columns, layout=layout)


def _sexes_in(title: str) -> set[str]:
    """Only beside a count or in a phrase of its own, for a ministry may be that of women."""
    phrases = _PHRASE_END.split(_NO_SEX.sub(" ", title))
    telling = (p for p in phrases if is_facet(p) or any(map(_names_a_count, words(p))))
    return {facets_of(phrase).sex for phrase in telling} - {""}


def _names_a_count(word: str) -> bool:
    return any_count().exact_target(word) in ("population", "deaths", "net_migrants")


def _childrens_sexes_in(title: str) -> set[str]:
    return {facets_of(phrase).sex for phrase in _CHILDREN_OF_A_SEX.findall(title)}


def scales(body: Body, dialogue: Dialogue) -> dict[str, float]:
    """What multiplies each column, by heading. A title's "in thousands" may mean only some."""
    names = {heading: Target.of(to).name for heading, to in body.layout.mapping.items() if to}
    found = {heading: scale_in(heading) for heading in names}
    counts = {heading: name for heading, name in names.items() if name in COUNTS}
    title = next(filter(_IN_THOUSANDS.search, body._titles()), "")
    is_open = title and all(found[heading] == 1 for heading in counts)
    is_one_kind = len(set(counts.values())) == 1 or set(counts.values()) == set(CENSUSES)
    for heading, name in counts.items():
        if answer := dialogue.answer("scale", name):
            found[heading] = float(answer)
        elif is_open and is_one_kind:
            found[heading] = _THOUSAND
        elif is_open:
            text = message(
                "The title says “%(title)s”. Is the column “%(heading)s” in thousands?",
                title=title[:80],
                heading=heading,
            )
            dialogue.ask(f"scale.{name}", text, {"1000": message("Yes"), "1": message("No")})
    return found
