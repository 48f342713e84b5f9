"""The catalogue of methods, and running any of them as a job."""

import csv
import io
from typing import Any

from django.core.files.base import ContentFile
from django.http import Http404
from django_filters import CharFilter, FilterSet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from estimation.actions import analyses
from estimation.actions.options import save_options
from estimation.analysing.download import as_json
from estimation.analysing.files import TYPED
from estimation.inputs.feeds import feed_of
from estimation.methods.catalog import METHODS
from estimation.methods.method import Method
from estimation.models import Analysis
from jobs.messages import Refusal
from shomar.api.endpoint import Endpoint, post
from shomar.api.fields import Input, JSONObject, KeyFilter, Sentence, area_reference, sentences


class OptionSerializer(serializers.Serializer):
    name = serializers.CharField()
    label = Sentence()  # type: ignore[assignment]
    kind = serializers.CharField()
    default = serializers.JSONField()
    choices = serializers.DictField(child=Sentence())
    required = serializers.BooleanField()  # type: ignore[assignment]
    help = Sentence(allow_null=True)
    describes_data = serializers.BooleanField(help_text="On stored data, the site fills it in.")


class InputTableSerializer(serializers.Serializer):
    name = serializers.CharField()
    label = Sentence()  # type: ignore[assignment]
    columns = serializers.ListField(child=serializers.CharField())
    optional_columns = serializers.ListField(child=serializers.CharField())
    required = serializers.BooleanField()  # type: ignore[assignment]
    repeated = serializers.BooleanField(help_text="It takes several tables.")


class MethodSerializer(serializers.Serializer):
    slug = serializers.CharField()
    title = Sentence()
    family = serializers.CharField()
    measures = Sentence()
    uses_stored_data = serializers.SerializerMethodField()
    inputs = InputTableSerializer(many=True)
    options = OptionSerializer(many=True)

    def get_uses_stored_data(self, method: Method) -> bool:
        return feed_of(method) is not None


class Methods(Endpoint):
    """The estimators, each with the tables and options that it takes. `analyses` runs them."""

    serializer_class = MethodSerializer
    lookup_field = "slug"
    lookup_value_regex = "[a-z0-9-]+"

    @extend_schema(filters=False)
    def list(self, request: Request) -> Response:
        methods = MethodSerializer(METHODS.values(), many=True).data
        return Response({"next": None, "previous": None, "results": methods})

    @extend_schema(parameters=[OpenApiParameter("slug", str, "path", enum=sorted(METHODS))])
    def retrieve(self, request: Request, slug: str) -> Response:
        if slug not in METHODS:
            raise Http404
        return Response(MethodSerializer(METHODS[slug]).data)


class AnalysisSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    method = serializers.CharField()
    status = serializers.CharField(help_text="running, done, questions, needs or failed.")
    area = serializers.IntegerField(allow_null=True)
    synthetic = serializers.BooleanField()
    year = serializers.IntegerField(allow_null=True)
    variant = serializers.CharField()
    variants = serializers.ListField(child=serializers.CharField())
    options = JSONObject()
    inputs = sentences()
    questions = serializers.ListField(child=JSONObject())
    reason = serializers.CharField(allow_null=True, help_text="What it needs, or why it failed.")
    result = JSONObject(allow_null=True, help_text="The keys that `estimate --json` prints.")

    def to_representation(self, analysis: Analysis) -> dict[str, Any]:
        shown = as_json(analysis)
        questions = [
            each | {"answers": [{"value": k, "label": v} for k, v in each["answers"].items()]}
            for each in shown["questions"]
        ]
        return shown | {"area": analysis.area_id, "questions": questions}


class Trial(Input):
    area = area_reference(required=False, help_text="With `year`: use the stored data.")
    year = serializers.IntegerField(required=False)
    variant = serializers.CharField(required=False, allow_blank=True)
    options = JSONObject(required=False)
    tables = JSONObject(
        required=False,
        help_text="By input: a list of rows, or a list of such lists if the input is repeated. "
        "A multipart request may instead send files, each under its input's name.",
    )


class NewAnalysis(Trial):
    method = serializers.CharField(source="slug")


class Revision(Trial):
    answers = JSONObject(required=False, help_text="By the key of each question.")


def as_file(rows: Any) -> ContentFile:
    """JSON rows pass through the reader of files, and so through all its checks."""
    is_table = isinstance(rows, list) and all(isinstance(row, dict) for row in rows)
    if not is_table or any(isinstance(v, list | dict) for row in rows for v in row.values()):
        raise Refusal("A table must be a list of rows, each holding only texts and numbers.")
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return ContentFile(text.getvalue().encode(), name=TYPED)


def as_files(given: Any) -> list[ContentFile]:
    is_several = isinstance(given, list) and given and isinstance(given[0], list)
    return [as_file(rows) for rows in (given if is_several else [given])]


class AnalysisFilters(FilterSet):
    method = CharFilter("slug")
    area = KeyFilter()


class Analyses(ListModelMixin, RetrieveModelMixin, Endpoint):
    """Your recent runs of single methods, newest first."""

    newest_first = True
    queryset = Analysis.objects.select_related("area").defer("area__boundary")
    serializer_class = AnalysisSerializer
    filterset_class = AnalysisFilters

    def trial(self, body: type[Trial]) -> dict[str, Any]:
        data, sent = self.request.data, self.request.FILES
        if sent:
            data = self.request.POST
        serializer = body(data=data)
        serializer.is_valid(raise_exception=True)
        given = dict(serializer.validated_data)
        files: dict[str, Any] = {k: as_files(v) for k, v in given.pop("tables", {}).items()}
        for name in sent:
            files[name] = [*files.get(name, []), *sent.getlist(name)]
        return given | {"files": files}

    @extend_schema(request=NewAnalysis, responses={202: AnalysisSerializer})
    def create(self, request: Request) -> Response:
        """Run a method as a job. Ask for the analysis until it is no longer `running`."""
        return self.show(analyses.start_analysis(by=self.user, **self.trial(NewAnalysis)), 202)

    def destroy(self, request: Request, pk: str) -> Response:
        """Delete an analysis and its files."""
        analyses.delete_analysis(by=self.user, analysis=self.get_object())
        return Response(status=204)

    @post(Revision, AnalysisSerializer, 202)
    def revise(self, request: Request, pk: str) -> Response:
        """Change what is given, keep the rest, and run it again."""
        analysis = self.get_object()
        analyses.revise_analysis(by=self.user, analysis=analysis, **self.trial(Revision))
        return self.show(analysis, 202)

    @post(None, None, 204)
    def save_options(self, request: Request, pk: str) -> Response:
        """Let later runs use this analysis's options."""
        save_options(by=self.user, analysis=self.get_object())
        return Response(status=204)
