"""Keeping the figures that others supplied."""

from django.db import transaction

from estimation.actions.validation import require_valid
from estimation.models import OutsideFigure
from registry.access import audit, require
from registry.models import User


@transaction.atomic
def save_outside_figure(*, by: User, figure: OutsideFigure) -> OutsideFigure:
    require(by)
    require_valid(figure)
    figure.save()
    audit(by, "outside_figure.save", figure, area=figure.area_id, year=figure.year)
    return figure


@transaction.atomic
def delete_outside_figure(*, by: User, figure: OutsideFigure) -> None:
    require(by)
    audit(by, "outside_figure.delete", figure)
    figure.delete()
