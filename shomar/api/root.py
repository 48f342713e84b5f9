"""Where a client starts, and what it gets for an address that is no route."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.utils.translation import gettext
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry.models import Site, User
from shomar import __version__


class CallerSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ("username", "role", "area", "source", "sees_cause")


class RootSerializer(serializers.Serializer):
    version = serializers.CharField()
    calendar = serializers.CharField(help_text="Of the years that runs are counted in.")
    year_starts = serializers.CharField(help_text="MM-DD in that calendar.")
    user = CallerSerializer()
    links = serializers.DictField(child=serializers.URLField())


class Root(APIView):
    routes: list[str] = []

    @extend_schema(operation_id="root", tags=["root"], responses=RootSerializer)
    def get(self, request: Request) -> Response:
        """Who you are, and where to go from here."""
        site = Site.current()
        about: Any = {
            "version": __version__,
            "calendar": site.calendar_name,
            "year_starts": site.year_starts,
            "user": request.user,
            "links": {name: request.build_absolute_uri(f"{name}/") for name in self.routes},
        }
        return Response(RootSerializer(about).data)


@login_not_required
@csrf_exempt
def no_route(request: HttpRequest, rest: str) -> JsonResponse:
    """A redirect to the address with its slash would turn a client's POST into a GET."""
    detail = gettext("There is no such route. Every address ends with a slash.")
    return JsonResponse({"code": "not_found", "detail": detail}, status=404)
