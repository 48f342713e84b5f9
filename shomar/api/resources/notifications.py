"""The rows of the death lists."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet
from django_filters import ChoiceFilter, DateFilter, FilterSet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import audit, require
from registry.actions.records import correct_record, push_records
from registry.display import say
from registry.models import Notification, Role, Upload, User
from registry.reading import FIELDS
from registry.reading.fields import RESTRICTED_FIELDS
from registry.search import search
from registry.views.records import notes_of
from registry.years import validate_year
from shomar.api.endpoint import Endpoint, post
from shomar.api.fields import FlagFilter, Input, JSONObject, KeyFilter, WithinFilter, YearFilter
from shomar.api.resources.uploads import Sender, UploadSerializer

MOST_FOUND = 100
# A column that is no known field may hold a cause of death as well.
GRANTED_ONLY = (*RESTRICTED_FIELDS, "other")


def audit_reading(by: User, records: Iterable[Notification], action: str = "record.view") -> None:
    if keys := sorted({record.pk for record in records}):
        audit(by, action, records=keys, via="api")


class NotificationSerializer(serializers.ModelSerializer):
    """Dates are Gregorian; one that is partly known is `2020`, `2020-03` or `FIRST/LAST`."""

    other = JSONObject(
        required=False,
        allow_null=True,
        help_text="The other columns. Without the grant of causes, only the open ones.",
    )
    notes = serializers.SerializerMethodField()

    class Meta:
        model = Notification
        fields = (
            "id", "upload", "source", "sheet", "row", "supersedes", "area", "unplaced",
            "death_area", "erased", *FIELDS, "other", "notes",
        )  # fmt: skip
        extra_kwargs = {
            name: {"required": False, "help_text": "Only for those granted causes."}
            for name in RESTRICTED_FIELDS
        }

    @extend_schema_field(serializers.ListField(child=serializers.CharField()))
    def get_notes(self, record: Notification) -> list[str]:
        return [say(note) for note in notes_of(record, self.context["request"].user)]

    def to_representation(self, record: Notification) -> dict[str, Any]:
        shown = super().to_representation(record)
        if not self.context["request"].user.sees_cause:
            for name in GRANTED_ONLY:
                del shown[name]
            if opened := record.other_for(self.context["request"].user):
                shown["other"] = opened
        return shown


class Push(Sender):
    records = serializers.ListField(
        child=JSONObject(), help_text="Up to 10,000, each with the columns that a file would have."
    )
    choices = JSONObject(required=False, help_text="As for an upload.")


class Correction(Input):
    changes = JSONObject(help_text="The fields to change, as a file would give them.")


class Search(Input):
    text = serializers.CharField(max_length=100, help_text="A name or a national ID.")
    year = serializers.IntegerField(default=None, allow_null=True, validators=[validate_year])


class FoundSerializer(serializers.Serializer):
    more = serializers.BooleanField(help_text="Not all are shown: narrow the search.")
    results = NotificationSerializer(many=True)


class NotificationFilters(FilterSet):
    source = KeyFilter()
    upload = KeyFilter(method="held_by", label="The rows that it brought or repeated.")
    within = WithinFilter("area")
    year = YearFilter("died_from")
    died_from = DateFilter("died_from", "gte")
    died_until = DateFilter("died_until", "lte")
    sex = ChoiceFilter(choices=[("F", "female"), ("M", "male")])
    unplaced = FlagFilter()

    def held_by(self, records: Any, name: str, upload: int) -> QuerySet:
        return records.sent_in(Upload.objects.filter(pk=upload))


class Notifications(Endpoint):
    readers = (Role.CLERK, Role.REVIEWER)
    writers = (Role.CLERK,)
    searches = ("search",)
    queryset = Notification.objects.prefetch_related("source")
    serializer_class = NotificationSerializer
    filterset_class = NotificationFilters

    def get_queryset(self) -> Any:
        records = super().get_queryset()
        if self.detail and self.user.role != Role.REVIEWER:
            return records.filter(upload__effective_at__isnull=False)
        return records.current()

    def list(self, request: Request) -> Response:
        """The records that count now, in the order they were stored."""
        records = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        audit_reading(self.user, records, "record.list")
        return self.get_paginated_response(self.get_serializer(records, many=True).data)

    def retrieve(self, request: Request, pk: str) -> Response:
        """One record. Its sender can also read a version that no longer counts."""
        record = self.get_object()
        audit_reading(self.user, [record])
        return Response(self.get_serializer(record).data)

    @extend_schema(request=Push, responses={202: UploadSerializer})
    def create(self, request: Request) -> Response:
        """Push records, as one upload that is stored unless it raises a question.

        Safe to retry: the same records again give the same upload.
        """
        upload = push_records(by=self.user, **self.given(Push))
        return Response(UploadSerializer(upload).data, status=202)

    @post(Correction, NotificationSerializer, 201)
    def correct(self, request: Request, pk: str) -> Response:
        """Supersede a record by a new version, which has a new id."""
        record = self.get_object()
        record = correct_record(
            by=self.user, record=record, fields=self.given(Correction)["changes"]
        )
        audit_reading(self.user, [record])
        return self.show(record, 201)

    @post(Search, FoundSerializer, detail=False)
    def search(self, request: Request) -> Response:
        """A clerk's search by name, national ID or record number. Reviewers search deaths."""
        require(self.user, Role.CLERK)
        records = search(self.user, **self.given(Search), most=MOST_FOUND + 1)
        return found(self, [*records], more=False)


def found(view: Endpoint, records: list[Notification], *, more: bool) -> Response:
    shown = records[:MOST_FOUND]
    audit(view.user, "record.search", records=[record.pk for record in shown], via="api")
    answer = {"more": more or len(records) > MOST_FOUND, "results": shown}
    return Response(FoundSerializer(answer, context={"request": view.request}).data)
