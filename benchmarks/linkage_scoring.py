"""What the linkage benchmarks and tests share: lists with a known truth, and scores against it."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from registry.reading import read_records
from shomar.synthetic import Names, NameStock, SyntheticSet

MANAGE = Path(__file__).resolve().parent.parent / "manage.py"
REFERENCE = Path(os.environ.get("SHOMAR_REFERENCE", MANAGE.parent.parent / "shared" / "reference"))


@dataclass(frozen=True)
class Score:
    f1: float  # over pairs of rows, within and across sources
    false_pairs: int
    missed_pairs: int
    chapman_error: float | None  # against the estimate from the true links; two sources only
    true_total: float | None = None  # that estimate

    def __str__(self) -> str:
        error = "" if self.chapman_error is None else f", accepted links {self.chapman_error:+.2%}"
        return f"F1 {self.f1:.4f} ({self.false_pairs} false, {self.missed_pairs} missed){error}"


def score(clusters: np.ndarray, people: np.ndarray, sources: np.ndarray) -> Score:
    found, real, right = _pairs(clusters), _pairs(people), _pairs(clusters, people)
    error = true = None
    if len(pd.unique(sources)) == 2:
        true = chapman(people, sources)
        error = chapman(clusters, sources) / true - 1
    return Score(2 * right / max(found + real, 1), found - right, real - right, error, true)


def score_file(clusters: Path, truth: Path) -> Score:
    """Every record of the truth must be in the file, once."""
    found, known = (pd.read_csv(path, dtype=str) for path in (clusters, truth))
    both = known.merge(found, on=["source", "record_id"], validate="one_to_one")
    if len(both) != len(known):
        raise ValueError(f"{len(known) - len(both)} records have no cluster")
    return score(*(both[name].to_numpy() for name in ("cluster_id", "person_id", "source")))


def _pairs(*labels: np.ndarray) -> int:
    sizes = pd.DataFrame(dict(enumerate(labels))).value_counts().to_numpy()
    return int((sizes * (sizes - 1) // 2).sum())


def chapman(labels: np.ndarray, sources: np.ndarray) -> float:
    first, second = (set(labels[sources == source]) for source in pd.unique(sources))
    return (len(first) + 1) * (len(second) + 1) / (len(first & second) + 1) - 1


def as_records(synthetic: SyntheticSet) -> pd.DataFrame:
    """The lists as the reader gives them, with `source` and the true `person_id`."""
    parts = [
        read_records(rows.to_dict("records")).records.assign(source=source)
        for source, rows in synthetic.lists.items()
        if len(rows)
    ]
    return pd.concat(parts).merge(synthetic.truth.astype(object), on=["source", "record_id"])


def reference_names() -> NameStock | None:
    """Thousands of Iranian names with their frequencies, where the reference folder has them."""
    folder = REFERENCE / "names"
    if not folder.exists():
        return None
    given, family = pd.read_csv(folder / "first_names.csv"), pd.read_csv(folder / "surnames.csv")
    given["percent"] = given["percent"].fillna(given["percent"].min())
    male, female = (given[given["sex"] == sex] for sex in "MF")
    return NameStock(
        male=Names(male["name"].tolist(), male["percent"].tolist()),
        female=Names(female["name"].tolist(), female["percent"].tolist()),
        surnames=Names(family["name"].tolist(), family["modelled_percent"].tolist()),
    )


def verdict(holds: bool) -> str:
    return "holds" if holds else "MISSED"
