"""Reads the headings of a list that divide a field: Age over M and F, or a column for each sex."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from registry.reading._facets import SEXES, Target, facets_of, with_initials_spelt
from registry.reading._marks import AGES, AGES_BY_SEX
from registry.reading.headings import _LOOSE, Headings, Match
from registry.reading.text import fold

_SPELT_OUT = re.compile("male|mascul|fem[ei]nin|homme|femme|hombre|mujer")
_OF_A_MARK = frozenset(("", "is", "flag", "ind", "yn", "deceased", "is deceased", "متوفی"))


class ListHeadings(Headings):
    def _matches(self, headings: Mapping[str, str]) -> dict[str, Match | None]:
        matches = super()._matches(headings)
        # Beside D for days, H is for hours and M for months.
        has_days = any(match and match.target == "age_days" for match in matches.values())
        spelt = headings if has_days else with_initials_spelt(headings)
        divided = {name: to for name, heading in spelt.items() if (to := self._part(heading))}
        for left, right in pairwise(headings):
            # In "Age M, F" the second heading carries on the first.
            if [divided[each].name for each in (left, right) if each in divided] == ["age", "sex"]:
                divided[right] = divided[right]._replace(name="age")
        for name, target in divided.items():
            has_pair = any(
                other.name == target.name and other != target for other in divided.values()
            )
            # Alone, M may be a month and Rural the name of a place.
            is_spelt_out = target.name == "sex" and _SPELT_OUT.search(fold(headings[name]))
            if has_pair or (is_spelt_out and not matches[name]):
                matches[name] = Match(_LOOSE, str(target))
        return matches

    def _part(self, heading: str) -> Target | None:
        facets = facets_of(heading)
        if not facets.divides:
            return None
        is_mark = facets.subject in _OF_A_MARK
        if facets.sex in SEXES and not facets.residence:
            named = map(self.target, (" ".join(facets.rest), facets.subject))
            name = next((each for each in named if each in AGES), "sex" * is_mark)
            return Target(name, facets.sex) if name else None
        return (
            Target("residence", residence=facets.residence) if is_mark and not facets.sex else None
        )

    def _allowed(self, target: str) -> str:
        return target if target in AGES_BY_SEX else super()._allowed(target)

    def _may_drop(self, group: str) -> bool:
        return super()._may_drop(group) and not facets_of(group).divides

    def _heading_of(self, path: Sequence[str]) -> str:
        whole = " ".join(path)
        return whole if self._part(whole) else super()._heading_of(path)
