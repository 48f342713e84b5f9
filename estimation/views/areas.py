"""The page that answers, for one area: how many died, how many went unregistered, and who."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Max, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html_join

from estimation._labels import level_name
from estimation.models import AreaResult, Run
from estimation.reports import findings, maps
from estimation.reports._disclosed import DisclosedArea
from estimation.reports.disclosure import disclose
from estimation.reports.scales import trend_plot
from estimation.reports.sections import census_headlines, headlines, ranking, sections
from estimation.templatetags.figures import share
from estimation.views.shared import result_in, whole_number
from registry.access import Request, for_roles
from registry.models import Area, Role, User
from registry.years import days_of

ROWS_PER_PAGE = 60
# The ranking beside the map has the same links for the keyboard.
SHAPE = '<a href="{}" tabindex="-1"><title>{}</title><path class="{}" d="{}"/></a>'


def open_to(user: User) -> QuerySet[Area]:
    """A viewer belongs to no area, and may read what is published about any."""
    areas = Area.objects.all() if user.role == Role.VIEWER else Area.objects.visible_to(user)
    return areas.defer("boundary")


def widest_results(user: User, within: Area | None = None) -> list[dict[str, Any]]:
    """The latest result of each area that was run and lies in no other that was."""
    runs = Run.objects.visible_to(user).finished().values("area")
    areas = list(open_to(user).filter(pk__in=runs, path__startswith=within.path if within else ""))
    keys = {area.pk for area in areas}
    tops = {area.pk: area for area in areas if not keys.intersection(area.lineage[:-1])}
    results = AreaResult.objects.visible_to(user).filter(area__in=list(tops))
    results = results.select_related("run").defer("details", "warnings", "run__inputs")
    latest = {result.area_id: result for result in results.order_by("run__year", "run_id")}
    census = census_headlines(user, latest)
    return [
        {"area": area, "run": latest[pk].run, "shown": disclose(user, latest[pk])}
        | {"census": census.get(pk, [])[:2]}
        for pk, area in tops.items()
        if pk in latest
    ]


@for_roles(Role.REVIEWER, Role.VIEWER)
def area_index(request: Request) -> HttpResponse:
    user = request.user
    if user.role == Role.REVIEWER and user.area_id:
        return redirect("area_detail", user.area_id)
    entries = widest_results(user)
    if len(entries) == 1:
        return redirect("area_detail", entries[0]["area"].pk)
    return render(request, "estimation/areas/index.html", {"entries": entries})


@for_roles(Role.REVIEWER, Role.VIEWER)
def area_detail(request: Request, pk: int) -> HttpResponse:
    """`?run=` or `?year=` chooses the figures; otherwise they are the latest year's newest."""
    user, target = request.user, request.site.target_percent / 100
    area = get_object_or_404(open_to(user), pk=pk)
    own = AreaResult.objects.visible_to(user).filter(area=area)
    newest = dict(own.order_by().values_list("run__year").annotate(Max("run")))
    years = sorted(newest, key=lambda year: days_of(year, request.site.calendar))
    year = whole_number(request, "year") or (years[-1] if years else None)
    run = whole_number(request, "run") or newest.get(year)
    context: dict[str, Any] = {
        "area": area,
        "crumbs": open_to(user).filter(pk__in=area.lineage[:-1]).order_by("level"),
        "years": years[::-1],
        "year": year,
    }
    if run is None:
        context["entries"] = [] if years else widest_results(user, area)
        return render(request, "estimation/areas/empty.html", context)
    result = result_in(request, run, pk)
    context |= sections(user, request.site, result, target) | {"year": result.run.year}
    context |= trend(
        user, own.filter(run__in=(newest | {result.run.year: run}).values()), result, target
    )
    context |= smaller_areas(request, result, context["shown"], context["ranking"], target)
    return render(request, "estimation/areas/detail.html", context)


def trend(
    user: User, results: QuerySet[AreaResult], current: AreaResult, target: float
) -> dict[str, Any]:
    results = results.filter(run__calendar=current.run.calendar).order_by("run__year")
    results = results.select_related("run").defer("details", "warnings", "run__inputs")
    rows = [(each.run, deaths) for each in results if (deaths := disclose(user, each).headline)]
    years = [(run.year, deaths) for run, deaths in rows]
    shares = [(year, share) for year, deaths in years if (share := deaths.completeness)]
    return {
        "trend": rows,
        "plot": trend_plot(shares, target),
        "direction": findings.direction(years, current.run.year, current.run.calendar),
    }


def smaller_areas(
    request: Request,
    result: AreaResult,
    whole: DisclosedArea,
    parts: dict[str, Any] | None,
    target: float,
) -> dict[str, Any]:
    """The map, and with `?level=` a ranking of all the areas of a lower level."""
    if parts is None:
        return {}
    within = Area.objects.within(result.area)
    deeper = within.exclude(pk=result.area_id).exclude(parent=result.area)
    lower = sorted(set(deeper.order_by().values_list("level", flat=True).distinct()))
    level = whole_number(request, "level")
    if level is not None and level not in Area.Level.values[Area.Level.DISTRICT :]:
        raise Http404

    def at(level: int) -> list[DisclosedArea]:
        return headlines(request.user, result.run, level=level, area__in=within)

    tabs = [(None, parts["level"]), *((each, level_name(each, request.site)) for each in lower)]
    if level in lower:
        parts = ranking(whole, at(level), request.site, target) or parts
    drawn = draw_map(parts["areas"], target)
    for each in () if level else lower:
        drawn = drawn or draw_map(at(each), target)
    page = Paginator(parts["areas"], ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return {
        "ranking": parts | {"areas": page} | ({"rest": None} if page.has_next() else {}),
        "page": page,
        "map": drawn,
        "level": level,
        "levels": tabs if lower else [],
    }


def draw_map(parts: list[DisclosedArea], target: float) -> dict[str, Any] | None:
    drawing = maps.drawing_of([part.area_id for part in parts])
    if drawing is None:
        return None
    shapes = [
        (
            reverse("area_detail", args=[part.area_id], query={"run": part.run_id}),
            f"{part.name}: {share(part.completeness)}",
            part.headline.verdict(target) if part.headline else "none",
            drawing.paths[part.area_id],
        )
        for part in parts
        if part.area_id in drawing.paths
    ]
    return {
        "box": f"-4 -4 {drawing.width + 8} {drawing.height + 8}",
        "shapes": format_html_join("", SHAPE, shapes),
    }
