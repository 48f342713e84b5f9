"""What the report and the area page both show of one area in one run."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from estimation._counts import known
from estimation._labels import DIMENSIONS, INDICATORS, indicator_name, level_name
from estimation.methods.outcome import Figure
from estimation.models import AreaResult, MethodRecord, Run
from estimation.reports import findings, side_by_side
from estimation.reports._agreement import agreement
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod
from estimation.reports._gaps import breakdown_tables, real_gaps
from estimation.reports._places import possible_places
from estimation.reports._range_notes import range_notes
from estimation.reports._rows import Rows
from estimation.reports._statistics.timeliness import still_to_come
from estimation.reports.counts import ROUNDED
from estimation.reports.disclosure import disclose
from estimation.reports.scales import Scale, composition
from jobs.messages import Message
from registry._holdings import current_parts
from registry.models import Site, Source, Table, User
from registry.years import gregorian_year


def sections(
    user: User, site: Site, result: AreaResult, target: float, rows: Rows | None = None
) -> dict[str, Any]:
    rows = rows or Rows(user)
    parts = [disclose(user, part) for part in rows.parts_of(result)]
    run, shown = result.run, disclose(user, result)
    methods = [disclose(user, record) for record in rows.methods_of(result)]
    record = disclose(user, run)
    groups = [(key, name, shown.groups(key)) for key, name in DIMENSIONS.items()]
    year = gregorian_year(run.year, run.calendar)
    is_earlier = not any(method.slug == "adult" for method in methods)
    every_group = [part for *_, parts in groups for part in parts]
    every_group += [
        group.deaths for each in shown.breakdowns if not each.by[1:] for group in each.groups
    ]
    names = {source["slug"]: source["name"] for source in run.sources}
    return {
        "run": run,
        "record": record,
        "area": result.area,
        "shown": shown,
        "deaths": shown.headline,
        "target": target,
        "rounding_note": ROUNDED,
        "outdated": rows.is_outdated(result),
        "warnings": [*shown.warnings, *record.warnings],
        "registers": [each["id"] for each in run.sources if each["kind"] == Source.Kind.CIVIL],
        "composition": composition(shown.headline),
        "range_notes": list(range_notes(shown, target, record.options)),
        "rates": {name: shown.rate(name) for name in ("infant", "under_five")},
        "list_rates": [
            each | {"name": names[each["source"]], "measure": INDICATORS[name]}
            for name in ("infant", "under_five")
            for each in shown.list_rates(name)
        ],
        "lists": [each | {"name": names[each["source"]]} for each in shown.lists],
        "overlap": [
            each | {"names": [names[slug] for slug in each["sources"]]} for each in shown.overlap
        ],
        "groups": [each for each in groups if any(part.completeness for part in each[2])],
        "group_scale": Scale.fitting((part.completeness for part in every_group), target),
        "most_missed": [
            *real_gaps(shown),
            *findings.most_missed(shown, run.calendar, still_to_come(shown)),
        ],
        "breakdowns": breakdown_tables(shown),
        "methods": methods,
        "census_headline": side_by_side.census_headline(methods),
        "adult": side_by_side.adult_grid(methods),
        "adult_answers": side_by_side._answers(methods),
        "predates_answer": is_earlier,
        "agreement": agreement(shown, year, run.year_label, methods),
        "other_results": side_by_side.other_results(methods),
        "disagreements": list(side_by_side.disagreements(shown, year, methods))
        if is_earlier
        else [],
        "not_run": not_run(methods),
        "outside": outside_figures(result),
        "ranking": ranking(shown, parts, site, target),
    }


def methods_of(user: User, result: AreaResult) -> list[DisclosedMethod]:
    return [disclose(user, record) for record in Rows(user).methods_of(result)]


def census_headlines(
    user: User, results: Mapping[int, AreaResult]
) -> dict[int, list[tuple[DisclosedMethod, Figure]]]:
    """For each area, from its own result's run, in one query."""
    records = MethodRecord.objects.visible_to(user).filter(
        run__in={result.run_id for result in results.values()},
        area__in=list(results),
        slug__in=("adult", "extended-seg", "expected-deaths", "child"),
    )
    found = defaultdict(list)
    for record in records:
        if record.run_id == results[record.area_id].run_id:
            found[record.area_id].append(disclose(user, record))
    return {area: side_by_side.census_headline(methods) for area, methods in found.items()}


def not_run(
    methods: Sequence[DisclosedMethod],
) -> list[tuple[Message | None, list[DisclosedMethod]]]:
    """The methods without a result, gathered under what they need or why they failed."""
    found = defaultdict(list)
    for method in methods:
        if method.outcome is None:
            found[method.needs or method.failure].append(method)
    return list(found.items())


def headlines(user: User, run: Run, **where: Any) -> list[DisclosedArea]:
    results = AreaResult.objects.visible_to(user).filter(run=run, **where)
    return [disclose(user, each) for each in results.defer("details", "warnings")]


def parts_of(user: User, result: AreaResult) -> list[DisclosedArea]:
    return [disclose(user, part) for part in Rows(user).parts_of(result)]


def ranking(
    whole: DisclosedArea, parts: Sequence[DisclosedArea], site: Site, target: float
) -> dict[str, Any] | None:
    """The least complete first, and those with no estimate last."""
    if not parts:
        return None
    ranked = sorted(parts, key=lambda a: a.completeness.value if a.completeness else float("inf"))
    verdicts = [part.headline.verdict(target) for part in parts if part.headline]
    levels = sorted({part.level for part in parts})
    places = possible_places(ranked)
    return {
        "places": places,
        "has_real_gaps": any(first > 1 for first, _ in places.values()),
        "level": " / ".join(level_name(level, site) for level in levels),
        "areas": ranked,
        "scale": Scale.fitting((part.completeness for part in parts), target),
        "below": verdicts.count("below"),
        "judged": len(verdicts) - verdicts.count("none"),
        "rest": remainder(whole, parts),
    }


def remainder(whole: DisclosedArea, parts: Iterable[DisclosedArea]) -> dict[str, float] | None:
    """What the parts with an estimate leave of the whole. Of rounded counts it would be noise."""
    if whole.is_rounded or whole.headline is None or whole.headline.total is None:
        return None
    estimated = [p.headline for p in parts if p.headline and p.headline.total is not None]
    rest = {
        name: (known(getattr(whole.headline, name)) or 0)
        - sum(known(getattr(part, name)) or 0 for part in estimated)
        for name in ("total", "unregistered")
    }
    return rest if estimated and rest["total"] >= 0.5 else None


def outside_figures(result: AreaResult) -> list[dict[str, Any]]:
    """Those for years nearest to the run's come first. They are those loaded now."""
    parts = [p for p in current_parts(result.area, Table.OUTSIDE) if p.area_id == result.area_id]
    rows = [
        row
        | {
            "label": part.label,
            "year": int(part.period),
            "measure": indicator_name(row["indicator"], row["sex"]),
            "decimals": int(not row["indicator"].endswith(("deaths", "births"))),
        }
        for part in parts
        for row in part.rows
    ]
    calendar = result.run.calendar
    year = gregorian_year(result.run.year, calendar)
    return sorted(rows, key=lambda row: abs(gregorian_year(row["year"], calendar) - year))[:30]
