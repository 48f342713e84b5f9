import pandas as pd
import pytest
from django.core.files.base import ContentFile

from estimation.actions.runs import publish_run, start_run
from estimation.models import AreaResult
from estimation.reports.disclosure import disclose
from estimation.running import areas, steps
from estimation.running.capture import Capture
from linkage.models import Linkage, Span, Tally
from linkage.tallies import CELL, FRAMES, Tallies, pack
from registry.actions.uploads import receive_file
from registry.models import Upload
from shomar.synthetic import Plan, generate
from tests.replay import replay

YEAR = 1402
USUAL = {"age_group": "70-74", "sex": "F", "residence": "urban", "recovered": "00"}
captures = {}


def shared_capture(tree, tallies, sources, *ratios):
    """Most tests estimate the same tallies, and the result depends on nothing else."""
    places = [(area.path, area.level) for area in tree.areas.values()]
    lists = [(each.pk, each.slug, each.kind) for each in sources]
    key = repr(
        [places, lists, ratios, tallies.draws, *(getattr(tallies, n).to_csv() for n in FRAMES)]
    )
    if key not in captures:
        captures[key] = Capture(tree, tallies, sources, *ratios)
    return captures[key]


class Bench:
    """Runs on tallies written out in the test, so that every figure can be worked out by hand."""

    def __init__(self, office, work, monkeypatch):
        self.office, self.work, self.monkeypatch = office, work, monkeypatch

    def cells(self, area, health_only, civil_only, both, *, months=range(1, 13), **traits):
        """Deaths spread evenly over the months."""
        counts = {"10": health_only, "01": civil_only, "11": both}
        return self.patterns(area, counts, months=months, **traits)

    def patterns(self, area, counts, *, months=range(1, 13), **traits):
        return [
            USUAL | traits | {"area": area.pk, "pattern": pattern, "month": month, "deaths": share}
            for pattern, deaths in counts.items()
            for place, month in enumerate(months)
            if (share := len(range(place, deaths, len(months))))
        ]

    def tally(
        self, cells, *, sources=None, differences=(), delays=(), disputed=(), warnings=(), year=YEAR
    ):
        sources = sources or [self.office.health, self.office.civil]
        tallies = Tallies(
            sources=[source.pk for source in sources],
            counts=pd.DataFrame(cells, columns=[*CELL, "deaths"]),
            differences=pd.DataFrame(differences, columns=[*CELL, "deaths", "alternative"]),
            draws=len({d["alternative"] for d in differences if d["alternative"].isdigit()}),
            delays=pd.DataFrame(delays, columns=["area", "source", "days", "deaths"]),
            rows=pd.DataFrame(columns=["area", "source", "rows", "duplicates"]),
            disputed=pd.DataFrame(disputed, columns=["area", "other", "deaths"]),
        )
        upload = Upload.objects.create(
            kind="deaths",
            name="private-name.csv",
            status="stored",
            source=sources[0],
            sent_by=self.office.admin,
        )
        Span.objects.create(
            upload=upload, calendar="solar_hijri", year=year, area=self.office.country, rows=0
        )
        linkage = Linkage.objects.create(
            country=self.office.country,
            calendar="solar_hijri",
            year=year,
            status="superseded",
            uploads=[upload.pk],
            warnings=[warning.to_json() for warning in warnings],
        )
        Tally.objects.create(linkage=linkage, packed=pack(tallies))
        self.monkeypatch.setattr(steps, "link_year", lambda *args, **options: linkage)

    def start(self, area=None, year=YEAR):
        return start_run(by=self.office.admin, area=area or self.office.country, year=year)

    def finish(self, run, publish=False):
        self.work()
        run.refresh_from_db()
        assert (run.status, run.error) == ("draft", None)
        if publish:
            publish_run(by=self.office.admin, run=run)
        return run

    def run(self, cells=None, *, area=None, year=YEAR, publish=False, **options):
        self.tally(self.usual() if cells is None else cells, year=year, **options)
        return self.finish(self.start(area, year), publish)

    def usual(self):
        """Oak 90% complete, Pine 60%, Palm 80%."""
        return [
            *self.cells(self.office.oak, 80, 180, 720),
            *self.cells(self.office.pine, 360, 60, 540),
            *self.cells(self.office.palm, 90, 40, 360),
        ]

    def shown(self, run, area, user=None):
        user = user or self.office.admin
        return disclose(user, AreaResult.objects.visible_to(user).get(run=run, area=area))

    def send(self, content, *, drain=True, **options):
        text = content if isinstance(content, str) else content.to_csv(index=False)
        file = ContentFile(text.encode(), name="sent.csv")
        options = {"area": self.office.country, "confirm": True} | options
        upload = receive_file(by=self.office.admin, file=file, **options)
        if drain:
            self.work()
            upload.refresh_from_db()
            assert upload.status == "stored", (upload.error, upload.problems, upload.questions)
        return upload

    def births(self, year=YEAR, drain=True, **by_name):
        rows = "".join(f"{name},{year},{births}\n" for name, births in by_name.items())
        return self.send(f"area,year,births\n{rows}", kind="births", drain=drain)

    def synthetic_lists(self, deaths, year=YEAR, seed=0):
        """Two lists of Oak's deaths, as clerks would send them."""
        lists = generate(Plan(deaths, years=(year,), districts=1, seed=seed)).lists
        return {name: rows.assign(province="North", district="Oak") for name, rows in lists.items()}

    def send_lists(self, deaths, **options):
        return [
            self.send(rows, source=getattr(self.office, name))
            for name, rows in self.synthetic_lists(deaths, **options).items()
        ]


@pytest.fixture
def bench(office, work, monkeypatch):
    replay("office", office, lambda: None)
    monkeypatch.setattr(areas, "Capture", shared_capture)
    return Bench(office, work, monkeypatch)
