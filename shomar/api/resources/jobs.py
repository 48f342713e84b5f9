"""Work that goes on in the background."""

from typing import Any

from django_filters import CharFilter, ChoiceFilter, FilterSet
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from estimation.actions._mail import send_mail_again
from jobs.models import Job
from registry.models import Role
from shomar.api.endpoint import Endpoint, post
from shomar.api.fields import Sentence


class JobSerializer(serializers.ModelSerializer):
    title = Sentence()
    finished = serializers.BooleanField(source="is_finished")
    progress = serializers.FloatField(help_text="From 0 to 1.")
    step = Sentence(allow_null=True)
    error = Sentence(allow_null=True)

    class Meta:
        model = Job
        fields = (
            "id", "kind", "title", "subject", "status", "finished", "progress", "step", "error",
            "attempts", "not_before", "created_at", "started_at", "finished_at",
        )  # fmt: skip


class LogLineSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    message = Sentence()


class JobWithLogSerializer(JobSerializer):
    log = LogLineSerializer(many=True)

    class Meta:
        model = Job
        fields = (*JobSerializer.Meta.fields, "log")


class JobFilters(FilterSet):
    status = ChoiceFilter(choices=Job.Status.choices)
    kind = CharFilter()
    subject = CharFilter(label="Such as upload:12, run:3 or analysis:7.")


class Jobs(ListModelMixin, RetrieveModelMixin, Endpoint):
    """The jobs that you started, newest first; for an administrator, all."""

    readers = (Role.CLERK, Role.REVIEWER)
    newest_first = True
    queryset = Job.objects.all()
    filterset_class = JobFilters

    def get_serializer_class(self) -> Any:
        return JobWithLogSerializer if self.detail else JobSerializer

    @post(None, JobSerializer(many=True), detail=False)
    def send_mail(self, request: Request) -> Response:
        """Try now every email that could not be sent. Gives their jobs."""
        jobs = self.get_queryset().filter(pk__in=send_mail_again(by=self.user))
        return Response(JobSerializer(jobs, many=True).data)
