from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth import forms as auth_forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

PASSWORD_RULES = _("At least 12 characters, not a common password, and not like the user name.")


class CodeField(forms.CharField):
    def __init__(self) -> None:
        attributes = {"autocomplete": "one-time-code", "inputmode": "numeric", "dir": "ltr"}
        super().__init__(
            label=_("Six-digit code from your authenticator app"),
            max_length=20,
            widget=forms.TextInput(attributes),
        )

    def to_python(self, value: Any) -> str:
        """A Persian keyboard types Persian digits, and apps show the code with a space."""
        text = "".join((super().to_python(value) or "").split())
        return "".join(str(int(each)) if each.isdecimal() else each for each in text)


class LoginForm(auth_forms.AuthenticationForm):
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": _("The user name or the password is wrong."),
    }


class CodeForm(forms.Form):
    code = CodeField()


class ConfirmForm(forms.Form):
    """Asks for the password again, since a session may have been left open."""

    password = forms.CharField(
        label=_("Your present password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, request: HttpRequest, *args: Any, **options: Any) -> None:
        self.request = request
        super().__init__(*args, **options)

    def clean_password(self) -> str:
        # By the login's own way, so that guesses here count toward the lockout too.
        name, password = self.request.user.get_username(), self.cleaned_data["password"]
        if authenticate(self.request, username=name, password=password) is None:
            raise forms.ValidationError(_("That is not your password."))
        return password


class TwoStepForm(ConfirmForm):
    code = CodeField()


class NewPasswordForm(ConfirmForm, auth_forms.SetPasswordForm):
    field_order = ["password"]

    def __init__(self, request: HttpRequest, *args: Any) -> None:
        super().__init__(request, request.user, *args)
        self.fields["new_password1"].help_text = PASSWORD_RULES
