import pandas as pd
import pytest
from django.core.files.base import ContentFile

from estimation.inputs import estimate_area, saved_options
from registry.actions.uploads import receive_file
from tests.analyses import steady
from tests.needs import reference

CENSUS_DAYS = {1996: "1996-10-23", 2006: "2006-10-28", 2011: "2011-10-24", 2016: "2016-09-24"}


@pytest.fixture
def load(office, work):
    def load(kind, table, area=office.country, **options):
        text = table if isinstance(table, str) else table.to_csv(index=False)
        file = ContentFile(text.encode(), "table.csv")
        upload = receive_file(
            by=office.admin, file=file, kind=kind, area=area, confirm=True, **options
        )
        work()
        upload.refresh_from_db()
        assert upload.status == "stored", (upload.error, upload.questions, upload.problems)
        return upload

    return load


@pytest.fixture
def paper():
    """Iran's published tables, with the days of its censuses."""
    population = pd.read_csv(reference("iran_adult/table1_population.csv"))
    children = pd.read_csv(reference("iran_child/rafiei_t1_inputs.csv"))
    return {
        "population": population.assign(census_date=population["year"].map(CENSUS_DAYS)),
        "deaths_by_age": pd.read_csv(reference("iran_adult/table1_deaths.csv")),
        "children": children.assign(census_date=children["census_year"].map(CENSUS_DAYS)),
    }


@pytest.fixture
def iran(load, paper):
    for kind, table in paper.items():
        load(kind, table)


@pytest.fixture
def estimate(office):
    """The results of a run's methods, by slug and variant."""

    def estimate(area=office.country, year=2016):
        results = estimate_area(
            area, year=year, calendar="gregorian", options=saved_options(), deaths=None
        )
        return {f"{each.slug} {each.variant}".strip(): each for each in results}

    return estimate


@pytest.fixture
def adults(load):
    load("population", steady.population())
    load("deaths_by_age", steady.deaths(range(2010, 2016)))


@pytest.fixture
def tables(load, adults):
    """Every kind of table, for the steady population."""
    load("births", steady.births(range(2010, 2016)))
    load("children", steady.children())


@pytest.fixture
def analyst(office, client_of):
    return client_of(office.admin)
