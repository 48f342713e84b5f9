"""The provinces and districts that the lists name, with likely misspellings merged.

A like name is never enough, for neighbours are often named alike. The counts must also show one
place: the odd spelling is rare beside the usual one, or each list keeps to its own. Unlike names
are one place when the two lists give them to the same deaths.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from rapidfuzz import process
from rapidfuzz.distance import OSA

from jobs.messages import Message, Refusal, message
from registry._proposing.shared import FEWEST, RARE, Shared, Written
from registry.models import Area, AreaAlias
from registry.places import DISTRICT, PROVINCE, key_of
from registry.reading._alphabet import alphabetical
from registry.reading.text import words

# All of these are our assumptions.
MOST_AREAS = 5_000
SHORTEST_MENDED, LONG_NAME = 4, 10  # letters: one slip is allowed from the first, two from the next
STRAY = 0.02  # of the usual spelling's rows, for a spelling that every list has
ASTRAY = 0.3  # of a renamed area's deaths that chance would place elsewhere, those that may be
MOSTLY = 0.5

COMPASS = r"north|south|east|west|nord|sud|\b(?:ou?)?este?\b|\b(?:norte|sur|leste)\b|شرق|غرب"

Place = tuple[str, str]  # the keys of a province and of a district; "" where there is none
NOT_SHARED = {
    PROVINCE: message("The lists do not name the same provinces, so deaths are not split by them."),
    DISTRICT: message("The lists do not name the same districts, so deaths are not split by them."),
}


@dataclass(eq=False)
class Found:
    """One spelling of an area."""

    name: str
    province: str  # as written beside a district
    level: int
    rows: np.ndarray  # in each list
    same_as: "Found | None" = None
    parent: "Found | None" = None

    def beside(self, other: "Found") -> str:
        """The name, with its province where that is what differs."""
        differs = self.province and self.parent is not other.parent
        return f"{self.name} ({self.province})" if differs else self.name


@dataclass
class Proposal:
    found: list[Found] = field(default_factory=list)  # provinces first
    notices: list[Message] = field(default_factory=list)

    @property
    def areas(self) -> list[Found]:
        return [each for each in self.found if each.same_as is None]

    @property
    def merges(self) -> list[tuple[Found, Found]]:
        return [(each, each.same_as) for each in self.found if each.same_as]

    def rows_of(self, area: Found) -> np.ndarray:
        """Under all its spellings."""
        return sum((odd.rows for odd, usual in self.merges if usual is area), area.rows)

    @property
    def lone(self) -> list[Found]:
        """The areas that only one of the two lists names, where both name others of that level."""
        totals = _totals(self.found)
        levels = {each.level for each, rows in totals.items() if rows.all()}
        return [each for each in self.areas if each.level in levels and not totals[each].all()]

    def build(self, country: Area, save: Callable[[Area], None]) -> list[AreaAlias]:
        """Make the areas below a country. `save` gives each its key and path."""
        made: dict[Found, Area] = {}
        numbers: Counter[int] = Counter()
        for each in self.areas:
            parent = made[each.parent] if each.parent else country
            numbers[parent.pk] += 1
            code = f"{parent.code}-{numbers[parent.pk]:02}"
            made[each] = Area(code=code, name=each.name[:200], level=each.level, parent=parent)
            save(made[each])
        return [
            AreaAlias(area=made[usual], name=odd.name[:200], province=province[:200])
            for odd, usual in self.merges
            for province in self._provinces_beside(odd, usual)
        ]

    def _provinces_beside(self, odd: Found, usual: Found) -> list[str]:
        """A spelling that is an area's name somewhere means `usual` only beside its province."""
        is_taken = any(key_of(each.name) == key_of(odd.name) for each in self.found if each != odd)
        if odd.parent is None or (odd.parent is usual.parent and not is_taken):
            return [""]
        return [each.name for each in self.found if odd.parent in (each, each.same_as)]


def count_places(rows: pd.DataFrame) -> dict[tuple[str, str], int]:
    return {pair: int(n) for pair, n in rows.groupby(["province", "district"]).size().items()}


