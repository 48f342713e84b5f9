"""Telling people about a run: on the site, and by email where a mail server is set."""

from smtplib import SMTPException, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import QuerySet
from django.utils import translation

from jobs._retrying import TryLater
from jobs.attempts import Attempt
from jobs.messages import Message, Refusal, message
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
    if notice is None or not notice.user.is_active:
        return
    if not (settings.EMAIL_HOST and notice.user.email):
        raise Refusal("There is no longer a mail server, or an address to send it to.")
    news = Message.from_json(notice.message)
    attempt.progress(0, message("To %(address)s: %(news)s", address=notice.user.email, news=news))
    with translation.override(notice.user.language or Site.current().language):
        text = say(notice.message)
    hosts = [host.lstrip(".") for host in settings.PUBLIC_HOSTS if host[0] != "*"]
    address = f"\n\nhttps://{hosts[0]}{notice.link}" if hosts and notice.link else ""
    try:
        send_mail(" ".join(text.split())[:150], text + address, None, [notice.user.email])
    except (SMTPException, OSError) as error:
        reason = message(
            "The mail server did not take the message (%(error)s).", error=type(error).__name__
        )
        raise (Refusal if _is_for_good(error) else TryLater)(reason) from None


def _is_for_good(error: Exception) -> bool:
    """A code of 500 or more is a lasting refusal (RFC 5321). All else may be mended meanwhile."""
    refused = error.recipients.values() if isinstance(error, SMTPRecipientsRefused) else []
    return any(code >= 500 for code, _ in refused)
