"""The stages of a linkage, in order."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd

from jobs.memory import _release_memory
from jobs.messages import Message, message
from linkage.engine._columns import choose_columns
from linkage.engine._identical import encode_once, with_copies_joined
from linkage.engine._missed import stand_ins
from linkage.engine._posterior import Posterior
from linkage.engine._priors import FIRM, SURE
from linkage.engine._word_groups import word_groups
from linkage.engine.alternatives import Variations, choose_questions
from linkage.engine.arrays import chance_from_bits, pack_unordered, unpack
from linkage.engine.blocking import find_candidates
from linkage.engine.cautions import _why_unsupported, cautions
from linkage.engine.comparing import compare_rows
from linkage.engine.decisions import Decisions, apply_decisions
from linkage.engine.evidence import Evidence
from linkage.engine.model import Model, bits
from linkage.engine.results import Alternatives, Contradiction, Linkage
from linkage.engine.table import BIRTH_ORDER, Table
from linkage.engine.training import UNLIKELY, Training, train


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
    _release_memory()
    columns = choose_columns(records, compare, shared, ignore)
    table, rows, copies = encode_once(
        records, columns.added, ignore, no_duplicates, np.append(joined, parted)
    )
    del records  # frees their text, unless the caller keeps them
    rulings, clashes = apply_decisions(len(table), rows[joined], rows[parted])
    decisions = with_copies_joined(rulings, copies, rows[joined])
    contradictions = [
        Contradiction(tuple(parted[kept].tolist()), tuple(joined[dropped].tolist()))
        for dropped, kept in clashes
    ]

    _release_memory()
    candidates = find_candidates(table, partial(report, 0.15, comparing))
    _release_memory()
    table.words = word_groups(table)
    _release_memory()
    report(0.4, comparing)
    evidence = Evidence(Model(table), candidates.pairs)
    grouping = message("Grouping records into deaths")
    ruled = rows[np.concatenate([joined, parted])]
    ruled = ruled[ruled[:, 0] != ruled[:, 1]]
    evidence.lines(pack_unordered(*np.concatenate([ruled, copies]).T))
    training = train(
        evidence,
        decisions,
        lambda passes: report(1 - 0.5 / passes**0.5, grouping),
        candidates,
        ruled,
    )
    posterior = training.posterior
    evidence.lines(pack_unordered(*ruled.T))
    numbers = np.cumsum(posterior.clusters == np.arange(len(table))) - 1
    summary = {
        "passes": training.passes,
        "pairs_compared": training.pairs_compared,
        "missed_share": round(training.missed_share, 5),
        "identical_rows": len(rows) - len(table) + len(copies),
        "columns_used": [name for name in table.columns if name != BIRTH_ORDER],
        "columns_set_aside": columns.set_aside,
    }
    unsupported = _why_unsupported(table, training)
    warnings = cautions(table, training, candidates.crowded, len(contradictions))
    return Linkage(
        clusters=numbers[posterior.clusters][rows],
        pairs=_with_copies(_scored_pairs(evidence, posterior, rulings), evidence.model, rows),
        alternatives=_alternatives(table, rows, training, decisions, draws, seed),
        contradictions=contradictions,
        model=summary | evidence.model.summary(),
        converged=training.converged,
        warnings=[unsupported, *warnings] if unsupported else warnings,
        unsupported=unsupported,
        explain=partial(_explain, evidence.model, rows),
    )


def _as_pairs(pairs: Iterable[tuple[int, int]], size: int) -> np.ndarray:
    array = np.array(list(pairs), dtype=int).reshape(-1, 2)
    if ((array < 0) | (array >= size)).any():
        raise ValueError("A decision names a row that is not in the records.")
    return array


def _scored_pairs(evidence: Evidence, posterior: Posterior, decisions: Decisions) -> pd.DataFrame:
    left, right = unpack(evidence.pairs)
    weights, odds = evidence.of_pairs()
    accepted = posterior.clusters[left] == posterior.clusters[right]
    decided = decisions.settle(left, right)
    chances = posterior.probabilities(left, right)
    sure = posterior.units[left] == posterior.units[right]
    # A pair may be weak in itself, and yet held by the other rows of its unit.
    chances[sure] = chance_from_bits(np.where(odds[sure] > FIRM, odds[sure], SURE))
    chances[decided] = accepted[decided]
    doubtful = np.zeros(len(left), dtype=bool)
    doubtful[choose_questions(posterior, left, right, weights, ~decided)] = True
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


def _alternatives(
    table: Table, rows: np.ndarray, training: Training, decisions: Decisions, draws: int, seed: int
) -> Alternatives:
    exclusive = np.isin(table.sources, table.no_duplicates) * (table.sources + 1)
    missed = stand_ins(table, training.posterior, decisions, training.missed_share)
    variations = Variations(training.posterior, decisions, exclusive, missed)
    places = np.full(variations.size, -1)
    places[variations.rows] = np.arange(len(variations.rows))
    positions = np.flatnonzero(places[rows] >= 0)
    order = places[rows[positions]]
    random = np.random.default_rng(seed)
    labels = np.empty((2 + draws, len(order)), np.int32)
    labels[0], labels[1] = variations.all_accepted()[order], variations.all_rejected()[order]
    # Evenly spaced quantiles, so that a few draws give the right mean and spread.
    quantiles = (np.arange(draws) + 0.5) / max(draws, 1)
    shifts = [NormalDist(0, training.common_error).inv_cdf(each) for each in quantiles]
    for line, shift, quantile in zip(labels[2:], shifts, quantiles, strict=True):
        line[:] = variations.draw(random, shift, 2 * quantile)[order]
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
