"""The files that the demo uploads: Iran's real tables, and a made-up country's lists."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from registry.reading.text import fold
from shomar.demo import _census_tables
from shomar.demo._places import with_places
from shomar.demo._vital_events import population, stillbirths, with_more_causes
from shomar.synthetic import Plan, generate
from shomar.synthetic.areas import COUNTRY_CODE

IRAN_FOLDER = Path(__file__).with_name("iran")
IRAN_CODE = "IR"
IRAN_YEAR = 1395  # of its latest census here

PLAN = Plan(deaths=12_000, years=(1401, 1402, 1403), provinces=3, districts=12, seed=1)
NEXT_YEAR = replace(PLAN, deaths=4_000, years=(1404,), seed=2)
# The share of registrations taken out again, so that the pages have a trend and a laggard to show.
LOST_BY_YEAR = {1401: 0.10, 1402: 0.05}
LOST_BY_PROVINCE = (0.0, 0.03, 0.16)
# The register's list was drawn soon after its last year, so registrations are still to come.
DRAWN_ON = "1404/01/15"
# Two boys, what the other list calls one of them, and their surname, father and mother.
_TWINS = {
    "fa": ("آرمان", "کیان", "نوزاد", "سپهری\u200cنژاد", "بهرام", "شیرین"),
    "en": ("Oliver", "Samuel", "Baby", "Thornbury", "Edmund", "Harriet"),
}


def as_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode()


def area_names(language: str) -> pd.DataFrame:
    """Both countries, named in the site's language and known by their names in the other too."""
    persian = generate(replace(PLAN, deaths=1)).areas
    latin = generate(replace(PLAN, deaths=1, years=(), script="latin")).areas
    areas = persian.assign(fa=persian["name"], en=latin["name"])
    areas["synthetic"] = np.where(areas["code"] == COUNTRY_CODE, "yes", "")
    iran = pd.DataFrame([{"code": IRAN_CODE, "level": "country", "fa": "ایران", "en": "Iran"}])
    areas = pd.concat([areas, iran])
    own, other = ("fa", "en") if language == "fa" else ("en", "fa")
    areas["name"], areas["other_names"] = areas[own], areas[other]
    return areas.drop(columns=["fa", "en"])


def _readable_in(language: str, plan: Plan) -> Plan:
    """The dates stay Solar Hijri, for the site also holds Iran's tables."""
    return plan if language == "fa" else replace(plan, script="latin", solar_hijri=True)


def synthetic_files(language: str = "fa") -> dict[str, bytes]:
    """The `health` and `civil` lists, the `births`, the `population` and the `boundaries`."""
    made = generate(plan := _readable_in(language, PLAN))
    provinces = made.areas[made.areas["level"] == "province"]
    stillborn = stillbirths(plan)
    health = pd.concat([with_more_causes(made.lists["health"], PLAN.seed), stillborn["health"]])
    civil = pd.concat([thinned(made.lists["civil"], list(provinces["name"])), stillborn["civil"]])
    lists = {"health": health, "civil": civil[civil["registration_date"] <= DRAWN_ON]}
    twins = _twins(made.areas, language)
    lists = {name: pd.concat([rows, twins[name]]) for name, rows in lists.items()}
    lists = with_places(lists, made.truth, language, PLAN.seed)
    return {
        **{source: as_csv(rows) for source, rows in lists.items()},
        "population": as_csv(population(made.births, PLAN.years[1])),
        "births": as_csv(made.births[["code", "year", "births"]]),
        "boundaries": json.dumps(boundaries(made.areas)).encode(),
    }


def _twins(areas: pd.DataFrame, language: str) -> dict[str, pd.DataFrame]:
    """Registered twins and an unnamed baby who could be either, which chance does not give every
    year. They die in the last year, where the review desk opens."""
    elder, younger, unnamed, surname, father, mother = _TWINS["fa" if language == "fa" else "en"]
    district = areas[areas["level"] == "district"].iloc[0]
    day = f"{PLAN.years[-1]}/06/15"
    shared = {"last_name": surname, "father_name": father, "mother_name": mother, "sex": "M"}
    shared |= {"birth_date": day, "death_date": day, "district": district["name"]}
    shared["province"] = areas.set_index("code").loc[district["parent"], "name"]
    civil = {"record_id": ["TC1", "TC2"], "first_name": [elder, younger], "registration_date": day}
    return {
        "health": pd.DataFrame([shared | {"record_id": "TH1", "first_name": unnamed}]),
        "civil": pd.DataFrame(shared | civil),
    }


def _census_files() -> dict[str, bytes]:
    """By kind of upload: what the census methods need, beside the `population` above."""
    made, year = generate(replace(PLAN, deaths=1)), PLAN.years[1]
    provinces = list(made.areas.loc[made.areas["level"] == "province", "code"])
    tables = _census_tables.adults(PLAN, year) | {
        "children": _census_tables.children(provinces, year),
        "outside": _census_tables.outside(PLAN),
    }
    return {kind: as_csv(table) for kind, table in tables.items()}


def thinned(registrations: pd.DataFrame, provinces: list[str]) -> pd.DataFrame:
    by_province = dict(zip(map(fold, provinces), LOST_BY_PROVINCE, strict=True))
    lost = [
        by_province.get(fold(province), 0) + LOST_BY_YEAR.get(int(died[:4] or 0), 0)
        for province, died in registrations[["province", "death_date"]].to_numpy()
    ]
    return registrations[np.random.default_rng(PLAN.seed).random(len(lost)) >= lost]


def boundaries(areas: pd.DataFrame) -> dict[str, object]:
    """A crooked grid in the open ocean: a column for each province, a cell for each district."""
    columns, rows = PLAN.provinces, PLAN.districts // PLAN.provinces
    rng = np.random.default_rng(PLAN.seed)
    corners = np.stack(np.meshgrid(range(columns + 1), range(rows + 1), indexing="ij"), axis=-1)
    corners = ((corners + rng.uniform(-0.28, 0.28, corners.shape)) * (2, -1) + (-130, -5)).round(3)

    def shape(code: str, column: int, top: int, bottom: int) -> dict[str, object]:
        west, east = (corners[side, top : bottom + 1].tolist() for side in (column, column + 1))
        ring = [*west, *east[::-1], west[0]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"code": code}, "geometry": geometry}

    features = []
    districts = areas[areas["level"] == "district"]
    for column, (province, codes) in enumerate(districts.groupby("parent")["code"]):
        features.append(shape(province, column, 0, rows))
        features += [shape(code, column, row, row + 1) for row, code in enumerate(codes)]
    return {"type": "FeatureCollection", "features": features}


def write_lists_to_try(folder: Path, language: str = "fa") -> None:
    """A further year that is not uploaded, for the visitor to send as a clerk."""
    folder.mkdir(exist_ok=True)
    for source, rows in generate(_readable_in(language, NEXT_YEAR)).lists.items():
        rows["record_id"] = f"{NEXT_YEAR.years[0]}-" + rows["record_id"]
        (folder / f"synthetic-{source}-{NEXT_YEAR.years[0]}.csv").write_bytes(as_csv(rows))
