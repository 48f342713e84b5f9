"""The steps from an empty site to a first report. Each is done when its data exist."""

from dataclasses import dataclass

from django.urls import reverse

from estimation.models import Run
from jobs.messages import Message, message
from registry.models import Area, Site, Source, Upload, User
from shomar.setup._first_lists import actions as first_lists

Kind = Upload.Kind


@dataclass(frozen=True)
class Step:
    title: Message
    help: Message
    done: bool
    links: list[tuple[Message, str]]  # the first is the usual way
    optional: bool = False


def setup_steps() -> list[Step]:
    stored = Upload.objects.filter(status=Upload.Status.STORED)
    has_sources = Source.objects.exists()
    tables = reverse("table_list")
    return [
        Step(
            message("Your country's conventions"),
            message("The calendar, language, time zone, ID rule and words for areas."),
            Site.objects.exists(),
            [(message("Choose the conventions"), reverse("setup_conventions"))],
        ),
        Step(
            message("Areas"),
            message("The country, its provinces and their districts, from a spreadsheet."),
            Area.objects.exists(),
            [
                (message("Load the areas"), f"{tables}?kind={Kind.AREAS}"),
                (message("Download a blank template"), reverse("upload_template", args=["areas"])),
                (message("Add one by hand"), reverse("admin:registry_area_add")),
            ],
        ),
        Step(
            message("Sources"),
            message("The systems that list deaths. Two are needed to estimate what both miss."),
            has_sources,
            [(message("Name the sources"), reverse("setup_sources"))],
        ),
        Step(
            message("Users"),
            message("Clerks send lists, reviewers work on a district, and viewers read reports."),
            User.objects.count() > 1,
            [(message("Add a user"), reverse("admin:registry_user_add"))],
            optional=True,
        ),
        Step(
            message("Death lists or census tables"),
            message("A list from each source for the same year, or census tables, or both."),
            stored.filter(kind=Kind.DEATHS).values("source").distinct().count() > 1
            or stored.filter(kind__in=[Kind.POPULATION, Kind.CHILDREN, Kind.MICRODATA]).exists(),
            [(message("Upload a list"), reverse("upload_list")), (message("Load tables"), tables)],
        ),
        Step(
            message("The first report"),
            message("A run links the lists and makes the estimates."),
            Run.objects.finished().exists(),
            [(message("Start a new run"), reverse("run_new"))],
        ),
    ]


def checklist() -> dict[str, object]:
    """What `setup/steps.html` shows. An optional step is next only until a later one is done."""
    steps = setup_steps()
    open_steps = (
        step
        for place, step in enumerate(steps)
        if not step.done and not (step.optional and any(later.done for later in steps[place:]))
    )
    has_short_way = first_lists.is_empty() or bool(first_lists.first_lists())
    return {"steps": steps, "next_step": next(open_steps, None), "has_short_way": has_short_way}
