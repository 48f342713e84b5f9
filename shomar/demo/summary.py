"""What the demo prints: figures read from its published runs, and the logins."""

from collections import defaultdict
from collections.abc import Iterator

from estimation.methods._digits import figure_texts
from estimation.methods.outcome import Figure
from estimation.models import AreaResult, MethodRecord, Run
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod
from estimation.reports.disclosure import disclose
from registry.models import Role, User
from shomar.demo.folder import Logins

# The methods shown for the census tables, and how many of each one's leading figures.
CENSUS_FIGURES = {"adult": 1, "extended-seg": 1, "child": 3}
_UNFIT = " *"


def headlines() -> Iterator[str]:
    reader = User(role=Role.ADMINISTRATOR)
    published = Run.objects.filter(status=Run.Status.PUBLISHED, area__parent=None)
    newest = {(run.area, run.year): run for run in published.order_by("area", "year", "pk")}
    for area in dict.fromkeys(area for area, _year in newest):
        runs = [run for run in newest.values() if run.area == area]
        if area.synthetic:
            yield f"\n{area.name}: SYNTHETIC death lists, linked and counted (plausible ranges)"
            results = AreaResult.objects.filter(run__in=runs, area=area).order_by("run__year")
            rows = [[each.run.year_label, *_list_cells(disclose(reader, each))] for each in results]
            yield from _table([["Year", "Deaths", "Registered"], *rows])
            continue
        yield f"\n{area.name}: REAL census tables (Torkashvand Moradabadi 2021; Rafiei et al. 2015)"
        records = MethodRecord.objects.filter(run=runs[-1], area=area, slug__in=CENSUS_FIGURES)
        shown = [disclose(reader, record) for record in records]
        yield from _census_tables([each for each in shown if each.outcome])


def _census_tables(methods: list[DisclosedMethod]) -> Iterator[str]:
    adults: dict[str, dict[str, str]] = defaultdict(dict)
    children = []
    for shown in methods:
        mark, figures = _UNFIT * shown.is_unfit, shown.figures[: CENSUS_FIGURES[shown.slug]]
        if shown.slug == "child":
            children += [[str(figure.label), _figure_cell(figure) + mark] for figure in figures]
        else:
            # Extended SEG's spread is no range of its error.
            cell = _figure_cell(figures[0], with_range=shown.slug == "adult")
            adults[str(shown.population)][shown.slug] = cell + mark
    rows = [[who, of.get("adult", ""), of.get("extended-seg", "")] for who, of in adults.items()]
    yield from _table([["Adult deaths registered", "One answer", "Extended SEG"], *rows])
    yield ""
    yield from _table([["Children, by the Brass method", "Per 1,000"], *children])
    if any(shown.is_unfit for shown in methods):
        yield f" {_UNFIT} Not to be used as it stands: the report says why."


def _table(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield ("  " + "   ".join(map(str.ljust, row, widths))).rstrip()


def _list_cells(shown: DisclosedArea) -> tuple[str, str]:
    deaths, share = shown.headline, shown.completeness
    if not (deaths and share):
        return str(shown.reason), ""
    least, most = deaths.limits
    value, low, high = (f"{each:.{share.decimals}%}" for each in (share.value, *share.limits))
    return f"{deaths.total:,.0f} ({least:,.0f} to {most:,.0f})", f"{value} ({low} to {high})"


def _figure_cell(figure: Figure, with_range: bool = True) -> str:
    value, low, high = figure_texts(figure)
    return f"{value} ({low} to {high})" if figure.high and with_range else value


def login_table(logins: Logins) -> Iterator[str]:
    yield f"  {'User name':<13}{'Password':<19}Role"
    for user in User.objects.filter(username__in=logins).order_by("pk"):
        login = logins[user.username]
        password = login["password"] if login["hash"] == user.password else "(changed)"
        office = user.source or user.area
        role = f"{user.get_role_display()}, {office}" if office else user.get_role_display()
        yield f"  {user.username:<13}{password:<19}{role}"
