"""Deaths that one source knows and another lacks."""

from typing import Any

from django.http import Http404
from django_filters import FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from jobs.messages import Refusal
from linkage.actions import cases as actions
from linkage.models import Case
from linkage.models.cases import CaseQuerySet
from registry.models import Role, User
from shomar.api.endpoint import Endpoint, post
from shomar.api.fields import FlagFilter, Input, KeyFilter, WithinFilter, YearFilter, key
from shomar.api.resources.notifications import NotificationSerializer, audit_reading


class CaseSerializer(serializers.ModelSerializer):
    open = serializers.BooleanField(source="is_open")
    assignee = serializers.SlugRelatedField("username", read_only=True, allow_null=True)  # type: ignore[var-annotated]
    closed_by = serializers.SlugRelatedField("username", read_only=True, allow_null=True)  # type: ignore[var-annotated]
    day = serializers.DateField(help_text="Of death. If unknown or erased, a day of its year.")
    outcome = serializers.CharField(help_text="Empty until someone closes the case.")

    class Meta:
        model = Case
        fields = (
            "id", "open", "notification", "missing_from", "area", "day", "opened_at", "chased_at",
            "assignee", "outcome", "abroad", "closed_by", "closed_at", "found", "recovered",
            "lapsed",
        )  # fmt: skip


class CaseWithRecordSerializer(CaseSerializer):
    record = NotificationSerializer(source="notification")

    class Meta:
        model = Case
        fields = (*CaseSerializer.Meta.fields, "record")


class Chosen(Input):
    cases = serializers.ListField(child=key(), min_length=1, max_length=actions.MOST_PRINTED)


class Assignment(Chosen):
    to = serializers.CharField(allow_null=True, help_text="A reviewer's user name, or null.")


class Closing(Input):
    outcome = serializers.ChoiceField(Case.Outcome.choices)
    abroad = serializers.BooleanField(default=False, help_text="Only with `not_resident`.")


class CaseFilters(FilterSet):
    open = FlagFilter(method="being_open")
    mine = FlagFilter(method="being_mine", label="Assigned to you.")
    recovered = FlagFilter()
    missing_from = KeyFilter(label="A source.")
    within = WithinFilter("area")
    year = YearFilter("day")

    def being_open(self, cases: CaseQuerySet, name: str, wanted: bool) -> CaseQuerySet:
        return cases.open() if wanted else cases.closed()

    def being_mine(self, cases: CaseQuerySet, name: str, wanted: bool) -> CaseQuerySet:
        return (cases.filter if wanted else cases.exclude)(assignee=self.request.user)


class FollowUp(ListModelMixin, Endpoint):
    """Deaths that one source knows and another lacks. To chase them, use `hand-over`."""

    readers = writers = (Role.REVIEWER,)
    queryset = Case.objects.select_related("assignee", "closed_by")
    serializer_class = CaseSerializer
    filterset_class = CaseFilters

    def chosen(self, keys: Any) -> CaseQuerySet:
        cases = self.get_queryset().filter(pk__in=keys).order_by("pk")
        if cases.count() < len(set(keys)):
            raise Http404
        return cases

    @extend_schema(responses=CaseWithRecordSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        """One case, with its record."""
        case = self.get_object()
        audit_reading(self.user, [case.notification])
        return Response(CaseWithRecordSerializer(case, context={"request": request}).data)

    @post(Chosen, CaseWithRecordSerializer(many=True), detail=False)
    def hand_over(self, request: Request) -> Response:
        """Take cases with their records, to chase them. Safe to repeat.

        From now on their registration counts as recovered, not as an independent capture.
        """
        cases = self.chosen(self.given(Chosen)["cases"])
        actions.print_cases(by=self.user, cases=cases)
        cases = cases.select_related("notification")
        audit_reading(self.user, (case.notification for case in cases))
        shown = CaseWithRecordSerializer(cases, many=True, context={"request": request})
        return Response(shown.data)

    @post(Assignment, CaseSerializer(many=True), detail=False)
    def assign(self, request: Request) -> Response:
        """Give the open ones among these cases to a colleague. They then count as chased."""
        given = self.given(Assignment)
        cases = self.chosen(given["cases"])
        to = User.objects.filter(username=given["to"]).first() if given["to"] else None
        if given["to"] and to is None:
            raise Refusal(
                "%(name)s does not work in the area of all these cases.", name=given["to"]
            )
        actions.assign_cases(by=self.user, cases=cases, to=to)
        return Response(CaseSerializer(cases.all(), many=True).data)

    @post(Closing, CaseSerializer)
    def close(self, request: Request, pk: str) -> Response:
        """Record what follow-up found."""
        case = self.get_object()
        return self.show(actions.close_case(by=self.user, case=case, **self.given(Closing)))

    @post(None, CaseSerializer)
    def reopen(self, request: Request, pk: str) -> Response:
        """Take back the outcome."""
        return self.show(actions.reopen_case(by=self.user, case=self.get_object()))
