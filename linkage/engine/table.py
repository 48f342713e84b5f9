"""Turns records into columns of integer codes, in an order that depends only on their content."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from jobs.messages import Refusal
from linkage.engine import _priors as priors
from linkage.engine._cells import Cells
from linkage.engine._words import Words
from linkage.engine.arrays import distinct, pack, run_starts
from linkage.engine.scales import BirthOrders, FirstNames, Numbers, Scale, Texts
from linkage.engine.spelling import describes_newborn, name_words, read_first_name, sounds
from linkage.engine.time_scales import AGE_CLASSES, DAYS_IN, Ages, Dates, age_classes
from registry.reading.fields import FIELD_TABLE
from registry.reading.text import area_key, fold

BIRTH_ORDER = "first_name:birth_order"  # read from the first name, and reported with it

OLDER, INFANT, NEWBORN, CALLED_TWIN = STAGES = range(4)

# The fields that are compared, and how often two strangers agree on each.
CHANCE_AGREEMENT = {
    **{
        name: priors.CHANCE_AGREEMENT.get(name) or priors.CHANCE_AGREEMENT[each.compared]
        for name, each in FIELD_TABLE.items()
        if each.compared
    },
    BIRTH_ORDER: priors.CHANCE_AGREEMENT["category"],
}
_AREAS = [name for name, each in FIELD_TABLE.items() if each.compared == "place"]


@dataclass
class Column:
    name: str
    codes: np.ndarray  # for each row, an index into the scale's values; 0 if absent
    scale: Scale
    identifies: bool = False  # each value is meant for one person

    @property
    def chance_agreement(self) -> float:
        usual = priors.CHANCE_AGREEMENT["identifier" if self.identifies else "other"]
        return CHANCE_AGREEMENT.get(self.name, usual)

    def frequencies(self) -> np.ndarray:
        """Each value's share of the rows that have one."""
        counts = np.bincount(self.codes, minlength=len(self.scale.values))
        counts[0] = 0
        return counts / max(counts.sum(), 1)


