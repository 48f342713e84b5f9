"""Takes, or asks about, the unused columns of a list that could change its records."""

import re
from collections import Counter, defaultdict

from jobs.messages import message
from registry.reading import codes
from registry.reading._marks import AGES_BY_SEX
from registry.reading._unused import (
    NEARLY_ALL,
    ask_about,
    is_about_others,
    mostly_in,
    seek_sex,
    spaced,
)
from registry.reading.body import Page
from registry.reading.date_forms import take_apart
from registry.reading.fields import TARGET_LABELS
from registry.reading.headings import Headings, taken_as
from registry.reading.text import fold, is_unknown

# These only raise a doubt, so they are stems, and may be wrong.
_AGE = re.compile(r"\b(?:age(?!n)|edad|idade|سن\b|عمر\b)")
_UNIT = re.compile(
    r"\b(?:unit|unid|uom|measure|medida|scale|einheit|satuan|kipimo|birim|واحد|مقیاس|وحده)"
)
_OTHER_THAN_UNIT = re.compile(
    r"\b(?:gr(?:ou|u)?p|cat|band|range|class|faixa|tranche|estim|approx|known|source|verif|gest|"
    r"marri|گروه|رده|بارداری|حاملگی)"
)
_SURNAME = re.compile(
    r"sur ?n|\b(?:last|family|second|l) ?n(?:a?me?)?\b|ap+el+id|\bape\d?\b|sobrenome|cognome|"
    r"nachname|soyad|\bnom\b|patronym|\bclan\b|خانوادگ|فامیل|شهرت|لقب|عایله"
)
_OF_DEATH = re.compile(r"death|died|deceas|expir|demise|deces|obito|defunc|fallec|فوت|وفات|مرگ")
_NOT_THE_DEATH = re.compile(r"regist|certif|notif|report|buri|birth|dob|ثبت|گواهی|دفن|تولد")
_STILLBIRTH = re.compile(r"still ?b|fo?etal|mortinat|natimort|mort ne|مرده ?ز|tipo? ?(?:de )?obito")
_SAMPLE_WEIGHT = re.compile(r"\b(?:svy|survey|sampl\w+|design) ?(?:wt|wgt|weight)|وزن نمونه")
_PERSONS_NAME = re.compile(r"[^\W\d_]+(?:[ '\u200c-][^\W\d_]+){0,2}")
_OF_INFANTS = re.compile(r"\b(?:under|less than|infants?|moins d|menor(?:es)?|زیر|کمتر از)\b")
_UNITS = {word: unit for word, unit in codes.AGE_UNIT.spellings.items() if word[1:]}
_NO_NAME = re.compile(
    r"village|town|city|ward|place|locat|facility|hospital|occupation|relig|ethnic|روستا|شهر\b|شغل"
)
_MOST_UNITS = 8
_MOST_DAYS = 31


def doubt_unused(page: Page, mapping: dict[str, str], known: Headings) -> None:
    """`mapping` gains each column whose cells and place leave no doubt."""
    targets = set(mapping.values())
    names = {target.partition(":")[0] for target in targets}
    if "sex" not in names and targets.isdisjoint({"age_and_sex", *AGES_BY_SEX}):
        seek_sex(page, mapping, "sex", TARGET_LABELS["sex"])
    if "age" in names:
        _seek_unit(page, mapping)
    if "last_name" not in targets and targets & {"first_name", "full_name"}:
        _seek_surname(page, mapping)
    for heading, cells in _free(page, mapping).items():
        keys = set(map(codes.code_key, cells))
        if lacking := _lacking_above(page, heading, known, mapping):
            _ask(page, heading, lacking)
        is_age = _AGE.search(spaced(heading)) and not _OTHER_THAN_UNIT.search(spaced(heading))
        has_age = any(target.startswith("age") for target in mapping.values())
        piece = _piece_named(spaced(heading)) if all(c[0].isdecimal() for c in cells) else ""
        # Filled in every row, it is the same age in another unit.
        is_partial = len(cells) < len(page._first_cells(next(iter(mapping)))) or "0" in keys
        if piece and piece not in mapping.values() and (is_partial or not has_age):
            _ask(page, heading, piece)
        elif is_age and not has_age and all(len(key) < 5 and key.isdecimal() for key in keys):
            _ask(page, heading, "age")
        if "stillbirth" not in targets and _STILLBIRTH.search(spaced(heading)):
            is_coded = len(keys) > 1 and all(len(key) == 1 for key in keys)
            if (is_coded and len(keys) <= 3) or keys & {"yes", "true", "بله"}:
                _ask(page, heading, "stillbirth")
        if _SAMPLE_WEIGHT.search(spaced(heading)) and len(keys) > 1:
            ask_about(page, heading, message("a sample weight, which a list cannot have"), {})


def seek_death_date(page: Page, mapping: dict[str, str]) -> None:
    """For a list whose date of death is lacking, or has a heading as vague as "Date"."""
    found = []
    for heading, cells in _free(page, mapping).items():
        said = spaced(heading)
        if _OF_DEATH.search(said) and not _NOT_THE_DEATH.search(said):
            dates = sum(len(cell) > 5 and bool(take_apart(cell)) for cell in cells[:50])
            if dates >= NEARLY_ALL * len(cells[:50]):
                found.append(heading)
    if len(found) == 1 and "death_date" not in mapping.values():
        mapping[found[0]] = "death_date"
        page.asked.tell(taken_as(found[0], TARGET_LABELS["death_date"]))
        return
    for heading in found:
        _ask(page, heading, "death_date")


