from django.urls import include, path
from rest_framework.routers import SimpleRouter

from shomar.api import pages, root
from shomar.api.resources import (
    _linkages,
    followup,
    jobs,
    methods,
    notifications,
    places,
    results,
    review,
    runs,
    uploads,
)

RESOURCES = {
    "uploads": uploads.Uploads,
    "notifications": notifications.Notifications,
    "areas": places.Areas,
    "sources": places.Sources,
    "tables": places.Tables,
    "linkages": _linkages.Linkages,
    "deaths": review.Deaths,
    "pairs": review.Pairs,
    "decisions": review.Decisions,
    "follow-up": followup.FollowUp,
    "runs": runs.Runs,
    "results": results.Results,
    "method-results": results.MethodResults,
    "schedules": runs.Schedules,
    "methods": methods.Methods,
    "analyses": methods.Analyses,
    "jobs": jobs.Jobs,
}
router = SimpleRouter()
for prefix, resource in RESOURCES.items():
    router.register(prefix, resource, basename=f"api-{prefix}")
listed = [prefix for prefix, resource in RESOURCES.items() if hasattr(resource, "list")]

urlpatterns = [
    path("account/tokens/", pages.token_list, name="token_list"),
    path("account/tokens/<int:pk>/revoke/", pages.token_revoke, name="token_revoke"),
    path("api/v1/", root.Root.as_view(routes=["docs", "schema", *listed]), name="api_root"),
    path("api/v1/docs/", pages.docs, name="api_docs"),
    path("api/v1/schema/", pages.schema, name="api_schema"),
    path("api/v1/", include(router.urls)),
    path("api/<path:rest>", root.no_route),
]
