"""Reads the headings of a table as a structure: a count, by sex, by residence, by year."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from registry.reading._facets import BOTH, SEXES, Facets, Target, facets_of, with_initials_spelt
from registry.reading.aliases import RATES, TABLE_ALIASES, TABLE_FILLER
from registry.reading.headings import _LOOSE, _REMARK, Headings, Match
from registry.reading.text import words

COUNTS = (
    *("population", "pop1", "pop2", "deaths", "births", "net_migrants"),
    *("women", "ceb", "surviving", "dead"),
)
CHILDREN = ("ceb", "surviving", "dead")
CENSUSES = ("pop1", "pop2")
_LONGEST_BETWEEN_CENSUSES = 50
_DATING = frozenset(("year", "year1", "census_date"))
_MOTHERS = frozenset(words("women زنان"))
_SHARE = re.compile(r"[%٪]|percent|درصد", re.I)
_RATES = frozenset(words(RATES))
_AGE_TARGETS = {"age": "age_group", "age_group": "age"}
# As women's records were mapped before each sex of child was a facet.
_CHILD_TARGETS = {
    f"{children}_{spelt}": f"{name}:{sex}"
    for children, sex in (("sons", "M"), ("daughters", "F"))
    for spelt, name in (("born", "ceb"), *zip(CHILDREN, CHILDREN, strict=True))
}


class Part(NamedTuple):
    """A column of numbers. `name` is "" while its heading holds nothing but facets."""

    name: str
    facets: Facets
    rank: int = _LOOSE


@cache
def any_count() -> Headings:
    """Every count that Shomar knows, whether or not the table at hand wants it."""
    spellings = {name: re.sub(r"\|~[^|]*", "", TABLE_ALIASES[name]) for name in COUNTS}
    spellings["population"] += "|census|census population|recensement|censo|سرشماری|جمعیت سرشماری"
    return Headings(spellings, {}, TABLE_FILLER)


class TableHeadings(Headings):
    def __init__(
        self, spellings: Mapping[str, str], numbers: Sequence[str], needed: Sequence[str]
    ) -> None:
        super().__init__(spellings, {name: name for name in spellings}, TABLE_FILLER)
        # Other tables may have any columns, such as one for each list, and none is a facet.
        has_counts = not set(COUNTS).isdisjoint(numbers) or "value" in numbers
        self.numbers = [name for name in numbers if has_counts and name != "weight"]
        sole = needed or (self.numbers if "population" not in numbers else ["population"])
        self._sole = sole[0] if len(sole) == 1 and sole[0] in COUNTS else ""

    def part(self, heading: str) -> Part | None:
        """None unless the heading is that of a number, known here or not, or only of facets."""
        exact = next(filter(None, map(self._known.get, self._keys(heading))), None)
        if exact and not exact.loose:
            is_number = exact.target in self.numbers
            is_number &= not (exact.target in COUNTS and _is_share(heading))
            return Part(exact.target, Facets(), exact.rank) if is_number else None
        facets = facets_of(heading)
        if not self.numbers or _RATES.intersection(facets.rest):
            return None
        outside_brackets = facets_of(_REMARK.sub(" ", heading))
        spellings = (" ".join(facets.rest), facets.subject, outside_brackets.subject)
        matches = (
            match(each) for match in (super()._match, any_count().match) for each in spellings
        )
        match = next(filter(None, matches), None)
        if "women" in self.numbers and _MOTHERS.intersection(words(heading)):
            if not match and not outside_brackets.subject:
                match = Match(0, "women")
            # They are the mothers, and not the sex of the children.
            facets = facets._replace(sex="")
        if _is_share(heading) and (not match or match.target in COUNTS):
            return None
        if match and (match.target in self.numbers or match.target in COUNTS):
            sex = "" if match.target == "women" else facets.sex
            return Part(match.target, facets._replace(sex=sex), match.rank)
        is_bare = facets.any and not outside_brackets.subject
        return Part("", facets) if is_bare else None

    def _match(self, heading: str) -> Match | None:
        part = self.part(heading) if facets_of(heading).any else None
        if part is None or not part.name:
            match = super()._match(heading)
            return None if _is_share(heading) and match and match.target in COUNTS else match
        if part.name == "population" and part.facets.years and CENSUSES[0] in self.numbers:
            return Match(part.rank, CENSUSES[0])
        if part.name not in self.numbers or part.facets.unstated:
            return None
        return Match(part.rank, str(Target(part.name, part.facets.sex, part.facets.residence)))

    def _may_drop(self, group: str) -> bool:
        facets = facets_of(group)
        is_count = bool(any_count().match(group))
        return not (facets.any or is_count or _RATES.intersection(facets.rest))

    def _is_neutral(self, root: str) -> bool:
        return self._may_drop(root)

    def _allowed(self, target: str) -> str:
        target = _CHILD_TARGETS.get(target, target)
        if target not in self.labels:
            target = _AGE_TARGETS.get(target, target)
        parsed = Target.of(target)
        if parsed.name in self.numbers and len(target) == len(str(parsed)):
            return str(parsed)
        return super()._allowed(target)

    def parts(self, headings: Mapping[str, str]) -> dict[str, Part]:
        """Each column of numbers. A bare Male or Female carries on the column before it."""
        headings = with_initials_spelt(headings)
        repeats = Counter(headings.values())
        parts: dict[str, Part] = {}
        parent = None
        for name, heading in headings.items():
            part = self.part(heading)
            if part and parent and not part.name and not part.facets.years:
                facets = part.facets
                if repeats[heading] > 1:  # so each block has a year or a residence of its own
                    residence = facets.residence or parent.facets.residence
                    facets = facets._replace(years=parent.facets.years, residence=residence)
                is_child = parent.name != "women" or not facets.sex
                parts[name] = Part(parent.name * is_child, facets)
                parent = parts[name] if part.facets.residence else parent
            else:
                parent = part
                parts |= {name: part} if part else {}
        return parts

    def _matches(self, headings: Mapping[str, str]) -> dict[str, Match | None]:
        matches = super()._matches(headings)
        parts = self._with_censuses(self.parts(headings), headings)
        named = {part.name for part in parts.values()}
        targets = {match.target for match in matches.values() if match}
        takes_years = "year" in self.labels and _DATING.isdisjoint(targets)
        # Totals of everything, with no parts beside them, are no figures of one sex.
        are_totals = len(parts) > 1 and all(
            part.facets.total and not part.facets.divides for part in parts.values()
        )
        for heading, (name, facets, rank) in parts.items():
            facets = facets._replace(sex=BOTH) if are_totals else facets
            if not name and not (facets.years and self._sole in named):
                name = self._sole
            if not name:
                continue
            if name not in self.numbers or facets.unstated:
                matches[heading] = None
                continue
            year = facets.years[0] if takes_years and len(facets.years) == 1 else ""
            matches[heading] = Match(rank, str(Target(name, facets.sex, facets.residence, year)))
        return _tidied(matches)

    def _with_censuses(
        self, parts: dict[str, Part], headings: Mapping[str, str]
    ) -> dict[str, Part]:
        """Populations headed by two years are the first and the second census."""
        if not set(CENSUSES) <= set(self.numbers):
            return parts
        dated = {
            heading: part.facets.years[0]
            for heading, part in parts.items()
            if part.name in ("", "population") and len(part.facets.years) == 1
        }
        years = sorted(set(dated.values()))
        is_pair = len(years) == 2 and int(years[1]) - int(years[0]) < _LONGEST_BETWEEN_CENSUSES
        found = dict(parts)
        for heading, part in parts.items():
            if heading in dated:
                name = CENSUSES[years.index(dated[heading])] if is_pair else "population"
                found[heading] = Part(name, part.facets._replace(years=()))
            elif part.name == "deaths" and _is_one_year(headings[heading]):
                found[heading] = part._replace(name="deaths of one year")
        return found


def _is_share(heading: str) -> bool:
    """Population (%) is still the population, but "% of deaths" and Male (%) are no counts."""
    return bool(_SHARE.search(heading if facets_of(heading).any else _REMARK.sub(" ", heading)))


def _is_one_year(heading: str) -> bool:
    numbers = re.findall(r"\d+", _REMARK.sub(" ", heading))
    return len(numbers) == 1 and len(numbers[0]) == 4


def _tidied(matches: dict[str, Match | None]) -> dict[str, Match | None]:
    """Beside each sex, both sexes is the plain total. Beside years, no year is none of them."""
    targets = {name: Target.of(match.target) for name, match in matches.items() if match}
    by_sex = {target.name for target in targets.values() if target.sex in SEXES}
    by_year = {target.name for target in targets.values() if target.year}
    tidied = dict(matches)
    for name, target in targets.items():
        if target.name in by_year and not target.year:
            tidied[name] = None
        elif target.sex == BOTH and target.name in by_sex and (match := matches[name]):
            tidied[name] = match._replace(target=str(target._replace(sex="")))
    return tidied
