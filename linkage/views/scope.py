"""The area and year that a reviewer is looking at."""

from dataclasses import dataclass
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from jobs.messages import Refusal
from linkage.actions.linking import link_jobs
from linkage.freshness import fullest_year, is_erased, is_outdated, years_with_deaths
from linkage.models import Linkage
from registry.access import Request, View, for_roles
from registry.display import say
from registry.models import Area, Role
from registry.reading._alphabet import alphabetical

PAGE_SIZE = 50


def whole_number(text: str | None) -> int | None:
    return int(text) if text and text.isdecimal() and len(text) < 18 else None


def refuse(request: Request, refusal: Refusal) -> None:
    messages.error(request, say(refusal.message))


@dataclass(frozen=True)
class Scope:
    area: Area
    country: Area
    year: int | None
    linkage: Linkage | None

    @property
    def query(self) -> str:
        return urlencode({"area": self.area.pk, "year": self.year or ""})

    def state(self) -> dict[str, Any]:
        """What `linkage/state.html` shows."""
        job = link_jobs(self.country, self.year or 0).last()
        overtaken = job and self.linkage and job.created_at < self.linkage.snapshot_at
        return {
            "scope": self,
            "area": self.area,
            "job": None if not job or (job.is_finished and (overtaken or not job.error)) else job,
            "outdated": self.linkage and is_outdated(self.linkage, self.area),
            "erased": self.linkage and is_erased(self.linkage),
        }

    def context(self, request: Request) -> dict[str, Any]:
        """That, and the choices of `linkage/picker.html`."""
        years = years_with_deaths(self.country, request.site.calendar)
        return self.state() | {
            "areas": in_tree_order(request),
            "years": sorted({*years, self.year or 0} - {0}, reverse=True),
        }


def in_tree_order(request: Request) -> list[tuple[int, str]]:
    areas = Area.objects.visible_to(request.user).values_list("pk", "name", "path")
    names = {str(pk): name for pk, name, _ in areas}
    trails = {pk: [names[key] for key in path.split("/") if key in names] for pk, _, path in areas}
    return [
        (pk, "\u2003" * (len(trail) - 1) + trail[-1])
        for pk, trail in sorted(trails.items(), key=lambda item: list(map(alphabetical, item[1])))
    ]


class NoAreas(Exception):
    """The site has no areas yet, or the reviewer has none."""


def desk_page(view: View) -> View:
    """A page for reviewers and administrators. It names people, so no cache may keep it."""

    @wraps(view)
    def guarded(request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return view(request, *args, **kwargs)
        except NoAreas:
            return render(request, "linkage/no_areas.html")

    return never_cache(for_roles(Role.REVIEWER)(guarded))


def scope_of(request: Request) -> Scope:
    """By default the user's own area, in the latest year that has been linked."""
    visible = Area.objects.visible_to(request.user).defer("boundary")
    linkages = Linkage.objects.current().filter(calendar=request.site.calendar)
    linkages = linkages.defer("model", "decisions")
    if request.GET.get("area"):
        area = visible.filter(pk=whole_number(request.GET["area"]) or 0).first()
        if area is None:
            raise Http404
    else:
        linked = visible.filter(pk__in=linkages.values("country")).order_by("synthetic", "pk")
        area = linked.first() or visible.order_by("level", "pk").first()
        if area is None:
            raise NoAreas
    country = Area.objects.defer("boundary").get(pk=area.lineage[0])
    linkages = linkages.filter(country=country)
    year = whole_number(request.GET.get("year"))
    if request.GET.get("year") and not (year and 1000 < year < 3000):
        raise Http404
    linkage = (linkages.filter(year=year) if year else linkages).first()
    year = year or (linkage.year if linkage else fullest_year(country, request.site.calendar))
    return Scope(area, country, year, linkage)
