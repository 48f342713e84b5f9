"""Identical rows: one person if they identify someone, and never merged for being alike if not."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from jobs.messages import Refusal
from linkage.engine import _priors as priors
from linkage.engine._cells import Cells
from linkage.engine.arrays import run_starts, scramble
from linkage.engine.table import BIRTH_ORDER, CHANCE_AGREEMENT, NEWBORN, Table, encode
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
) -> tuple[Table, np.ndarray]:
    """The table, in which one row stands for all its copies; and each record's row in it.

    A record that a reviewer has `decided` on keeps a row of its own.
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

    bare = too_bare(table)
    # Twins who have no names yet may well have identical rows, so the model judges a few.
    few = np.bincount(rows, minlength=len(table)) <= priors.MOST_BORN_TOGETHER
    named = table._has("first_name") | (table._has("national_id") & (table.stages < NEWBORN))
    separate = bare | (few & ~named) | np.isin(table.sources, table.no_duplicates)
    kept = separate[rows] | (ranks == 0)
    kept[decided] = True
    positions = np.flatnonzero(kept)
    if len(positions) == len(table):
        return table, rows
    positions = positions[np.lexsort((ranks[positions], rows[positions]))]
    taken = rows[positions]
    rows = np.searchsorted(taken, rows)
    rows[positions] = np.arange(len(positions))
    copies = np.where(bare[taken], taken + 1, 0).astype(np.int32)
    return replace(table._take(taken), positions=positions, bare_copies=copies), rows


def too_bare(table: Table) -> np.ndarray:
    """Rows whose values, taken together, would not single out one person in the lists."""
    information = np.zeros(len(table))
    for name, column in table.columns.items():
        if name != BIRTH_ORDER:
            worth = -np.log2(Frequencies.count(column, None).chance)
            worth[0] = 0
            information += worth[column.codes] * ~table._has(_IMPLIED_BY.get(name, ""))
    nobodys_baby = (table.stages >= NEWBORN) & ~table._has("national_id", *NAME_FIELDS)
    return nobodys_baby | (information < np.log2(len(table) + priors.FEWEST_STRANGERS))


def _originals(records: pd.DataFrame, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """For each record, the first that is identical to it and its rank, both by record number."""
    content = np.zeros(len(records), np.uint64)
    for name in names:
        content = scramble(content + pd.factorize(records[name])[0].astype(np.uint64) + 2)
    originals, ranks = np.arange(len(records)), np.zeros(len(records), dtype=int)
    repeated = np.flatnonzero(pd.Series(content).duplicated(keep=False))
    numbers = repeated
    if "record_id" in records:
        numbers = Cells.of(records["record_id"].iloc[repeated]).numbered()[0]
    repeated = repeated[np.lexsort((numbers, content[repeated]))]
    starts = run_starts(content[repeated])
    leaders = np.flatnonzero(starts)[np.cumsum(starts) - 1]
    originals[repeated], ranks[repeated] = repeated[leaders], np.arange(len(repeated)) - leaders
    return originals, ranks


def _numbered(sources: Sequence[str], table: Table, records: pd.DataFrame) -> tuple[int, ...]:
    known = {*table.source_names, *getattr(records["source"].dtype, "categories", ())}
    for source in sources:
        if source not in known:
            raise Refusal("No list is named “%(name)s”.", name=source)
    return tuple(place for place, name in enumerate(table.source_names) if name in sources)
