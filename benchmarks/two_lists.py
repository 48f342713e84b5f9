"""Error and coverage of the two-list estimate that a run reports.

    python benchmarks/two_lists.py [FOLDER]

FOLDER holds `two_lists_known_total.csv` and the `lists_*.csv` that docs/validation.md describes.
Without it only the synthetic cases run. Links are taken as right, and the seeds are fixed.
"""

import sys
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit, logit

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from estimation.methods.capture._dependence import sample_to_halve
from estimation.methods.capture._disputes import dispute_margins, share_margins, unregistered_odds
from estimation.methods.capture._modelled import ModelledEstimate
from estimation.methods.capture._third_list import WITNESSED
from estimation.methods.capture.from_counts import capture_recapture
from estimation.methods.capture.strata import COUNTS, StratifiedEstimate

AREAS = ["province", "district"]
ROUNDS = 100
SEED = 2


def people(rng, deaths, districts, home=0.0, ratio=1.0, levels=(0.85, 0.8), spread=0.3):
    """Synthetic deaths, and which of two lists holds each. Those at home are listed far less."""
    sizes = rng.lognormal(0, 0.7, districts)
    district = rng.choice(districts, deaths, p=sizes / sizes.sum())
    at_home = rng.random(deaths) < home
    p, q = (
        expit(logit(level) + rng.normal(0, spread, districts)[district] - gap * at_home)
        for level, gap in zip(levels, (2.9, 2.6), strict=True)
    )
    both = p * q
    if ratio != 1:  # Plackett's formula keeps each list's coverage
        s = 1 + (p + q) * (ratio - 1)
        both = (s - np.sqrt(s**2 - 4 * ratio * (ratio - 1) * p * q)) / (2 * (ratio - 1))
    luck = rng.random(deaths)
    return pd.DataFrame(
        {
            "province": district // 10,
            "district": district,
            "age_group": rng.choice(4, deaths, p=[0.05, 0.2, 0.4, 0.35]),
            "sex": rng.choice(["F", "M"], deaths),
            "place": np.where(at_home, "home", "hospital"),
            "first": luck < p,
            "second": (luck < both) | ((luck >= p) & (luck < p + q - both)),
        }
    )


def cells(deaths, keys=(*AREAS, "age_group", "sex", "place")):
    first, second, third = deaths["first"], deaths["second"], deaths.get("third", False)
    side = first | third
    marks = dict(zip(COUNTS, (side & ~second, second & ~side, side & second), strict=True))
    if "third" in deaths:
        kinds = (first & ~second, second & ~first, first & second, ~first & ~second)
        marks |= {name: third & kind for name, kind in zip(WITNESSED, kinds, strict=True)}
    table = deaths[list(keys)].assign(**marks)[side | second]
    return table.groupby(list(keys), as_index=False).sum()


def estimate(deaths, columns=("place",), **options):
    traits = ["age_group", "sex"]
    return ModelledEstimate(cells(deaths), AREAS, traits=traits, columns=columns, **options)


def held(parts, truth, prefix=""):
    return (parts[f"{prefix}low"] <= truth) & (truth <= parts[f"{prefix}high"])


def report(name, results, truth, bound):
    wholes = pd.concat([result.breakdown() for result in results])
    error = wholes["estimate"] / truth - 1
    width = (wholes["plausible_high"] - wholes["plausible_low"]) / truth
    print(
        f"  {name:44} bias {error.mean():+.1%}, within {bound:.1%} in "
        f"{(error.abs() <= bound).mean():.0%}; interval holds {held(wholes, truth).mean():.0%}, "
        f"range {held(wholes, truth, 'plausible_').mean():.0%} at a width of {width.mean():.1%}"
    )


