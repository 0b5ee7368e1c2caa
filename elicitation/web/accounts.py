"""Signing in, and setting a first password."""

from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import default_token_generator
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode

from elicitation.models import User
from elicitation.web.forms import errors_on, posted
from elicitation.workflow.accounts import create_first_account, needs_first_account

BACKEND = "django.contrib.auth.backends.ModelBackend"
DEMO_LINK_LIFE = timedelta(days=7)


class FirstAccountForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=200)
    email = forms.EmailField(label="Email address", max_length=254)
    password = forms.CharField(
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        validators=[validate_password],
        help_text="At least 10 characters.",
    )


def attempted_address(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """What a lock-out is keyed on. Changing the letter case must not buy more tries."""
    return str((credentials or request.POST).get("username", "")).strip().lower()


def demo_link(user: User) -> str:
    return settings.BASE_URL + reverse("demo-sign-in", args=[signing.dumps(user.pk, salt="demo")])


def set_password_link(user: User) -> str:
    arguments = [urlsafe_base64_encode(force_bytes(user.pk)), default_token_generator.make_token(user)]
    return settings.BASE_URL + reverse("set-password", args=arguments)


def sign_in(request: HttpRequest) -> HttpResponse:
    if needs_first_account():
        return redirect("first-account")
    return auth_views.LoginView.as_view(template_name="accounts/sign_in.html")(request)  # type: ignore[return-value]


def first_account(request: HttpRequest) -> HttpResponse:
    if not needs_first_account():
        return redirect("sign-in")
    if settings.IS_PUBLIC:  # or the first stranger to call would become the administrator
        return render(request, "accounts/no_account_yet.html")
    form = FirstAccountForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            login(request, create_first_account(**form.cleaned_data), BACKEND)
            return redirect("home")
    return render(request, "accounts/first_account.html", {"form": form})


def demo_sign_in(request: HttpRequest, signed: str) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    try:
        user_id = signing.loads(signed, salt="demo", max_age=DEMO_LINK_LIFE)
    except signing.BadSignature as error:
        raise Http404 from error
    login(request, get_object_or_404(User, pk=user_id, is_active=True), BACKEND)
    return redirect("home")


set_password = auth_views.PasswordResetConfirmView.as_view(
    template_name="accounts/set_password.html", post_reset_login=True, post_reset_login_backend=BACKEND, success_url="/"
)

urlpatterns = [
    path("sign-in/", sign_in, name="sign-in"),
    path("sign-out/", auth_views.LogoutView.as_view(), name="sign-out"),
    path("welcome/", first_account, name="first-account"),
    path("demo/<signed>/", demo_sign_in, name="demo-sign-in"),
    path("password/set/<uidb64>/<token>/", set_password, name="set-password"),
]
