"""Areas, sources, and the census, birth and survey tables."""

from typing import Any

from django_filters import CharFilter, ChoiceFilter, FilterSet
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from estimation.views.areas import open_to
from registry.actions._sources import save_source
from registry.models import Area, Role, Source, Table, TablePart
from registry.reading._levels import NUMBERING
from shomar.api.endpoint import Endpoint
from shomar.api.fields import FlagFilter, Input, JSONObject, KeyFilter, WithinFilter


class AreaSerializer(serializers.ModelSerializer):
    class Meta:
        model = Area
        fields = (
            "id", "code", "name", "level", "parent", "synthetic",
            "first_year", "last_year", "split_from",
        )  # fmt: skip


class AreaFilters(FilterSet):
    within = WithinFilter("pk")
    parent = KeyFilter()
    level = KeyFilter(label=NUMBERING)
    code = CharFilter()
    synthetic = FlagFilter()


class Areas(ListModelMixin, RetrieveModelMixin, Endpoint):
    """Countries and their parts. They are loaded as an upload of the kind `areas`."""

    readers = tuple(Role)
    queryset = Area.objects.all()
    serializer_class = AreaSerializer
    filterset_class = AreaFilters

    def get_queryset(self) -> Any:
        return open_to(self.user)


class SourceSerializer(Input, serializers.ModelSerializer):
    open_columns = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="Headings of other columns that may be seen without the grant of causes.",
    )

    class Meta:
        model = Source
        fields = ("id", "slug", "name", "kind", "no_duplicates", "open_columns")


class Sources(ListModelMixin, RetrieveModelMixin, Endpoint):
    """The systems that list deaths."""

    readers = tuple(Role)
    queryset = Source.objects.all()
    serializer_class = SourceSerializer

    def get_queryset(self) -> Any:
        return Source.objects.all()

    def partial_update(self, request: Request, pk: str) -> Response:
        """Change what is given, and keep the rest."""
        source = self.get_object()
        for name, value in self.given(SourceSerializer, instance=source, partial=True).items():
            setattr(source, name, value)
        return self.show(save_source(by=self.user, source=source))


class TablePartSerializer(serializers.ModelSerializer):
    rows = serializers.ListField(child=JSONObject())

    class Meta:
        model = TablePart
        fields = (
            "id", "table", "area", "period", "label", "first_day", "last_day", "upload", "rows",
        )  # fmt: skip


class TableFilters(FilterSet):
    table = ChoiceFilter(choices=Table.choices)
    area = KeyFilter()
    within = WithinFilter("area")
    period = CharFilter(label="Such as 1399, 2016 or 2011-2016.")
    upload = KeyFilter()


class Tables(ListModelMixin, RetrieveModelMixin, Endpoint):
    """The tables in force, one part for each area and period. They are loaded as uploads."""

    queryset = TablePart.objects.all()
    serializer_class = TablePartSerializer
    filterset_class = TableFilters

    def get_queryset(self) -> Any:
        return super().get_queryset().current()
