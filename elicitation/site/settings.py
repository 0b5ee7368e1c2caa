"""Settings, read from the environment. With none set, Castalia runs on one machine with SQLite."""

from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

from csp.constants import NONE, SELF

from elicitation.site.api import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401
from elicitation.site.environment import read_environment
from elicitation.site.installation import DATABASE_FILE, SECRET_KEY_FILE, data_dir, stored_secret
from elicitation.site.logs import logging_settings

_given = read_environment()

# Castalia

PORT = _given.port
BASE_URL = _given.base_url
IS_PUBLIC = _given.is_public  # reached from other machines
PROXIES = _given.proxies if BASE_URL.startswith("https:") else 0
DEMO = _given.demo
SENDS_MAIL = bool(_given.mail)
ANALYSIS_SECONDS = _given.analysis_seconds
ANALYSIS_MEGABYTES = _given.analysis_megabytes
LEASE_SECONDS = _given.lease_seconds
SWEEP_SECONDS = _given.sweep_seconds
CELERY_BROKER_URL = _given.broker_url

# Django

_package = Path(__file__).resolve().parent.parent
# A wheel carries the templates and static files inside the package; a checkout has them beside it.
_assets = _package if (_package / "templates").is_dir() else _package.parent

SECRET_KEY = _given.secret_key or stored_secret(SECRET_KEY_FILE)
DEBUG = _given.debug
API_RATE_LIMIT = _given.api_rate_limit  # requests a minute for each token; 0 for no limit
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", urlsplit(BASE_URL).hostname]
CSRF_TRUSTED_ORIGINS = [BASE_URL]
ROOT_URLCONF = "elicitation.site.urls"
WSGI_APPLICATION = "elicitation.site.wsgi.application"

if PROXIES:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = urlsplit(BASE_URL).netloc
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "elicitation",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "elicitation.web.health.health_middleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "elicitation.api.errors.error_shape_middleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "elicitation.web.filters"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "elicitation.web.navigation.study_context",
            ],
        },
    }
]
FORM_RENDERER = "elicitation.web.forms.Renderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static"]

DATABASES = {"default": _given.database or {"ENGINE": "django.db.backends.sqlite3", "NAME": data_dir() / DATABASE_FILE}}
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A deferred transaction that starts to write fails at once if another has written; an immediate one waits.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL",
    }
else:
    DATABASES["default"]["OPTIONS"] = {"connect_timeout": 5} | DATABASES["default"].get("OPTIONS", {})

# Each process has its own. It holds only what can be worked out again, so no page depends on Redis being up.
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 1000}}}

AUTH_USER_MODEL = "elicitation.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"

# Without JavaScript, a long questionnaire arrives as one form of several fields a question.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"

vars().update(_given.mail)
DEFAULT_FROM_EMAIL = _given.mail_from
EMAIL_TIMEOUT = 20

LOGGING = logging_settings(debug=DEBUG)

# Third parties

AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_USERNAME_FORM_FIELD = "username"
AXES_USERNAME_CALLABLE = "elicitation.web.accounts.attempted_address"
AXES_CLIENT_IP_CALLABLE = "elicitation.site.proxy.client_address"
AXES_FAILURE_LIMIT = 8
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:"],  # Pico draws its form icons from data addresses
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
        "object-src": [NONE],
    }
}

WHITENOISE_USE_FINDERS = True
