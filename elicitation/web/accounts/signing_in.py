"""Signing in, with a second factor for those who have one, and the first account."""

from datetime import timedelta
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from axes.helpers import get_lockout_response
from django import forms
from django.conf import settings
from django.contrib.auth import login, user_login_failed
from django.contrib.auth import views as auth_views
from django.contrib.auth.password_validation import validate_password
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from elicitation.models import User
from elicitation.web.forms import errors_on, posted
from elicitation.workflow.accounts import create_first_account, needs_first_account
from elicitation.workflow.second_factor import spend_code

BACKEND = "django.contrib.auth.backends.ModelBackend"
DEMO_LINK_LIFE = timedelta(days=7)
SECONDS_FOR_THE_CODE = 600


class FirstAccountForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=200)
    email = forms.EmailField(label="Email address", max_length=254)
    password = forms.CharField(
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        validators=[validate_password],
        help_text="At least 10 characters.",
    )


class CodeForm(forms.Form):
    code = forms.CharField(max_length=40, widget=forms.TextInput({"autocomplete": "one-time-code"}))


def attempted_address(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """What a lock-out is keyed on. Changing the letter case must not buy more tries."""
    return str((credentials or request.POST).get("username", "")).strip().lower().replace("\0", "")[:254]


def demo_link(user: User) -> str:
    return settings.BASE_URL + reverse("demo-sign-in", args=[signing.dumps(user.pk, salt="demo")])


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"

    def dispatch(self, request: HttpRequest, *arguments: Any, **options: Any) -> Any:
        return redirect("first-account") if needs_first_account() else super().dispatch(request, *arguments, **options)

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        if not user.totp_secret:
            return super().form_valid(form)
        self.request.session["awaiting_code"] = {
            "user": user.pk,
            "password": user.get_session_auth_hash(),
            "until": timezone.now().timestamp() + SECONDS_FOR_THE_CODE,
            "next": self.get_success_url(),
        }
        return redirect("sign-in-code")


@never_cache
def enter_code(request: HttpRequest) -> HttpResponse:
    awaited = request.session.get("awaiting_code", {})
    user = User.objects.filter(pk=awaited.get("user"), is_active=True).first()
    if not user or awaited["password"] != user.get_session_auth_hash() or awaited["until"] < timezone.now().timestamp():
        return redirect("sign-in")
    form, credentials = CodeForm(posted(request)), {"username": user.email}
    if form.is_valid():
        # Wrong codes count towards the same lock-out as wrong passwords.
        if not AxesProxyHandler.is_allowed(request, credentials):
            return get_lockout_response(request, credentials=credentials)
        if spend_code(user=user, code=form.cleaned_data["code"]):
            del request.session["awaiting_code"]
            login(request, user, BACKEND)
            return redirect(awaited["next"])
        user_login_failed.send(sender=__name__, credentials=credentials, request=request)
        form.add_error("code", "That code is wrong, or has been used. Try the next one.")
    lead = (
        "Enter the six digits from your authenticator app, or one of your recovery codes. "
        "If you have lost both, ask this site's administrator."
    )
    return render(request, "form_page.html", {"form": form, "title": "Your code", "lead": lead, "button": "Sign in"})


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


urlpatterns = [
    path("sign-in/", SignIn.as_view(), name="sign-in"),
    path("sign-in/code/", enter_code, name="sign-in-code"),
    path("sign-out/", auth_views.LogoutView.as_view(), name="sign-out"),
    path("welcome/", first_account, name="first-account"),
    path("demo/<signed>/", demo_sign_in, name="demo-sign-in"),
]
