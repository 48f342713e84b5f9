from django.contrib import admin
from django.contrib.auth.views import LogoutView
from django.urls import include, path

from shomar.accounts import login
from shomar.accounts import views as accounts
from shomar.pages import home, jobs
from shomar.setup import views as setup
from shomar.setup._first_lists import views as first_lists

urlpatterns = [
    path("", home.home, name="home"),
    path("notices/read/", home.clear_notices, name="clear_notices"),
    path("jobs/", jobs.job_list, name="job_list"),
    path("jobs/mail/", jobs._mail, name="unsent_mail"),
    path("jobs/<int:pk>/", jobs.job_detail, name="job_detail"),
    path("setup/", setup.administrator, name="setup_administrator"),
    path("setup/lists/", first_lists.files, name="setup_files"),
    path("setup/lists/check/", first_lists.proposal, name="setup_proposal"),
    path("setup/conventions/", setup.conventions, name="setup_conventions"),
    path("setup/sources/", setup.sources, name="setup_sources"),
    path("language/", accounts.language, name="language"),
    path("account/", accounts.account, name="account"),
    path("account/password/", accounts.password, name="account_password"),
    path("account/two-step/", accounts.two_step, name="account_two_step"),
    path("login/", login.Login.as_view(), name="login"),
    path("login/code/", login.login_code, name="login_code"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("admin/", admin.site.urls),
    path("", include("registry.urls")),
    path("", include("linkage.urls")),
    path("", include("estimation.urls")),
    path("", include("shomar.api.urls")),
]
