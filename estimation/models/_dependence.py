"""The dependence between the lists that plausible ranges allow for, as administrators set it."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from estimation.methods._odds_ratios import ASSUMED
from registry.models import User

# Beyond these, a range would say nothing.
LEAST_RATIO, GREATEST_RATIO = 0.01, 100


class DependenceRange(models.Model):
    """The newest holds for every later run. None is changed or deleted, so all are on record."""

    low = models.FloatField(
        _("lowest odds ratio"),
        default=ASSUMED.low,
        validators=[MinValueValidator(LEAST_RATIO), MaxValueValidator(1)],
        help_text=_("At most 1. Under 1, a death in one list is less likely to be in the other."),
    )
    high = models.FloatField(
        _("highest odds ratio"),
        default=ASSUMED.high,
        validators=[MinValueValidator(1), MaxValueValidator(GREATEST_RATIO)],
        help_text=_(
            "At least 1. At 5, five times as many deaths are missed by both lists as if they were "
            "independent."
        ),
    )
    reason = models.CharField(
        _("reason"),
        max_length=500,
        help_text=_("The evidence for these odds ratios. Reports show it to every reader."),
    )
    set_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("set by"))
    set_at = models.DateTimeField(_("set at"), auto_now_add=True)

    class Meta:
        verbose_name = _("range of dependence between the lists")
        verbose_name_plural = _("ranges of dependence between the lists")
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(low__gt=0, low__lte=1, high__gte=1) & ~Q(reason=""),
                name="dependence_spans_one_with_a_reason",
            )
        ]

    def __str__(self) -> str:
        return f"{self.low:g}–{self.high:g}"
