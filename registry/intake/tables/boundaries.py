"""GeoJSON boundaries, read as a table of their features' properties."""

import json
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from jobs.messages import Refusal, message
from registry.intake.tables.parts import PreparedTable, split_into_parts
from registry.intake.tables.sheet import AREA_COLUMNS, Sheet
from registry.models import Area, Table, TablePart, Upload
from registry.reading import Choices, Layout, TableReading
from registry.reading._levels import LEVELS
from registry.reading.text import clean, fold, vocabulary

MAX_MEGABYTES = 50
PROPERTIES = vocabulary(
    {
        "code": "code|area code|pcode|کد",
        "area": "area|name|shapeName|نام",
        **{
            level.key: f"{level.headings}|NAME_{number}|ADM{number}_EN"
            for number, level in enumerate(LEVELS[1:], 1)
        },
    }
)
GEOMETRY = "\0geometry"  # no property can be called this
TEMPLATE = {
    "type": "FeatureCollection",
    "features": [
        {
            "type": "Feature",
            "properties": {"code": "", "name": ""},
            "geometry": {"type": "Polygon", "coordinates": []},
        }
    ],
}


def read_boundaries(path: Path, choices: Choices) -> TableReading:
    features = read_features(path)
    properties = [
        {clean(name): clean(str(value)) for name, value in each.items() if value is not None}
        for each in (feature.get("properties") or {} for feature in features)
    ]
    written = pd.DataFrame(properties, dtype=object).fillna("")
    written.index += 1
    chosen = {heading: choices.get(f"column.{heading}") for heading in written}
    mapping: dict[str, str] = {}
    for heading, choice in chosen.items():
        guess = PROPERTIES.get(fold(heading), "")
        taken = guess in (*chosen.values(), *mapping.values())
        mapping[heading] = choice if choice is not None else "" if taken else guess
    targets = {column.name for column in AREA_COLUMNS}
    columns = {target: written[heading] for heading, target in mapping.items() if target in targets}
    frame = pd.DataFrame(columns, index=written.index)
    frame[GEOMETRY] = [feature.get("geometry") for feature in features]
    sample = written.head().to_numpy().tolist()
    layout = Layout("geojson", "utf-8", "", [], list(written), mapping, sample)
    return TableReading(layout, [], [], frame, [])


def read_features(path: Path) -> list[dict[str, Any]]:
    def refuse(*_: object) -> NoReturn:
        raise Refusal("The file is not a GeoJSON collection of features.") from None

    if path.stat().st_size > MAX_MEGABYTES * 1024 * 1024:
        raise Refusal(
            "Boundaries may take at most %(limit)s MB. Simplify the shapes.", limit=MAX_MEGABYTES
        )
    try:
        features = json.loads(path.read_bytes(), parse_constant=refuse)["features"]
        if features and all(isinstance(f.get("properties") or {}, dict) for f in features):
            return features
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    refuse()


def checked_geometry(geometry: Any) -> dict[str, Any] | None:
    """A polygon or several, in degrees of longitude and latitude, and nothing else."""
    try:
        coordinates = geometry["coordinates"]
        polygons = {"Polygon": [coordinates], "MultiPolygon": coordinates}[geometry["type"]]
        shapes = [[np.array(ring, dtype=float)[:, :2] for ring in rings] for rings in polygons]
        rings = [ring for shape in shapes for ring in shape]
        sound = all(len(r) >= 4 and r.shape[1] == 2 and (abs(r) <= (180, 90)).all() for r in rings)
    except (ValueError, KeyError, TypeError, IndexError):
        return None
    if not (sound and shapes and all(shapes)):
        return None
    points = [[ring.tolist() for ring in shape] for shape in shapes]
    single = geometry["type"] == "Polygon"
    return {"type": geometry["type"], "coordinates": points[0] if single else points}


def prepare_boundaries(sheet: Sheet) -> PreparedTable:
    sheet.choose(*([column.name] for column in AREA_COLUMNS))
    sheet.locate()
    frame = sheet.frame
    frame["geometry"] = frame[GEOMETRY].map(checked_geometry)
    sheet.fault_where(
        frame["geometry"].isna(), message("The shape must be a polygon in longitude and latitude.")
    )
    sheet.stop_if_faulty()
    frame["period"], frame["first_day"], frame["last_day"] = "", None, None
    sheet.require_distinct()
    sheet.stop_if_faulty()
    return split_into_parts(sheet, Table.BOUNDARIES, frame, ["geometry"])


def refresh_boundaries(upload: Upload) -> None:
    """Give each of the upload's areas the boundary that now stands, if any does."""
    touched = list(upload.parts.values_list("area", flat=True))
    Area.objects.filter(pk__in=touched).update(boundary=None)
    for part in TablePart.objects.current().filter(table=Table.BOUNDARIES, area__in=touched):
        Area.objects.filter(pk=part.area_id).update(boundary=part.rows[0]["geometry"])
