"""The fields and filters that several resources share."""

from collections.abc import Mapping
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from linkage.models.common import touching
from registry.display import say
from registry.models import Area, Site
from registry.years import days_of, validate_year
from shomar.api.errors import refuse_unknown

LARGEST_KEY = 10**17


class Input(serializers.Serializer):
    """A request's body, in which an unknown key is an error."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_unknown(data, self.fields)
        return super().to_internal_value(data)


def key(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=LARGEST_KEY, **options)


@extend_schema_field(int)
class Reference(serializers.PrimaryKeyRelatedField):
    """The id of a row that is no secret, such as an area. The action decides who may use it."""

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(key().run_validation(data))


def area_reference(**options: Any) -> Reference:
    return Reference(queryset=Area.objects.defer("boundary"), **options)


class Sentence(serializers.CharField):
    """A stored message, in the caller's language."""

    def to_representation(self, value: Any) -> str:
        return say(value)


def sentences(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=Sentence(), **options)


@extend_schema_field({"type": "object", "additionalProperties": {}})
class JSONObject(serializers.JSONField):
    """An object, which a multipart request gives as JSON text."""

    def to_internal_value(self, data: Any) -> Any:
        return serializers.DictField().run_validation(super().to_internal_value(data))


@extend_schema_field(int)
class KeyFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None, **options: Any) -> None:
        super().__init__(field_name, min_value=0, max_value=LARGEST_KEY, **options)


class FlagField(forms.TypedChoiceField):
    def __init__(self, **options: Any) -> None:
        choices = [("true", "true"), ("false", "false")]
        super().__init__(choices=choices, coerce="true".__eq__, **options)


@extend_schema_field(bool)
class FlagFilter(django_filters.Filter):
    """Unlike the library's own, it refuses a value that is neither true nor false."""

    field_class = FlagField


@extend_schema_field(int)
class WithinFilter(django_filters.ModelChoiceFilter):
    def __init__(self, *fields: str) -> None:
        self.area_fields = fields
        super().__init__(
            queryset=Area.objects.defer("boundary"), label="This area, and all that lies within it."
        )

    def filter(self, rows: QuerySet, area: Area | None) -> QuerySet:
        return rows.filter(touching(area, *self.area_fields)) if area else rows


@extend_schema_field(int)
class YearFilter(django_filters.Filter):
    """Narrows a date field to a year."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str) -> None:
        label = (
            "The year of death, as the site counts. Otherwise 1402 is Solar Hijri, 2023 Gregorian."
        )
        super().__init__(field_name, label=label, validators=[validate_year])

    def filter(self, rows: QuerySet, year: int | None) -> QuerySet:
        return (
            rows.filter(**{f"{self.field_name}__range": days_of(year, Site.current().calendar)})
            if year
            else rows
        )
