"""The jobs that a user started, and each one's log."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext

from estimation.actions._mail import send_mail_again, unsent_mail
from jobs.models import Job
from registry.access import Request, for_roles
from registry.models import Role

PAGE_ROWS = 50
PAGES_OF_SUBJECTS = {"upload": "upload_detail", "run": "run_detail"}


@for_roles(Role.CLERK, Role.REVIEWER)
def job_list(request: Request) -> HttpResponse:
    jobs = Job.objects.visible_to(request.user).select_related("owner").order_by("-pk")
    status = request.GET.get("status")
    if status in Job.Status.values:
        jobs = jobs.filter(status=status)
    page = Paginator(jobs, PAGE_ROWS).get_page(request.GET.get("page"))
    context = {"page": page, "status": status, "statuses": Job.Status.choices}
    return render(request, "jobs/list.html", context)


@for_roles(Role.CLERK, Role.REVIEWER)
def job_detail(request: Request, pk: int) -> HttpResponse:
    job = get_object_or_404(Job.objects.visible_to(request.user).select_related("owner"), pk=pk)
    kind, _, key = job.subject.partition(":")
    page = PAGES_OF_SUBJECTS.get(kind)
    link = reverse(page, args=[key]) if page and key.isdecimal() else ""
    return render(request, "jobs/detail.html", {"job": job, "link": link})


@for_roles()
def _mail(request: Request) -> HttpResponse:
    if request.method == "POST":
        send_mail_again(by=request.user)
        messages.success(request, gettext("They are being tried. Any that fail come back here."))
        return redirect("unsent_mail")
    page = Paginator(unsent_mail().order_by("-pk"), PAGE_ROWS).get_page(request.GET.get("page"))
    return render(request, "jobs/mail.html", {"page": page})
