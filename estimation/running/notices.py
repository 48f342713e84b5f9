"""Telling people about a run: on the site, and by email where a mail server is set."""

from smtplib import SMTPException

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import QuerySet
from django.utils import translation

from jobs.attempts import Attempt
from jobs.messages import Message, Refusal
from jobs.queue import enqueue
from registry.access import subject_of
from registry.display import say
from registry.models import Notice, Role, Site, User


def tell_administrators(news: Message, link: str = "") -> None:
    tell(User.objects.filter(role=Role.ADMINISTRATOR), news, link)


def tell(people: QuerySet[User], news: Message, link: str = "") -> None:
    """Each email is a job of its own, so that a mail server's fault harms nothing else."""
    notices = Notice.objects.bulk_create(
        Notice(user=user, message=news.to_json(), link=link)
        for user in people.filter(is_active=True)
    )
    for notice in notices:
        if settings.EMAIL_HOST and notice.user.email:
            enqueue("notice.email", subject=subject_of(notice), owner=None, notice_id=notice.pk)


def send_notice(attempt: Attempt, *, notice_id: int) -> None:
    notice = Notice.objects.select_related("user").filter(pk=notice_id).first()
    if notice is None:
        return
    with translation.override(notice.user.language or Site.current().language):
        text = say(notice.message)
    hosts = settings.PUBLIC_HOSTS
    address = f"\n\nhttps://{hosts[0]}{notice.link}" if hosts and notice.link else ""
    try:
        send_mail(" ".join(text.split())[:150], text + address, None, [notice.user.email])
    except (SMTPException, OSError) as error:
        raise Refusal(
            "The mail server did not take the message (%(error)s).", error=type(error).__name__
        ) from None
