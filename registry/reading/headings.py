"""Recognises headings, and decides which column holds which field."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from jobs.messages import Message, Refusal, message
from registry.reading.aliases import _OTHER_THINGS, OTHER_PEOPLE, RATES
from registry.reading.choices import Dialogue, not_allowed
from registry.reading.date_forms import _CAMEL, _LETTER, _named_in, _without_marks
from registry.reading.text import fold, words

_REMARK = re.compile(r"\(.*?\)|\[.*?\]|\b[dmy]{2,4}[-/.][dmy]{2,4}[-/.][dmy]{2,4}\b", re.I)
_CALENDAR_WORDS = frozenset(words("هجری hijri"))  # of two calendars, so the mark of neither
_GROUP_MARK = re.compile(r"[./:>|\\]+|__| ?- ?")
_QUESTION_NUMBER = re.compile(r"(?:[a-z]{1,2} ?\d{1,4}[a-z]?[-_.:) ]|\d{1,2}[a-z]?[_.:)])+ ?", re.I)
_PEOPLE = frozenset(form for word in words(OTHER_PEOPLE) for form in (word, f"{word}s"))
_NOT_THE_DECEASED = _PEOPLE.union(words(_OTHER_THINGS))
_DEEPEST_PATH = 6
_GROUPED = 500
_LOOSE = 1000
_MISSPELT = 2000
_SHORTEST_CORRECTED = 7
_LONGEST_HEADING = 120


class Match(NamedTuple):
    rank: int  # the lowest wins
    target: str

    @property
    def loose(self) -> bool:
        return _LOOSE <= self.rank < _MISSPELT


class Headings:
    """The headings that one kind of file may have."""

    def __init__(
        self, aliases: Mapping[str, str], labels: Mapping[str, Message | str], filler: str
    ) -> None:
        self.labels = labels
        self._filler = frozenset(words(filler)) | _CALENDAR_WORDS
        self.match = lru_cache(maxsize=4096)(self._match)
        self._known: dict[str, Match] = {}
        self._strict: list[str] = []
        for target, spellings in aliases.items():
            for rank, spelling in enumerate([target, *spellings.split("|")]):
                loose = spelling.startswith("~")
                match = Match(rank + _LOOSE * loose, target)
                for key in self._keys(spelling):
                    self._known[key] = min(match, self._known.get(key, match))
                if not loose:
                    self._strict += self._keys(spelling)

    def _keys(self, heading: str) -> list[str]:
        every = words(heading)
        kept = [word for word in every if word not in self._filler]
        keys = ("".join(every), "".join(kept), " ".join(sorted(kept)))
        return [key for key in keys if key]

    def _match(self, heading: str) -> Match | None:
        if not heading or len(heading) > _LONGEST_HEADING or not _LETTER.search(heading):
            return None
        # Windows-1256 has no Persian yeh, and leaves a question mark for it.
        heading = heading if heading.isascii() else heading.replace("?", "ی")
        heading = _without_marks(_CAMEL.sub(" ", heading))
        plain = _REMARK.sub(" ", heading)
        for key in self._keys(heading):
            if key in self._known:
                return self._known[key]
        if plain != heading:
            return self._match_with_remark(plain, heading)
        # A heading in two languages, such as "نام پدر / Father".
        scripts = re.sub(r"[^\0-\x7f]", "", plain), re.sub("[A-Za-z]", "", plain)
        if all(fold(half) and half != plain for half in scripts):
            first, second = map(self.match, scripts)
            if first and second and (first.target == second.target or max(first, second).loose):
                return min(first, second)
        if any(len(word) == 1 and word not in "sو" for word in words(plain)):
            return None  # a letter apart, as in "population F", is meant
        return next(filter(None, map(self._correct, self._keys(plain))), None)

    def _match_with_remark(self, plain: str, heading: str) -> Match | None:
        remarks = set(words(heading)) - set(words(plain))
        changes_meaning = remarks & set(words(f"{OTHER_PEOPLE} {RATES}"))
        return None if changes_meaning else self.match(plain)

    def _correct(self, key: str) -> Match | None:
        if len(key) < _SHORTEST_CORRECTED or re.search(r"\d", key):
            return None
        near = process.extract(key, self._strict, scorer=OSA.distance, score_cutoff=1)
        # The first letter must hold, or "other name" would be the mother's.
        targets = {self._known[found].target for found, _, _ in near if found[0] == key[0]}
        return Match(_MISSPELT, targets.pop()) if len(targets) == 1 else None

    def target(self, heading: str) -> str:
        match = self.match(heading)
        return match.target if match else ""

    def exact_target(self, heading: str) -> str:
        match = self.match(heading)
        return match.target if match and match.rank != _MISSPELT else ""

    def score(self, row: Sequence[str]) -> int:
        return len({self.target(cell.strip()) for cell in row[:200]} - {""})

    def _may_drop(self, group: str) -> bool:
        """Whether a heading means the same without this group above or before it."""
        return _NOT_THE_DECEASED.isdisjoint(words(_CAMEL.sub(" ", group)))

    def _heading_of(self, path: Sequence[str]) -> str:
        """A column's heading: the most of its groups and its own label that make a known one."""
        if not 1 < len(path) <= _DEEPEST_PATH:
            return " ".join(path)
        *groups, label = path
        needed = {at for at, group in enumerate(groups) if not self._may_drop(group)}
        alone = self.target(label)
        for size in range(len(groups), len(needed) - 1, -1):
            for kept in filter(needed.issubset, combinations(range(len(groups)), size)):
                heading = " ".join([*(groups[at] for at in kept), label])
                if kept and not self.exact_target(heading):  # First name under Name of father
                    heading = " ".join({fold(word): word for word in heading.split()}.values())
                target = self.exact_target(heading) if kept else alone
                # Surname under Name is no "name and surname".
                if target and not (target == "full_name" and alone in ("first_name", "last_name")):
                    return heading
        return " ".join(path)

    def _ungrouped(self, headings: Mapping[str, str]) -> dict[str, str]:
        """Headings without the question numbers and groups that forms and exports put before them.

        Only a prefix that several headings share is a group, for Age/Sex has none.
        """
        plain = {}
        paths = {}
        for name, heading in headings.items():
            numbered = None if self.match(heading) else _QUESTION_NUMBER.match(heading)
            is_number = numbered and self._may_drop(numbered[0]) and heading[numbered.end() :]
            plain[name] = heading[numbered.end() :] if numbered and is_number else heading
            paths[name] = [part for part in _GROUP_MARK.split(plain[name]) if part]
        marked = sum(len(path) > 1 for path in paths.values())
        firsts = Counter(heading.partition("_")[0] for heading in plain.values() if "_" in heading)
        for name, heading in plain.items():
            group, _, label = heading.partition("_")
            if (
                len(paths[name]) == 1
                and label
                and self._is_prefix(group, firsts[group], len(plain))
            ):
                paths[name] = [group, label]
        roots = Counter(path[0] for path in paths.values() if len(path) > 1)
        for name, path in paths.items():
            if len(path) < 2 or self.target(plain[name]) not in ("", "full_name"):
                continue
            is_common = 2 * roots[path[0]] > len(paths) and _PEOPLE.isdisjoint(words(path[0]))
            if is_common and not self.target(path[0]) and self._is_neutral(path[0]):
                plain[name] = self._heading_of(path[1:])
            elif roots[path[0]] > 1 or 2 * marked > len(paths):
                match = self.match(shorter := self._heading_of(path))
                plain[name] = shorter if match and not match.loose else plain[name]
        return plain

    def _is_prefix(self, word: str, uses: int, headings: int) -> bool:
        """An underscore mostly stands for a space, but not in name_given and name_surname."""
        return 2 * uses > headings or (uses > 1 and self.target(word) == "first_name")

    def _is_neutral(self, root: str) -> bool:
        """Whether a prefix of most headings says nothing about any of them."""
        return True

    def _matches(self, headings: Mapping[str, str]) -> dict[str, Match | None]:
        """What each heading suggests, in the light of those beside it."""
        return {name: self.match(heading) for name, heading in headings.items()}

    def _allowed(self, target: str) -> str:
        """A chosen target as it is spelt here; "" if there is no such target."""
        return target if target in self.labels else ""

    def _label(self, target: str) -> Message | str:
        return self.labels.get(target, target)

    def assign(
        self, headings: Mapping[str, str], filled: Iterable[str], dialogue: Dialogue
    ) -> dict[str, str]:
        """Map {distinct name: heading as written} to targets, the person's choices first."""
        mapping = dict.fromkeys(headings, "")
        chosen = self._chosen(headings, dialogue)
        rivals: dict[str, list[tuple[bool, int, str]]] = defaultdict(list)
        with_data = set(filled)
        plain = self._ungrouped(headings)
        for name, match in self._matches(plain).items():
            if match and name not in chosen and match.target not in chosen.values():
                shortened = plain[name] != headings[name] and match.rank != _MISSPELT
                is_own = self._filler.issuperset(words(headings[name])[:1])
                rank = match.rank + _GROUPED * (shortened and not is_own)
                rivals[match.target].append((name not in with_data, rank, name))
        for target, ranked in rivals.items():
            (empty, rank, name), *others = sorted(ranked, key=lambda rival: rival[:2])
            mapping[name] = target
            if rank == _MISSPELT:
                dialogue.tell(taken_as(name, self._label(target)))
            if others and not empty and others[0][:2] == (empty, rank):
                if _calendar_in(name) == _calendar_in(others[0][2]):
                    self._ask_which(name, others[0][2], target, dialogue)
                else:  # one date in two calendars
                    dialogue.tell(taken_as(name, self._label(target)))
        return mapping | chosen

    def _chosen(self, headings: Iterable[str], dialogue: Dialogue) -> dict[str, str]:
        given = {
            key.removeprefix("column."): str(target or "")
            for key, target in dialogue.choices.items()
            if key.startswith("column.")
        }
        by_spelling = {fold(heading): target for heading, target in given.items() if fold(heading)}
        chosen: dict[str, str] = {}
        for name in headings:
            target = given.get(name, by_spelling.get(fold(name)))
            if target and not self._allowed(target):
                raise not_allowed(name, target, self.labels)
            target = target and self._allowed(target)
            if target and target in chosen.values():
                raise Refusal(
                    "Two columns are chosen as: %(field)s. Choose one.", field=self._label(target)
                )
            if target is not None:
                chosen[name] = target
        return chosen

    def _ask_which(self, first: str, second: str, target: str, dialogue: Dialogue) -> None:
        dialogue.ask(
            f"column.{second}",
            message(
                "The columns “%(first)s” and “%(second)s” both look like: %(field)s. Which is it?",
                first=first,
                second=second,
                field=self._label(target),
            ),
            {
                "": message("The column “%(heading)s”", heading=first),
                target: message("The column “%(heading)s”", heading=second),
            },
        )


def _calendar_in(heading: str) -> tuple[str, frozenset[str]]:
    return _named_in(heading), _CALENDAR_WORDS.intersection(words(heading))


def taken_as(heading: str, field: Message | str) -> Message:
    return message(
        "The column “%(heading)s” was taken as: %(field)s.", heading=heading, field=field
    )
