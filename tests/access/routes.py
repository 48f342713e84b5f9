"""Every route of the URL configuration, with addresses and bodies that are about Oak."""

import re
from dataclasses import dataclass

from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.core.files.base import ContentFile
from django.urls import get_resolver, resolve
from django.utils.regex_helper import normalize
from django.utils.text import slugify

from estimation.models import AreaResult, MethodRecord, SavedOptions
from jobs.models import Job
from registry.models import Area
from tests.access.populated import NAME, YEAR, as_file, person, planted

# Whom, of the outsiders, an address may answer. Markers are kept from them even so.
NOBODY = frozenset()
READERS = frozenset({"viewer", "palm_reviewer"})
VIEWER = frozenset({"viewer"})
REVIEWER = frozenset({"palm_reviewer"})
USERS = READERS | {"palm_clerk"}
ANYONE = USERS | {"stranger"}

SOUGHT = NAME[:-1]  # a page repeats what was typed, which must not pass for a leak
AS_JSON = {"content_type": "application/json"}
LIST = as_file([person(91)]).read()


@dataclass(frozen=True)
class Address:
    route: str  # such as "/uploads/{pk}/"
    path: str
    open_to: frozenset
    is_first: bool = True  # of its route

    @property
    def is_api(self):
        return self.route.startswith("/api/")


def routes(patterns=None, above="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        ((form, names),) = normalize(pattern.pattern.regex.pattern)
        route = above + form % {name: f"{{{name}}}" for name in names}
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, route)
        else:
            yield route


def keys(*rows, open_to=NOBODY):
    return [((row.pk,), open_to) for row in rows]


def values_by_route(site):
    """For the beginning of a route, what to put in its places. The first match counts."""
    result = AreaResult.objects.filter(area=site.oak)
    methods = MethodRecord.objects.filter(area=site.oak, slug="extended-seg", outcome__isnull=False)
    shown, draft = (methods.filter(run=run).first() for run in (site.published, site.draft))
    anchor = slugify(f"{shown.slug} {shown.variant}")
    runs = keys(site.draft) + keys(site.published, open_to=READERS)
    jobs = Job.objects.filter(owner__in=[site.oak_clerk, site.oak_reviewer])
    return {
        "/account/tokens/": keys(site.oak_clerk.tokens.get()),
        "/jobs/": keys(jobs.first(), jobs.last()),
        "/uploads/templates/": [(("deaths",), USERS)],
        "/(uploads/records|notifications)/": keys(site.record),
        "/uploads/{pk}/(|preview/|answer/|choices/|confirm/)$": keys(site.upload, site.preview),
        "/uploads/": keys(site.upload),
        "/(api/v1/tables|tables/parts)/": keys(site.table.parts.first()),
        "/tables/": keys(site.table),
        "/review/(pairs|groups)/": [((site.record.pk, site.twin.pk), NOBODY)],
        "/linkages/": keys(site.draft.linkage, open_to=REVIEWER),
        "/pairs/": keys(site.pair),
        "/(review/)?decisions/": keys(site.decision),
        "/deaths/": [((site.record.pk, site.loner.pk), NOBODY)],
        "/(followup/cases|follow-up)/": keys(site.case, site.closed_case),
        "/followup/exports/": keys(*site.exports),
        "/(completeness|areas)/": keys(site.oak, site.oak.parent, open_to=VIEWER),
        "/sources/": keys(site.health, open_to=USERS),
        "/runs/{run}/{area}/chart/": [
            ((site.published.pk, site.oak.pk, 0), VIEWER),
            ((site.draft.pk, site.oak.pk, 0), NOBODY),
        ],
        "/runs/{run}/": [
            ((site.published.pk, site.oak.pk, anchor, 0), VIEWER),
            ((site.draft.pk, site.oak.pk, anchor, 0), NOBODY),
        ],
        "/runs/{pk}/(retry|cancel)/": keys(site.cancelled, site.running),
        "/runs/": runs,
        "/results/": keys(result.get(run=site.draft))
        + keys(result.get(run=site.published), open_to=VIEWER),
        "/method-results/": keys(draft) + keys(shown, open_to=VIEWER),
        "/schedules/": keys(site.schedule),
        "/methods/saved/": keys(SavedOptions.objects.first()),
        "/(methods/)?analyses/": [((each.pk, 0), NOBODY) for each in (site.analysis, site.strata)],
        "/methods/{slug}/": [(("ggb", "table"), NOBODY)],
        "/admin/r/": [((ContentType.objects.get_for_model(Area).pk, site.oak.pk), NOBODY)],
        "/admin/{app_label}/": [(("registry",), NOBODY)],
        "/admin/{url}": [(("registry/area",), NOBODY)],
        "/api/{rest}": [(("v1/uploads",), NOBODY)],
    }


