"""Recognises headings, and decides which column holds which field."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from jobs.messages import Message, Refusal, message
from registry.reading.aliases import OTHER_PEOPLE, RATES
from registry.reading.choices import Dialogue, not_allowed
from registry.reading.date_forms import _named_in, _without_marks
from registry.reading.text import fold, words

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_REMARK = re.compile(r"\(.*?\)|\[.*?\]|\b[dmy]{2,4}[-/.][dmy]{2,4}[-/.][dmy]{2,4}\b", re.I)
_CALENDAR_WORDS = frozenset(words("هجری hijri"))  # of two calendars, so the mark of neither
_LETTER = re.compile(r"[^\W\d_]")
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

    def assign(
        self, headings: Mapping[str, str], filled: Iterable[str], dialogue: Dialogue
    ) -> dict[str, str]:
        """Map {distinct name: heading as written} to targets, the person's choices first."""
        mapping = dict.fromkeys(headings, "")
        chosen = self._chosen(headings, dialogue)
        rivals: dict[str, list[tuple[bool, int, str]]] = defaultdict(list)
        with_data = set(filled)
        for name, written in headings.items():
            match = None if name in chosen else self.match(written)
            if match and match.target not in chosen.values():
                rivals[match.target].append((name not in with_data, match.rank, name))
        for target, ranked in rivals.items():
            (empty, rank, name), *others = sorted(ranked, key=lambda rival: rival[:2])
            mapping[name] = target
            if rank == _MISSPELT:
                dialogue.tell(taken_as(name, self.labels[target]))
            if others and not empty and others[0][:2] == (empty, rank):
                if _calendar_in(name) == _calendar_in(others[0][2]):
                    self._ask_which(name, others[0][2], target, dialogue)
                else:  # one date in two calendars
                    dialogue.tell(taken_as(name, self.labels[target]))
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
            if target and target not in self.labels:
                raise not_allowed(name, target, self.labels)
            if target and target in chosen.values():
                raise Refusal(
                    "Two columns are chosen as: %(field)s. Choose one.", field=self.labels[target]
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
                field=self.labels[target],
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
