"""Switching one's second factor on and off."""

import pyotp
import segno
from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache

from elicitation.web.access import UserRequest
from elicitation.web.accounts.signing_in import CodeForm
from elicitation.web.forms import errors_on, posted
from elicitation.workflow.second_factor import add_second_factor, remove_own_second_factor


class PasswordForm(forms.Form):
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )


class EnrolForm(PasswordForm, CodeForm):
    pass


@login_required
@never_cache
def second_factor(request: UserRequest) -> HttpResponse:
    return _remove(request) if request.user.totp_secret else _add(request)


def _add(request: UserRequest) -> HttpResponse:
    secret = request.session.setdefault("offered_secret", pyotp.random_base32())
    form = EnrolForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            codes = add_second_factor(user=request.user, secret=secret, **form.cleaned_data)
            del request.session["offered_secret"]
            update_session_auth_hash(request, request.user)
            return render(request, "accounts/recovery_codes.html", {"codes": codes})
    address = pyotp.TOTP(secret).provisioning_uri(request.user.email, issuer_name="Castalia")
    picture = segno.make(address).svg_data_uri(scale=4, light="#fff")
    return render(request, "accounts/second_factor.html", {"form": form, "secret": secret, "picture": picture})


def _remove(request: UserRequest) -> HttpResponse:
    form = PasswordForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            remove_own_second_factor(user=request.user, **form.cleaned_data)
            messages.success(request, "Your second factor is off.")
            return redirect("account")
    context = {"form": form, "title": "Switch off the second factor", "button": "Switch it off", "back": "/account/"}
    return render(request, "form_page.html", context)


urlpatterns = [path("account/second-factor/", second_factor, name="second-factor")]