def _lacking_above(page: Page, heading: str, known: Headings, mapping: dict[str, str]) -> str:
    """The field that an upper row of the header names here, if no column was read as it."""
    position = page.positions[heading]
    above = (page.sheet.columns[position][row] for row in page.header.rows[:-1])
    target = next(filter(None, map(known.target, above)), "")
    stem = target.partition("_")[0]
    if target in ("first_name", "full_name"):
        return "" if {"first_name", "full_name"} & set(mapping.values()) else target
    return "" if not target or any(to.startswith(stem) for to in mapping.values()) else target


def _free(page: Page, mapping: dict[str, str]) -> dict[str, list[str]]:
    own = (heading for heading in page._unclaimed(mapping) if not is_about_others(heading))
    return {heading: cells for heading in own if (cells := page._first_cells(heading))}


def _ask(page: Page, heading: str, target: str) -> None:
    ask_about(page, heading, TARGET_LABELS[target], {target: TARGET_LABELS[target]})


def _piece_named(said: str) -> str:
    """The part of an age that a heading such as "If under 1 year: months" asks for."""
    if not (_AGE.search(said) or _OF_INFANTS.search(said)) or _OTHER_THAN_UNIT.search(said):
        return ""
    units = (_UNITS.get(word) for word in re.sub(r"\b(?:\d+|one) \w+", "", said).split())
    return next((piece for unit in units if (piece := f"age_{unit}s") in TARGET_LABELS), "")


def _seek_unit(page: Page, mapping: dict[str, str]) -> None:
    order = list(mapping)
    age = [heading for heading in order if mapping[heading].partition(":")[0] == "age"][-1]
    ages = page._first_cells(age)
    has_bare_ages = 2 * sum(cell[-1].isdecimal() for cell in ages) > len(ages)
    for heading, cells in _free(page, mapping).items():
        said, distance = spaced(heading), order.index(heading) - order.index(age)
        names_age = bool(_AGE.search(said)) or (spaced(age) in said and len(age) > 3)
        if _OTHER_THAN_UNIT.search(said):
            continue
        if _piece_named(said) and all(cell[0].isdecimal() for cell in cells):
            continue
        if "age_unit" in mapping.values() or not has_bare_ages:
            continue
        keys = set(map(codes.code_key, cells))
        in_words = mostly_in(cells, _UNITS)
        in_letters = keys <= set("ymdhaj") and len(keys) > 1
        is_few = len(keys) <= _MOST_UNITS and all(key.isalpha() or len(key) == 1 for key in keys)
        has_unit_word = bool(_UNIT.search(said))
        if in_words and (names_age or distance == 1):
            mapping[heading] = "age_unit"
            page.asked.tell(taken_as(heading, TARGET_LABELS["age_unit"]))
        elif (
            in_words
            or in_letters
            or len({_UNITS.get(key) for key in keys} - {None}) > 1
            or (is_few and (names_age or (has_unit_word and distance == 1)))
            or (is_few and abs(distance) == 1 and _sets_small_ages_apart(page, age, heading))
        ):
            _ask(page, heading, "age_unit")


def _sets_small_ages_apart(page: Page, age: str, heading: str) -> bool:
    """In any language or code, one unit has the large numbers, and the others only small ones."""
    ages: dict[str, list[int]] = defaultdict(list)
    for number, cell in page._first_rows(age, heading):
        if number.isdecimal() and len(number) < 3 and not is_unknown(cell):
            ages[codes.code_key(cell)].append(int(number))
    small = [key for key, numbers in ages.items() if max(numbers) <= _MOST_DAYS]
    if len(ages) - len(small) != 1 or not ages.keys().isdisjoint(("yes", "no", "y", "n")):
        return False
    # Any three words would pass in a list of three.
    is_telling = all(len(key) == 1 for key in ages) or sum(map(len, ages.values())) > len(ages)
    return len(small) > 1 and is_telling


def _seek_surname(page: Page, mapping: dict[str, str]) -> None:
    order = list(mapping)
    name = next(h for to in ("full_name", "first_name") for h in order if mapping[h] == to)
    lengths = Counter(len(cell.split()) > 1 for cell in page._first_cells(name))
    is_whole = mapping[name] == "full_name" and lengths[True] > NEARLY_ALL * lengths.total()
    if mapping[name] == "full_name" and lengths[False] > NEARLY_ALL * lengths.total():
        is_chosen = f"column.{name}" in page.asked.choices
        if _SURNAME.search(spaced(name)) and not is_chosen:
            text = message(
                "The column “%(heading)s” holds single words, and so no full names. What are they?",
                heading=name,
            )
            halves = ("last_name", "first_name", "full_name")
            page.asked.ask(f"column.{name}", text, {to: TARGET_LABELS[to] for to in halves})
    # Where the father's name follows the first name, people often have no other.
    is_single = mapping[name] == "first_name" or lengths[False] > NEARLY_ALL * lengths.total()
    expects_one = is_single and "father_name" not in mapping.values()
    for heading, cells in _free(page, mapping).items():
        names = [cell for cell in cells if _PERSONS_NAME.fullmatch(cell)]
        if is_whole or len(names) < NEARLY_ALL * len(cells):
            continue
        is_beside = abs(order.index(heading) - order.index(name)) == 1
        is_varied = len(set(names)) > max(2, len(names) / 10)
        may_be_name = not _NO_NAME.search(spaced(heading))
        if mapping[name] == "full_name":  # one name may be all that the list keeps
            may_be_name &= not page.header.cells[page.positions[heading]] or "name" in fold(heading)
        if _SURNAME.search(spaced(heading)) or (
            expects_one and is_beside and is_varied and may_be_name
        ):
            _ask(page, heading, "last_name")
