"""Rows that can no longer be saved, updated or deleted once their run is published."""

from typing import Any, ClassVar, TypeVar

from django.db import models

from jobs.messages import Refusal

Row = TypeVar("Row", bound="Frozen")


def refuse_change() -> None:
    raise Refusal("A published run never changes. Start a new run instead.")


class FrozenQuerySet(models.QuerySet[Row]):
    def require_unpublished(self) -> None:
        if self.filter(**{self.model.STATUS: "published"}).exists():
            refuse_change()

    def update(self, **values: Any) -> int:
        self.require_unpublished()
        return super().update(**values)

    def delete(self) -> tuple[int, dict[str, int]]:
        self.require_unpublished()
        return super().delete()


class Frozen(models.Model):
    STATUS: ClassVar[str] = "run__status"

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        self.require_unpublished()
        super().save(**options)

    def delete(self, *args: Any, **options: Any) -> tuple[int, dict[str, int]]:
        self.require_unpublished()
        return super().delete(*args, **options)

    def require_unpublished(self) -> None:
        if self.pk is not None:
            FrozenQuerySet(type(self)).filter(pk=self.pk).require_unpublished()
