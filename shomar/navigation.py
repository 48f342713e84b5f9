"""The links at the top of every page."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.models import Role, User

# In the session of an administrator whose site has no report yet.
SETTING_UP = "setting_up"

# Administrators see every link.
LINKS = [
    ("home", _("Home"), (Role.CLERK, Role.REVIEWER, Role.VIEWER)),
    ("upload_list", _("Uploads"), (Role.CLERK,)),
    ("area_index", _("Completeness"), (Role.REVIEWER, Role.VIEWER)),
    ("review_queue", _("Review"), (Role.REVIEWER,)),
    ("followup_list", _("Follow-up"), (Role.REVIEWER,)),
    ("death_search", _("Find a death"), (Role.REVIEWER,)),
    ("table_list", _("Tables"), ()),
    ("run_list", _("Reports"), (Role.REVIEWER, Role.VIEWER)),
    ("method_list", _("Methods"), ()),
    ("admin:index", _("Administration"), ()),
]


def navigation(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    links = []
    for name, label, roles in LINKS:
        if user.is_administrator or user.role in roles:
            url = reverse(name)
            here = request.path == url or (url != "/" and request.path.startswith(url))
            links.append({"url": url, "label": label, "here": here})
    setting_up = request.session.get(SETTING_UP) and request.path != reverse("home")
    return {"navigation": links, "setting_up": setting_up}
