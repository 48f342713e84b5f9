"""Settings, all chosen by environment variable. See docs/deployment.md."""

from datetime import timedelta
from pathlib import Path
from typing import Any

import environ

from shomar import _environment
from shomar.api.settings import REST_FRAMEWORK as REST_FRAMEWORK
from shomar.api.settings import SPECTACULAR_SETTINGS as SPECTACULAR_SETTINGS
from shomar.home import home_folder, stored_secret_key

env = environ.Env()
PACKAGE = Path(__file__).resolve().parent
SHOMAR_HOME = home_folder()
IS_DEMO = env.bool("SHOMAR_DEMO", False)

SECRET_KEY = env.str("SHOMAR_SECRET_KEY", "") or stored_secret_key(SHOMAR_HOME)
# It only opens the two-step keys that were encrypted before the secret key was changed.
OLD_SECRET_KEY = env.str("SHOMAR_OLD_SECRET_KEY", "").strip()
DEBUG = False

# Naming the public hosts turns on server mode: HTTPS only, behind a proxy.
_ADDRESSES = _environment.public_addresses()
PUBLIC_HOSTS = [host + port for host, port in _ADDRESSES]
ALLOWED_HOSTS = [*(host for host, _ in _ADDRESSES), "localhost", "127.0.0.1", "[::1]"]
# A proxy may pass the host on without its port, which a browser's Origin still has.
CSRF_TRUSTED_ORIGINS = [
    f"https://{host}{port}" for host, port in _ADDRESSES if port and host[0] not in "*."
]
WEB_PORT = _environment.whole_number("SHOMAR_PORT", 8000, least=0)
CONCURRENCY = _environment.whole_number("SHOMAR_CONCURRENCY", 2, least=1)
# How many proxies stand before the site, each appending its caller to X-Forwarded-For.
PROXIES = _environment.whole_number("SHOMAR_PROXIES", 1 if PUBLIC_HOSTS else 0, least=0)
if PUBLIC_HOSTS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True

INSTALLED_APPS = [
    "shomar",
    "estimation",
    "linkage",
    "registry",
    "jobs",
    "shomar.admin_site.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "axes",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "shomar.health.health_check",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "shomar.middleware.protective_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "shomar.middleware.site_and_language",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "shomar.accounts.sessions.idle_logout",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "shomar.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the checkout's templates inside the package.
        "DIRS": [
            PACKAGE / "templates"
            if (PACKAGE / "templates").is_dir()
            else PACKAGE.parent / "templates"
        ],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "shomar.navigation.navigation",
            ],
        },
    }
]

DATABASES: dict[str, dict[str, Any]]
if _environment.text("DATABASE_URL"):
    DATABASES = {"default": _environment.database()}
else:
    DATABASES = {
        "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": SHOMAR_HOME / "shomar.sqlite3"}
    }
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        # A deferred transaction that reads and then writes fails at once instead of waiting.
        "transaction_mode": "IMMEDIATE",
        "timeout": 20,
        "init_command": "PRAGMA journal_mode=WAL",
    }
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "registry.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator", "OPTIONS": options}
    for name, options in (
        ("MinimumLength", {"min_length": 12}),
        ("CommonPassword", {}),
        ("NumericPassword", {}),
        ("UserAttributeSimilarity", {}),
    )
]
AXES_HANDLER = "shomar.accounts.lockout.Handler"
AXES_CLIENT_IP_CALLABLE = "shomar.accounts.lockout.client_address"
AXES_LOCKOUT_CALLABLE = "shomar.accounts.lockout.locked_page"
# By name and address together: an office shares one address, and a stranger may know a name.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
# It would otherwise keep these with each failed attempt.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code", "new_password1", "new_password2"]
AXES_DISABLE_ACCESS_LOG = True  # the audit log has the logins
AXES_ENABLE_ADMIN = False
IDLE_SECONDS = 60 * _environment.number("SHOMAR_IDLE_MINUTES", 30, least=0.01)
SESSION_SERIALIZER = "shomar.accounts._keys.SealedSessions"
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
# Browsers share cookies between the ports of one host.
SESSION_COOKIE_NAME = "shomar_demo" if IS_DEMO else "sessionid"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
# Messages may name a person, so they stay on the server.
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

API_REQUESTS_PER_MINUTE = _environment.whole_number("SHOMAR_API_REQUESTS_PER_MINUTE", 600, least=1)

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("es", "Español"), ("fa", "فارسی"), ("fr", "Français")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [PACKAGE / "locale"]
TIME_ZONE = "UTC"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = SHOMAR_HOME / "files"
FILE_UPLOAD_PERMISSIONS = 0o600
STORAGES = {
    "default": {"BACKEND": "shomar.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# Without EMAIL_URL there is no host, and notices stay on the site.
EMAIL_HOST = ""
if _environment.text("EMAIL_URL"):
    globals().update(_environment.mail())
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = _environment.sender(f"shomar@{ALLOWED_HOSTS[0].lstrip('.*') or 'localhost'}")

REDIS_URL = _environment.redis_url()
# A running job that has not been heard from for this long is taken to be dead.
JOB_SILENCE_SECONDS = _environment.number("SHOMAR_JOB_SILENCE_SECONDS", 90, least=1)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "private": {"()": "shomar.logs.PrivateFormatter", "fmt": "%(asctime)s %(name)s %(message)s"}
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "private"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "axes": {"level": "ERROR"},
        "django": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
