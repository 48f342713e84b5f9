"""Finding records by name or national ID, through whole-number keys that are quick to index."""

import hashlib
from collections.abc import Callable, Iterator

import pandas as pd
from django.db.models import Exists, OuterRef, Q, QuerySet

from linkage.freshness import unlinked_uploads
from linkage.models import Member
from registry.models import Notification, Upload
from registry.models.notifications import NotificationQuerySet
from registry.reading.text import fold, words
from registry.search import named_in

KEY_LETTERS = 7
LONGEST_NAME = 8  # words
MOST_RECORDS = 300
# Lists write these before a first name, and people who search leave them out.
TITLES = tuple(map(fold, ("سید", "سیده", "میر", "حاج", "حاجی")))


def id_key(national_id: str) -> int | None:
    """Leading zeros do not count, since spreadsheets lose them."""
    text = national_id if national_id.isascii() and national_id.isdigit() else fold(national_id)
    text = text.lstrip("0")
    if not text:
        return None
    if text.isdecimal() and len(text) <= 18:
        return int(text)
    return -int.from_bytes(hashlib.blake2b(text.encode(), digest_size=7).digest())


def packed(folded: str, filler: bytes = b"\0") -> int:
    """A byte for each of the first letters, so that names which begin alike are one range."""
    letters = bytes(ord(letter) & 0xFF for letter in folded[:KEY_LETTERS])
    return int.from_bytes(letters.ljust(KEY_LETTERS, filler))


def name_key(name: str) -> int | None:
    return packed(fold(name)) or None


def search_keys(rows: pd.DataFrame) -> dict[str, pd.api.extensions.ExtensionArray]:
    def keys(
        texts: pd.Series, key: Callable[[str], int | None]
    ) -> pd.api.extensions.ExtensionArray:
        codes, distinct = pd.factorize(texts.to_numpy())
        return pd.array([key(text) for text in distinct], dtype="Int64")[codes]

    surnames = rows["last_name"].where(rows["last_name"] != "", rows["first_name"])
    return {
        "id_key": keys(rows["national_id"], id_key),
        "last_name_key": keys(surnames, name_key),
        "first_name_key": keys(rows["first_name"], name_key),
    }


def readings(text: str) -> Iterator[tuple[str, str]]:
    """Each way to take the words as the beginnings of a first and a last name, in either order."""
    parts = words(text)[:LONGEST_NAME]
    for cut in range(len(parts)):
        head, tail = "".join(parts[:cut]), "".join(parts[cut:])
        yield head, tail
        if head:
            yield tail, head


def begins(field: str, folded: str) -> Q:
    return Q((f"{field}__range", (packed(folded), packed(folded, b"\xff")))) if folded else Q()


def bears(record: Notification, first: str, last: str) -> bool:
    surname = record.last_name or record.first_name
    return fold(surname).startswith(last) and fold(record.first_name).startswith(first)


def find(members: QuerySet[Member], text: str) -> tuple[list[Member], bool]:
    """The members that the text names, and whether there may be more."""

    def fetch(condition: Q) -> list[Member]:
        keys = list(members.filter(condition).values_list("pk", flat=True)[:MOST_RECORDS])
        return list(Member.objects.filter(pk__in=keys).select_related("notification"))

    if any(letter.isdigit() for letter in text):
        key = id_key(text)
        found = fetch(Q(id_key=key)) if key else []
        return found, len(found) == MOST_RECORDS
    names = list(readings(text))
    if not names:
        return [], False
    names += [(title + first, last) for first, last in names if first for title in TITLES]
    # A first name alone has no index of its own, so it is the last resort.
    for tried in (names, [(names[0][1], "")]):
        ranges = (
            begins("last_name_key", last) & begins("first_name_key", first) for first, last in tried
        )
        near = fetch(Q(*ranges, _connector=Q.OR))
        found = [each for each in near if any(bears(each.notification, *name) for name in tried)]
        if found or len(near) == MOST_RECORDS:
            break
    return found, len(near) == MOST_RECORDS


def find_unlinked(
    records: NotificationQuerySet, text: str, calendar: str, year: int | None
) -> NotificationQuerySet:
    """The records that the text names in lists that await linking, which have no keys yet."""
    uploads = Upload.objects.filter(pk__in=unlinked_uploads(calendar, year))
    linked = Member.objects.current().filter(notification=OuterRef("pk"))
    named = records.filter(named_in(uploads, text), ~Exists(linked))
    return named.current().order_by("-pk")
