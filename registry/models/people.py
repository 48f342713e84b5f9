from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.models import AbstractUser, UserManager
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.models._sealed import SealedField
from registry.models.areas import Area
from registry.models.sources import Source


class Role(models.TextChoices):
    CLERK = "clerk", _("Clerk")
    REVIEWER = "reviewer", _("District reviewer")
    ADMINISTRATOR = "administrator", _("Administrator")
    VIEWER = "viewer", _("Viewer")


class PeopleManager(UserManager["User"]):
    def create_superuser(self, *args: Any, **fields: Any) -> "User":
        return super().create_superuser(*args, **fields | {"role": Role.ADMINISTRATOR})


class User(AbstractUser):
    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.VIEWER)
    area = models.ForeignKey(
        Area,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("area"),
        help_text=_("Clerks and reviewers work in this area and those within it."),
    )
    source = models.ForeignKey(
        Source,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("source"),
        help_text=_("The source whose lists a clerk uploads."),
    )
    sees_cause = models.BooleanField(_("may see causes of death"), default=False)
    language = models.CharField(
        _("language"), max_length=10, choices=settings.LANGUAGES, blank=True
    )
    # Two-step login is on while there is a secret. The step is that of the last code accepted.
    totp_secret = SealedField(max_length=255, blank=True, editable=False)
    totp_step = models.BigIntegerField(default=0, editable=False)

    objects: ClassVar[PeopleManager] = PeopleManager()

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users")
        ordering = ["username"]

    def save(self, **options: Any) -> None:
        # The role alone grants rights; Django's admin reads these two.
        self.is_staff = self.is_superuser = self.is_administrator
        super().save(**options)

    def clean(self) -> None:
        super().clean()
        if self.role in (Role.CLERK, Role.REVIEWER) and not self.area_id:
            raise ValidationError(_("A clerk or reviewer needs an area."))
        if self.role == Role.CLERK and not self.source_id:
            raise ValidationError(_("A clerk needs a source."))

    @property
    def is_administrator(self) -> bool:
        return self.role == Role.ADMINISTRATOR

    def covers(self, area: Area) -> bool:
        return self.is_administrator or (self.area is not None and self.area.contains(area))
