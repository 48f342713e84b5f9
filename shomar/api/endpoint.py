"""What every route does: check the role, scope the rows, and speak the caller's language."""

from collections.abc import Callable
from typing import Any, cast

from django.http.response import HttpResponseBase
from django.utils import translation
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import View, require
from registry.models import Role, User
from shomar.api.access import require_writing_token
from shomar.api.errors import refuse_unknown

Handler = Callable[..., Any]


class Endpoint(viewsets.GenericViewSet):
    """Closed to all but administrators, unless a subclass names other roles."""

    readers: tuple[Role, ...] = ()
    writers: tuple[Role, ...] = ()
    searches: tuple[str, ...] = ()  # actions that only read, but by POST to keep names out of URLs
    newest_first = False
    filterset_class: Any = None
    lookup_value_regex = "[0-9]{1,17}"

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if self.user.language:
            translation.activate(self.user.language)  # the middleware puts the old one back
            self.headers["Content-Language"] = self.user.language
        if request.method in SAFE_METHODS or self.action in (None, *self.searches):
            require(self.user, *self.readers)
        else:
            require(self.user, *self.writers)
            require_writing_token(request)
        refuse_unknown(request.query_params, self.known_parameters())

    def known_parameters(self) -> list[str]:
        if self.action != "list":
            return getattr(getattr(self, self.action or "", None), "parameters", [])
        return [*getattr(self.filterset_class, "base_filters", ()), "cursor", "page_size"]

    def get_queryset(self) -> Any:
        rows: Any = super().get_queryset()
        return rows.visible_to(self.user)

    def given(self, body: type[serializers.Serializer], **options: Any) -> dict[str, Any]:
        serializer = body(data=self.request.data, **options)
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    def show(self, row: Any, status: int = 200) -> Response:
        """Answer with a row as it stands after an action."""
        fresh = self.get_queryset().get(pk=row.pk)
        return Response(self.get_serializer(fresh).data, status=status)

    def file_from(self, page: View, **arguments: Any) -> HttpResponseBase:
        """The pages' own download, with its checks and its audit entry."""
        return page(self.request._request, **arguments)


def post(
    body: Any, answer: Any, status: int = 200, *, detail: bool = True, **options: Any
) -> Callable[[Handler], Any]:
    """Route an action by POST, and describe it in the schema."""

    def decorate(handler: Handler) -> Any:
        path = handler.__name__.replace("_", "-")
        routed = action(["post"], detail, path, pagination_class=None, **options)(handler)
        return extend_schema(request=body, responses={status: answer}, filters=False)(routed)

    return decorate


def takes(*parameters: str) -> Callable[[Handler], Any]:
    """Name the query parameters of a route that is not a resource's list."""

    def decorate(handler: Any) -> Any:
        handler.parameters = list(parameters)
        return handler

    return decorate


FILE = {(200, "application/octet-stream"): OpenApiTypes.BINARY}