@dataclass
class Table:
    columns: dict[str, Column]
    sources: np.ndarray
    source_names: list[str]
    stages: np.ndarray  # one of STAGES, by age at death and by what the first name says
    lifespan_share: np.ndarray  # of all rows, those that lived just as many days as this one
    positions: np.ndarray  # where each row stood in the records
    no_duplicates: tuple[int, ...] = ()  # the sources that list no one twice
    # Rows that are identical, but too bare to be one person for that, share a number above 0.
    bare_copies: np.ndarray = field(default_factory=lambda: np.empty(0, np.int32))
    kept_copies: int = 0  # identical rows left apart because their source has no duplicates
    words: list[Words] = field(default_factory=list)  # the columns compared word by word

    def __len__(self) -> int:
        return len(self.sources)

    def stage(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return np.maximum(self.stages[left], self.stages[right])

    def _take(self, rows: np.ndarray) -> "Table":
        return replace(
            self,
            columns={
                name: replace(column, codes=column.codes[rows])
                for name, column in self.columns.items()
            },
            sources=self.sources[rows],
            stages=self.stages[rows],
            lifespan_share=self.lifespan_share[rows],
            positions=self.positions[rows],
        )

    def _has(self, *names: str) -> np.ndarray:
        """Whether each row has a value in any of the columns."""
        filled = np.zeros(len(self), dtype=bool)
        for name in self.columns.keys() & names:
            filled |= self.columns[name].codes > 0
        return filled


def encode(records: pd.DataFrame, compare: Sequence[str], ignore: Sequence[str]) -> Table:
    for name in ("source", *compare):
        if name not in records:
            raise Refusal("No list has a column named “%(column)s”.", column=name)
    wanted = [name for name in (*CHANCE_AGREEMENT, *sorted(compare)) if name not in ignore]

    def cells(name: str) -> Cells:
        if name in records and name not in ignore:
            return Cells.of(records[name])
        return Cells(np.zeros(len(records), np.int32), [""])

    columns, called = _name_columns(cells("first_name"), cells("last_name"), cells("mother_name"))
    for name in (*wanted, "birth_date", "death_date"):
        if name not in columns and name not in ("age", "age_unit"):
            columns[name] = _column(name, cells(name))
    lifespans = _days(columns["death_date"]) - _days(columns["birth_date"])
    stated = _stated_ages(cells("age"), cells("age_unit"))
    ages = np.where(np.isnan(stated), lifespans, stated)
    classes = age_classes(ages)
    columns["age"] = Column("age", classes, Ages(np.bincount(classes, minlength=AGE_CLASSES)))
    kept = {name: columns[name] for name in wanted if name in columns and columns[name].codes.any()}

    sources, source_names = cells("source").numbered()
    used = np.bincount(sources, minlength=len(source_names)) > 0
    sources = (np.cumsum(used) - 1)[sources]
    by_age = np.select([ages < 28, ages < 365], [NEWBORN, INFANT], OLDER)
    stages = np.where(ages >= 365, OLDER, np.maximum(called, by_age)).astype(np.int8)
    shares = _shares(lifespans)
    order = _content_order(kept, len(STAGES) * sources + stages, records.get("record_id"))
    for column in kept.values():
        _attest_across_sources(column, sources)
        if isinstance(column.scale, Numbers) and not column.identifies:
            filled = pack(sources, column.codes)[column.codes > 0]
            column.identifies = len(distinct(filled)) > priors.UNIQUE_FROM * len(filled)
        column.codes = column.codes[order]
    names = source_names[used].tolist()
    return Table(kept, sources[order].astype(np.int32), names, stages[order], shares[order], order)


def _name_columns(first: Cells, last: Cells, mother: Cells) -> tuple[dict[str, Column], np.ndarray]:
    """The columns that a first-name cell has a say in, and the stage that it gives each row."""
    exchanged = last.test(describes_newborn)
    first, last = first.replaced(exchanged, last), last.replaced(exchanged, first)
    read = [read_first_name(text) for text in first.texts]
    first, last = Cells(first.index, [each.name for each in read]), last.map(name_words)
    # Words may move between fields anyway, but the plain search takes each field whole.
    exchanged = _look_exchanged(first, last)
    given, family = first.replaced(exchanged, last), last.replaced(exchanged, first)
    mother = mother.map(name_words)
    mother = mother.replaced(~mother.test(bool), Cells(first.index, [r.mother for r in read]))
    orders, values = Cells(first.index, [each.birth_order for each in read]).numbered()
    columns = [
        _text_column("first_name", given, FirstNames),
        _text_column("last_name", family),
        _text_column("mother_name", mother),
        Column(BIRTH_ORDER, orders, BirthOrders(values)),
    ]
    stages = [CALLED_TWIN if each.twin else NEWBORN if each.newborn else OLDER for each in read]
    return {column.name: column for column in columns}, np.array(stages)[first.index]


def _attest_across_sources(column: Column, sources: np.ndarray) -> None:
    """Two offices seldom make the same slip."""
    if isinstance(column.scale, Texts):
        somewhere = np.zeros(len(column.scale.values), sources.dtype)
        somewhere[column.codes] = sources
        column.scale.attested[column.codes[somewhere[column.codes] != sources]] = True


def _look_exchanged(first: Cells, last: Cells) -> np.ndarray:
    """The rows whose first name others use as a last name, and the other way round."""
    codes, names = pd.factorize(np.array([*first.texts, *last.texts], dtype=object))
    given, family = codes[: len(first.texts)][first.index], codes[len(first.texts) :][last.index]
    as_given, as_family = (
        np.bincount(each, minlength=len(names)) + 0.5 for each in (given, family)
    )
    # Above 1 for a first name. A row is no witness for itself, and an empty cell for nothing.
    first_fits = np.where(names == "", 1, np.maximum(as_given - 1, 0.5) / as_family)[given]
    last_fits = np.where(names == "", 1, np.maximum(as_family - 1, 0.5) / as_given)[family]
    return first_fits * last_fits < priors.EXCHANGED_BELOW


def _column(name: str, cells: Cells) -> Column:
    kind = FIELD_TABLE[name].compared if name in FIELD_TABLE else None
    if kind == "date" or name.endswith("_date"):
        codes, values = cells.numbered()
        return Column(name, codes, Dates(values, np.bincount(codes, minlength=len(values))))
    if kind == "category" or (kind == "place" and cells.mostly_digits()):
        codes, values = cells.map(area_key).numbered()
        return Column(name, codes, Scale(values))
    if kind == "place":
        return _text_column(name, cells.map(lambda text: " ".join(sounds(area_key(text)))))
    if kind == "name" or name.endswith("_name"):
        return _text_column(name, cells.map(name_words))
    if kind == "identifier" or name == "record_id" or cells.mostly_digits():
        numbers = Cells(
            cells.index, (_identifiers if kind == "identifier" else _numbers)(cells.texts)
        )
        codes, values = numbers.numbered(alphabetical=False)
        return Column(name, codes, Numbers(values), identifies=kind == "identifier")
    return _text_column(name, cells.map(lambda text: " ".join(sounds(text))))


def _text_column(name: str, cells: Cells, kind: type[Texts] = Texts) -> Column:
    codes, values = cells.map(lambda text: text.replace(" ", "")).numbered()
    spellings = {text.replace(" ", ""): text for text in sorted(cells.texts, reverse=True)}
    spaced = np.array([spellings.get(value, "") for value in values], dtype=object)
    return Column(name, codes, kind(values, spaced, np.bincount(codes, minlength=len(values))))


def _numbers(texts: list[str]) -> list[str]:
    """Without the leading zeros that spreadsheets lose."""
    if not ((joined := "".join(texts)).isascii() and joined.isdigit()):
        texts = [
            text if text.isascii() and text.isdigit() else fold(text.removesuffix(".0"))
            for text in texts
        ]
    return [text.lstrip("0") or text[:1] for text in texts]


def _identifiers(texts: list[str]) -> list[str]:
    """0, 1111111111 and their like are no ID."""
    return [
        number if number.strip(number[:1]) or (len(number) < 6 and number != "0") else ""
        for number in _numbers(texts)
    ]


def _days(column: Column) -> np.ndarray:
    scale = column.scale
    assert isinstance(scale, Dates)
    return np.where(scale.vague, np.nan, scale.first)[column.codes]


def _stated_ages(ages: Cells, units: Cells) -> np.ndarray:
    numbers = pd.to_numeric(pd.Series(ages.texts), errors="coerce").to_numpy(dtype=float)
    days = np.array([DAYS_IN.get(unit, DAYS_IN["year"]) for unit in units.texts])
    return np.where(np.isfinite(numbers), numbers, np.nan)[ages.index] * days[units.index]


def _shares(lifespans: np.ndarray) -> np.ndarray:
    """Only for infants, whose day of birth all but follows from the day of death."""
    days = np.where((lifespans >= 0) & (lifespans < 365), lifespans + 1, 0).astype(int)
    counts = np.bincount(days, minlength=1)
    counts[0] = 0
    return (counts / max(np.isfinite(lifespans).sum(), 10)).astype(np.float32)[days]


def _content_order(
    columns: dict[str, Column], other: np.ndarray, record_ids: pd.Series | None
) -> np.ndarray:
    """Alphabetical by name, so that neighbours are alike. Identical rows go by record number."""
    content = other.astype(np.int64)
    for column in columns.values():
        content *= 0x5851F42D4C957F2D  # any large odd number; it wraps round
        content += column.codes
    leading = [columns[name].codes for name in ("last_name", "first_name") if name in columns]
    leading += [column.codes for column in columns.values()] + [other, other]
    order = np.argsort(content)
    starts = run_starts(content[order])
    tied = np.flatnonzero(~(starts & np.append(starts[1:], True)))
    if record_ids is not None and len(tied):
        numbers = Cells.of(record_ids.iloc[order[tied]]).numbered()[0]
        order[tied] = order[tied][np.lexsort((order[tied], numbers, content[order[tied]]))]
    return order[np.argsort(pack(leading[0], leading[1])[order], kind="stable")]
