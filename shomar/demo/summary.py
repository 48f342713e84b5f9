"""What the demo prints: figures read from its published runs, and the logins."""

from collections.abc import Iterator

from estimation.methods._digits import figure_texts
from estimation.methods._grades import any_grave
from estimation.methods.outcome import Outcome
from estimation.models import AreaResult, MethodRecord, Run
from estimation.reports.disclosure import disclose
from estimation.reports.shown import ShownArea
from registry.models import Role, User
from shomar.demo.folder import Logins

# The methods shown for the census tables, and how many of each one's leading figures.
CENSUS_FIGURES = {"adult": 1, "extended-seg": 1, "child": 3}


def headlines() -> Iterator[str]:
    reader = User(role=Role.ADMINISTRATOR)
    published = Run.objects.filter(status=Run.Status.PUBLISHED, area__parent=None)
    newest = {(run.area, run.year): run for run in published.order_by("area", "year", "pk")}
    for area in dict.fromkeys(area for area, _year in newest):
        runs = [run for run in newest.values() if run.area == area]
        if area.synthetic:
            yield f"\n{area.name}: SYNTHETIC death lists, linked and counted (plausible ranges)"
            for result in AreaResult.objects.filter(run__in=runs, area=area).order_by("run__year"):
                yield f"  {result.run.year_label}: {from_lists(disclose(reader, result))}"
            continue
        yield f"\n{area.name}: REAL census tables (Torkashvand Moradabadi 2021; Rafiei et al. 2015)"
        for record in MethodRecord.objects.filter(run=runs[-1], area=area, slug__in=CENSUS_FIGURES):
            shown = disclose(reader, record)
            if shown.outcome:
                yield f"  {shown.title}"
                # Extended SEG's spread is no range of its error.
                count, with_range = CENSUS_FIGURES[shown.slug], shown.slug != "extended-seg"
                yield f"      {from_tables(shown.outcome, count, with_range)}"


def from_lists(shown: ShownArea) -> str:
    deaths, share = shown.headline, shown.completeness
    if not (deaths and share):
        return str(shown.reason)
    least, most = deaths.limits
    value, low, high = (f"{each:.{share.decimals}%}" for each in (share.value, *share.limits))
    return (
        f"{deaths.total:,.0f} deaths ({least:,.0f} to {most:,.0f}), "
        f"{value} registered ({low} to {high})"
    )


def from_tables(outcome: Outcome, count: int, with_range: bool = True) -> str:
    figures = "; ".join(
        f"{figure.label} {value}"
        + (" per 1,000" if figure.format == "per_1000" else "")
        + (f" ({low} to {high})" if figure.high and with_range else "")
        for figure in outcome.figures[:count]
        for value, low, high in [figure_texts(figure)]
    )
    return figures + (". NOT TO BE USED: see the report" if any_grave(outcome.warnings) else "")


def login_table(logins: Logins) -> Iterator[str]:
    yield f"  {'User name':<13}{'Password':<19}Role"
    for user in User.objects.filter(username__in=logins).order_by("pk"):
        login = logins[user.username]
        password = login["password"] if login["hash"] == user.password else "(changed)"
        office = user.source or user.area
        role = f"{user.get_role_display()}, {office}" if office else user.get_role_display()
        yield f"  {user.username:<13}{password:<19}{role}"
