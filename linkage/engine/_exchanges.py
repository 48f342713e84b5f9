"""Brings spellings together: across scripts by transliteration, and by the letters lists exchange.

Words are worked on as one long text, each between two line ends, which is far faster. A rule can
then also name the start or the end of a word.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from anyascii import anyascii
from rapidfuzz import process
from rapidfuzz.distance import OSA, Levenshtein

from linkage.engine import _priors as priors
from linkage.engine.spelling import LANGUAGES

Exchange = tuple[str, str]  # some letters, and what they are replaced by

_EDGE = "\n"
_DOUBLED = re.compile(r"([^\W\d])\1+")


class _Roman(dict[int, str]):
    def __missing__(self, point: int) -> str:
        self[point] = "".join(filter(str.isalnum, anyascii(chr(point)).lower()))
        return self[point]


_ROMAN = _Roman(str.maketrans({**LANGUAGES["romanised"], _EDGE: _EDGE}))


def romanised(words: Sequence[str]) -> list[str]:
    return _split(_joined(words).translate(_ROMAN), words)


def respelt(words: Sequence[str], exchanges: Sequence[Exchange]) -> list[str]:
    """With the exchanges made, and no letter doubled. A word never vanishes."""
    text = _DOUBLED.sub(r"\1", _joined(words))
    for old, new in exchanges:
        text = text.replace(old, new)
    return _split(_DOUBLED.sub(r"\1", text) if exchanges else text, words)


def consonants(words: Sequence[str]) -> list[str]:
    """What is left of each word in any script and any romanisation."""
    return respelt(romanised(words), list(LANGUAGES["consonants"].items()))


def _joined(words: Sequence[str]) -> str:
    return _EDGE + (2 * _EDGE).join(words) + _EDGE


def _split(text: str, words: Sequence[str]) -> list[str]:
    return [new or old for new, old in zip(text.split(_EDGE)[1::2], words, strict=False)]


def learn_exchanges(pairs: pd.DataFrame) -> list[Exchange]:
    """From `pairs`: the `first` and `second` spelling of one person's word, and how many `times`.

    An exchange is kept if it brings spellings together by more than it makes words common.
    """
    words, times = [*pairs["first"], *pairs["second"]], pairs["times"].to_numpy()
    differ = (pairs["first"] != pairs["second"]).to_numpy()
    kept: list[Exchange] = []
    words = respelt(words, kept)
    best = _evidence(words, times, differ)
    for _ in range(priors.EXCHANGE_ROUNDS):
        before = len(kept)
        for exchange in _frequent_differences(words, times):
            changed = respelt(words, [exchange])
            if (evidence := _evidence(changed, times, differ)) > best:
                words, best = changed, evidence
                kept.append(exchange)
        if len(kept) == before:
            break
    return kept


def _evidence(words: list[str], times: np.ndarray, differ: np.ndarray) -> float:
    """Roughly, the bits that the pairs which were spelt differently give for a match."""
    codes = pd.factorize(np.array(words, dtype=object))[0]
    counts = np.bincount(codes, np.tile(times, 2))[codes].reshape(2, -1).max(axis=0)
    edits = process.cpdist(words[: len(times)], words[len(times) :], scorer=OSA.distance)
    return float((times * differ) @ (-np.log2(counts) - priors.BITS_AN_EDIT * np.sqrt(edits)))


def _frequent_differences(words: list[str], times: np.ndarray) -> list[Exchange]:
    """Too frequent, and in too many words, to be slips of the hand. The most frequent first."""
    seen: Counter[Exchange] = Counter()
    kinds: Counter[Exchange] = Counter()
    for first, second, count in zip(words, words[len(times) :], times.tolist(), strict=False):
        if first != second:
            for exchange in _differences(_EDGE + first + _EDGE, _EDGE + second + _EDGE):
                seen[exchange] += count
                kinds[exchange] += 1
    text = _joined(np.repeat(np.array(words, dtype=object), np.tile(times, 2)).tolist())
    return [
        exchange
        for exchange, count in seen.most_common(priors.EXCHANGES_TRIED)
        if kinds[exchange] >= priors.EXCHANGE_WORDS
        and count - 2 * count**0.5
        >= priors.EXCHANGE_RATE * min(text.count(part) for part in exchange if part)
    ]


def _differences(first: str, second: str) -> Iterator[Exchange]:
    for step in Levenshtein.opcodes(first, second):
        if step.tag == "equal":
            continue
        parts = [(first, step.src_start, step.src_end), (second, step.dest_start, step.dest_end)]
        (short, a, b), (long, c, d) = sorted(parts, key=lambda p: (p[2] - p[1], p[0][p[1] : p[2]]))
        if d - c > 2 or any(map(str.isdigit, long[c:d] + short[a:b])):
            continue
        yield long[c:d], short[a:b]
        if a == b:  # letters that are dropped, perhaps only beside some other
            yield long[c - 1 : d], long[c - 1]
            yield long[c : d + 1], long[d]
