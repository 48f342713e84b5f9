"""A file's path: send, preview, answer, confirm, and later replace or withdraw."""

from typing import Any

from django_filters import ChoiceFilter, FilterSet, IsoDateTimeFilter
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from registry.actions import areas, uploads
from registry.models import Role, SetAsideRow, Source, Upload
from registry.views import downloads
from registry.views.preview import columns_of
from shomar.api.endpoint import FILE, Endpoint, post, takes
from shomar.api.fields import (
    Input,
    JSONObject,
    KeyFilter,
    Reference,
    Sentence,
    WithinFilter,
    area_reference,
    sentences,
)
from shomar.api.transport import Pages


class AnswerSerializer(serializers.Serializer):
    value = serializers.CharField()
    label = Sentence()  # type: ignore[assignment]


class QuestionSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Answer with `choices: {key: value}`.")
    question = Sentence(source="message")
    answers = AnswerSerializer(source="options", many=True)


class RowCountsSerializer(serializers.Serializer):
    read = serializers.IntegerField(source="rows_read", default=None, allow_null=True)
    accepted = serializers.IntegerField(default=None, allow_null=True)
    rejected = serializers.IntegerField(default=None, allow_null=True)
    skipped = serializers.IntegerField(default=None, allow_null=True)
    new = serializers.IntegerField(default=None, allow_null=True)
    repeated = serializers.IntegerField(default=None, allow_null=True)
    identical = serializers.IntegerField(
        default=None, allow_null=True, help_text="Like an earlier row in all but the record number."
    )


class UnknownAreaSerializer(serializers.Serializer):
    name = serializers.CharField()
    province = serializers.CharField()
    level = serializers.IntegerField(allow_null=True)
    rows = serializers.IntegerField()


class UploadSerializer(serializers.ModelSerializer):
    busy = serializers.BooleanField(source="is_busy", help_text="A job is at work: ask again.")
    ready = serializers.BooleanField(source="is_ready", help_text="It can be confirmed.")
    sent_by = serializers.CharField(source="sent_by.username")
    rows = RowCountsSerializer(source="summary")
    choices = JSONObject()
    remembered = JSONObject(help_text="The choices taken over from an earlier file.")
    questions = QuestionSerializer(many=True)
    problems = sentences(help_text="What keeps it from being stored.")
    notices = sentences()
    unknown_areas = UnknownAreaSerializer(source="summary.unknown_areas", many=True, default=list)
    error = Sentence(allow_null=True)

    class Meta:
        model = Upload
        fields = (
            "id", "kind", "channel", "status", "busy", "ready", "source", "area", "name", "sha256",
            "replaces", "sent_by", "sent_at", "effective_at", "died_from", "died_until", "rows",
            "choices", "remembered", "questions", "problems", "notices", "unknown_areas", "error",
        )  # fmt: skip


class ColumnSerializer(serializers.Serializer):
    heading = serializers.CharField()
    read_as = serializers.CharField(help_text="Change it with the choice `column.HEADING`.")
    cells = serializers.ListField(child=serializers.CharField(), help_text="The first few.")


class PreviewSerializer(serializers.Serializer):
    format = serializers.CharField(default="")
    encoding = serializers.CharField(default="")
    delimiter = serializers.CharField(default="")
    sheets = serializers.ListField(child=JSONObject(), default=list)
    columns = ColumnSerializer(many=True)
    quality = JSONObject(allow_null=True, help_text="Missing values, deaths by month, and so on.")


class SetAsideRowSerializer(serializers.ModelSerializer):
    reason = Sentence()
    index = serializers.SerializerMethodField(help_text="Its place in pushed `records`, from 0.")

    class Meta:
        model = SetAsideRow
        fields = ("sheet", "row", "index", "rejected", "reason")

    def get_index(self, row: SetAsideRow) -> int | None:
        # Pushed records are numbered like a file's, under a row of headings.
        return row.row - 2 if row.upload.channel == Upload.Channel.PUSH else None


class Replacement(Input):
    # An empty file is let through, for the reader to name the fault.
    file = serializers.FileField(allow_empty_file=True)
    choices = JSONObject(required=False)
    confirm = serializers.BooleanField(
        default=False, help_text="Store it without a preview, unless a question comes up."
    )


class Sender(Input):
    source = Reference(  # type: ignore[assignment]
        queryset=Source.objects.all(), required=False, help_text="By default a clerk's own."
    )
    area = area_reference(required=False, help_text="By default a clerk's own, or the one country.")


class NewUpload(Replacement, Sender):
    kind = serializers.ChoiceField(Upload.Kind.choices, default=Upload.Kind.DEATHS.value)


