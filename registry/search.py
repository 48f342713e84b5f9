"""Finds records by any part of a name, by national ID or by record number.

An index on those columns would double the time that a national list takes to store, so a job
writes `registry._search_index` afterwards. The rows that it has not reached are sifted by their
`marks`: a bit for each pair of letters in a row's names, and a few for each of its numbers.
The marks are stored, so how they are made must never change.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, pairwise

import numpy as np
import pandas as pd
from django.db.models import F, Q, QuerySet
from django.db.models.lookups import Exact

from registry._search_index import Wanted, candidates
from registry.models import Notification, Repeat, Role, Site, Upload, User
from registry.reading.grid import Column
from registry.reading.text import ZWNJ, clean
from registry.years import days_of

BITS = 61  # a prime, and short of a signed 64-bit column
BITS_OF_A_NUMBER = 4
MOST_WORDS = 5
_FIRST_BATCH, _LARGEST_BATCH = 200, 3200  # of keys for the database to check


def name_marks(name: str) -> int:
    marks = 0
    for first, second in pairwise(map(ord, name.casefold())):
        marks |= 1 << (first * 17 + second) % BITS
    return marks


def number_marks(numbers: np.ndarray) -> np.ndarray:
    hashes = pd.util.hash_array(numbers, categorize=False)
    marks = np.zeros(len(numbers), dtype="int64")
    for _ in range(BITS_OF_A_NUMBER):
        hashes, bit = np.divmod(hashes, np.uint64(BITS))
        marks |= np.int64(1) << bit.astype("int64")
    return np.where(numbers == "", 0, marks)


def row_marks(columns: Mapping[str, Column]) -> np.ndarray:
    marks = np.zeros(len(columns["record_id"]), dtype="int64")
    for column in (columns["national_id"], columns["record_id"]):
        marks |= number_marks(np.array(column.values, dtype=object))[column.codes]
    for column in (columns["first_name"], columns["last_name"]):
        marks |= column.spread(map(name_marks, column.values), "int64")
    return marks


def search(
    user: User, text: str, year: int | None, most: int | None = None
) -> QuerySet[Notification]:
    """The current records of this user's uploads that match, latest first.

    With `most`, only so many are looked for, on the index. Without, every row's marks are read.
    """
    uploads = Upload.objects.filter(effective_at__isnull=False)
    if not user.is_administrator:
        uploads = uploads.filter(source=user.source_id)
    records, days = Notification.objects.visible_to(user).current().order_by("-pk"), None
    if year:
        first, last = days = days_of(year, Site.current().calendar)
        uploads = uploads.filter(died_from__lte=last, died_until__gte=first)
        records = records.filter(died_from__range=days)
    if most is None or not (text := clean(text)):
        return records.filter(named_in(uploads, text))
    named, marks = matching(text)
    keys = np.array(_within_reach(user, uploads).values_list("pk", flat=True), dtype="int64")
    wanted = Wanted(_words(text), _numbers(text), days, keys, _marked(marks) & named)
    found = islice(_confirmed(records.filter(named), candidates(wanted)), most)
    return Notification.objects.filter(pk__in=list(found)).order_by("-pk")


def _within_reach(user: User, uploads: QuerySet[Upload]) -> QuerySet[Upload]:
    """Or a district's clerk would wait while the whole country's matches were refused."""
    own = Upload.objects.visible_to(user)
    if user.role != Role.CLERK or not uploads.exclude(pk__in=own).exists():
        return uploads
    repeated = Repeat.objects.filter(upload__in=own).values("notification__upload")
    return uploads.filter(Q(pk__in=own) | Q(pk__in=repeated) | Q(channel=Upload.Channel.CORRECTION))


def _confirmed(records: QuerySet[Notification], proposed: Iterable[np.ndarray]) -> Iterator[int]:
    size = _FIRST_BATCH
    for keys in proposed:
        while len(keys):
            batch, keys = keys[:size].tolist(), keys[size:]
            yield from records.filter(pk__in=batch).values_list("pk", flat=True)
            size = min(2 * size, _LARGEST_BATCH)


def named_in(uploads: QuerySet[Upload], text: str) -> Q:
    """The rows of these uploads that the text names."""
    if not (text := clean(text)):
        return Q(pk__in=[])
    wanted, marks = matching(text)
    marked = Notification.objects.filter(_marked(marks), upload__in=uploads)
    return Q(wanted, pk__in=marked.values("pk"))


def _marked(marks: set[int]) -> Q:
    return Q(*(Exact(F("marks").bitand(each), each) for each in marks), _connector=Q.OR)


def _numbers(text: str) -> list[str]:
    return [text, text.replace("-", "").zfill(10)]


def _words(text: str) -> list[str]:
    return [] if text.isdecimal() else re.split(f"[ {ZWNJ}]+", text)[:MOST_WORDS]


def matching(text: str) -> tuple[Q, set[int]]:
    """The rows that the text names, and sets of marks of which each such row has one."""
    numbers = _numbers(text)
    wanted = Q(record_id=text) | Q(national_id__in=numbers)
    marks = set(number_marks(np.array(numbers, dtype=object)).tolist())
    if text.isdecimal():
        return wanted, marks
    named, of_name = Q(), 0
    for word in _words(text):
        named &= Q(first_name__icontains=word) | Q(last_name__icontains=word)
        of_name |= name_marks(word)
    return wanted | named, marks | {of_name}
