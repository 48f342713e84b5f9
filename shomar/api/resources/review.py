"""Linked deaths, doubtful pairs, and reviewers' decisions."""

from typing import Any

from django.db.models import Prefetch, Subquery
from django.http import Http404
from django_filters import ChoiceFilter, FilterSet, NumberFilter
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from estimation.actions.runs import check_year
from linkage._groups import group_of, people_now
from linkage.actions import decisions
from linkage.actions._groups import decide_group
from linkage.actions.linking import request_link
from linkage.comparison import _shares_for
from linkage.models import Death, Decision, Member, Pair
from linkage.models.pairs import decisions_on_pair
from linkage.search import find
from registry.models import Notification, Role, Site
from shomar.api.endpoint import Endpoint, post
from shomar.api.fields import (
    FlagFilter,
    Input,
    JSONObject,
    KeyFilter,
    WithinFilter,
    YearFilter,
    area_reference,
    key,
)
from shomar.api.resources.jobs import JobSerializer
from shomar.api.resources.notifications import (
    FoundSerializer,
    NotificationSerializer,
    Search,
    audit_reading,
    found,
)


class PairSerializer(serializers.ModelSerializer):
    year = serializers.IntegerField(source="linkage.year")
    accepted = serializers.BooleanField(help_text="Whether the matcher linked them.")
    effect = serializers.FloatField(help_text="Deaths by which the estimate hangs on this pair.")
    evidence = JSONObject(
        source="shares",
        allow_null=True,
        help_text="By field or column, in bits. `name` is all name fields together.",
    )
    decision = serializers.IntegerField(allow_null=True, help_text="The one that stands.")
    left = NotificationSerializer()
    right = NotificationSerializer()

    class Meta:
        model = Pair
        fields = (
            "id", "year", "accepted", "probability", "effect", "evidence", "decision",
            "left", "right",
        )  # fmt: skip

    def to_representation(self, pair: Pair) -> dict[str, Any]:
        user, records = self.context["request"].user, [pair.left, pair.right]
        evidence = pair.shares and _shares_for(user, records, pair.shares)
        return super().to_representation(pair) | {"evidence": evidence}


class PairFilters(FilterSet):
    state = ChoiceFilter(choices=[("waiting", "waiting"), ("unsure", "unsure")], method="in_state")
    within = WithinFilter("left_area", "right_area")
    year = KeyFilter("linkage__year")
    min_effect = NumberFilter("effect", "gte")

    def in_state(self, pairs: Any, name: str, state: str) -> Any:
        return pairs.waiting() if state == "waiting" else pairs.unsure()


class DecisionSerializer(serializers.ModelSerializer):
    by = serializers.CharField(source="by.username")
    trouble = serializers.CharField(help_text="Empty, `lapsed` or `contradicted`.")

    class Meta:
        model = Decision
        fields = (
            "id", "left", "right", "verdict", "by", "at", "batch", "trouble",
            "ended_at", "overruled_by",
        )  # fmt: skip


class Seen(Input):
    seen = key(default=0, help_text="To overrule a colleague: the id of their decision.")


@extend_schema_serializer(component_name="Group")
class _GroupSerializer(serializers.Serializer):
    people = serializers.ListField(
        child=serializers.ListField(child=key()),
        help_text="Each person's records, as things stand.",
    )
    whole = serializers.BooleanField(help_text="False if it was cut short, at eight records.")
    pairs = PairSerializer(many=True)


@extend_schema_serializer(component_name="GroupVerdict")
class _GroupVerdict(Seen):
    people = serializers.ListField(
        child=serializers.ListField(child=key()),
        allow_null=True,
        help_text="Each person's records: all those of the group, each once. Null for unsure.",
    )


class Pairs(Endpoint):
    readers = writers = (Role.REVIEWER,)
    queryset = Pair.objects.filter(doubtful=True)
    serializer_class = PairSerializer
    filterset_class = PairFilters

    def get_queryset(self) -> Any:
        records = Notification.objects.select_related("source")
        ends = (Prefetch(end, records) for end in ("left", "right"))
        pairs = super().get_queryset().prefetch_related(*ends, "linkage")
        return pairs.annotate(decision=Subquery(decisions_on_pair().values("pk")))

    def list(self, request: Request) -> Response:
        """The doubtful pairs that touch your area. Their ids change when a year is linked again."""
        pairs = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        audit_reading(self.user, (end for p in pairs for end in (p.left, p.right)), "pair.list")
        return self.get_paginated_response(self.get_serializer(pairs, many=True).data)

    def retrieve(self, request: Request, pk: str) -> Response:
        """One doubtful pair."""
        pair = self.get_object()
        audit_reading(self.user, [pair.left, pair.right])
        return Response(self.get_serializer(pair).data)

    @extend_schema(responses=_GroupSerializer)
    @action(detail=True)
    def group(self, request: Request, pk: str) -> Response:
        """The doubtful pairs that are connected with this one, such as those among twins."""
        group = group_of(self.user, self.get_object())
        pairs = self.get_queryset().filter(pk__in=[pair.pk for pair in group.pairs]).order_by("pk")
        audit_reading(self.user, (end for pair in pairs for end in (pair.left, pair.right)))
        shown = {"people": people_now(self.user, group), "whole": group.is_whole, "pairs": pairs}
        return Response(_GroupSerializer(shown, context={"request": request}).data)

    @post(_GroupVerdict, DecisionSerializer(many=True), 201)
    def decide_group(self, request: Request, pk: str) -> Response:
        """Say which records of this pair's group are about one person."""
        made = decide_group(by=self.user, pair=self.get_object(), **self.given(_GroupVerdict))
        return Response(DecisionSerializer(made, many=True).data, status=201)