class Choices(Input):
    choices = JSONObject(help_text="Added to the earlier choices. Null drops one.")


class AreaName(Input):
    name = serializers.CharField(trim_whitespace=False)
    province = serializers.CharField(default="", allow_blank=True, trim_whitespace=False)
    area = area_reference()


class UploadFilters(FilterSet):
    kind = ChoiceFilter(choices=Upload.Kind.choices)
    status = ChoiceFilter(choices=Upload.Status.choices)
    channel = ChoiceFilter(choices=Upload.Channel.choices)
    source = KeyFilter()
    within = WithinFilter("area")
    sent_since = IsoDateTimeFilter("sent_at", "gte")


class Uploads(ListModelMixin, RetrieveModelMixin, Endpoint):
    """Death lists and tables as they were sent, newest first."""

    readers = writers = (Role.CLERK,)
    queryset = Upload.objects.select_related("sent_by").defer("layout")
    serializer_class = UploadSerializer
    filterset_class = UploadFilters

    @property
    def newest_first(self) -> bool:  # type: ignore[override]
        return self.action == "list"

    @extend_schema(
        request={MultiPartParser.media_type: NewUpload}, responses={202: UploadSerializer}
    )
    def create(self, request: Request) -> Response:
        """Send a file. A job reads it: ask for the upload until it is no longer `busy`."""
        return self.show(uploads.receive_file(by=self.user, **self.given(NewUpload)), 202)

    @extend_schema(responses=PreviewSerializer)
    @action(detail=True)
    def preview(self, request: Request, pk: str) -> Response:
        """How the file was read. Its first cells are shown until it is stored."""
        upload = self.get_object()
        layout = upload.layout or {}
        columns = [
            {
                "heading": column["heading"],
                "read_as": layout["mapping"].get(column["heading"], ""),
                "cells": column["cells"] if upload.can_be_read_again else [],
            }
            for column in columns_of(upload, self.user)
        ]
        uploads.audit_viewing(by=self.user, upload=upload)
        shown = layout | {"columns": columns, "quality": upload.summary.get("quality")}
        return Response(PreviewSerializer(shown).data)

    @post(Choices, UploadSerializer, 202)
    def answer(self, request: Request, pk: str) -> Response:
        """Answer questions or say how a column is to be read. The file is read again."""
        upload = self.get_object()
        uploads.change_choices(by=self.user, upload=upload, **self.given(Choices))
        return self.show(upload, 202)

    @post(AreaName, UploadSerializer, 202)
    def map_area(self, request: Request, pk: str) -> Response:
        """Say which area one of the `unknown_areas` means."""
        upload = self.get_object()
        areas.map_area_name(by=self.user, upload=upload, **self.given(AreaName))
        return self.show(upload, 202)

    @post(None, UploadSerializer, 202)
    def confirm(self, request: Request, pk: str) -> Response:
        """Store a previewed upload. Safe to repeat."""
        return self.show(uploads.confirm_upload(by=self.user, upload=self.get_object()), 202)

    @post(None, UploadSerializer)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Stop an upload, or make its rows cease to count. Safe to repeat."""
        return self.show(uploads.withdraw_upload(by=self.user, upload=self.get_object()))

    @post({MultiPartParser.media_type: Replacement}, UploadSerializer, 202)
    def replace(self, request: Request, pk: str) -> Response:
        """Send a corrected file as a new upload. This one counts until that one is stored."""
        old = self.get_object()
        new = uploads.replace_upload(by=self.user, upload=old, **self.given(Replacement))
        return self.show(new, 202)

    @extend_schema(responses=SetAsideRowSerializer(many=True), filters=False)
    @action(detail=True, url_path="set-aside", pagination_class=Pages)
    @takes("cursor", "page_size")
    def set_aside(self, request: Request, pk: str) -> Response:
        """Each row that was rejected or skipped, and why."""
        upload = self.get_object()
        uploads.audit_viewing(by=self.user, upload=upload)
        rows = self.paginate_queryset(upload.set_aside.defer("cells"))
        return self.get_paginated_response(SetAsideRowSerializer(rows, many=True).data)

    @extend_schema(responses=FILE, parameters=[OpenApiParameter("part", int)])
    @action(detail=True)
    @takes("part")
    def rejected(self, request: Request, pk: str) -> Any:
        """The rejected rows as a workbook to mend and send again, 10,000 to a `part`."""
        return self.file_from(downloads.upload_rejected, pk=int(pk))

    @extend_schema(responses=FILE)
    @action(detail=True)
    def original(self, request: Request, pk: str) -> Any:
        """The file as it was sent. One that may hold causes is only for those granted them."""
        return self.file_from(downloads.upload_original, pk=int(pk))
