"""Changing the odds ratios that plausible ranges span."""

from django.db import transaction

from estimation.models import DependenceRange
from registry.access import audit, require
from registry.models import User


@transaction.atomic
def set_dependence(*, by: User, stated: DependenceRange) -> None:
    require(by)
    stated.set_by = by
    stated.full_clean()
    stated.save(force_insert=True)
    audit(by, "dependence.set", stated, low=stated.low, high=stated.high, reason=stated.reason)
