"""A user's own account: language, password and two-step login."""

import pyotp
import segno
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST
from django.views.i18n import set_language

from jobs.messages import Refusal
from registry.access import Request
from registry.display import say
from shomar.accounts import actions
from shomar.accounts.forms import ConfirmForm, NewPasswordForm, TwoStepForm

OFFERED_SECRET = "offered_totp_secret"


def account(request: Request) -> HttpResponse:
    return render(request, "accounts/account.html", {"area": request.user.area})


@login_not_required
@require_POST
def language(request: Request) -> HttpResponse:
    """The cookie serves the login page; the account takes the choice to other computers."""
    chosen = request.POST.get("language", "")
    if request.user.is_authenticated and chosen in dict(settings.LANGUAGES):
        actions.choose_language(by=request.user, language=chosen)
    return set_language(request)


def password(request: Request) -> HttpResponse:
    form = NewPasswordForm(request, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "accounts/password.html", {"form": form})
    user = request.user
    actions.set_password(by=user, user=user, password=form.cleaned_data["new_password1"])
    update_session_auth_hash(request, user)
    messages.success(request, gettext("The password is changed."))
    return redirect("account")


def two_step(request: Request) -> HttpResponse:
    return turn_off(request) if request.user.totp_secret else turn_on(request)


def turn_on(request: Request) -> HttpResponse:
    secret = request.session.setdefault(OFFERED_SECRET, pyotp.random_base32())
    form = TwoStepForm(request, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            actions.start_two_step(by=request.user, secret=secret, code=form.cleaned_data["code"])
        except Refusal as refusal:
            form.add_error("code", say(refusal.message))
        else:
            del request.session[OFFERED_SECRET]
            messages.success(request, gettext("Two-step login is on."))
            return redirect("account")
    address = pyotp.TOTP(secret).provisioning_uri(request.user.username, issuer_name="Shomar")
    context = {
        "form": form,
        "picture": segno.make(address).svg_data_uri(scale=5, light="white"),
        "key": " ".join(secret[start : start + 4] for start in range(0, len(secret), 4)),
    }
    return render(request, "accounts/two_step.html", context)


def turn_off(request: Request) -> HttpResponse:
    form = ConfirmForm(request, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "accounts/two_step.html", {"form": form})
    actions.end_two_step(by=request.user, user=request.user)
    messages.success(request, gettext("Two-step login is off."))
    return redirect("account")
