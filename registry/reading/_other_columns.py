"""The columns of a list that are no known field: what they are called, and which hold causes."""

from collections.abc import Iterable

from registry.reading.fields import FIELDS
from registry.reading.text import fold, words

# Our own list. A column that it misses is still restricted, like any that is not understood.
_CAUSE_WORDS = frozenset(
    words(
        "cause causes causa causas cod ucod ucd mccd dx cie cid cim manner illness morbid "
        "علت علل سبب السبب اسباب بیماری مرض কারণ कारण sababu chanzo ugonjwa penyebab"
    )
)
_CAUSE_STEMS = tuple(
    map(fold, ("causeof", "deathcause", "diagnos", "disease", "icd", "تشخیص", "nguyên nhân"))
)


def names_a_cause(heading: str) -> bool:
    """Whether a heading such as "Cause 2" or "Diagnosis" announces causes of death."""
    parts = {word.rstrip("0123456789") for word in words(heading)}
    return bool(parts & _CAUSE_WORDS) or any(stem in fold(heading) for stem in _CAUSE_STEMS)


def column_key(heading: str) -> str:
    """The same for every spelling of a heading."""
    return fold(heading) or heading


def shared_names(headings: Iterable[str]) -> dict[str, str]:
    """Each heading's name among linked lists: "Village" and "VILLAGE" are one column."""
    spellings: dict[str, str] = {}
    names = {}
    for heading in sorted(headings):
        name = spellings.setdefault(column_key(heading), heading)
        names[heading] = f"{name}_" if name in (*FIELDS, "source", "name") else name
    return names
