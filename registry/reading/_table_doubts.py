"""Asks about the unused columns of a table that could change its figures."""

import re
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from jobs.messages import message
from registry.reading import codes
from registry.reading._facets import RESIDENCES, SEXES, Target, facets_of
from registry.reading._table_headings import CENSUSES, COUNTS, TableHeadings, any_count
from registry.reading._unused import NEARLY_ALL, ask_about, mostly_in, seek_sex, spaced
from registry.reading.body import Page
from registry.reading.figures import read_both_ways
from registry.reading.headings import taken_as

_WEIGHT = re.compile(
    r"weight|wgh?t|wt\d*\b|pond|peso|poids|\bfac|fexp|expan|mult|\b[hm]?v005|\b[fp]?w\b|وزن|ضریب|"
    r"rais|infla|extrap|gross|coef|gewicht|bobot|timbang|agirlik|ترجیح|"
    r"^(?:n|freq\w*|count|cases|effectifs?|تعداد|فراوانی)$"
)
_NO_COUNT = re.compile(
    r"\b(?:per|rates?|ratio|percent\w*|pct|share|prop\w*|mean|average|index|code|id|نرخ|میزان|"
    r"نسبت|درصد|میانگین|متوسط|کد)\b"
)
_NUMBERING = re.compile(r"id\b|\b(?:code?|no|num|line|hh|psu|cluster|strat|income|کد|شماره)")
_LEAST_WHOLE_WEIGHT = 50  # our assumption
_MOST_PAIRED = 30
# How far one sex may lie from half of both, in a table of more rows than this. Our assumptions.
_FROM_HALF, _FEWEST_HALVED = 0.2, 4


def holds_records(names: set[str], known: TableHeadings) -> bool:
    """Whether each row is one woman: such a table may be weighted, and counts no women."""
    return "weight" in known.labels and names.isdisjoint(("women", "mean_ceb"))


def doubt_unused(page: Page, known: TableHeadings, coded: dict[str, str]) -> Page:
    """`coded` names the schema's column of the kind sex, and that of residence."""
    if not known.numbers:
        return page
    mapping = dict(page.mapping)
    targets = [Target.of(target) for target in mapping.values() if target]
    names = {target.name for target in targets}
    is_records = holds_records(names, known)
    if not is_records:
        mapping = {heading: "" if to == "weight" else to for heading, to in mapping.items()}
    sex, residence = coded.get("sex"), coded.get("residence")
    if sex and sex not in names and (is_records or not any(to.sex in SEXES for to in targets)):
        seek_sex(page, mapping, sex, sex)
    if residence and residence not in names and not any(target.residence for target in targets):
        _seek_residence(page, mapping, residence)
    numbers = {h: found for h in page._unclaimed(mapping) if len(found := _numbers(page, h))}
    if is_records and "weight" not in page.asked.choices.values():
        for heading, values in numbers.items():
            may_be = "weight" not in names or _WEIGHT.search(spaced(heading))
            if may_be and _looks_like_weight(heading, values):
                ask_about(page, heading, message("a sample weight"), {"weight": "weight"})
    _doubt_counts(page, mapping, numbers, known, is_records)
    return replace(page, mapping=mapping)


def _seek_residence(page: Page, mapping: dict[str, str], target: str) -> None:
    for heading in page._unclaimed(mapping):
        cells = page._first_cells(heading)
        said = {codes.RESIDENCE.spellings.get(codes.code_key(cell)) for cell in set(cells)}
        if said.issuperset(RESIDENCES) and mostly_in(cells, codes.RESIDENCE.spellings):
            mapping[heading] = target
            page.asked.tell(taken_as(heading, target))
            return


def _numbers(page: Page, heading: str) -> np.ndarray:
    """A column's first values; none unless nearly all are numbers."""
    cells = page._first_cells(heading)
    readings = (read_both_ways(cell) for cell in cells if not cell.endswith(("%", "٪")))
    values = [comma if point is None else point for point, comma in readings]
    found = [value for value in values if value is not None]
    return np.array(found if len(found) >= NEARLY_ALL * len(cells) else [], dtype=float)


