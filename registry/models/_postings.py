from django.db import models


class Posting(models.Model):
    """The records of one block that hold one term. `registry._search_index` makes and reads it."""

    term = models.BigIntegerField()
    block = models.PositiveIntegerField(db_index=True)
    places = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["term", "block"], name="one_posting")]

    def __str__(self) -> str:
        return f"posting {self.pk}"
