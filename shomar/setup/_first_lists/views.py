from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django_htmx.http import HttpResponseClientRefresh

from estimation.models import Run
from jobs.messages import Refusal
from jobs.models import Job
from registry.access import Request, for_roles, subject_of
from registry.actions.uploads import audit_viewing, change_choices
from registry.display import say
from registry.models import Area, Upload
from registry.views import preview
from registry.views.uploads import reporting_refusal
from shomar.setup._first_lists import actions
from shomar.setup._first_lists.forms import FilesForm, ProposalForm


@for_roles()
def files(request: Request) -> HttpResponse:
    if not actions.is_empty():
        return redirect("setup_proposal" if actions.first_lists() else "home")
    form = FilesForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        given = form.cleaned_data
        try:
            actions.receive_first_lists(by=request.user, country=given["country"], files=given)
            return redirect("setup_proposal")
        except Refusal as refusal:
            form.add_error(None, say(refusal.message))
    return render(request, "setup/files.html", {"form": form})


@for_roles()
def proposal(request: Request) -> HttpResponse:
    """One address for the reading, its questions, the proposal, and the storing."""
    uploads = actions.first_lists()
    jobs = Job.objects.unfinished().filter(subject__in=[subject_of(each) for each in uploads])
    job = jobs.order_by("stage", "pk").first()
    if request.htmx and not job:
        return HttpResponseClientRefresh()
    if not uploads:
        run = Run.objects.first()
        return redirect(run or "setup_files")
    context: dict[str, Any] = {"uploads": uploads, "job": job}
    if request.method == "POST" and "again" in request.POST:
        actions.withdraw_first_lists(by=request.user)
        return redirect("setup_files")
    if job:
        return render(request, "setup/proposal.html", context)
    # The job that ended may have ended since the uploads were read.
    for upload in uploads:
        upload.refresh_from_db()
        audit_viewing(by=request.user, upload=upload)
    if asking := next((each for each in uploads if each.questions), None):
        return ask(request, asking, context)
    if all(each.is_ready or each.status == Upload.Status.STORED for each in uploads):
        try:
            return propose(request, uploads, context)
        except Refusal as refusal:
            messages.error(request, say(refusal.message))
    return render(request, "setup/proposal.html", context)


def ask(request: Request, upload: Upload, context: dict[str, Any]) -> HttpResponse:
    if request.method == "POST":
        with reporting_refusal(request):
            choices = preview.posted_choices(upload, request.POST)
            change_choices(by=request.user, upload=upload, choices=choices)
        return redirect("setup_proposal")
    context |= {"upload": upload, "questions": preview.questions_of(upload)}
    return render(request, "setup/proposal.html", context)


def propose(request: Request, uploads: list[Upload], context: dict[str, Any]) -> HttpResponse:
    sent = request.POST if request.method == "POST" else None
    form = ProposalForm(sent, uploads, has_areas=Area.objects.exclude(parent=None).exists())
    if not form.is_valid():
        return render(request, "setup/proposal.html", context | {"form": form})
    given = form.cleaned_data
    actions.confirm_first_lists(
        by=request.user,
        site=form.instance,
        proposal=form.proposal(),
        names=given,
        year=given["year"],
    )
    return redirect("setup_proposal")
