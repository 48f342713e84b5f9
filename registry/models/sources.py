from django.db import models
from django.utils.translation import gettext_lazy as _


class Source(models.Model):
    """A system that lists deaths."""

    class Kind(models.TextChoices):
        HEALTH = "health", _("Health cause-of-death system")
        CIVIL = "civil", _("Civil registration")
        OTHER = "other", _("Other list, such as burials")

    slug = models.SlugField(_("short name"), unique=True)
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(
        _("kind"),
        max_length=10,
        choices=Kind,
        help_text=_("A death counts as registered when civil registration lists it."),
    )

    class Meta:
        verbose_name = _("source")
        verbose_name_plural = _("sources")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
