"""What runs found. Every figure comes through `disclose`; the fields here only describe them."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from django_filters import CharFilter, FilterSet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin

from estimation.models import AreaResult, MethodRecord, Run
from estimation.reports.as_json import _BESIDE_THE_LISTS, COUNTS, _row_json
from estimation.reports.counts import VERDICTS
from registry.models import Role
from registry.reading._levels import NUMBERING
from shomar.api.endpoint import Endpoint
from shomar.api.fields import FlagFilter, JSONObject, KeyFilter, WithinFilter, sentences

WITH_RUN = ("run", "area")
UNUSED = ("run__inputs", "run__warnings", "area__boundary")


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string"}, {"type": "null"}]})
class Count(serializers.Field):
    """A number; for a viewer, rounded to five or the text "<10"; null without an estimate."""


class ShareSerializer(serializers.Serializer):
    value = serializers.FloatField(help_text="A fraction.")
    low = serializers.FloatField(allow_null=True)
    high = serializers.FloatField(allow_null=True)
    plausible_low = serializers.FloatField(allow_null=True)
    plausible_high = serializers.FloatField(allow_null=True)


class DeathCountsSerializer(serializers.Serializer):
    group = serializers.CharField(required=False)
    status = serializers.CharField()
    completeness = ShareSerializer(allow_null=True)
    direct = Count(required=False, help_text="The total without borrowing from the province.")
    direct_completeness = ShareSerializer(required=False, allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {name: Count() for name in COUNTS}


class DisclosedSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    run = serializers.IntegerField()
    area = serializers.IntegerField()
    year = serializers.IntegerField()
    published = serializers.BooleanField()
    synthetic = serializers.BooleanField()
    rounded = serializers.BooleanField(help_text='Counts are rounded to five, or read "<10".')

    def to_representation(self, row: AreaResult | MethodRecord) -> dict[str, Any]:
        return _row_json(self.context["request"].user, row)


class ResultSerializer(DisclosedSerializer):
    parent = serializers.IntegerField(allow_null=True)  # type: ignore[assignment]
    code = serializers.CharField()
    name = serializers.CharField()
    level = serializers.IntegerField()
    deaths = DeathCountsSerializer(allow_null=True)
    dependence = JSONObject(allow_null=True, help_text="The odds ratios allowed for, and why.")
    target = serializers.FloatField(help_text="The run's target for completeness, a fraction.")
    verdict = serializers.CharField(help_text=", ".join(VERDICTS))
    tipping_odds_ratio = serializers.FloatField(
        allow_null=True, help_text="The odds ratio at which completeness would equal the target."
    )
    reason = serializers.CharField(allow_null=True, help_text="Why there is no estimate.")
    lists = serializers.ListField(child=JSONObject())
    overlap = serializers.ListField(child=JSONObject())
    checks = JSONObject()
    births = Count()
    children = serializers.DictField(child=DeathCountsSerializer(allow_null=True))
    deaths_per_birth = serializers.DictField(child=ShareSerializer(allow_null=True))
    list_rates = serializers.DictField(child=serializers.ListField(child=JSONObject()))
    groups = serializers.DictField(child=DeathCountsSerializer(many=True))
    breakdowns = serializers.ListField(
        child=JSONObject(), help_text="Groups by other columns, and by two things crossed."
    )
    modelled = serializers.ListField(
        child=serializers.CharField(), help_text="What bears on the chance of being listed."
    )
    halving_sample = Count(help_text="The sample of deaths that would halve the plausible range.")
    delay = serializers.ListField(child=JSONObject())
    agreement = JSONObject(allow_null=True, help_text="The lists beside the census methods.")
    expected = serializers.ListField(
        child=JSONObject(), help_text="Registered against expected deaths and births."
    )
    timeliness = JSONObject(help_text="Against the deadline, and completeness by time since death.")
    mortality = JSONObject(help_text="Deaths, rates and life tables, as registered and corrected.")
    causes = JSONObject(help_text="Without the grant for causes of death, only `needs`.")
    warnings = sentences()

    def to_representation(self, row: Any) -> dict[str, Any]:
        return _row_json(self.context["request"].user, row, self._records[row.run_id, row.area_id])

    @cached_property
    def _records(self) -> dict[tuple[int, int], list[MethodRecord]]:
        """For the whole page, in one query."""
        rows: Any = self.root.instance if self.root is not self else [self.instance]
        records = MethodRecord.objects.visible_to(self.context["request"].user).filter(
            run__in={row.run_id for row in rows},
            area__in={row.area_id for row in rows},
            slug__in=_BESIDE_THE_LISTS,
            outcome__isnull=False,
        )
        found = defaultdict(list)
        for record in records:
            found[record.run_id, record.area_id].append(record)
        return found


class MethodResultSerializer(DisclosedSerializer):
    slug = serializers.CharField()
    family = serializers.CharField()
    variant = serializers.CharField()
    title = serializers.CharField()
    measures = serializers.CharField(allow_null=True)
    period = serializers.CharField()
    options = JSONObject()
    inputs = sentences()
    outcome = JSONObject(allow_null=True, help_text="Values, figures, tables, charts, warnings.")
    needs = serializers.CharField(allow_null=True, help_text="The data that it lacks.")
    failure = serializers.CharField(allow_null=True)


class RunAndAreaFilters(FilterSet):
    run = KeyFilter()
    area = KeyFilter()
    within = WithinFilter("area")
    year = KeyFilter("run__year")
    published = FlagFilter(method="being_published")

    def being_published(self, rows: Any, name: str, wanted: bool) -> Any:
        return rows.filter(run__status=Run.Status.PUBLISHED if wanted else Run.Status.DRAFT)


class ResultFilters(RunAndAreaFilters):
    level = KeyFilter(label=NUMBERING)
    parent = KeyFilter()


class MethodResultFilters(RunAndAreaFilters):
    slug = CharFilter()


class Results(ListModelMixin, RetrieveModelMixin, Endpoint):
    """Each area's deaths and completeness in each finished run, by capture-recapture."""

    readers = (Role.REVIEWER, Role.VIEWER)
    queryset = AreaResult.objects.select_related(*WITH_RUN).defer(*UNUSED)
    serializer_class = ResultSerializer
    filterset_class = ResultFilters


class MethodResults(ListModelMixin, RetrieveModelMixin, Endpoint):
    """What each other method of a run gave for an area, or what it lacked."""

    readers = (Role.REVIEWER, Role.VIEWER)
    queryset = MethodRecord.objects.select_related(*WITH_RUN).defer(*UNUSED)
    serializer_class = MethodResultSerializer
    filterset_class = MethodResultFilters