def values_for(route, table):
    if model := re.match(r"/admin/(\w+)/(\w\w+)/", route):
        rows = apps.get_model(*model.groups()).objects.order_by("pk")
        return keys(*rows.filter(name=planted("area")) if model[2] == "area" else rows[:1])
    for beginning, values in table.items():
        if re.match(f"(/api/v1)?{beginning}", route):
            return values
    raise AssertionError(f"Say in values_by_route what {route} is to be tried with.")


def addresses(site):
    table = values_by_route(site)
    for route in routes():
        if "{" not in route:
            yield Address(route, route, NOBODY if route.startswith("/admin/") else ANYONE)
            continue
        for place, (values, open_to) in enumerate(values_for(route, table)):
            path = re.sub(r"{\w+}", "{}", route).format(*values)
            yield Address(route, path, open_to, is_first=place == 0)


def queries(site, address):
    """Pages take their area, run or record from the query too."""
    if address.route.startswith("/admin/"):
        return [""]
    wishes = f"area={site.oak.pk}&year={YEAR}&with={site.published.pk}&merge={site.record.pk}"
    has_subject = "{" in address.route and address.open_to == NOBODY
    return [f"?{wishes}"] if has_subject else ["", f"?{wishes}"]


def forms(site):
    """Between them, these fill in the forms that show or change something of Oak's."""
    shared = {
        "text": SOUGHT,
        "area": site.oak.pk,
        "source": site.health.pk,
        "year": YEAR,
        "verdict": "different",
        "seen": site.decision.pk,
        "left": site.record.pk,
        "right": site.twin.pk,
        "outcome": "not_found",
        "case": site.case.pk,
        "assignee": "nobody",
        "first_name": "Changed",
        "death_date": f"{YEAR}-06-15",
        "post": "yes",
    }
    return [shared | {"do": wish} for wish in ("print", "assign", "xlsx")]


def api_bodies(site):
    """For each writing route of the API that takes a body, one that the right user could send."""
    sender = {"area": site.oak.pk, "source": site.health.pk}
    in_year = {"area": site.oak.pk, "year": YEAR}
    pair = {"left": site.record.pk, "right": site.twin.pk}
    bodies = {
        "uploads/": sender | {"file": None},
        "uploads/{pk}/replace/": {"file": None},
        "uploads/{pk}/answer/": {"choices": {"column.cause": ""}},
        "uploads/{pk}/map-area/": {"name": planted("place"), "area": site.oak.pk},
        "notifications/": sender | {"records": [person(90)]},
        "notifications/{pk}/correct/": {"changes": {"first_name": "Changed"}},
        "notifications/search/": {"text": SOUGHT},
        "deaths/search/": {"text": SOUGHT},
        "deaths/link/": in_year,
        "deaths/{record}/merge/": {"other": site.loner.pk},
        "decisions/": pair | {"verdict": "different"},
        "pairs/{pk}/decide-group/": {"people": None},
        "follow-up/hand-over/": {"cases": [site.case.pk]},
        "follow-up/assign/": {"cases": [site.case.pk], "to": None},
        "follow-up/{pk}/close/": {"outcome": "not_found"},
        "sources/{pk}/": {"no_duplicates": True, "open_columns": ["Diagnosis"]},
        "runs/": in_year,
        "schedules/": {"area": site.oak.pk, "calendar": "gregorian", "month": 4},
        "schedules/{pk}/": {"month": 5},
        "analyses/": in_year | {"method": "ggb"},
    }
    return {f"/api/v1/{route}": body for route, body in bodies.items()}


def api_methods(address):
    """Those that the route has a handler for. The framework answers the others with 405."""
    return set(getattr(resolve(address.path).func, "actions", ["get", "post"])) - {"head"}


def with_file(body):
    return body | {"file": ContentFile(LIST, "list.csv")}


def requests(site, address):
    """Each way to call an address: method, path, and the client's arguments."""
    if address.is_api:
        body = api_bodies(site).get(address.route, {})
        sent = {"data": with_file(body)} if "file" in body else {"data": body, **AS_JSON}
        for method in sorted(api_methods(address)):
            yield method, address.path, {} if method == "get" else sent
        return
    for query in queries(site, address):
        yield "get", address.path + query, {}
        for form in forms(site)[: None if address.route == "/followup/act/" else 1]:
            yield "post", address.path + query, {"data": with_file(form)}
    # A page cannot tell these apart, and trying all three on each would double the walk.
    if address.is_first:
        yield ("put", "patch", "delete")[len(address.path) % 3], address.path, AS_JSON
