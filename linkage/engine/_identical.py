"""Identical rows: one person if they identify someone, and never merged for being alike if not."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from jobs.messages import Refusal
from linkage.engine import _priors as priors
from linkage.engine._cells import Cells
from linkage.engine.arrays import run_starts, scramble
from linkage.engine.decisions import Decisions, apply_decisions
from linkage.engine.table import BIRTH_ORDER, CHANCE_AGREEMENT, NEWBORN, Table, encode
from linkage.engine.time_scales import Dates
from linkage.engine.weights import Frequencies
from registry.reading.fields import NAME_FIELDS

# A field that adds nothing to a row which has the other.
_IMPLIED_BY = {"province": "district", "death_province": "death_district", "age": "birth_date"}


def encode_once(
    records: pd.DataFrame,
    compare: Sequence[str],
    ignore: Sequence[str],
    no_duplicates: Sequence[str],
    decided: np.ndarray,
) -> tuple[Table, np.ndarray, np.ndarray]:
    """The table; each record's row in it; and the pairs of its rows that are copies of one person.

    A few copies keep rows of their own, for they show how often duplicates agree, and so does a
    record that a reviewer has `decided` on. One row stands for all the others.
    """
    names = {"source", "age_unit", *CHANCE_AGREEMENT, *compare} - set(ignore)
    originals, ranks = _originals(records, sorted(names & set(records)))
    first = np.flatnonzero(ranks == 0)
    table = encode(records.iloc[first] if ranks.any() else records, compare, ignore)
    table.positions = first[table.positions]
    table.no_duplicates = _numbered(no_duplicates, table, records)
    rows = np.empty(len(records), dtype=int)
    rows[table.positions] = np.arange(len(table))
    rows = rows[originals]

    bare, stated = too_bare(table), np.isin(table.sources, table.no_duplicates)
    # Twins who have no names yet may well have identical rows, so the model judges a few.
    many = np.bincount(rows, minlength=len(table)) > priors.MOST_BORN_TOGETHER
    named = table._has("first_name", BIRTH_ORDER) | (
        table._has(*_identifiers(table)) & (table.stages < NEWBORN)
    )
    one_person = (many | named) & ~bare & ~stated
    kept = ~one_person[rows] | (ranks < priors.MOST_BORN_TOGETHER)
    kept[decided] = True
    positions = np.flatnonzero(kept)
    if len(positions) == len(table):
        return table, rows, np.empty((0, 2), int)
    positions = positions[np.lexsort((ranks[positions], rows[positions]))]
    taken = rows[positions]
    copies = np.flatnonzero(~run_starts(taken))
    kept_copies = int((stated & ~bare)[taken[copies]].sum())
    copies = copies[one_person[taken[copies]]]
    rows = np.flatnonzero(run_starts(taken))[rows]
    joined = np.column_stack([rows[positions[copies]], copies])
    rows[positions] = np.arange(len(positions))
    bare_copies = np.where(bare[taken], taken + 1, 0).astype(np.int32)
    table = replace(table._take(taken), positions=positions, bare_copies=bare_copies)
    table.kept_copies = kept_copies
    return table, rows, joined


def with_copies_joined(rulings: Decisions, copies: np.ndarray, same: np.ndarray) -> Decisions:
    """Copies are bound together as if a reviewer had said so, unless one has said otherwise."""
    decided = np.isin(copies, np.append(same, rulings.different)).any(axis=1)
    decided = np.isin(copies[:, 0], copies[decided, 0])
    joined = np.concatenate([same, copies[decided]])
    decisions = apply_decisions(len(rulings.groups), joined, rulings.different.T)[0]
    decisions.groups[copies[~decided, 1]] = copies[~decided, 0]
    return decisions


def too_bare(table: Table) -> np.ndarray:
    """Rows whose values, taken together, would not single out one person in the lists."""
    information = np.zeros(len(table))
    for name, column in table.columns.items():
        if name != BIRTH_ORDER:
            worth = -np.log2(Frequencies.count(column, None).chance)
            if isinstance(scale := column.scale, Dates):
                spanned = np.minimum(scale.density * (scale.last - scale.first + 1), 1)
                worth[scale.vague] = -np.log2(spanned[scale.vague])
            worth[0] = 0
            information += worth[column.codes] * ~table._has(_IMPLIED_BY.get(name, ""))
    nobodys_baby = (table.stages >= NEWBORN) & ~table._has(*_identifiers(table), *NAME_FIELDS)
    return nobodys_baby | (information < np.log2(len(table) + priors.FEWEST_STRANGERS))


def _identifiers(table: Table) -> list[str]:
    return [name for name, column in table.columns.items() if column.identifies]


def _originals(records: pd.DataFrame, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """For each record, the first that is identical to it and its rank, both by record number."""
    content = np.zeros(len(records), np.uint64)
    coded = [name for name in names if name != "record_id" and records[name].dtype == "category"]
    for name in coded:
        content = scramble(content + (records[name].cat.codes.to_numpy() + np.int64(2)).view("u8"))
    # Numbering free text is slow, so only the rows that still agree go on.
    repeated = np.flatnonzero(pd.Series(content).duplicated(keep=False))
    for name in (name for name in names if name not in coded):
        content[repeated] = scramble(content[repeated] + _codes(records, name, names, repeated))
    originals, ranks = np.arange(len(records)), np.zeros(len(records), dtype=int)
    repeated = repeated[pd.Series(content[repeated]).duplicated(keep=False)]
    numbers = repeated
    if "record_id" in records:
        numbers = Cells.of(records["record_id"].iloc[repeated]).numbered()[0]
    repeated = repeated[np.lexsort((numbers, content[repeated]))]
    starts = run_starts(content[repeated])
    leaders = np.flatnonzero(starts)[np.cumsum(starts) - 1]
    originals[repeated], ranks[repeated] = repeated[leaders], np.arange(len(repeated)) - leaders
    return originals, ranks


def _codes(records: pd.DataFrame, name: str, names: Sequence[str], rows: np.ndarray) -> np.ndarray:
    codes = pd.factorize(records[name].iloc[rows])[0] + 2
    if name == "record_id" and "first_name" in names:
        # A row that is pasted again often gets a new number.
        given = records["first_name"].iloc[rows]
        codes *= (given.isna() | (given == "")).to_numpy()
    return codes.astype(np.uint64)


def _numbered(sources: Sequence[str], table: Table, records: pd.DataFrame) -> tuple[int, ...]:
    known = {*table.source_names, *getattr(records["source"].dtype, "categories", ())}
    for source in sources:
        if source not in known:
            raise Refusal("No list is named “%(name)s”.", name=source)
    return tuple(place for place, name in enumerate(table.source_names) if name in sources)
