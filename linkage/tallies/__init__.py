"""The counts of a linkage, from which every estimate is made."""

import io
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from linkage.models import Linkage, Tally

UNKNOWN = "unknown"
AGE_STARTS = (0, 1, *range(5, 90, 5))
AGE_GROUPS = ("0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+", UNKNOWN)
CELL = ["area", "age_group", "sex", "residence", "month", "pattern", "recovered"]
FRAMES = (
    *("counts", "differences", "delays", "rows", "disputed", "causes", "early"),
    *("profiles", "columns", "leading_causes"),
)
# Deaths are timed by equal parts of the year, which are the same in every calendar.
_PERIODS = 12


@dataclass(frozen=True)
class Tallies:
    """A cell is one value of each of these columns, with its number of `deaths`:

    area       an area's key: a province or the country where the district is not known
    age_group  one of `AGE_GROUPS`
    sex        M, F or unknown
    residence  urban, rural or unknown
    month      its place in the year, 1 to 12, or 0 if not known
    pattern    a digit for each of `sources`, 1 if it caught the death by itself: "10", "011"
    recovered  likewise, 1 if the source has the death only because follow-up chased it
    profile    only where there are `profiles`: the number of its values in other columns
    """

    sources: list[int]
    counts: pd.DataFrame  # cells
    # Signed changes to the cells under each `alternative`: accepted, rejected, or a draw's number.
    differences: pd.DataFrame
    draws: int
    # area, source, days from death to registration, deaths; the death's `period` of the year, from
    # 0, and `years_later`, from the year of death to that of registration.
    delays: pd.DataFrame
    rows: pd.DataFrame  # area, source, rows, duplicates
    # area, other, deaths: counted in one area, while another of their records names the other.
    disputed: pd.DataFrame = field(default_factory=pd.DataFrame)
    # area, age (where its group starts, or -1), sex, cause (a code), deaths. Needs the grant.
    causes: pd.DataFrame = field(default_factory=pd.DataFrame)
    # area, stage (stillbirth, neonatal, postneonatal or infant), pattern, deaths
    early: pd.DataFrame = field(default_factory=pd.DataFrame)
    # The last day of civil registration that the lists cover. The year's first day is 0.
    cut_off: int | None = None
    # profile, column, value: the other columns that sort deaths into a few groups.
    profiles: pd.DataFrame = field(default_factory=pd.DataFrame)
    # column, held_by (both, first or second: which side states it), and each source that fills it
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)
    # area, sex, cause (the leading record's code), pattern, deaths. Needs the grant.
    leading_causes: pd.DataFrame = field(default_factory=pd.DataFrame)

    def under(self, alternative: str | int) -> pd.DataFrame:
        """The whole counts under an alternative linkage."""
        changes = self.differences[self.differences["alternative"] == str(alternative)]
        cells = pd.concat([self.counts, changes]).groupby(CELL, as_index=False)["deaths"].sum()
        return cells[cells["deaths"] != 0].reset_index(drop=True)


def pack(tallies: Tallies) -> bytes:
    arrays = {"sources": np.array(tallies.sources), "draws": np.array(tallies.draws)}
    if tallies.cut_off is not None:
        arrays["cut_off"] = np.array(tallies.cut_off)
    for name in FRAMES:
        for column, values in getattr(tallies, name).items():
            codes, distinct = pd.factorize(values)
            is_number = pd.api.types.is_numeric_dtype(values)
            arrays[f"{name}/{column}"] = codes.astype(np.min_scalar_type(len(distinct)))
            arrays[f"values/{name}/{column}"] = np.array(list(distinct), int if is_number else str)
    packed = io.BytesIO()
    np.savez_compressed(packed, allow_pickle=False, **arrays)
    return packed.getvalue()


def tallies_of(linkage: Linkage) -> Tallies:
    return _unpack(bytes(Tally.objects.get(linkage=linkage).packed))


def _unpack(packed: bytes) -> Tallies:
    with np.load(io.BytesIO(packed)) as arrays:
        columns: dict[str, dict[str, pd.Index]] = {name: {} for name in FRAMES}
        for key in arrays.files:
            name, _, column = key.partition("/")
            if name in FRAMES:
                columns[name][column] = pd.Index(arrays[f"values/{key}"]).take(arrays[key])
        frames = {name: pd.DataFrame(columns[name]) for name in FRAMES}
        return Tallies(
            sources=arrays["sources"].tolist(),
            draws=int(arrays["draws"]),
            cut_off=int(arrays["cut_off"]) if "cut_off" in arrays else None,
            **frames,
        )