def _looks_like_weight(heading: str, values: np.ndarray) -> bool:
    if values.min() == values.max() or values.min() < 0:
        return False
    if _WEIGHT.search(spaced(heading)) or (values % 1).any():
        return True
    # Whole weights are large, as answers and most codes are not, and follow no order.
    is_sorted = (np.diff(values) >= 0).all()
    is_large = np.median(values) >= _LEAST_WHOLE_WEIGHT and values.max() > 1.5 * values.min()
    return bool(is_large and not is_sorted and not _NUMBERING.search(spaced(heading)))


def _doubt_counts(
    page: Page,
    mapping: dict[str, str],
    numbers: dict[str, np.ndarray],
    known: TableHeadings,
    is_records: bool,
) -> None:
    used = {heading: Target.of(target) for heading, target in mapping.items() if target}
    counted = {heading: to for heading, to in used.items() if to.name in COUNTS}
    names = {target.name for target in counted.values()}
    wanted = [name for name in known.numbers if name in COUNTS]
    written = {name: page.header.cells[position] for name, position in page.positions.items()}
    parts = known.parts(written)
    halves = {} if is_records else _halves(page, counted, numbers)
    read = [_numbers(page, heading) for heading in counted]
    for heading, values in numbers.items():
        is_copy = any(len(e) == len(values) and (e == values).mean() >= NEARLY_ALL for e in read)
        if is_copy or "%" in heading or _NO_COUNT.search(spaced(heading)):
            continue
        part, facets = parts.get(heading), facets_of(written[heading])
        name = part.name if part and part.name else _count_named(written[heading])
        name = "" if name == "women" and name not in wanted else name  # then they are a sex
        is_census = name == "population" and CENSUSES[0] in wanted
        if facets.unstated or (name and name not in wanted and not is_census):
            continue
        is_bare_year = part is not None and bool(facets.years)
        is_unheaded = not written[heading] and page.positions[heading] > 0 and not is_records
        if name or facets.divides or is_bare_year or is_unheaded or heading in halves:
            name = halves.get(heading, name)
            likely = CENSUSES if is_census else [name] if name else sorted(names) or wanted
            sexes = [facets.sex] if facets.sex in SEXES else ["", *SEXES]
            sexes = [""] if name == "women" else sexes
            offered = [str(Target(n, sex, facets.residence)) for n in likely for sex in sexes]
            guess = message("a second set of counts, or a part of one")
            # It may also be the very count for which another column was taken.
            taken = page.asked.choices.values() if heading not in halves else mapping.values()
            free = [target for target in offered if target not in taken]
            ask_about(page, heading, guess, {target: target for target in free})


def _count_named(heading: str) -> str:
    """The count that some word of a heading names, as in "Late deaths"."""
    found = (any_count().exact_target(word) for word in spaced(heading).split() if len(word) > 2)
    return next(filter(None, found), "net_migrants" if "migra" in heading.lower() else "")


def _halves(
    page: Page, counted: dict[str, Target], numbers: dict[str, np.ndarray]
) -> dict[str, str]:
    """Unused columns that add up to a used one, or are about half of it, in whatever language."""
    wholes = {target.name: _numbers(page, h) for h, target in counted.items() if not target.sex}
    found: dict[str, str] = {}
    for (heading, one), (name, whole) in product(numbers.items(), wholes.items()):
        # A year is no part of anything, and the women are all of one sex.
        if len(one) == len(whole) > _FEWEST_HALVED and np.ptp(one) and name != "women":
            is_half = abs(one - whole / 2) <= _FROM_HALF * whole
            found |= {heading: name} if is_half.mean() >= NEARLY_ALL else {}
    for first, second in combinations(list(numbers)[:_MOST_PAIRED], 2):
        one, other = numbers[first], numbers[second]
        for name, whole in wholes.items():
            is_alike = len(one) == len(other) == len(whole) > 2 and one.any() and other.any()
            if is_alike and np.allclose(one + other, whole, rtol=0.01):
                found |= {first: name, second: name}
    return found
