from typing import Any

from django.db import models
from django.db.models import Prefetch, Q

from registry.models import Area, Role, User


def unchecked_key(to: Any, *, indexed: bool = False, null: bool = False) -> Any:
    """A foreign key of a bulk table, where a check of every row would double the loading time."""
    return models.ForeignKey(
        to, models.DO_NOTHING, db_constraint=False, db_index=indexed, null=null, related_name="+"
    )


def area_name(field: str) -> Prefetch:
    """Fetch a list's areas without their boundaries, which are large."""
    return Prefetch(field, Area.objects.defer("boundary"))


def touching(area: Area, *fields: str) -> Q:
    """Rows of which any of these area fields lies within the area."""
    within = Area.objects.within(area).values("pk")
    return Q(*((f"{field}__in", within) for field in fields), _connector=Q.OR)


def reviewable_by(user: User, *fields: str) -> Q:
    if user.is_administrator:
        return Q()
    if user.role == Role.REVIEWER and user.area:
        return touching(user.area, *fields)
    return Q(pk__in=[])
