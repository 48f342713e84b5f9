"""An inverted index of the records' names and numbers, the same on SQLite and PostgreSQL.

Records are only ever added, so the index is written a block of consecutive keys at a time, once
the block is full, and storing a list does not wait for it. For each term a block has a posting:
the places of the records that hold it. The index only proposes records, and the database then
checks them. So it may name too many but never too few, and any block may be dropped.
Postings are stored: a change in how terms are made needs a migration that deletes them.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain

import numpy as np
import pandas as pd
from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils import timezone
from numpy.lib.stride_tricks import sliding_window_view

from jobs.models import Job
from registry.bulk import Guard, insert_frame, refresh_statistics, select_frame
from registry.models import Notification, Upload
from registry.models._postings import Posting

BLOCK_KEYS = 2**16  # so that a place in a block takes two bytes
BLOCKS_AT_ONCE = 16
LONGEST_GRAM = 3  # letters: three code points fit a 64-bit term exactly
MOST_GRAMS = 12  # of one search; more would cost more to read than they rule out
# A number sets three of 512 terms, and so shares all three with about one record in a million.
NUMBER_TERMS, TERMS_OF_A_NUMBER = 512, 3
# The terms of names are positive, and those of numbers and months negative. This one holds no
# places: it marks a block as written, and holds each run of its keys that one upload brought.
UPLOADS = 0
ABSENT = 0  # in place of an upload: keys that were deleted, or not yet stored
RETRY_AFTER = timedelta(hours=1)


def grams(names: Iterable[str], length: int) -> tuple[np.ndarray, np.ndarray]:
    """Each run of so many letters as a term, beside the position of its name.

    Letters that either database takes for the same are folded into one. No name holds a null.
    """
    text = ("\0".join(names) + "\0" * length).upper().casefold()
    points = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4").astype("int64")
    runs = sliding_window_view(points, length)
    starts = np.flatnonzero(runs.all(axis=1))
    return runs[starts] @ 2 ** (21 * np.arange(length, dtype="int64")), np.cumsum(points == 0)[
        starts
    ]


def word_terms(word: str) -> list[int]:
    """The longest that it has, which rule out most."""
    return grams([word], min(len(word), LONGEST_GRAM))[0].tolist() if word else []


def number_terms(numbers: np.ndarray) -> np.ndarray:
    """A row of terms for each number."""
    powers = np.uint64(NUMBER_TERMS) ** np.arange(TERMS_OF_A_NUMBER, dtype="uint64")
    hashes = pd.util.hash_array(numbers, categorize=False)
    return -1 - (hashes[:, None] // powers % np.uint64(NUMBER_TERMS)).astype("int64")


def month_term(day: date) -> int:
    return -NUMBER_TERMS - 12 * day.year - day.month


def name_terms(names: pd.Series, places: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each term of each name, beside the place of its record."""
    codes, distinct = pd.factorize(names.to_numpy(dtype=object))
    for length in range(1, LONGEST_GRAM + 1):
        terms, owners = grams(distinct, length)
        sizes = np.bincount(owners, minlength=len(distinct))
        counts = sizes[codes]
        shifts = (sizes.cumsum() - sizes)[codes] - (counts.cumsum() - counts)
        yield terms[np.arange(counts.sum()) + shifts.repeat(counts)], places.repeat(counts)


