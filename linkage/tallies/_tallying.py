"""Counts the deaths of a linkage, and says what could not be counted."""

import numpy as np
import pandas as pd

from jobs.messages import Message, message
from linkage._snapshot import Snapshot
from linkage.engine import Alternatives
from linkage.models import Death
from linkage.periods import years_and_months
from linkage.tallies import _PERIODS, AGE_GROUPS, AGE_STARTS, CELL, UNKNOWN, Tallies
from linkage.tallies._counting_rules import UNKNOWN_AGE, counted, describe_deaths, source_bits
from linkage.tallies._profiles import find_profiles, leading_causes
from linkage.tallies._vital_events import cause_counts, early_deaths
from registry._holdings import all_sources
from registry.models import Area, Source
from registry.reading._cut_off import cut_off_day
from registry.reading.calendars import column_bounds
from registry.reading.fields import FIELD_LABELS

GAPS = {"age": UNKNOWN_AGE, "sex": "", "residence": ""}
# A source that leads fewer deaths than this cannot distort a breakdown by much.
SLIGHT = 0.02
DELAY_KEYS = ["area", "source", "days", "period", "years_later"]
ROWS_A_PASS = 500_000


class Counter:
    def __init__(
        self, snapshot: Snapshot, traits: pd.DataFrame, clusters: np.ndarray, deaths: pd.DataFrame
    ) -> None:
        self.snapshot, self.traits, self.clusters, self.deaths = snapshot, traits, clusters, deaths
        self.counted = counted(deaths)
        held = np.bitwise_or.reduce(
            (self.counted["captured"] | self.counted["recovered"]).to_numpy()
        )
        self.bits = {pk: bit for pk, bit in source_bits(snapshot).items() if held & bit}
        self.leaders = traits["source"].to_numpy()[self.counted["lead"]]
        self.misdated = self.counted["lead"].isin(np.flatnonzero(traits.get("misdated", False)))
        self.profiles = find_profiles(snapshot, traits, clusters)
        self.keys = [*CELL, "profile"] if len(self.profiles.values) else CELL
        self.one_sided = {
            field: source
            for field, gap in GAPS.items()
            if (source := self.source_without(self.counted[field] == gap))
        }

    def source_without(self, lacking: pd.Series) -> int | None:
        """The source that mostly lacks a field which another mostly has."""
        shares = lacking.groupby(self.leaders).agg(["mean", "size"])
        poor = shares[(shares["mean"] > 0.5) & (shares["size"] > SLIGHT * len(lacking))]
        return int(poor.index[0]) if len(poor) and shares["mean"].min() < 0.5 else None

    def tallies(self, alternatives: Alternatives) -> Tallies:
        members = self.members()
        timed = self.timed(members)
        civil = timed[timed["is_civil"]]
        return Tallies(
            sources=list(self.bits),
            counts=self.labelled(self.cells(self.deaths)),
            differences=self.differences(alternatives),
            draws=len(alternatives.draws),
            delays=timed.groupby(DELAY_KEYS).size().rename("deaths").reset_index(),
            rows=self.rows(members),
            disputed=self.disputed(members),
            causes=cause_counts(self.snapshot.rows, self.traits, self.clusters, self.counted),
            early=self.early(),
            cut_off=cut_off_day(civil["entered"].to_numpy(), civil["days"].to_numpy()),
            profiles=self.profiles.values,
            columns=self.profiles.columns,
            leading_causes=self.leading_causes(),
        )

    def cells(self, deaths: pd.DataFrame, *outer: str) -> pd.Series:
        # Split by a field that only one list has, the groups would differ in list and not in kind.
        deaths = counted(deaths).assign(**{field: GAPS[field] for field in self.one_sided})
        groups = np.searchsorted(AGE_STARTS, deaths["age"], side="right") - 1
        deaths = deaths.assign(age_group=groups, pattern=deaths["captured"])
        deaths["profile"] = self.profiles.of_record[deaths["lead"]]
        return deaths.astype({"sex": str, "residence": str}).groupby([*outer, *self.keys]).size()

    def labelled(self, cells: pd.Series) -> pd.DataFrame:
        frame = cells.astype(int).rename("deaths").reset_index()
        frame["age_group"] = np.array(AGE_GROUPS)[frame["age_group"].to_numpy(dtype=int)]
        for field in ("sex", "residence"):
            frame[field] = frame[field].replace("", UNKNOWN)
        return frame.assign(**{name: self.digits(frame[name]) for name in ("pattern", "recovered")})

    def digits(self, held: pd.Series) -> pd.Series:
        written = {
            each: "".join("1" if each & bit else "0" for bit in self.bits.values())
            for each in held.unique()
        }
        return held.map(written).astype(str)

    def early(self) -> pd.DataFrame:
        early = early_deaths(self.snapshot.rows, self.deaths)
        early = early.assign(pattern=self.digits(early["captured"]))
        return early.groupby(["area", "stage", "pattern"]).size().rename("deaths").reset_index()

    def leading_causes(self) -> pd.DataFrame:
        found = leading_causes(self.snapshot, self.counted)
        found = found.assign(
            pattern=self.digits(found["captured"]),
            sex=found["sex"].astype(str).replace("", UNKNOWN),
        )
        cells = found.groupby(["area", "sex", "cause", "pattern"])
        return cells.size().rename("deaths").reset_index()

    def differences(self, alternatives: Alternatives) -> pd.DataFrame:
        rows = alternatives.rows
        if not len(rows):
            types = dict.fromkeys(("area", "month", "deaths"), int)
            return pd.DataFrame(columns=["alternative", *self.keys, "deaths"], dtype=str).astype(
                types
            )
        names = np.array(["accepted", "rejected", *map(str, range(len(alternatives.draws)))])
        labels = np.vstack([alternatives.accepted, alternatives.rejected, *alternatives.draws])
        base = self.cells(self.deaths.loc[np.unique(self.clusters[rows])])
        changes = [pd.concat(dict.fromkeys(range(len(names)), -base), names=["alternative"])]
        # Many alternatives are counted in one pass, each in its own range of labels.
        step, stride = max(1, ROWS_A_PASS // max(1, len(rows))), int(labels.max(initial=0)) + 1
        for start in range(0, len(names), step):
            numbers = np.arange(start, min(start + step, len(names)))
            stacked = (labels[numbers].astype(np.int64) + stride * numbers[:, None]).ravel()
            traits = self.traits.iloc[np.tile(rows, len(numbers))]
            deaths = describe_deaths(traits, stacked, self.snapshot)
            changes.append(
                self.cells(deaths.assign(alternative=deaths.index // stride), "alternative")
            )
        summed = pd.concat(changes).groupby(["alternative", *self.keys]).sum()
        frame = self.labelled(summed[summed != 0])
        frame["alternative"] = names[frame["alternative"].to_numpy(dtype=int)]
        # A source with no deaths in the year has no digit, and a death needs one.
        return frame[frame["pattern"].str.contains("1")].reset_index(drop=True)

    def members(self) -> pd.DataFrame:
        """The records of counted deaths, each with its death's area."""
        members = self.traits[["source", "recovered"]].assign(death=self.clusters)
        members = members[members["death"].isin(self.counted.index)]
        return members.assign(area=members["death"].map(self.counted["area"]))

    def timed(self, members: pd.DataFrame) -> pd.DataFrame:
        """Each source's first registration of a death, where both days are known exactly.

        Several civil registers count as one.
        """
        members = members[~members["recovered"]]
        rows = self.snapshot.rows
        died, died_until = column_bounds(rows["death_date"].iloc[members.index])
        entered, entered_until = column_bounds(rows["registration_date"].iloc[members.index])
        usable = (died == died_until) & (entered == entered_until) & (entered >= died)
        members, died, entered = members[usable], died[usable], entered[usable]
        linkage = self.snapshot.linkage
        first, last = (np.datetime64(day) for day in linkage.bounds)
        period = (died - first).astype(int) * _PERIODS // ((last - first).astype(int) + 1)
        years = years_and_months(entered, linkage.calendar)[0]
        is_civil = members["source"].map(self.snapshot.kinds) == Source.Kind.CIVIL
        timed = members.assign(
            days=(entered - died).astype(int),
            entered=(entered - first).astype(int),
            period=period.clip(0, _PERIODS - 1),
            years_later=(years - linkage.year).clip(0),
            is_civil=is_civil,
            register=members["source"].mask(is_civil, -1),
        )
        return timed.sort_values("days", kind="stable").drop_duplicates(["death", "register"])

    def rows(self, members: pd.DataFrame) -> pd.DataFrame:
        lines = members.assign(rows=1, duplicates=members.duplicated(["death", "source"]))
        return lines.groupby(["area", "source"], as_index=False)[["rows", "duplicates"]].sum()

    def disputed(self, members: pd.DataFrame) -> pd.DataFrame:
        """A record that names only the province does not dispute a district."""
        named = members.assign(other=self.traits["area"])
        named = named[named["other"] != named["area"]]
        levels = self.snapshot.areas["level"]
        named = named[named["other"].map(levels) == named["area"].map(levels)]
        by_pair = named.drop_duplicates("death").groupby(["area", "other"])
        return by_pair.size().rename("deaths").reset_index()

    def dated_elsewhere(self) -> int:
        """Deaths that a list of this year holds, but dates in another."""
        leads = self.deaths["lead"][self.deaths["standing"] == Death.Standing.OTHER_YEAR]
        years = self.snapshot.rows["upload_id"].iloc[leads].map(self.snapshot.year_of_upload)
        return int((years == self.snapshot.linkage.year).sum())

    def undated_sources(self) -> int:
        """Sources that are counted mostly where another list dates them: in the overlap alone."""
        own = self.traits.loc[np.isin(self.clusters, self.counted.index), ["source", "day"]]
        return int((own["day"].isna().groupby(own["source"]).mean() > 0.5).sum())

    def summary(self) -> dict[str, int]:
        standings = self.deaths["standing"].value_counts()
        return {
            "records": len(self.traits),
            "deaths": len(self.counted),
            "recovered": int((self.counted["recovered"] > 0).sum()),
            "placed_without_date": int((self.counted["died"].isna() & ~self.misdated).sum()),
            "undated": int(standings.get(Death.Standing.UNDATED, 0)),
            "undated_sources": self.undated_sources(),
            "stillbirths": int(standings.get(Death.Standing.STILLBIRTH, 0)),
            "abroad": int(standings.get(Death.Standing.ABROAD, 0)),
        }

    def warnings(self) -> list[Message]:
        names = {source.pk: source.name for source in all_sources()}
        warnings = [
            message(
                "Most records of %(source)s give no %(field)s, so deaths are not split by it.",
                source=names[source],
                field=FIELD_LABELS[field],
            )
            for field, source in self.one_sided.items()
        ]
        if (kept := int(self.misdated.sum())) > SLIGHT * len(self.counted):
            warnings.append(
                message(
                    "Deaths counted in this year, though its lists date them in another: "
                    "%(count)s. The other lists show that most such dates are wrong.",
                    count=kept,
                )
            )
        if (strays := self.dated_elsewhere()) > max(SLIGHT * len(self.counted), 1):
            warnings.append(
                message(
                    "Deaths left out because this year's lists date them in another year: "
                    "%(count)s. Check their dates, and that the lists go by date of death.",
                    count=strays,
                )
            )
        levels = self.counted["area"].map(self.snapshot.areas["level"])
        divided = self.counted["area"].map(self.snapshot.areas["divided"]).astype(bool)
        if source := self.source_without(divided & (levels >= Area.Level.DISTRICT)):
            warnings.append(
                message(
                    "Most records of %(source)s do not say which of the smallest areas they are "
                    "from. The figures for areas below districts cannot be trusted.",
                    source=names[source],
                )
            )
        if source := self.source_without(divided & (levels < Area.Level.DISTRICT)):
            warnings.append(
                message(
                    "Most records of %(source)s give no district. "
                    "The figures for districts cannot be trusted.",
                    source=names[source],
                )
            )
        return warnings
