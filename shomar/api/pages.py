"""The pages for people: their tokens, and the API's reference."""

import json
from functools import cache

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe
from drf_spectacular.generators import SchemaGenerator

from registry.access import Request
from registry.actions.tokens import LONGEST_NAME, MOST_DAYS, create_token, revoke_token
from registry.models import Token
from shomar.accounts.forms import ConfirmForm

PAGE_ROWS = 50


class TokenForm(ConfirmForm):
    """It asks for the password, since a token outlives the session that made it."""

    name = forms.CharField(label=_("Program that will use it"), max_length=LONGEST_NAME)
    days = forms.IntegerField(
        label=_("Days until it expires"),
        help_text=_("Leave this empty for a token that lasts until it is revoked."),
        initial=365,
        required=False,
        min_value=1,
        max_value=MOST_DAYS,
    )
    read_only = forms.BooleanField(label=_("Read only"), required=False)
    field_order = ["name", "days", "read_only"]


def token_list(request: Request) -> HttpResponse:
    form = TokenForm(request, request.POST if request.method == "POST" else None)
    secret = None
    if form.is_valid():
        wishes = {name: form.cleaned_data[name] for name in ("name", "days", "read_only")}
        # Shown in this very answer: a redirect would have to keep it in the session.
        secret, form = create_token(by=request.user, **wishes), TokenForm(request, None)
    tokens = Token.objects.visible_to(request.user).select_related("user")
    tokens = tokens.order_by(F("revoked_at").desc(nulls_first=True), "-pk")
    page = Paginator(tokens, PAGE_ROWS).get_page(request.GET.get("page"))
    return render(request, "api/tokens.html", {"form": form, "secret": secret, "page": page})


@require_POST
def token_revoke(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token.objects.visible_to(request.user), pk=pk)
    revoke_token(by=request.user, token=token)
    messages.success(request, gettext("The token is revoked."))
    return redirect("token_list")


@cache
def schema_text() -> str:
    with translation.override("en"):
        return json.dumps(SchemaGenerator().get_schema(public=True), indent=1, default=str)


@login_not_required
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    """It describes the program, and says nothing of this site's data."""
    return HttpResponse(schema_text(), content_type="application/json")


@login_not_required
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")
