from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth import forms as auth_forms
from django.db.models import BLANK_CHOICE_DASH, BooleanField, ExpressionWrapper, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from jobs.messages import Refusal
from linkage.views.scope import in_tree_order
from registry.display import moment, say
from registry.models import User
from shomar.accounts import actions
from shomar.accounts.forms import PASSWORD_RULES
from shomar.accounts.lockout import locked_names

RIGHTS: Any = (_("Role"), {"fields": ["role", "area", "source", "sees_cause"]})
DETAILS: Any = (_("Personal details"), {"fields": ["first_name", "last_name", "email", "language"]})


class AddForm(auth_forms.UserCreationForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["password1"].help_text = PASSWORD_RULES


class ChangeForm(forms.ModelForm):
    def clean(self) -> dict[str, Any] | None:
        role, is_active = self.cleaned_data.get("role", ""), self.cleaned_data["is_active"]
        try:
            # The admin's transaction holds this check's lock until the user is saved.
            actions.require_remaining_administrator(
                User(pk=self.instance.pk, role=role, is_active=is_active)
            )
        except Refusal as refusal:
            raise forms.ValidationError(say(refusal.message)) from None
        return super().clean()


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin):
    """Accounts are switched off and never deleted, since the audit log names them."""

    form, add_form, add_form_template = ChangeForm, AddForm, None
    add_fieldsets = [(None, {"fields": ["username", "password1", "password2"]}), RIGHTS, DETAILS]
    fieldsets = [(None, {"fields": ["username", "is_active", "new_password"]}), RIGHTS, DETAILS]
    readonly_fields = ["new_password"]
    filter_horizontal = ()
    list_display = ["username", "role", "area", "source", "state", "has_two_step", "latest_login"]
    list_filter = ["role", "is_active", "source", "sees_cause"]
    list_select_related = ["area", "source"]
    search_fields = ["username", "first_name", "last_name", "area__name"]
    actions = ["unlock", "end_two_step"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        locked = ExpressionWrapper(Q(username__in=locked_names()), BooleanField())
        return super().get_queryset(request).annotate(is_locked=locked)

    def formfield_for_foreignkey(self, db_field: Any, request: Any, **options: Any) -> Any:
        field = super().formfield_for_foreignkey(db_field, request, **options)
        if field and db_field.name == "area":
            # Under their provinces, since two districts may share a name.
            field.choices = [*BLANK_CHOICE_DASH, *in_tree_order(request)]
        return field

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False

    def save_model(self, request: Any, obj: User, form: Any, change: bool) -> None:
        actions.save_user(by=request.user, user=obj)

    def response_add(self, request: HttpRequest, obj: User, *args: Any) -> HttpResponse:
        """The first form asks for everything, so there is no second one to go on to."""
        return admin.ModelAdmin.response_add(self, request, obj, *args)

    def user_change_password(self, request: Any, id: str, form_url: str = "") -> HttpResponse:
        user = get_object_or_404(User, pk=id if id.isdecimal() else None)
        if user == request.user:
            return redirect("account_password")
        form = auth_forms.SetPasswordForm(user, request.POST if request.method == "POST" else None)
        form.fields["new_password1"].help_text = PASSWORD_RULES
        if not form.is_valid():
            return render(request, "accounts/password.html", {"form": form, "other": user})
        password = form.cleaned_data["new_password1"]
        actions.set_password(by=request.user, user=user, password=password)
        self.message_user(request, gettext("The password is changed."))
        return redirect("admin:registry_user_changelist")

    @admin.display(description=_("Password"))
    def new_password(self, user: User) -> str:
        link = reverse("admin:auth_user_password_change", args=[user.pk])
        return format_html('<a href="{}">{}</a>', link, gettext("Set a new password"))

    @admin.display(description=_("status"), ordering="is_active")
    def state(self, user: Any) -> str:
        if not user.is_active:
            return gettext("Switched off")
        return gettext("Locked out") if user.is_locked else gettext("Active")

    @admin.display(description=_("Two-step login"))
    def has_two_step(self, user: User) -> str:
        return gettext("On") if user.totp_secret else gettext("Off")

    @admin.display(description=_("last login"), ordering="last_login")
    def latest_login(self, user: User) -> str:
        return moment(user.last_login)

    @admin.action(description=_("Unlock after wrong passwords"))
    def unlock(self, request: Any, users: QuerySet[User]) -> None:
        for user in users:
            actions.unlock(by=request.user, user=user)
        self.message_user(request, gettext("They can log in again."))

    @admin.action(description=_("Turn off two-step login, for a lost phone"))
    def end_two_step(self, request: Any, users: QuerySet[User]) -> None:
        for user in users:
            actions.end_two_step(by=request.user, user=user)
        self.message_user(request, gettext("Two-step login is off."))
