"""`assess` and a site's run give the same figures from the same files."""

import pandas as pd
import pytest
from django.core.files.base import ContentFile

from estimation.actions.runs import start_run
from estimation.models import MethodRecord
from linkage import engine
from linkage.models import Case
from registry.actions.uploads import receive_file
from registry.models import Role, Site, Source, User
from shomar.assessment import assess
from shomar.demo.samples import IRAN_FOLDER
from tests.api.calling import Program

KEYS = ("id", "run", "area", "parent", "code")


def figures(rows):
    """Every value, by the names that lead to it."""
    return dict(leaves({row["name"]: {k: row[k] for k in row if k not in KEYS} for row in rows}))


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        yield path, round(value, 9) if isinstance(value, float) else value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from leaves(item, (*path, key))


@pytest.fixture
def given_to_engine(monkeypatch):
    calls, link = [], engine.link

    def noting(records, **options):
        calls.append((list(records), len(records), len(options.get("no_duplicates", ()))))
        return link(records, **options)

    monkeypatch.setattr(engine, "link", noting)
    return calls


def test_every_figure_and_every_death_to_chase_is_the_sites(
    db, work, made, given_to_engine, django_assert_num_queries
):
    health, civil = (made.lists[name].assign(ward="W") for name in ("health", "civil"))
    health.loc[:2, "death_date"] = ["", "2023-13-45", "2019-05-05"]
    civil.loc[:2, ["province", "district"]] = ""
    once = made.truth.query("source == 'civil'").drop_duplicates("person_id")["record_id"]
    civil = civil[civil["record_id"].isin(once)]
    births = made.births.drop(columns="code")
    kinds = ("population", "deaths_by_age", "children")
    tables = {kind: pd.read_csv(IRAN_FOLDER / f"{kind}.csv") for kind in kinds}
    tables["population"] = tables["population"].query("year >= 2011 and sex == 'male'")
    tables["deaths_by_age"] = tables["deaths_by_age"].query("year1 == 2011 and sex == 'male'")
    with django_assert_num_queries(0):
        ours = assess(
            health,
            civil,
            births=births,
            tables=tables,
            name="Testland",
            no_duplicates=["civil"],
        )

    Site.objects.create(pk=1, calendar="gregorian", id_rule="none")
    admin = User.objects.create_user("admin", role=Role.ADMINISTRATOR, sees_cause=True)

    def send(content, **options):
        file = ContentFile(content.encode(), name="sent.csv")
        upload = receive_file(by=admin, file=file, confirm=True, **options)
        work()
        upload.refresh_from_db()
        assert upload.status == "stored", (upload.problems, upload.questions)
        return upload

    areas = made.areas.copy()
    areas.loc[areas["parent"] == "", "name"] = "Testland"
    send(areas.assign(synthetic="").to_csv(index=False), kind="areas")
    for kind, rows in (("health", health), ("civil", civil)):
        name, is_clean = Source.Kind(kind).label, kind == "civil"
        source = Source.objects.create(slug=kind, kind=kind, name=name, no_duplicates=is_clean)
        send(rows.to_csv(index=False), source=source)
    for kind, table in (tables | {"births": births}).items():
        country = send(table.to_csv(index=False), kind=kind).area
    run = start_run(by=admin, area=country, year=2023)
    work()

    theirs = Program(admin).rows("results/", run=run.pk)
    assert figures(ours.results) == figures(theirs)
    assert len(theirs) == 7 and ours.results[0]["deaths"]["total"] == pytest.approx(900, rel=0.05)
    assert given_to_engine[0] == given_to_engine[-1] and "ward" in given_to_engine[0][0]
    stored = MethodRecord.objects.filter(run=run, area=country, outcome__isnull=False)
    outcomes = {(r.slug, r.variant): r.outcome for r in ours._rows.records if r.area_id == 1}
    assert {"child", "ggb"} < {record.slug for record in stored}
    assert all(outcomes[record.slug, record.variant] == record.outcome for record in stored)
    cases = Case.objects.values_list("notification__record_id", "missing_from__name")
    chased = ours.to_chase[["Record number", "Missing from"]].itertuples(index=False, name=None)
    assert sorted(chased) == sorted(cases) and len(cases) > 100
