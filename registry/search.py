"""Finds records by any part of a name, by national ID or by record number.

An index on those columns would double the time that a national list takes to store. Instead each
row has `marks`: a bit for each pair of letters in its names, and a few for each of its numbers.
A search runs through the marks, which are in a narrow index, and reads only the rows that have
all the bits of its text. The marks are stored, so how they are made must never change.
"""

import re
from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
from django.db.models import F, Q, QuerySet
from django.db.models.lookups import Exact

from registry.models import Notification, Site, Upload, User
from registry.reading.grid import Column
from registry.reading.text import ZWNJ, clean
from registry.years import days_of

BITS = 61  # a prime, and short of a signed 64-bit column
BITS_OF_A_NUMBER = 4
MOST_WORDS = 5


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


def search(user: User, text: str, year: int | None) -> QuerySet[Notification]:
    """The current records of this user's uploads that match, latest first."""
    uploads = Upload.objects.filter(effective_at__isnull=False)
    if not user.is_administrator:
        uploads = uploads.filter(source=user.source_id)
    dated = Q()
    if year:
        first, last = days_of(year, Site.current().calendar)
        uploads = uploads.filter(died_from__lte=last, died_until__gte=first)
        dated = Q(died_from__range=(first, last))
    found = Notification.objects.filter(dated, named_in(uploads, text))
    return found.visible_to(user).current().order_by("-pk")


def named_in(uploads: QuerySet[Upload], text: str) -> Q:
    """The rows of these uploads that the text names."""
    if not (text := clean(text)):
        return Q(pk__in=[])
    wanted, marks = matching(text)
    marked = Q(*(Exact(F("marks").bitand(each), each) for each in marks), _connector=Q.OR)
    candidates = Notification.objects.filter(marked, upload__in=uploads)
    return Q(wanted, pk__in=candidates.values("pk"))


def matching(text: str) -> tuple[Q, set[int]]:
    """The rows that the text names, and sets of marks of which each such row has one."""
    numbers = [text, text.replace("-", "").zfill(10)]
    wanted = Q(record_id=text) | Q(national_id__in=numbers)
    marks = set(number_marks(np.array(numbers, dtype=object)).tolist())
    if text.isdecimal():
        return wanted, marks
    named, of_name = Q(), 0
    for word in re.split(f"[ {ZWNJ}]+", text)[:MOST_WORDS]:
        named &= Q(first_name__icontains=word) | Q(last_name__icontains=word)
        of_name |= name_marks(word)
    return wanted | named, marks | {of_name}
