"""Django's admin, with no door of its own: logins and passwords go through the site's pages."""

from typing import Any

from django.contrib import admin
from django.contrib.admin import apps
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _


class AdminConfig(apps.AdminConfig):
    default_site = "shomar.admin_site.AdminSite"


class AdminSite(admin.AdminSite):
    site_header = site_title = _("Shomar")
    index_title = _("Administration")
    index_template = "admin/overview.html"
    enable_nav_sidebar = False

    def has_permission(self, request: HttpRequest) -> bool:
        allowed = super().has_permission(request)
        if request.user.is_authenticated and not allowed:
            raise PermissionDenied
        return allowed

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        onward = request.GET.get("next") or reverse("admin:index")
        return redirect(reverse("login", query={"next": onward}))

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("account_password")