def deaths_at_home(rng):
    print("20,000 deaths, 30% of them at home, where the lists hold 50% and 40%, not 95% and 90%")
    for districts in (1, 30, 300):
        worlds = [people(rng, 20_000, districts, 0.3, levels=(0.95, 0.9)) for _ in range(ROUNDS)]
        report(f"{districts} districts, with the column", map(estimate, worlds), 20_000, 0.015)
    plain = (StratifiedEstimate(cells(world), AREAS) for world in worlds)
    report("300 districts, without it", plain, 20_000, 0.015)


def third_lists(rng):
    print("20,000 deaths in 30 districts, and an odds ratio of 6")
    worlds = [people(rng, 20_000, 30, ratio=6) for _ in range(ROUNDS)]
    report("two lists", map(estimate, worlds), 20_000, 0.02)
    chances = {
        "a random sample of 8%": lambda w: 0.08,
        "all deaths of three districts": lambda w: w["district"] < 3,
        "a third list that favours registered deaths": lambda w: 0.3 + 0.4 * w["second"],
    }
    for name, chance in chances.items():
        drawn = [w.assign(third=rng.random(len(w)) < chance(w)) for w in worlds]
        report(name, (estimate(w, is_sample="list" not in name) for w in drawn), 20_000, 0.02)


