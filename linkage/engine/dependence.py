"""Finds fields that repeat one another, such as town and postcode, so that neither counts twice."""

from dataclasses import dataclass

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine.arrays import pack, unpack
from linkage.engine.comparing import compare_rows
from linkage.engine.scales import EXACT
from linkage.engine.table import Column, Table
from registry.reading.fields import NAME_FIELDS

_SAMPLE = 1500
_PERSONAL = ("first_name", "last_name", "birth_date", "death_date")


@dataclass(frozen=True)
class Dependence:
    """Strangers who agree on `parent` are bound to agree on this field, `strength` of the time."""

    parent: str
    strength: float
    errs_with_parent: bool = True  # as when a person moves, and town and postcode both change


_KNOWN = {
    "province": Dependence("district", priors.DEPENDS_AT_MOST),
    "death_province": Dependence("death_district", priors.DEPENDS_AT_MOST),
}


def find_dependences(table: Table) -> dict[str, Dependence]:
    """Give each field at most one parent: the more telling field that best predicts it."""
    frequencies = {name: column.frequencies() for name, column in table.columns.items()}
    commonness = {name: float(shares @ shares) for name, shares in frequencies.items()}
    names = list(table.columns)
    telling = np.array(
        [commonness[name] < priors.TELLING_BELOW and name != "age" for name in names]
    )
    personal = np.array([it in _PERSONAL or table.columns[it].identifies for it in names], bool)
    unlike = np.array([column.scale.level("different") for column in table.columns.values()])
    # A date that is only months out is no likeness either.
    unlike[[name.endswith("_date") for name in names]] = (
        list(priors.DATE_LEVELS).index("season") + 1
    )
    shuffled = np.random.default_rng(0).permutation(len(table))[:100_000]
    found: dict[str, Dependence] = {}
    for parent, parent_name in enumerate(names):
        left, right = _pairs_agreeing_on(table.columns[parent_name], shuffled)
        levels = compare_rows(table, left, right)[:, : len(names)]
        for child, name in enumerate(names):
            if (commonness[name], child) <= (commonness[parent_name], parent):
                continue
            if {name, parent_name} <= {"birth_date", "death_date", "age"}:
                continue  # `Table.lifespan_share` covers these
            if {name, parent_name} & {"sex", "district"} and {name, parent_name} & {*NAME_FIELDS}:
                continue  # a word's frequency is counted by sex and district
            if personal[parent] and personal[child]:
                continue  # two who share both are one person, or relatives
            others = telling & ~np.isin(names, (name, parent_name))
            if others.sum() < 2 and commonness[parent_name] * len(table) < priors.CROWD:
                continue  # those who agree are mostly duplicates, and one error makes no stranger
            strangers = (levels >= unlike)[:, others].sum(axis=1) >= np.clip(others.sum(), 1, 2)
            strangers &= ~(levels == EXACT)[:, others & personal].any(axis=1)
            strangers &= levels[:, child] > 0
            if strangers.sum() < max(20, 0.2 * len(left)):
                continue
            expected = frequencies[name][table.columns[name].codes[left[strangers]]].mean()
            excess = (levels[strangers, child] == EXACT).mean() - expected
            strength = min(excess / max(1 - expected, 0.01), priors.DEPENDS_AT_MOST)
            beyond_noise = excess > 4 * np.sqrt((expected + 0.02) / strangers.sum())
            if beyond_noise and strength > (
                found[name].strength if name in found else priors.DEPENDS_FROM
            ):
                found[name] = Dependence(parent_name, float(strength))
    known = {name: each for name, each in _KNOWN.items() if {name, each.parent} <= set(names)}
    circular = {each.parent: name for name, each in known.items()}
    return {name: each for name, each in found.items() if circular.get(name) != each.parent} | known


def _pairs_agreeing_on(column: Column, shuffled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A sample in which each value appears about as often as in the rows."""
    rows = shuffled[column.codes[shuffled] > 0]
    codes, places = unpack(np.sort(pack(column.codes[rows], np.arange(len(rows)))))
    agreeing = np.flatnonzero(codes[1:] == codes[:-1])
    agreeing = agreeing[:: len(agreeing) // _SAMPLE + 1]
    return rows[places[agreeing]], rows[places[agreeing + 1]]
