from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.reading._other_columns import column_key


class Source(models.Model):
    """A system that lists deaths."""

    class Kind(models.TextChoices):
        HEALTH = "health", _("Health cause-of-death system")
        CIVIL = "civil", _("Civil registration")
        OTHER = "other", _("Other list, such as burials")
        SAMPLE = "sample", _("Independent sample, such as a survey or surveillance site")

    slug = models.SlugField(_("short name"), unique=True)
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(
        _("kind"),
        max_length=10,
        choices=Kind,
        help_text=_("A death counts as registered when civil registration lists it."),
    )
    no_duplicates = models.BooleanField(
        _("has no duplicates"),
        default=False,
        db_default=False,
        help_text=_(
            "Tick this only if no death is ever listed twice, even in different files. "
            "Linking then takes any two of its records for two people."
        ),
    )
    # Headings of columns that are no known field, which an administrator says hold no causes.
    open_columns = models.JSONField(_("open columns"), default=list, blank=True)

    class Meta:
        verbose_name = _("source")
        verbose_name_plural = _("sources")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def opens(self, heading: str) -> bool:
        """Whether people who are not granted causes of death may see this other column."""
        return column_key(heading) in map(column_key, self.open_columns)
