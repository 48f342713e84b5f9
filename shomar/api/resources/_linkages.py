"""Each year's linkage, and what it compared."""

from typing import Any

from django_filters import FilterSet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin

from linkage._compared import compared_in
from linkage.freshness import is_outdated
from linkage.models import Linkage
from registry.models import Role
from shomar.api.endpoint import Endpoint
from shomar.api.fields import KeyFilter, Sentence


class SetAsideColumnSerializer(serializers.Serializer):
    column = serializers.CharField()
    reason = Sentence(source="why_not")


class LinkageSerializer(serializers.ModelSerializer):
    linked_at = serializers.DateTimeField(source="snapshot_at")
    no_duplicates = serializers.ListField(child=serializers.IntegerField(), help_text="Sources.")
    columns_used = serializers.SerializerMethodField()
    columns_set_aside = serializers.SerializerMethodField()

    class Meta:
        model = Linkage
        fields = (
            "id", "country", "year", "linked_at", "no_duplicates",
            "columns_used", "columns_set_aside",
        )  # fmt: skip

    def get_columns_used(self, linkage: Linkage) -> list[str]:
        return [each.column for each in compared_in(linkage)["used"]]

    @extend_schema_field(SetAsideColumnSerializer(many=True))
    def get_columns_set_aside(self, linkage: Linkage) -> Any:
        return SetAsideColumnSerializer(compared_in(linkage)["set_aside"], many=True).data


class LinkageInFullSerializer(LinkageSerializer):
    outdated = serializers.SerializerMethodField(help_text="In your area.")

    class Meta:
        model = Linkage
        fields = (*LinkageSerializer.Meta.fields, "outdated")

    def get_outdated(self, linkage: Linkage) -> bool:
        user = self.context["request"].user
        return is_outdated(linkage, None if user.is_administrator else user.area)


class LinkageFilters(FilterSet):
    country = KeyFilter()
    year = KeyFilter()


class Linkages(ListModelMixin, RetrieveModelMixin, Endpoint):
    """The latest linking of each year of your country."""

    readers = (Role.REVIEWER,)
    queryset = Linkage.objects.defer("decisions")
    serializer_class = LinkageSerializer
    filterset_class = LinkageFilters

    def get_serializer_class(self) -> Any:
        return LinkageInFullSerializer if self.detail else LinkageSerializer
