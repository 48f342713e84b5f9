import json

import pytest

from shomar.assessment import assess
from shomar.synthetic import Plan, generate

YEAR = 2023


def boundaries_of(names):
    def square(x):
        return [[[x, 0], [x + 1, 0], [x + 1, 1], [x, 1], [x, 0]]]

    features = [
        {
            "properties": {"district": name},
            "geometry": {"type": "Polygon", "coordinates": square(x)},
        }
        for x, name in enumerate(names)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture(scope="session")
def made():
    plan = Plan(900, years=(YEAR,), provinces=2, districts=4, script="latin", coverage=(0.8, 0.75))
    return generate(plan)


@pytest.fixture(scope="session")
def files(made, tmp_path_factory):
    paths = made.write(tmp_path_factory.mktemp("lists"))
    paths["births"].write_text(made.births.drop(columns="code").to_csv(index=False))
    paths["boundaries"] = paths["births"].with_name("map.geojson")
    paths["boundaries"].write_text(boundaries_of([*made.births["district"], "Elsewhere"]))
    return paths


@pytest.fixture(scope="session")
def assessment(files):
    """No `db` here, so any query would fail."""
    given = {name: files[name] for name in ("births", "boundaries")}
    return assess(files["health"], files["civil"], name="Testland", **given)
