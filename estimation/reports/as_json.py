"""What `disclose` gives, as plain JSON for the API. Sentences are in the active language.

For a viewer `rounded` is true, and a count may be the text "<10".
"""

from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from estimation._counts import LIMITS
from estimation._labels import DIMENSIONS
from estimation.methods._expected.entries import METHODS as _EXPECTED
from estimation.models import AreaResult, MethodRecord, Run
from estimation.reports import _agreement
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod, DisclosedRun
from estimation.reports._statistics import statistics_values
from estimation.reports.counts import Deaths, Ratio
from estimation.reports.disclosure import disclose, sees_exact_counts
from jobs.messages import Message
from registry.display import say
from registry.models import User

COUNTS = (
    "seen", "registered", "recovered", "total", "low", "high", "plausible_low", "plausible_high",
    "missed", "unregistered", "unregistered_low", "unregistered_high",
)  # fmt: skip
_EXPECTED_SLUGS = tuple(method.slug for method in _EXPECTED)
# The methods whose results an area's entry draws on.
_BESIDE_THE_LISTS = frozenset((*_agreement.SLUGS, *_EXPECTED_SLUGS))
_ALREADY_PLAIN = {type(None), bool, int, float, str}


def _row_json(
    user: User, row: AreaResult | MethodRecord, records: Iterable[MethodRecord] = ()
) -> dict[str, Any]:
    """One entry of the API's results, and of the results.json that `assess` writes.

    `records` are an area's results by the other methods, to set beside those of the lists.
    """
    disclosed = disclose(user, row)
    shown = as_json(disclosed)
    if isinstance(disclosed, DisclosedArea):
        shown |= _against_target(disclosed.headline, row.run.options["target_percent"] / 100)
        shown |= plain(statistics_values(user, disclosed))
        methods = [disclose(user, each) for each in records if each.slug in _BESIDE_THE_LISTS]
        shown["expected"] = plain(_against_expected(methods))
        compared = [each for each in methods if each.slug in _agreement.SLUGS]
        found = _agreement.of_run(row.run, disclosed, compared)
        shown["agreement"] = found and plain(_agreement.as_values(found))
    shown.pop("area_id", None)
    return {
        "id": row.pk,
        "run": row.run_id,
        "area": row.area_id,
        "year": row.run.year,
        "published": row.run.status == Run.Status.PUBLISHED,
        "synthetic": row.area.synthetic,
        "rounded": not sees_exact_counts(user),
    } | shown


def _against_target(deaths: Deaths | None, target: float) -> dict[str, Any]:
    return {
        "target": target,
        "verdict": deaths.verdict(target) if deaths else "none",
        "tipping_odds_ratio": deaths and deaths.tipping_point(target),
    }


def _against_expected(methods: Iterable[DisclosedMethod]) -> list[dict[str, Any]]:
    """From the figures, since a viewer is given no outcome's `values`."""
    found = []
    for method in sorted(methods, key=lambda each: (each.slug, each.variant)):
        if method.slug not in _EXPECTED_SLUGS or not (method.outcome and method.figures):
            continue
        share, registered, expected, unregistered = method.figures
        found.append(
            {
                "slug": method.slug,
                "variant": method.variant,
                "title": method.title,
                "period": method.period,
                "completeness": {"value": share.value, "low": share.low, "high": share.high},
                "registered": registered.value,
                "expected": expected.value,
                "unregistered": unregistered.value,
                "usable": not method.is_unfit,
                "warnings": method.outcome.warnings,
            }
        )
    return found


def as_json(shown: DisclosedRun | DisclosedArea | DisclosedMethod) -> dict[str, Any]:
    if not isinstance(shown, DisclosedArea):
        return plain(shown)
    children = {name: shown.children(name) for name in ("infant", "under_five")}
    return plain(
        {
            "run": shown.run_id,
            "area": shown.area_id,
            "parent": shown.parent_id,
            "code": shown.code,
            "name": shown.name,
            "level": shown.level,
            "rounded": shown.is_rounded,
            "deaths": shown.headline,
            "under_age": int(shown.headline.under_age or 0) or None if shown.headline else None,
            "dependence": shown.headline and shown.headline.dependence,
            "reason": shown.reason,
            "lists": shown.lists,
            "overlap": shown.overlap,
            "checks": shown.checks,
            "births": shown.details.get("births"),
            "children": children,
            "deaths_per_birth": {name: shown.rate(name) for name in children},
            "list_rates": {name: shown.list_rates(name) for name in children},
            "groups": {dimension: shown.groups(dimension) for dimension in DIMENSIONS},
            "breakdowns": [
                {"by": each.by, "held_by": each.held_by, "note": each.note, "groups": each.groups}
                for each in shown.breakdowns
            ],
            "modelled": [
                each["heading"] or each["key"] for each in shown.details.get("modelled", [])
            ],
            "halving_sample": shown.details.get("halving_sample"),
            "delay": shown.delay,
            "warnings": shown.warnings,
        }
    )


def plain(value: Any) -> Any:
    if type(value) in _ALREADY_PLAIN:  # as are nearly all of a country's million values
        return value
    if isinstance(value, Message):
        return say(value)
    if isinstance(value, Ratio):
        return {name: getattr(value, name) for name in ("value", *LIMITS)}
    if isinstance(value, Deaths):
        names = ("group",) * bool(value.group) + ("status", *COUNTS, "completeness")
        names += ("direct", "direct_completeness") * (value.direct is not None)
        return {name: plain(getattr(value, name)) for name in names}
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value
