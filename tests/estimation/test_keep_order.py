"""Names sort by their alphabet, and nothing shown depends on how a database orders JSON."""

import random

import pytest
from django.db.models import JSONField
from django.urls import reverse

from estimation.models import AreaResult
from registry.models import Area
from registry.reading._alphabet import alphabetical

# In the order that ICU 78 gives for Persian, and for Spanish with numbers by value.
PERSIAN = (
    "آمل|اراک|بم|پاوه|تبریز|جم|چابهار|خوی|زنجان|ژاوه|ساری|قم|كرج|کیش|گرگان|لار|ورامین|همدان|يزد"
)
LATIN = "Ancash|Ávila|el Alto|Elche|Nuevo|Ñuble|Oruro|Zona 2|Zona 10"


@pytest.mark.parametrize("names", [PERSIAN, LATIN], ids=["persian", "latin"])
def test_alphabetical_order(names):
    names = names.split("|")
    assert sorted(random.Random(0).sample(names, len(names)), key=alphabetical) == names


def test_areas_and_results_come_in_that_order(bench, client_of):
    office = bench.office
    for area, name in ((office.oak, "گرگان"), (office.pine, "یزد"), (office.palm, "پاوه")):
        area.name, area.parent = name, office.north
        area.save()
    names = ["پاوه", "گرگان", "یزد"]
    run = bench.run()
    assert [area.name for area in Area.objects.filter(level=2)] == names
    assert [each.name for each in AreaResult.objects.filter(run=run, level=2)] == names
    for address in (reverse("run_csv", args=[run.pk]), reverse("run_new")):
        text = client_of(office.admin).get(address).getvalue().decode()
        assert sorted(names, key=text.index) == names


def test_a_report_is_the_same_in_any_order_of_stored_keys(bench, client_of, monkeypatch):
    office = bench.office
    bench.births(Oak=9000, Pine=9000, Palm=9000)
    run = bench.run([*bench.usual(), *bench.cells(office.oak, 20, 30, 90, age_group="0")])
    client = client_of(office.admin)

    def download():
        return client.get(reverse("run_csv", args=[run.pk])).getvalue().decode().splitlines()

    def backwards(value):
        if isinstance(value, dict):
            return {key: backwards(value[key]) for key in reversed(value)}
        return list(map(backwards, value)) if isinstance(value, list) else value

    as_written, read = download(), JSONField.from_db_value
    monkeypatch.setattr(JSONField, "from_db_value", lambda *given: backwards(read(*given)))
    assert download() == as_written
