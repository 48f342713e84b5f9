"""What a run found. Show it to people only through `estimation.reports.disclosure`."""

from typing import Self

from django.db import models
from django.db.models import Q

from estimation.models.frozen import Frozen, FrozenQuerySet, Row, refuse_change
from estimation.models.runs import Run
from registry.models import Area, Role, User
from registry.models.areas import _level_choices

# The largest count that a viewer is not shown.
_MOST_HIDDEN = 7


class ResultQuerySet(FrozenQuerySet[Row]):
    def visible_to(self, user: User) -> Self:
        """Nobody sees the results of a run that has not finished."""
        if user.role == Role.VIEWER:
            return self.filter(run__status=Run.Status.PUBLISHED)
        finished = self.filter(run__status__in=[Run.Status.DRAFT, Run.Status.PUBLISHED])
        if user.is_administrator:
            return finished
        if user.role == Role.REVIEWER:
            return finished.filter(area__in=Area.objects.visible_to(user))
        return self.none()


class Result(Frozen):
    run = models.ForeignKey(Run, models.CASCADE)
    area = models.ForeignKey(Area, models.PROTECT, related_name="+")

    class Meta:
        abstract = True

    def require_unpublished(self) -> None:
        super().require_unpublished()
        if Run.objects.filter(pk=self.run_id, status=Run.Status.PUBLISHED).exists():
            refuse_change()


class AreaResult(Result):
    """One area's capture-recapture figures, with its name and place as they were at the time.

    Every number in `headline` and `details` is a count; shares and rates are their ratios.
    """

    name = models.CharField(max_length=200)
    code = models.CharField(max_length=40)
    level = models.PositiveSmallIntegerField(choices=_level_choices)
    parent = models.ForeignKey(Area, models.PROTECT, null=True, related_name="+")
    headline = models.JSONField(null=True)  # None where no list holds a death
    details = models.JSONField(default=dict)
    reason = models.JSONField(null=True)  # why there is no estimate
    warnings = models.JSONField(default=list)

    objects = ResultQuerySet.as_manager()

    class Meta:
        ordering = ["level", "area__name_order", "pk"]
        constraints = [models.UniqueConstraint(fields=["run", "area"], name="one_result_per_area")]

    def __str__(self) -> str:
        return self.name


class _MethodQuerySet(ResultQuerySet["MethodRecord"]):
    def visible_to(self, user: User) -> Self:
        """That an area has strata or thin models at all would tell a viewer a few from none."""
        records = super().visible_to(user)
        if user.role != Role.VIEWER:
            return records
        thin = Q(smallest_count=None) | Q(smallest_count__lte=_MOST_HIDDEN)
        return records.exclude(slug="capture-strata").exclude(thin, slug="log-linear")


class MethodRecord(Result):
    """One method for one area: its outcome, or what it needs, or why it failed."""

    slug = models.CharField(max_length=60)
    variant = models.CharField(max_length=100, blank=True)
    title = models.JSONField()
    period = models.CharField(max_length=60, blank=True)
    options = models.JSONField(default=dict)
    inputs = models.JSONField(default=list)
    smallest_count = models.FloatField(null=True)
    outcome = models.JSONField(null=True)
    needs = models.JSONField(null=True)
    failure = models.JSONField(null=True)

    objects = _MethodQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["run", "area"], name="methods_of_area")]

    def __str__(self) -> str:
        return f"{self.slug} {self.variant}"
