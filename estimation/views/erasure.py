from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from estimation.actions import erasure
from estimation.models import Run
from estimation.views.shared import attempt_action
from jobs.models import Job
from registry.access import Request, for_roles
from registry.models import Area, ErasedYear


@for_roles()
def erase_year(request: Request) -> HttpResponse:
    published = Run.objects.filter(status=Run.Status.PUBLISHED, linkage__isnull=False)
    pairs = published.order_by("-year").values_list("linkage__country", "year").distinct()
    countries = Area.objects.filter(parent=None).defer("boundary").in_bulk()
    erased = set(ErasedYear.objects.exclude(finished_at=None).values_list("country", "year"))
    years = {f"{country}:{year}": (countries[country], year) for country, year in pairs}
    if request.method == "POST":
        country, year = years.get(request.POST.get("year", ""), (None, 0))
        typed = request.POST.get("confirmation", "").strip()
        if country is None or not typed.isdecimal() or len(typed) > 4 or int(typed) != year:
            messages.error(
                request, _("Nothing was erased: the year you typed is not the one chosen.")
            )
        else:
            attempt_action(
                request, lambda: erasure.erase_year(by=request.user, country=country, year=year)
            )
        return redirect("erase_year")
    latest = list(Job.objects.filter(kind="year.erase").order_by("-pk")[:3])
    context = {
        "years": years,
        "erased": [(countries[country], year) for country, year in sorted(erased)],
        "jobs": latest,
        "busy": not all(job.is_finished for job in latest),
    }
    return render(request, "estimation/erase.html", context)