def propose_areas(
    lists: Sequence[Mapping[tuple[str, str], int]],
    meanings: Mapping[str, str] | None = None,
    shared: Shared | None = None,
) -> Proposal:
    """`lists` come from `count_places`, the two that are compared first.

    `meanings` says what a spelling stands for. One that stands for itself is never merged.
    `shared` comes from `count_shared`.
    """
    told = {key_of(odd): key_of(usual) for odd, usual in (meanings or {}).items()}
    written = [(*pair, place, n) for place, each in enumerate(lists) for pair, n in each.items()]
    provinces = _gather(((p, "", place, n) for p, _, place, n in written), PROVINCE, len(lists))
    _merge(provinces, told)
    _merge_renamed(provinces, told, shared or {}, lambda at: provinces.get(("", key_of(at[0]))))
    proposal = Proposal()
    # If one list alone gives provinces, the other's districts find theirs through it.
    if sum((each.rows[:2] for each in provinces.values()), np.zeros(2)).all():
        provinces = _if_shared(provinces, proposal)

    def province_of(name: str) -> Found | None:
        found = provinces.get(("", key_of(name)))
        return found and (found.same_as or found)

    named = ((d, getattr(province_of(p), "name", ""), place, n) for p, d, place, n in written)
    districts = _gather(named, DISTRICT, len(lists))
    for each in districts.values():
        each.parent = province_of(each.province)
    _settle_provinces(districts)
    _merge(districts, told)
    by_name = {name: each for (_, name), each in districts.items()}
    namesakes = Counter(name for _, name in districts)

    def district_at(written: Written) -> Found | None:
        province, name = key_of(getattr(province_of(written[0]), "name", "")), key_of(written[1])
        return by_name[name] if namesakes[name] == 1 else districts.get((province, name))

    _merge_renamed(districts, told, shared or {}, district_at)
    districts = _if_shared(districts, proposal)
    if not districts:
        provinces = _if_shared(provinces, proposal)
    for level in (provinces, districts):
        proposal.found += [
            level[place] for place in sorted(level, key=lambda p: list(map(alphabetical, p)))
        ]
    return proposal


def _gather(
    written: Iterator[tuple[str, str, int, int]], level: int, lists: int
) -> dict[Place, Found]:
    found: dict[Place, Found] = {}
    spellings: dict[Place, Counter[str]] = defaultdict(Counter)
    for name, province, place, rows in written:
        if key_of(name):
            key = key_of(province), key_of(name)
            entry = found.setdefault(key, Found(name, province, level, np.zeros(lists, int)))
            entry.rows[place] += rows
            spellings[key][name] += rows
    if len(found) > MOST_AREAS:
        raise Refusal(
            "The lists name %(count)s areas, such as “%(name)s”. Check that the columns of "
            "province and district hold no villages or addresses.",
            count=f"{len(found):,}",
            name=next(iter(found.values())).name,
        )
    for key, entry in found.items():
        entry.name = spellings[key].most_common(1)[0][0]
    return found


def _settle_provinces(districts: dict[Place, Found]) -> None:
    """A district written without its province is the one of that name, if there is any."""
    namesakes = defaultdict(list)
    for (province, name), each in districts.items():
        if province:
            namesakes[name].append(each)
    for name, found in namesakes.items():
        if bare := districts.pop(("", name), None):
            fullest = max(found, key=lambda each: each.rows.sum())
            fullest.rows = fullest.rows + bare.rows


def _merge(found: Mapping[Place, Found], told: Mapping[str, str]) -> None:
    places = sorted(found, key=lambda place: (-found[place].rows.sum(), place))
    names = [name for _, name in places]
    slips = process.cdist(names, names, scorer=OSA.distance, score_cutoff=2, dtype=np.int8)
    for number, place in enumerate(places):
        if place[1] in told:
            continue
        odd = found[place]
        near = [
            (slips[number, other], found[places[other]])
            for other in np.flatnonzero(slips[number, :number] <= _slips_allowed(place[1]))
            if place[0] in ("", places[other][0]) or not slips[number, other]
        ]
        near = [(apart, each) for apart, each in near if not each.same_as]
        # Between two areas that are equally near, there is no telling.
        nearest = [each for apart, each in near if apart == min(a for a, _ in near)]
        if len(nearest) == 1 and _is_one_place(odd, nearest[0]):
            odd.same_as = nearest[0]
    for (province, name), odd in found.items():
        if told.get(name, name) != name:
            meant = [found[each] for each in places if each[1] == told[name]]
            odd.same_as = found.get((province, told[name])) or next(iter(meant), None)
    _shorten_chains(found)


