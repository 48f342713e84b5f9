"""Runs, and the schedules that start them."""

from typing import Any

from django_filters import ChoiceFilter, FilterSet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from estimation.actions import runs
from estimation.actions.schedules import delete_schedule, save_schedule
from estimation.models import AreaResult, Run, Schedule
from estimation.reports.as_json import as_json
from estimation.reports.disclosure import disclose
from estimation.running.inputs import is_outdated
from estimation.views._anacod import run_anacod
from estimation.views.report import run_download
from registry.display import say
from registry.models import Calendar, Role
from shomar.api.endpoint import FILE, Endpoint, post, takes
from shomar.api.fields import (
    FlagFilter,
    Input,
    JSONObject,
    KeyFilter,
    WithinFilter,
    area_reference,
    sentences,
)

PART = OpenApiParameter("area", int, description="Only this area and what lies within it.")


class RunSerializer(serializers.ModelSerializer):
    synthetic = serializers.BooleanField(source="area.synthetic")
    calendar = serializers.ChoiceField(Calendar.choices, source="calendar_name")
    year_starts = serializers.CharField(help_text="MM-DD. Months are numbered from this one.")
    year_label = serializers.CharField(help_text="Such as 2022, or 2022/23.")

    class Meta:
        model = Run
        fields = (
            "id", "area", "synthetic", "year", "year_label", "calendar", "year_starts", "status",
            "version", "started_at", "as_of", "finished_at", "published_at",
        )  # fmt: skip


class RunInFullSerializer(RunSerializer):
    outdated = serializers.BooleanField(help_text="Uploads or decisions have come since.")
    error = serializers.CharField(allow_null=True)
    inputs = serializers.ListField(child=JSONObject())
    options = JSONObject()
    warnings = sentences()

    class Meta:
        model = Run
        fields = (*RunSerializer.Meta.fields, "outdated", "error", "inputs", "options", "warnings")


class NewRun(Input):
    area = area_reference()
    year = serializers.IntegerField(help_text="In the site's calendar.")


class RunFilters(FilterSet):
    area = KeyFilter()
    within = WithinFilter("area")
    year = KeyFilter()
    status = ChoiceFilter(choices=Run.Status.choices)


class Runs(ListModelMixin, Endpoint):
    """Estimates for an area and year, newest first. Their figures are under `results`."""

    readers = (Role.REVIEWER, Role.VIEWER)
    newest_first = True
    queryset = Run.objects.select_related("area").defer("area__boundary", "inputs")
    serializer_class = RunSerializer
    filterset_class = RunFilters

    def show(self, row: Any, status: int = 200) -> Response:
        run = self.get_queryset().get(pk=row.pk)
        results = AreaResult.objects.visible_to(self.user).filter(run=run)
        widest = results.select_related("area").defer("details", "area__boundary").first()
        state = {
            "outdated": bool(widest and is_outdated(run, widest.area)),
            "error": say(run.error) or None,  # only administrators see a run that has one
        }
        disclosed = as_json(disclose(self.user, run))
        return Response(RunSerializer(run).data | state | disclosed, status=status)

    @extend_schema(responses=RunInFullSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        """One run, with its inputs, options and warnings."""
        return self.show(self.get_object())

    @extend_schema(request=NewRun, responses={202: RunInFullSerializer})
    def create(self, request: Request) -> Response:
        """Start a run. Ask for it until its status is no longer `running`."""
        return self.show(runs.start_run(by=self.user, **self.given(NewRun)), 202)

    def destroy(self, request: Request, pk: str) -> Response:
        """Discard a run that is not published."""
        runs.discard_run(by=self.user, run=self.get_object())
        return Response(status=204)

    @post(None, RunInFullSerializer)
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a run that is under way."""
        runs.cancel_run(by=self.user, run=(run := self.get_object()))
        return self.show(run)

    @post(None, RunInFullSerializer, 202)
    def retry(self, request: Request, pk: str) -> Response:
        """Do a failed or cancelled run again."""
        runs.retry_run(by=self.user, run=(run := self.get_object()))
        return self.show(run, 202)

    @post(None, RunInFullSerializer)
    def publish(self, request: Request, pk: str) -> Response:
        """Open a draft to viewers. This cannot be undone."""
        runs.publish_run(by=self.user, run=(run := self.get_object()))
        return self.show(run)

    @extend_schema(responses=FILE, parameters=[PART])
    @action(detail=True)
    @takes("area")
    def docx(self, request: Request, pk: str) -> Any:
        """The report for Word."""
        return self.file_from(run_download, pk=int(pk), format="docx")

    @extend_schema(responses=FILE, parameters=[PART])
    @action(detail=True)
    @takes("area")
    def xlsx(self, request: Request, pk: str) -> Any:
        """The report as a workbook."""
        return self.file_from(run_download, pk=int(pk), format="xlsx")

    @extend_schema(responses=FILE, parameters=[PART])
    @action(detail=True)
    @takes("area")
    def csv(self, request: Request, pk: str) -> Any:
        """The report as CSV."""
        return self.file_from(run_download, pk=int(pk), format="csv")

    @extend_schema(responses=FILE, parameters=[PART])
    @action(detail=True)
    @takes("area")
    def anacod3(self, request: Request, pk: str) -> Any:
        """Deaths by cause for WHO's ANACoD3. Only for staff who are granted causes."""
        return self.file_from(run_anacod, pk=int(pk))


class ScheduleSerializer(Input, serializers.ModelSerializer):
    area = area_reference()
    active = serializers.BooleanField(default=True)

    class Meta:
        model = Schedule
        fields = (
            "id", "area", "calendar", "month", "day", "hour", "covers", "active",
            "next_due", "last_run",
        )  # fmt: skip


class ScheduleFilters(FilterSet):
    area = KeyFilter()
    active = FlagFilter()


class Schedules(ListModelMixin, RetrieveModelMixin, Endpoint):
    """Runs that start by themselves on one day of each year, in the site's time zone."""

    queryset = Schedule.objects.all()
    serializer_class = ScheduleSerializer
    filterset_class = ScheduleFilters

    def create(self, request: Request) -> Response:
        """Add a schedule."""
        schedule = Schedule(**self.given(ScheduleSerializer))
        return self.show(save_schedule(by=self.user, schedule=schedule), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Change what is given, and keep the rest."""
        schedule = self.get_object()
        for name, value in self.given(ScheduleSerializer, partial=True).items():
            setattr(schedule, name, value)
        return self.show(save_schedule(by=self.user, schedule=schedule))

    def destroy(self, request: Request, pk: str) -> Response:
        """Delete a schedule. Its runs stay."""
        delete_schedule(by=self.user, schedule=self.get_object())
        return Response(status=204)
