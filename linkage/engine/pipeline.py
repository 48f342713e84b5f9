"""The stages of a linkage, in order."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from jobs.messages import Message, message
from linkage.engine._columns import choose_columns
from linkage.engine._identical import encode_once
from linkage.engine.alternatives import Variations, choose_questions
from linkage.engine.arrays import chance_from_bits, pack_unordered, unpack
from linkage.engine.blocking import find_candidates
from linkage.engine.cautions import cautions
from linkage.engine.clustering import FIRM, SURE
from linkage.engine.comparing import compare_rows
from linkage.engine.decisions import Decisions, apply_decisions
from linkage.engine.doubts import Doubts
from linkage.engine.evidence import Evidence
from linkage.engine.model import Model, bits
from linkage.engine.results import Alternatives, Contradiction, Linkage
from linkage.engine.table import BIRTH_ORDER
from linkage.engine.training import UNLIKELY, train


def link(
    records: pd.DataFrame,
    *,
    compare: Sequence[str] = (),
    ignore: Sequence[str] = (),
    same: Iterable[tuple[int, int]] = (),
    different: Iterable[tuple[int, int]] = (),
    draws: int = 40,
    seed: int = 0,
    progress: Callable[[float, Message], None] | None = None,
    shared: Sequence[str] = (),
    no_duplicates: Sequence[str] = (),
) -> Linkage:
    """Deduplicate and link `records`.

    `compare` adds columns that are no known field, `shared` offers columns to be compared if they
    prove to be evidence, and `ignore` leaves columns out. `no_duplicates` names the sources that
    list no one twice. `same` and `different` are binding decisions on pairs of rows. `seed` affects
    only the `draws` of alternative linkages. `progress` is told the fraction done and the stage,
    always in the calling thread, and may raise to cancel.
    """
    report = progress or (lambda fraction, stage: None)
    comparing = message("Comparing records")
    report(0.0, comparing)
    joined, parted = _as_pairs(same, len(records)), _as_pairs(different, len(records))
    if (parted[:, 0] == parted[:, 1]).any():
        raise ValueError("A row cannot be different from itself.")
    columns = choose_columns(records, compare, shared, ignore)
    table, rows = encode_once(
        records, columns.added, ignore, no_duplicates, np.append(joined, parted)
    )
    decisions, clashes = apply_decisions(len(table), rows[joined], rows[parted])
    contradictions = [
        Contradiction(tuple(parted[kept].tolist()), tuple(joined[dropped].tolist()))
        for dropped, kept in clashes
    ]

    candidates = find_candidates(table, partial(report, 0.15, comparing))
    report(0.4, comparing)
    evidence = Evidence(Model(table), candidates.pairs)
    grouping = message("Grouping records into deaths")
    training = train(evidence, decisions, lambda passes: report(1 - 0.5 / passes**0.5, grouping))

    doubts = training.doubts
    ruled = rows[np.concatenate([joined, parted])]
    evidence.lines(pack_unordered(*ruled[ruled[:, 0] != ruled[:, 1]].T))
    numbers = np.cumsum(doubts.clusters == np.arange(len(table))) - 1
    summary = {
        "passes": training.passes,
        "pairs_compared": len(candidates.pairs),
        "identical_rows": len(rows) - len(table),
        "columns_used": [name for name in table.columns if name != BIRTH_ORDER],
        "columns_set_aside": columns.set_aside,
    }
    return Linkage(
        clusters=numbers[doubts.clusters][rows],
        pairs=_with_copies(_scored_pairs(evidence, doubts, decisions), evidence.model, rows),
        alternatives=_alternatives(rows, Variations(doubts, decisions), draws, seed),
        contradictions=contradictions,
        model=summary | evidence.model.summary(),
        converged=training.converged,
        warnings=cautions(table, training, candidates.crowded, len(contradictions)),
        explain=partial(_explain, evidence.model, rows),
    )


def _as_pairs(pairs: Iterable[tuple[int, int]], size: int) -> np.ndarray:
    array = np.array(list(pairs), dtype=int).reshape(-1, 2)
    if ((array < 0) | (array >= size)).any():
        raise ValueError("A decision names a row that is not in the records.")
    return array


def _scored_pairs(evidence: Evidence, doubts: Doubts, decisions: Decisions) -> pd.DataFrame:
    left, right = unpack(evidence.pairs)
    weights, odds = evidence.of_pairs()
    accepted = doubts.clusters[left] == doubts.clusters[right]
    decided = decisions.settle(left, right)
    chances = doubts.probabilities(left, right)
    sure = doubts.units[left] == doubts.units[right]
    # A pair may be weak in itself, and yet held by the other rows of its unit.
    chances[sure] = chance_from_bits(np.where(odds[sure] > FIRM, odds[sure], SURE))
    chances[decided] = accepted[decided]
    doubtful = np.zeros(len(left), dtype=bool)
    doubtful[choose_questions(doubts, left, right, weights, ~decided)] = True
    kept = accepted | decided | doubtful | (odds > UNLIKELY) | (weights > 0)
    ends = evidence.table.positions[left[kept]], evidence.table.positions[right[kept]]
    return pd.DataFrame(
        {
            "left": np.minimum(*ends),
            "right": np.maximum(*ends),
            "weight": weights[kept].astype(float),
            "probability": chances[kept],
            "accepted": accepted[kept],
            "decided": decided[kept],
            "doubtful": doubtful[kept],
        },
        copy=False,
    )


def _with_copies(pairs: pd.DataFrame, model: Model, rows: np.ndarray) -> pd.DataFrame:
    """Add a pair for each identical row that was merged, with the row that stood for it."""
    originals = model.table.positions[rows]
    copies = np.flatnonzero(originals != np.arange(len(rows)))
    if not len(copies):
        return pairs
    merged, index = np.unique(rows[copies], return_inverse=True)
    copies = copies[np.argsort(index, kind="stable")]
    ratios = model.ratios(merged, merged, compare_rows(model.table, merged, merged))
    added = {
        "left": np.minimum(copies, originals[copies]),
        "right": np.maximum(copies, originals[copies]),
        "weight": model.weigh(ratios, model.table.stages[merged]).astype(float)[np.sort(index)],
        "probability": 1.0,
        "accepted": True,
        "decided": False,
        "doubtful": False,
    }
    return pd.concat([pairs, pd.DataFrame(added)], ignore_index=True)


def _alternatives(rows: np.ndarray, variations: Variations, draws: int, seed: int) -> Alternatives:
    places = np.full(variations.size, -1)
    places[variations.rows] = np.arange(len(variations.rows))
    positions = np.flatnonzero(places[rows] >= 0)
    order = places[rows[positions]]
    random = np.random.default_rng(seed)
    labels = np.empty((2 + draws, len(order)), np.int32)
    labels[0], labels[1] = variations.all_accepted()[order], variations.all_rejected()[order]
    for line in labels[2:]:
        line[:] = variations.draw(random)[order]
    labels += len(rows)
    return Alternatives(positions, labels[0], labels[1], labels[2:])


def _explain(model: Model, rows: np.ndarray, left: np.ndarray, right: np.ndarray) -> pd.DataFrame:
    ends = rows[np.asarray(left, dtype=int)], rows[np.asarray(right, dtype=int)]
    left, right = np.minimum(*ends), np.maximum(*ends)
    ratios = model.ratios(left, right, compare_rows(model.table, left, right))
    weights = model.weigh(ratios, model.table.stage(left, right))
    shares = bits(ratios[:, : len(model.fields)]).astype(float)
    # What relatives would share as well is taken off the agreeing fields, in proportion.
    agreeing = np.maximum(shares, 0)
    discount = (shares.sum(axis=1) - weights) / np.maximum(agreeing.sum(axis=1), 1)
    frame = pd.DataFrame(shares - agreeing * discount[:, None], columns=list(model.fields))
    if BIRTH_ORDER in frame:
        frame["first_name"] = frame.pop(BIRTH_ORDER) + frame.get("first_name", 0)
    return frame
