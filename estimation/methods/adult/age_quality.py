"""How well ages are reported. Single-age arrays start at age 0."""

import numpy as np

from estimation.methods.cells import Floats


def whipple(by_age: Floats) -> float:
    """Liking for ages ending in 0 or 5, over ages 23-62: 100 is none and 500 is total."""
    return float(500 * by_age[25:61:5].sum() / by_age[23:63].sum())


def digit_shares(by_age: Floats) -> Floats:
    """Myers's blended share of each final digit, over ages 10-89."""
    decades = by_age[10:90].reshape(8, 10)
    digits = np.arange(10)
    blended = (digits + 1) * decades[:-1].sum(axis=0) + (9 - digits) * decades[1:].sum(axis=0)
    return blended / blended.sum()


def myers(by_age: Floats) -> float:
    """The percentage of people who would have to change final digit to even them out: 0 to 90."""
    return float(50 * np.abs(digit_shares(by_age) - 0.1).sum())


def age_ratios(groups: Floats) -> Floats:
    """Each five-year group but the first and last, per 100 of the mean of its neighbours."""
    return 200 * groups[1:-1] / (groups[:-2] + groups[2:])


def un_age_sex_index(males: Floats, females: Floats) -> float:
    """The United Nations (1952) accuracy index, from closed five-year groups. It stops at 75."""
    males, females = males[:15], females[:15]
    sex_ratio_score = np.abs(np.diff(100 * males / females)).mean()
    age_ratio_scores = sum(np.abs(age_ratios(groups) - 100).mean() for groups in (males, females))
    return float(3 * sex_ratio_score + age_ratio_scores)


def moving_average(closed_ages: Floats) -> Floats:
    """The centred mean of five ages. Two ages at each end stay as they are."""
    inner = np.convolve(closed_ages, np.full(5, 0.2), mode="valid")
    return np.concatenate([closed_ages[:2], inner, closed_ages[-2:]])


def smooth(by_age: Floats) -> Floats:
    """Smooth single ages, keeping their total and the last, open, age."""
    closed = by_age[:-1]
    if not closed.any():
        return by_age
    averaged = moving_average(closed)
    return np.append(averaged * closed.sum() / averaged.sum(), by_age[-1])
