"""Sorts a table's text columns into the groups within which words may move."""

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine._words import Habits, WordField, Words, made_of
from linkage.engine.scales import Texts
from linkage.engine.table import Table
from registry.reading.fields import FIELD_TABLE, NAME_FIELDS

_MOST_FIELDS = 8  # in a group; any more are compared whole


def word_groups(table: Table) -> list[Words]:
    """The names, and then the addresses and other free text."""
    texts = {
        name: WordField(name, column.codes, column.scale.spaced, column.chance_agreement)
        for name, column in table.columns.items()
        if isinstance(column.scale, Texts)
        and (name not in FIELD_TABLE or FIELD_TABLE[name].compared != "place")
    }
    names = [texts.pop(name) for name in NAME_FIELDS if name in texts]
    known = {word for each in names if texts for text in each.texts for word in text.split()}
    for name, each in list(texts.items()):
        if name not in FIELD_TABLE and made_of(each.texts, known):
            names.append(texts.pop(name))
        elif len(each.texts) < min(priors.MOST_CATEGORIES, len(table) / priors.CROWD):
            del texts[name]
    nothing = np.zeros(len(table), np.int32)
    sexes, districts = (
        table.columns[name].codes if name in table.columns else nothing
        for name in ("sex", "district")
    )
    sexes = sexes if sexes.max(initial=0) <= 2 else nothing
    groups = [(names, sexes, districts), (list(texts.values()), nothing, nothing)]
    return [
        Words(it[:_MOST_FIELDS], table.sources, sex, place, Habits())
        for it, sex, place in groups
        if it
    ]