def ascending(keys: np.ndarray) -> np.ndarray:
    """Each once. `np.unique` takes many times as long."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) != 0]


def postings_of(block: int) -> pd.DataFrame:
    first = block * BLOCK_KEYS
    # Their rows may yet be deleted, and no erasure would then find them here.
    unstored = list(Upload.objects.filter(effective_at=None).values_list("pk", flat=True))
    rows = select_frame(
        Notification.objects.filter(pk__gte=first, pk__lt=first + BLOCK_KEYS),
        *["id", "upload_id", "first_name", "last_name", "national_id", "record_id", "died_from"],
        "erased",
    )
    rows = rows[~rows["upload_id"].isin(unstored)]
    uploads = np.full(BLOCK_KEYS, ABSENT, dtype="int64")
    uploads[rows["id"].to_numpy(dtype="int64") - first] = rows["upload_id"]
    starts = np.flatnonzero(np.diff(uploads, prepend=-1))
    postings = {UPLOADS: np.column_stack([starts, uploads[starts]]).astype("<i8").tobytes()}

    rows = rows[~rows["erased"].astype(bool)]
    places = rows["id"].to_numpy(dtype="int64") - first
    pairs = [*name_terms(rows["first_name"], places), *name_terms(rows["last_name"], places)]
    codes, days = pd.factorize(rows["died_from"].to_numpy(dtype=object))
    months = np.array([month_term(day) for day in days], dtype="int64")
    pairs.append((months[codes[codes >= 0]], places[codes >= 0]))
    for name in ("national_id", "record_id"):
        numbers = rows[name].to_numpy(dtype=object)
        given = numbers != ""
        terms = number_terms(numbers[given]).ravel()
        pairs.append((terms, places[given].repeat(TERMS_OF_A_NUMBER)))
    terms, places = map(np.concatenate, zip(*pairs, strict=True))
    codes, distinct = pd.factorize(terms)
    codes, places = np.divmod(ascending(codes * BLOCK_KEYS + places), BLOCK_KEYS)
    packed = places.astype("<u2")
    for term, own in zip(distinct, np.split(packed, np.bincount(codes).cumsum()), strict=False):
        postings[int(term)] = own.tobytes()
    frame = pd.DataFrame({"term": postings.keys(), "block": block, "places": postings.values()})
    return frame.sort_values("term")


def last_key() -> int:
    return Notification.objects.aggregate(last=Max("pk"))["last"] or 0


def unwritten_blocks() -> list[int]:
    written = Posting.objects.filter(term=UPLOADS).values_list("block", flat=True)
    return sorted(set(range(last_key() // BLOCK_KEYS)).difference(written))


def is_due(jobs: QuerySet[Job]) -> bool:
    """`jobs` are those that write the index. One that failed or was cancelled is not hurried."""
    lately = Q(finished_at__gt=timezone.now() - RETRY_AFTER)
    held_up = Q(finished_at=None) | lately & Q(status__in=[Job.Status.FAILED, Job.Status.CANCELLED])
    return bool(unwritten_blocks()) and not jobs.filter(held_up).exists()


def write_blocks(
    guard: Guard = transaction.atomic, progress: Callable[[float], None] | None = None
) -> None:
    """Must not run beside an erasure, or it could write back the names that were just erased."""
    blocks = unwritten_blocks()
    for done, block in enumerate(reversed(blocks), start=1):
        postings = postings_of(block)
        with guard():
            insert_frame(Posting, postings)
        if progress:
            progress(done / len(blocks))
    refresh_statistics(Posting)


def forget(keys: Iterable[int]) -> None:
    """Drop the blocks of these records. They are written again from what the records say then."""
    Posting.objects.filter(block__in={key // BLOCK_KEYS for key in keys}).delete()


@dataclass(frozen=True)
class Wanted:
    """A record of `uploads`, dated in `days`, with all of the words or one of the numbers."""

    words: Sequence[str]
    numbers: Sequence[str]
    days: tuple[date, date] | None
    uploads: np.ndarray
    condition: Q  # narrows the records that no block covers

    def alternatives(self) -> list[list[int]]:
        """Sets of terms, of which a wanted record holds one whole."""
        found = number_terms(np.array(list(set(self.numbers)), dtype=object)).tolist()
        of_name = list(dict.fromkeys(t for word in self.words for t in word_terms(word)))
        if of_name:
            found.append(of_name[:: math.ceil(len(of_name) / MOST_GRAMS)])
        return found

    def months(self) -> range:
        first, last = self.days or (None, None)
        return range(month_term(last), month_term(first) + 1) if first and last else range(0)


def candidates(wanted: Wanted) -> Iterator[np.ndarray]:
    """The keys of all wanted records and of some others, latest first, a stretch at a time."""
    alternatives, months = wanted.alternatives(), wanted.months()
    for end in range(last_key() // BLOCK_KEYS + 1, 0, -BLOCKS_AT_ONCE):
        blocks = range(max(0, end - BLOCKS_AT_ONCE), end)
        # In one query, so that a block which is being written or dropped is seen whole or not.
        stored = Posting.objects.filter(
            term__in={UPLOADS, *months, *chain(*alternatives)}, block__in=blocks
        )
        postings: dict[int, dict[int, bytes]] = {block: {} for block in blocks}
        for block, term, places in stored.values_list("block", "term", "places"):
            postings[block][term] = bytes(places)
        keys: list[np.ndarray] = []
        uncovered: list[list[int]] = []
        for block, own in postings.items():
            first = block * BLOCK_KEYS
            starts, uploads = np.frombuffer(own.get(UPLOADS, bytes(16)), "<i8").reshape(-1, 2).T
            ends = np.append(starts[1:], BLOCK_KEYS)
            gaps = first + np.column_stack([starts, ends - 1])[uploads == ABSENT]
            # However many there are, they must make a short query.
            uncovered += gaps.tolist() if len(gaps) <= 8 else [[int(gaps.min()), int(gaps.max())]]
            fits = np.isin(uploads, wanted.uploads).repeat(ends - starts)
            if fits.any():
                fits &= holding(own, months) if months else True
                named = np.any([holding_all(own, terms) for terms in alternatives], axis=0)
                keys.append(first + np.flatnonzero(fits & named))
        keys.append(scan(uncovered, wanted))
        yield ascending(np.concatenate(keys))[::-1]


def holding(postings: dict[int, bytes], terms: Iterable[int]) -> np.ndarray:
    """Which places of a block hold any of the terms."""
    held = np.zeros(BLOCK_KEYS, dtype=bool)
    for term in terms:
        held[np.frombuffer(postings.get(term, b""), "<u2")] = True
    return held


def holding_all(postings: dict[int, bytes], terms: Iterable[int]) -> np.ndarray:
    return np.all([holding(postings, [term]) for term in terms], axis=0)


def scan(stretches: list[list[int]], wanted: Wanted) -> np.ndarray:
    if not stretches:
        return np.empty(0, dtype="int64")
    within = Q(*(Q(pk__range=each) for each in stretches), _connector=Q.OR)
    rows = Notification.objects.filter(within, wanted.condition).values_list("pk", "upload")
    keys, uploads = np.array(list(rows), dtype="int64").reshape(-1, 2).T
    return keys[np.isin(uploads, wanted.uploads)]
