from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language, gettext

from jobs.messages import Refusal
from registry.access import Request, for_roles
from registry.display import say
from registry.models import Site, Source, User
from shomar.accounts.actions import create_first_administrator
from shomar.setup import actions
from shomar.setup.code import log_code_once, needs_code
from shomar.setup.forms import AdministratorForm, ConventionsForm, SourcesForm


@login_not_required
def administrator(request: Request) -> HttpResponse:
    if User.objects.exists():
        return redirect("login")
    if needs_code(request):
        log_code_once()
    sent = request.POST if request.method == "POST" else None
    form = AdministratorForm(sent, needs_code=needs_code(request))
    if not form.is_valid():
        return render(request, "setup/administrator.html", {"form": form})
    try:
        user = create_first_administrator(user=form.save(commit=False))
    except Refusal as refusal:
        messages.error(request, say(refusal.message))
        return redirect("login")
    auth.login(request, user, settings.AUTHENTICATION_BACKENDS[-1])
    return redirect("setup_files")


@for_roles()
def conventions(request: Request) -> HttpResponse:
    site = Site.objects.first() or Site(language=get_language() or settings.LANGUAGE_CODE)
    form = ConventionsForm(request.POST if request.method == "POST" else None, instance=site)
    if not form.is_valid():
        return render(request, "setup/conventions.html", {"form": form})
    actions.save_conventions(by=request.user, site=form.instance)
    messages.success(request, gettext("The conventions are saved."))
    return redirect("home")


@for_roles()
def sources(request: Request) -> HttpResponse:
    if Source.objects.exists():
        return redirect("admin:registry_source_changelist")
    form = SourcesForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "setup/sources.html", {"form": form})
    try:
        actions.add_usual_sources(by=request.user, **form.cleaned_data)
    except Refusal as refusal:
        messages.error(request, say(refusal.message))
    return redirect("home")
