"""Timeliness and corrected rates on simulated years whose answer is known.

python -m benchmarks.vital_statistics [--rounds 200] [--seed 1]
"""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd

from estimation.methods._odds_ratios import ASSUMED, OddsRatios
from estimation.methods._vital.rates import Schedule, life_expectancy, standardised_rate
from estimation.methods._vital.timeliness import Delays
from estimation.methods.capture import COUNTS, StratifiedEstimate
from estimation.methods.life_tables.abridged import abridged_ages, from_rates, group_labels
from registry.reading._cut_off import cut_off_day

Draw = Callable[[np.random.Generator, int], np.ndarray]
DELAYS: dict[str, Draw] = {
    "prompt (log-normal, median 10 days)": lambda rng, n: rng.lognormal(2.3, 1.2, n),
    "slow (log-normal, median 60 days)": lambda rng, n: rng.lognormal(4.1, 1.2, n),
    "exponential, mean 90 days": lambda rng, n: rng.exponential(90, n),
    "90% in a week, the rest over a year": lambda rng, n: rng.uniform(
        0, np.where(rng.random(n) < 0.9, 7, 365)
    ),
    "80% in a month, the rest over five years": lambda rng, n: rng.uniform(
        0, np.where(rng.random(n) < 0.8, 30, 1825)
    ),
    # The rule for delays that cannot be seen yet was chosen on the five above, and not on these.
    "Weibull, shape 0.6, scale 25 days": lambda rng, n: 25 * rng.weibull(0.6, n),
    "log-logistic, median 20 days": lambda rng, n: 20 * np.exp(rng.logistic(0, 1 / 1.3, n)),
    "gamma, shape 2, mean 40 days": lambda rng, n: rng.gamma(2, 20, n),
}
AGES = abridged_ages(19)
# A Siler curve with a life expectancy of about 70, and a population that grows by 1.5% a year.
RATES = np.r_[0.025, 0.0012, 0.0004 + 0.00006 * np.exp(0.09 * (AGES[2:] + 2.5))]
PEOPLE = from_rates(RATES, "both").person_years * np.exp(-0.015 * (AGES + 2.5))


def timeliness(draw: Draw, deaths: int, wait: int, rng: np.random.Generator) -> dict[str, float]:
    """A list drawn `wait` days after the year's end, with 0.3% of its years mistyped."""
    died, days = rng.integers(0, 365, deaths), draw(rng, deaths).astype(int)
    listed = died + days <= 364 + wait
    days += 365 * (rng.random(deaths) < 0.003)
    written = days[listed]
    cut_off = cut_off_day(died[listed] + written, written)
    assert cut_off is not None
    period, ones = died[listed] * 12 // 365, np.ones(len(written))
    delays = Delays(period, written, ones, cut_off=cut_off, year_days=365, periods=12)
    found = {"uncorrected": 100 * (listed.mean() - 1)}
    for name, limit in (("year", 365), ("end", np.inf)):
        true, (value, low, high) = (days <= limit).sum(), delays.expected(limit)
        found[name] = np.nan if value is None else 100 * (value - true) / deaths
        found[f"{name} held"] = 100 * (low - 0.5 <= true <= (high or np.inf) + 0.5)
    width = np.nan if high is None else 100 * (high - low) / deaths
    return found | {"end width": width, "no end given": 100 * (high is None)}


def corrected(
    people: int, odds_ratio: float, allowed: OddsRatios, rng: np.random.Generator
) -> dict[str, float]:
    """Two lists, of which the register holds half of the infants and 85% of the old."""
    population = people * PEOPLE / PEOPLE.sum()
    deaths = rng.poisson(RATES * population)
    health, civil = np.full(len(AGES), 0.85), np.interp(AGES, [0, 30], [0.5, 0.85])
    neither = odds_ratio * (1 - health) * (1 - civil)
    chances = np.c_[health * (1 - civil), civil * (1 - health), health * civil, neither]
    counts = rng.multinomial(deaths, chances / chances.sum(axis=1, keepdims=True))[:, :3]
    cells = pd.DataFrame(counts, columns=COUNTS).assign(age_group=group_labels(AGES))
    estimate = StratifiedEstimate(cells, odds_ratios=allowed)
    whole, by_age = estimate.breakdown().iloc[0], estimate.breakdown(["age_group"])
    schedule = Schedule.estimated(by_age["estimate"].to_numpy(), by_age["seen"].to_numpy(), whole)
    registered = Schedule.exact(counts[:, 1:].sum(axis=1))
    found = {}
    for name, measure, scale in (
        ("e0", lambda each: life_expectancy(each, population, "both")[0], 1),
        ("standardised", lambda each: standardised_rate(each, population), 1000),
    ):
        got, true = measure(schedule), measure(Schedule.exact(deaths)).value
        risk = measure(Schedule.exact(RATES * population)).value
        found |= {
            f"{name} raw": scale * (measure(registered).value - true),
            name: scale * (got.value - true),
            f"{name} held": 100 * (got.low <= true <= got.high),
            f"{name} width": scale * (got.high - got.low),
            f"{name} risk held": 100 * (got.chance_low <= risk <= got.chance_high),
        }
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    rng = np.random.default_rng(given.seed)

    def means(trial: Callable[..., dict[str, float]], cases: dict[tuple, tuple]) -> str:
        rows = {
            name: pd.DataFrame([trial(*case, rng) for _ in range(given.rounds)]).mean()
            for name, case in cases.items()
        }
        return pd.DataFrame(rows).T.round(2).to_string()

    print("Mean errors in percent of the final registrations, by delays, deaths and days waited")
    sizes = [(500, 30), (20_000, 0), (20_000, 90)]
    print(means(timeliness, {(k, *s): (draw, *s) for k, draw in DELAYS.items() for s in sizes}))
    print("\nMean errors in years and per 1,000, by population and odds ratio between the lists")
    lists = {
        "1, known": (1, OddsRatios(1, 1)),
        "1, not known": (1, ASSUMED),
        "3, not known": (3, ASSUMED),
    }
    people = (30_000, 1_000_000)
    print(means(corrected, {(n, k): (n, *case) for n in people for k, case in lists.items()}))


if __name__ == "__main__":
    main()
