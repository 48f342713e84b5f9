from collections.abc import Callable

from django.contrib import messages
from django.http import Http404

from estimation.models import AreaResult
from jobs.messages import Refusal
from registry.access import Request
from registry.display import say


def whole_number(request: Request, name: str) -> int | None:
    text = request.GET.get(name, "")
    if text and not (text.isdecimal() and len(text) < 10):
        raise Http404
    return int(text) if text else None


def result_in(request: Request, run: int, area: int | None = None) -> AreaResult:
    """The area's result in a run; without an area, the widest that the user may see."""
    results = AreaResult.objects.visible_to(request.user).filter(run=run)
    results = results.select_related("run__linkage", "area").defer("area__boundary")
    result = (results.filter(area=area) if area else results).first()
    if result is None:
        raise Http404
    return result


def attempt_action(request: Request, action: Callable[[], object]) -> bool:
    try:
        action()
    except Refusal as refusal:
        messages.error(request, say(refusal.message))
        return False
    return True