def _merge_renamed(
    found: Mapping[Place, Found],
    told: Mapping[str, str],
    shared: Shared,
    area_at: Callable[[Written], Found | None],
) -> None:
    """A name of one list is the area under which the other list has its deaths.

    Those of an office that has not delivered are in the other list far less often than the rest.
    """
    totals = _totals(found.values())
    named = {place: area_at(place) for place in {place for pair in shared for place in pair}}
    beside: list[dict[Found, Counter[Found]]] = [defaultdict(Counter), defaultdict(Counter)]
    for (here, there), deaths in shared.items():
        if (first := named[here]) and (second := named[there]):
            first, second = first.same_as or first, second.same_as or second
            beside[0][first][second] += deaths
            beside[1][second][first] += deaths
    rows = sum(totals.values(), np.zeros(2, int))
    matched = sum(each.total() for each in beside[0].values())
    # The second list's names give way first, so that the report keeps to one list's script.
    for odd in sorted(totals, key=lambda each: (-totals[each].argmax(), totals[each].sum())):
        side = int(totals[odd].argmax())
        others = beside[side][odd]
        if not others or key_of(odd.name) in told or totals[odd].min() > RARE * totals[odd].max():
            continue
        usual, deaths = others.most_common(1)[0]
        by_chance = 1 - totals[usual][1 - side] / rows[1 - side]
        if (
            odd not in (usual, usual.same_as)
            and told.get(key_of(usual.name)) != key_of(usual.name)
            and deaths >= max(FEWEST, MOSTLY * totals[odd][side] * matched / rows[side])
            and 1 - deaths / others.total() <= ASTRAY * by_chance
        ):
            odd.same_as = usual
    _shorten_chains(found)


def _totals(found: Iterable[Found]) -> dict[Found, np.ndarray]:
    """Each area's rows in the two lists that are compared, under all its spellings."""
    totals: dict[Found, np.ndarray] = defaultdict(lambda: np.zeros(2, int))
    for each in found:
        totals[each.same_as or each] += each.rows[:2]
    return totals


def _shorten_chains(found: Mapping[Place, Found]) -> None:
    for each in found.values():
        passed = {each}
        while each.same_as and each.same_as.same_as:
            passed.add(each.same_as)
            each.same_as = None if each.same_as.same_as in passed else each.same_as.same_as


def _slips_allowed(key: str) -> int:
    return (len(key) >= SHORTEST_MENDED) + (len(key) >= LONG_NAME)


def _labels(name: str) -> list[str]:
    """What tells Ward 2 from Ward 3, Zone A from Zone B, and North from South."""
    text = " ".join(words(name))
    return re.findall(rf"\d+|\b(?:\w|[ivx]+)\b|{COMPASS}", text)


def _is_one_place(odd: Found, usual: Found) -> bool:
    if _labels(odd.name) != _labels(usual.name):
        return False
    ours, theirs = odd.rows[:2], usual.rows[:2]
    if ours.all():
        return bool((ours <= STRAY * theirs).all())
    holding = ours > 0
    is_rare = (ours <= RARE * theirs)[holding].all() and theirs.sum() >= FEWEST
    is_habit = (theirs <= RARE * ours)[holding].all() and min(ours.sum(), theirs.sum()) >= FEWEST
    return bool(is_rare or is_habit)


def _if_shared(found: dict[Place, Found], proposal: Proposal) -> dict[Place, Found]:
    """Split by names that the other list never uses, each area would seem to have one list."""
    totals = _totals(found.values())
    shared = sum((rows for rows in totals.values() if rows.all()), np.zeros(2, int))
    if not found or (shared.all() and (shared >= MOSTLY * sum(totals.values())).any()):
        return found
    proposal.notices.append(NOT_SHARED[Area.Level(next(iter(found.values())).level)])
    return {}