class NewDecision(Seen):
    left = key(help_text="A notification.")
    right = key(help_text="Another.")
    verdict = serializers.ChoiceField(Decision.Verdict.choices)


class DecisionFilters(FilterSet):
    verdict = ChoiceFilter(choices=Decision.Verdict.choices)
    standing = FlagFilter("ended_at", lookup_expr="isnull", label="Neither undone nor overruled.")
    within = WithinFilter("left_area", "right_area")
    year = YearFilter("day")
    left = KeyFilter()
    right = KeyFilter()


class Decisions(ListModelMixin, RetrieveModelMixin, Endpoint):
    """Reviewers' decisions on pairs of records, newest first."""

    readers = writers = (Role.REVIEWER,)
    newest_first = True
    queryset = Decision.objects.select_related("by")
    serializer_class = DecisionSerializer
    filterset_class = DecisionFilters

    @extend_schema(request=NewDecision, responses={201: DecisionSerializer})
    def create(self, request: Request) -> Response:
        """Say whether two records are about one person. The same verdict again changes nothing."""
        given = self.given(NewDecision)
        if not decisions.may_compare(self.user, given["left"], given["right"]):
            raise Http404
        left, right = (Notification.objects.get(pk=given.pop(end)) for end in ("left", "right"))
        decision = decisions.decide(by=self.user, left=left, right=right, **given)
        return Response(DecisionSerializer(decision).data, status=201)

    @post(None, DecisionSerializer)
    def undo(self, request: Request, pk: str) -> Response:
        """Take back a decision, or the whole split, merge or group that it belongs to."""
        decisions.undo_decision(by=self.user, decision=(decision := self.get_object()))
        return self.show(decision)


class DeathSerializer(serializers.ModelSerializer):
    year = serializers.IntegerField(source="linkage.year")
    standing = serializers.SerializerMethodField(
        help_text="`counted`, or why not: `other_year`, `undated`, `stillbirth` or `abroad`."
    )
    records = NotificationSerializer(many=True)

    class Meta:
        model = Death
        fields = ("year", "standing", "area", "died_on", "age", "sex", "residence", "records")

    def get_standing(self, death: Death) -> str:
        return Death.Standing(death.standing).name.lower()


class Merge(Seen):
    other = key(help_text="A notification of the other death.")


class Linking(Input):
    area = area_reference()
    year = serializers.IntegerField(help_text="In the site's calendar.")


RECORD = OpenApiParameter("record", int, "path", description="Any notification of the death.")


class Deaths(Endpoint):
    """A death's address is that of any of its records, so it outlasts relinking."""

    readers = writers = (Role.REVIEWER,)
    searches = ("search",)
    queryset = Death.objects.all()
    serializer_class = DeathSerializer
    lookup_url_kwarg = "record"

    def holding(self, record: str | int) -> Any:
        if death := self.get_queryset().holding(int(record)).first():
            return death
        raise Http404

    def member(self, record: str | int) -> Notification:
        return self.holding(record).members().get(notification=record).notification

    @extend_schema(parameters=[RECORD])
    def retrieve(self, request: Request, record: str) -> Response:
        """The records that are linked with this one, and where the death is counted."""
        death = self.holding(record)
        death.records = [member.notification for member in death.members()]
        audit_reading(self.user, death.records)
        return Response(self.get_serializer(death).data)

    @post(Search, FoundSerializer, detail=False)
    def search(self, request: Request) -> Response:
        """Find linked records by the beginnings of their names, or by national ID."""
        given, members = self.given(Search), Member.objects.visible_to(self.user)
        if given["year"]:
            members = members.filter(linkage__year=given["year"])
        matching, more = find(members, given["text"])
        return found(self, [*dict.fromkeys(each.notification for each in matching)], more=more)

    @extend_schema(parameters=[RECORD])
    @post(Seen, DecisionSerializer(many=True), 201)
    def split(self, request: Request, record: str) -> Response:
        """Say that this record is about another person than the rest of its death."""
        own = self.member(record)
        made = decisions.split_record(by=self.user, notification=own, **self.given(Seen))
        return Response(DecisionSerializer(made, many=True).data, status=201)

    @extend_schema(parameters=[RECORD])
    @post(Merge, DecisionSerializer(many=True), 201)
    def merge(self, request: Request, record: str) -> Response:
        """Say that this death and another are one."""
        one, given = self.member(record), self.given(Merge)
        other = self.member(given["other"])
        made = decisions.merge_deaths(by=self.user, one=one, other=other, seen=given["seen"])
        return Response(DecisionSerializer(made, many=True).data, status=201)

    @post(Linking, JobSerializer, 202, detail=False)
    def link(self, request: Request) -> Response:
        """Link a year of the area's country now. A run does this by itself."""
        given, calendar = self.given(Linking), Site.current().calendar
        check_year(given["year"], calendar)
        job = request_link(by=self.user, calendar=calendar, **given)
        return Response(JobSerializer(job).data, status=202)
