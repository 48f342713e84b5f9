"""One shape for every error: a `code` for programs and a `detail` for people."""

from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django
from django.http import Http404
from django.utils.translation import gettext
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from jobs.messages import Refusal
from linkage.actions.decisions import UnseenDecision
from registry.actions.uploads import AlreadySent
from registry.display import say

REFUSAL_CODES: dict[type, str] = {AlreadySent: "already_sent", UnseenDecision: "unseen_decision"}


class ErrorSerializer(serializers.Serializer):
    code = serializers.CharField()
    detail = serializers.CharField()
    problems = serializers.DictField(required=False, help_text="With `invalid`: by field.")
    upload = serializers.IntegerField(
        required=False, help_text="With `already_sent`: the earlier upload, if you may see it."
    )


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        return refused(error)
    if isinstance(error, Http404):
        error = exceptions.NotFound()
    elif isinstance(error, django.PermissionDenied):
        error = exceptions.PermissionDenied()
    elif isinstance(error, django.SuspiciousOperation):
        error = exceptions.ParseError()
    response = exception_handler(error, context)
    if response is None or not isinstance(error, exceptions.APIException):
        return None
    response.data = {"code": error.default_code, "detail": " ".join(sentences(error.detail))}
    if isinstance(error, exceptions.ValidationError) and isinstance(error.detail, dict):
        response.data["problems"] = error.detail
    return response


def refused(refusal: Refusal) -> Response:
    body: dict[str, Any] = {
        "code": REFUSAL_CODES.get(type(refusal), "refused"),
        "detail": say(refusal.message),
    }
    if isinstance(refusal, AlreadySent) and refusal.upload:
        body["upload"] = refusal.upload.pk
    return Response(body, status=400)


def sentences(detail: Any) -> Iterator[str]:
    if isinstance(detail, dict):
        for name, problems in detail.items():
            label = "" if name == "non_field_errors" else f"{name}: "
            yield label + " ".join(sentences(problems))
    elif isinstance(detail, list):
        for each in detail:
            yield from sentences(each)
    else:
        yield str(detail)


def refuse_unknown(given: Any, known: Any) -> None:
    """A misspelt filter or key must not pass for one that was obeyed."""
    if unknown := sorted(set(given) - set(known)):
        advice = gettext("This is not known here. You can give: %(names)s.")
        advice %= {"names": ", ".join(known) or "–"}
        raise exceptions.ValidationError({name: [advice] for name in unknown[:10]})
