"""The site's one way in: a password, and then a code for those who chose two steps."""

import time
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.signals import user_login_failed
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.debug import sensitive_post_parameters

from registry.models import User
from registry.models._sealed import is_sealed
from shomar.accounts.actions import spend_code
from shomar.accounts.forms import CodeForm, LoginForm
from shomar.accounts.lockout import locked_page

HALFWAY = "halfway_login"
SECONDS_FOR_CODE = 300


class Login(LoginView):
    template_name = "accounts/login.html"
    form_class = LoginForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not User.objects.exists():
            return redirect("setup_administrator")
        return super().get(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        if not user.totp_secret:
            return super().form_valid(form)
        if is_sealed(user.totp_secret):
            form.add_error(
                None,
                gettext(
                    "The site's secret key has changed, so it cannot check your codes. "
                    "Ask an administrator to turn off your two-step login."
                ),
            )
            return self.form_invalid(form)
        self.request.session.cycle_key()
        self.request.session[HALFWAY] = {
            "user": user.pk,
            "backend": user.backend,
            "hash": user.get_session_auth_hash(),
            "until": time.time() + SECONDS_FOR_CODE,
            "next": self.get_success_url(),
        }
        return redirect("login_code")


def halfway_user(halfway: dict[str, Any] | None) -> User | None:
    """Whoever gave the right password a moment ago, if it is still their password."""
    if not halfway or time.time() > halfway["until"]:
        return None
    user = User.objects.filter(pk=halfway["user"], is_active=True).first()
    return user if user and user.get_session_auth_hash() == halfway["hash"] else None


@login_not_required
@sensitive_post_parameters()
def login_code(request: HttpRequest) -> HttpResponse:
    user = halfway_user(request.session.get(HALFWAY))
    if user is None:
        return redirect("login")
    credentials = {"username": user.username}
    if not AxesProxyHandler.is_allowed(request, credentials):
        return locked_page(request)
    form = CodeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        if spend_code(user=user, code=form.cleaned_data["code"]):
            halfway = request.session.pop(HALFWAY)
            auth.login(request, user, halfway["backend"])
            return redirect(halfway["next"])
        user_login_failed.send(__name__, credentials=credentials, request=request)
        form.add_error(
            "code", gettext("That code is wrong or was already used. Enter the app's next code.")
        )
    form.fields["code"].widget.attrs["autofocus"] = True
    return render(request, "accounts/code.html", {"form": form})
