"""Error and coverage of `estimate adult` on tables whose completeness is known.

    python -m benchmarks.adult_accuracy          # judge it, beside Extended SEG
    python -m benchmarks.adult_accuracy --fit    # first fit the weights of the faults anew

The weights are fitted on Denmark and on this project's simulator, and on nothing else.
"""

import argparse
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from benchmarks.adult_simulator import simulate
from estimation.methods.adult._balance import balance_of
from estimation.methods.adult._faults import SIZES
from estimation.methods.adult._open_age import own_expectancy
from estimation.methods.adult._weighing import COMBINATIONS, WEIGHTS_FILE, fit_each, weigh
from estimation.methods.adult.counts import TwoCensuses
from estimation.methods.adult.estimate import estimate
from estimation.methods.adult.estimators import Settings
from estimation.methods.adult.inputs import two_censuses
from estimation.methods.cells import Floats
from jobs.messages import Refusal
from tests.needs import reference

FITTING_SEED, JUDGING_SEED = 1, 2
FITTING_TABLES, JUDGING_TABLES = 3000, 500
SHARE_OF_DENMARK = 0.15
# Spread evenly, so that no combination of faults is ever ruled out.
SHARE_UNFITTED = 0.1
ROUNDS = 40
COLUMNS = ["group", "error", "half_width", "held", "e_open", "seg_error", "seg_held", "west_e_open"]


@dataclass(frozen=True)
class Known:
    counts: TwoCensuses
    completeness: float
    e_open: float
    group: str = ""


def field_data(name: str) -> pd.DataFrame:
    return pd.read_csv(reference("field_data", f"{name}.csv"))


def complete_registration(country: str, open_age: int) -> Iterator[Known]:
    keys = ["country", "sex", "start", "years"]
    expectancy = field_data("open_age_expectancy").set_index(keys)[f"e{open_age}"].to_dict()
    for key, table in field_data("complete_registration").groupby(keys):
        if key[0] == country:
            counts = _counts(table, str(key[1]), float(str(key[3])), open_age)
            yield Known(counts, 1.0, expectancy[key])


def outside_simulations() -> Iterator[Known]:
    tables = field_data("simulated_tables").groupby("case")
    for truth in field_data("simulated_truth").to_dict("records"):
        counts = _counts(tables.get_group(truth["case"]), truth["sex"], truth["years"])
        yield Known(counts, truth["completeness"], truth["e_open"], truth["scenario"])


def own_simulations(number: int, seed: int) -> Iterator[Known]:
    for each in simulate(number, seed):
        size = "large" if each.people > 100_000 else "small"
        yield Known(each.counts, each.completeness, each.e_open, f"{each.kind}, {size}")


def _counts(
    table: pd.DataFrame, sex: str, years: float, open_age: int | None = None
) -> TwoCensuses:
    columns = table[["age", "pop1", "pop2", "deaths"]].reset_index(drop=True)
    return two_censuses(columns, sex=sex, years=years, open_age=open_age)[0]


def fitted_weights() -> Floats:
    """Those that make the tables and their true completeness likeliest, by the EM algorithm."""
    simulated = list(own_simulations(FITTING_TABLES, FITTING_SEED))
    real = [each for age in (75, 80, 85) for each in complete_registration("Denmark", age)]
    shares = np.repeat(
        [(1 - SHARE_OF_DENMARK) / len(simulated), SHARE_OF_DENMARK / len(real)],
        [len(simulated), len(real)],
    )
    likelihoods = np.array([_likelihoods(each) for each in simulated + real])
    weights = even = np.full(len(COMBINATIONS), 1 / len(COMBINATIONS))
    for _ in range(ROUNDS):
        explained = weights * ((shares / (likelihoods @ weights)) @ likelihoods)
        weights = (1 - SHARE_UNFITTED) * explained + SHARE_UNFITTED * even
    return weights


def _likelihoods(known: Known) -> Floats:
    fits = fit_each(known.counts, balance_of(known.counts), known.completeness)
    off = (1 / known.completeness - fits.factor) / fits.error
    logs = fits.log_likelihood - np.log(fits.error) - off**2 / 2
    return np.exp(logs - logs.max())


def errors(tables: Iterable[Known], *, with_seg: bool = True) -> pd.DataFrame:
    """A row for each table. A method that refuses leaves blanks, and its range holds nothing."""
    rows = []
    for known in tables:
        truth = known.completeness
        row: dict[str, object] = {"group": known.group, "held": False, "seg_held": False}
        with suppress(Refusal):
            answer = weigh(known.counts)
            row["error"] = answer.completeness - truth
            row["half_width"] = (answer.high - answer.low) / 2
            row["held"] = answer.low <= truth <= answer.high
            row["e_open"] = own_expectancy(known.counts, answer.completeness) - known.e_open
        rows.append(row | (_of_extended_seg(known) if with_seg else {}))
    return pd.DataFrame(rows).reindex(columns=COLUMNS)


def _of_extended_seg(known: Known) -> dict[str, float]:
    try:
        seg = estimate("extended-seg", known.counts, Settings())
    except Refusal:
        return {}
    low, high = seg.spread or (np.nan, np.nan)
    return {
        "seg_error": seg.completeness - known.completeness,
        "seg_held": low <= known.completeness <= high,
        "west_e_open": (seg.e_open or np.nan) - known.e_open,
    }


def summary(found: pd.DataFrame) -> dict[str, float]:
    def rmse(column: str) -> float:
        return float(np.sqrt((found[column] ** 2).mean()))

    return {
        "tables": len(found),
        "refused": int(found["error"].isna().sum()),
        "RMSE": 100 * rmse("error"),
        "bias": 100 * found["error"].mean(),
        "held %": 100 * found["held"].mean(),
        "half-width": 100 * found["half_width"].mean(),
        "SEG RMSE": 100 * rmse("seg_error"),
        "SEG held %": 100 * found["seg_held"].mean(),
        "e(A) RMSE": rmse("e_open"),
        "West RMSE": rmse("west_e_open"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true")
    if parser.parse_args().fit:
        table = pd.DataFrame(COMBINATIONS, columns=list(SIZES)).assign(weight=fitted_weights())
        table.to_csv(WEIGHTS_FILE, index=False, float_format="%.3g", lineterminator="\n")
    rows = {}
    for country, use in (("Sweden", "held out"), ("Denmark", "fitted")):
        for age in (85, 75):
            rows[f"{country} {age}+ ({use})"] = summary(errors(complete_registration(country, age)))
    thinned = [
        replace(
            each, counts=replace(each.counts, deaths=0.6 * each.counts.deaths), completeness=0.6
        )
        for each in complete_registration("Sweden", 75)
    ]
    rows["Sweden 75+, 60% of deaths (held out)"] = summary(errors(thinned))
    for name, tables in (
        ("Outside simulator (held out)", outside_simulations()),
        ("Own simulator, new draws", own_simulations(JUDGING_TABLES, JUDGING_SEED)),
    ):
        found = errors(tables)
        rows[name] = summary(found)
        rows |= {f"  {group}": summary(part) for group, part in found.groupby("group")}
    print(pd.DataFrame(rows).T.round(1).astype({"tables": int, "refused": int}).to_string())


if __name__ == "__main__":
    main()