def planned_samples(rng):
    print("The width of the range with the advised sample, over its width without")
    for deaths, ratio in ((2_000, 3), (20_000, 1), (20_000, 3), (20_000, 6)):
        shrunk = []
        for _ in range(ROUNDS // 2):
            world = people(rng, deaths, 10, ratio=ratio)
            before = estimate(world).breakdown().iloc[0]
            limits = before.plausible_low, before.plausible_high
            size = sample_to_halve(before.seen, limits, before.high - before.low)
            sampled = world.assign(third=rng.permutation(deaths) < size)
            after = estimate(sampled, is_sample=True).breakdown().iloc[0]
            shrunk.append((after.plausible_high - after.plausible_low) / (limits[1] - limits[0]))
        print(
            f"  {deaths:,} deaths, odds ratio {ratio}: about {size:,.0f} sampled, median "
            f"{np.median(shrunk):.2f}"
        )


def by_district(result, deaths):
    parts = result.breakdown(["district"]).set_index("district")
    parts = parts[parts["status"] == "estimated"]
    return parts.assign(truth=deaths.groupby("district").size())


def small_districts(rng):
    print("300 districts of 60 deaths on average: error of completeness, in points")
    for spread in (0.2, 0.5, 1.0):
        worlds = [people(rng, 18_000, 300, levels=(0.8, 0.7), spread=spread) for _ in range(8)]
        said = []
        for borrows in (False, True):
            parts = pd.concat(by_district(estimate(w, borrows=borrows), w) for w in worlds)
            listed = parts["second_only"] + parts["both"]
            error = np.sqrt(((listed / parts["estimate"] - listed / parts["truth"]) ** 2).mean())
            said.append(f"RMSE {100 * error:.2f}, holds {held(parts, parts['truth']).mean():.1%}")
        print(f"  spread of log odds {spread}: direct {said[0]}; borrowing {said[1]}")


def disputed_districts(rng):
    print("60 districts, 5% of records misplaced: intervals that hold, without allowance and with")
    usual, full = (0.85, 0.8), (0.97, 0.93)
    for name, wrong, to_capital, levels in (
        ("both lists, at random", (0.05, 0.05), False, usual),
        ("both lists, to the capital", (0.05, 0.05), True, usual),
        ("the first list, to the capital", (0.05, 0), True, usual),
        ("the second list, to the capital", (0, 0.05), True, usual),
        ("both lists, nearly complete, at random", (0.05, 0.05), False, full),
        ("both lists, nearly complete, to the capital", (0.05, 0.05), True, full),
    ):
        found = []
        for _ in range(8):
            world = people(rng, 30_000, 60, levels=levels)
            true = world["district"].to_numpy()
            first, second = (
                np.where(
                    rng.random(len(true)) < share,
                    true // 10 * 10 + (0 if to_capital else rng.integers(10, size=len(true))),
                    true,
                )
                for share in wrong
            )
            placed = world.assign(district=np.where(world["first"], first, second))
            parts = by_district(estimate(placed), world)
            disputed = world["first"] & world["second"] & (first != second)
            leaving, arriving = (np.bincount(e[disputed], minlength=60) for e in (first, second))
            odds = parts.apply(unregistered_odds, axis=1).reindex(range(60), fill_value=0)
            elsewhere = np.bincount(first[disputed], odds[second[disputed]], 60)
            shares = world.groupby("district")["second"].mean()
            for number, part in parts.iterrows():
                moved = leaving[number], arriving[number]
                gap = elsewhere[number] / max(moved[0], 1) - odds[number]
                divisor = (part["second_only"] + part["both"]) / shares[number]
                found.append(
                    [
                        part["low"] - below <= truth <= part["high"] + above
                        for truth, margins in (
                            (part["truth"], dispute_margins(part, *moved)),
                            (divisor, share_margins(part, *moved, gap)),
                        )
                        for below, above in ((0, 0), np.round(margins))
                    ]
                )
        holds = [f"{share:.0%}" for share in np.mean(found, axis=0)]
        print("  {:44} count {}, {}; completeness {}, {}".format(name, *holds))


def real_pairs(folder):
    pairs = pd.read_csv(folder / "two_lists_known_total.csv")
    counts = pairs[["first", "second", "both"]].to_numpy().tolist()
    found = pd.DataFrame([capture_recapture(each).values for each in counts])
    truth = pairs["true_total"]
    implied = (truth - found["seen"]) / found["missed"]
    print(
        f"{len(pairs)} real pairs, on which the odds ratios were chosen: the interval holds "
        f"{held(found, truth).sum()}, the range {held(found, truth, 'plausible_').sum()}. "
        f"Implied odds ratios: lowest {implied.min():.1f}, median {implied.median():.1f}"
    )
    print(
        "  standard deviation of their logarithm within a study:",
        np.log(implied[np.isfinite(implied)]).groupby(pairs["data"]).std().round(2).to_dict(),
    )


def studies(folder):
    """Each list of each study in turn, as a population of known size."""
    for path in sorted(folder.glob("lists_*.csv")):
        table = pd.read_csv(path)
        table = table.loc[table.index.repeat(table.pop("count"))].astype(bool)
        for known in table:
            yield table[table[known]].drop(columns=known).reset_index(drop=True)


def real_held_out(folder):
    small, triples = [], []
    for deaths in studies(folder):
        for first, second in combinations(deaths, 2):
            counts = [deaths[first].sum(), deaths[second].sum()]
            if 0 < (both := (deaths[first] & deaths[second]).sum()) < 7:
                found = capture_recapture([*counts, both]).values
                small.append([held(found, len(deaths), each) for each in ("", "plausible_")])
        for names in permutations(deaths, 3):
            world = deaths[list(names)].set_axis(["first", "second", "third"], axis=1)
            if names[0] < names[1] and (world["first"] & world["second"]).sum() >= 7:
                result = ModelledEstimate(cells(world.assign(all=1), ["all"]))
                whole = result.breakdown().iloc[0]
                triples.append([bool(result.measure), held(whole, len(world), "plausible_")])
    interval, plausible = np.sum(small, axis=0)
    print(
        f"{len(small)} other real pairs, with 1 to 6 in both lists: the interval holds {interval}, "
        f"the range {plausible}"
    )
    for measured, each in pd.DataFrame(triples).groupby(0)[1]:
        how = "measured" if measured else "too small to measure"
        print(f"{len(each)} real triples, dependence {how}: the range holds {each.sum()}")


if __name__ == "__main__":
    if sys.argv[1:]:
        real_pairs(Path(sys.argv[1]))
        real_held_out(Path(sys.argv[1]))
    for case in (deaths_at_home, third_lists, planned_samples, small_districts, disputed_districts):
        case(np.random.default_rng(SEED))
