"""One's own name and password, and getting a new password by mail."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import forms as auth_forms
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from elicitation.web.access import UserRequest
from elicitation.web.accounts.signing_in import BACKEND
from elicitation.web.forms import posted
from elicitation.workflow.accounts import rename_user
from elicitation.workflow.password_links import request_password_link


class NameForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=200, help_text="Shown to other members, and in audit logs.")


class AddressForm(forms.Form):
    email = forms.EmailField(label="Email address", max_length=254)


class NewPasswordForm(auth_forms.SetPasswordForm):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["new_password1"].help_text = "At least 10 characters."
        self.fields["new_password2"].help_text = ""


class ChangePasswordForm(NewPasswordForm, auth_forms.PasswordChangeForm):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        del self.fields["old_password"].widget.attrs["autofocus"]


class SetPassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    form_class = NewPasswordForm
    success_url = "/"

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        messages.success(self.request, "Your password is saved.")
        # A link from the mailbox must not stand in for the second factor.
        if form.user.is_active and not form.user.totp_secret:
            login(self.request, form.user, BACKEND)
        return response


@login_required
def account(request: UserRequest) -> HttpResponse:
    changes_password = "old_password" in request.POST
    form = NameForm(None if changes_password else posted(request), initial={"name": request.user.name})
    password = ChangePasswordForm(request.user, request.POST if changes_password else None)
    if form.is_valid():
        rename_user(user=request.user, **form.cleaned_data)
        messages.success(request, "Your name is saved.")
        return redirect("account")
    if password.is_valid():
        update_session_auth_hash(request, password.save())
        messages.success(request, "Your password is changed, and your other sessions have ended.")
        return redirect("account")
    return render(request, "accounts/account.html", {"form": form, "password": password})


def forgotten(request: HttpRequest) -> HttpResponse:
    form = AddressForm(posted(request))
    if settings.SENDS_MAIL and form.is_valid():
        request_password_link(**form.cleaned_data)
        messages.success(request, "If that address has an account, a link to choose a password is on its way.")
        return redirect("sign-in")
    return render(request, "accounts/forgotten.html", {"form": form, "sends_mail": settings.SENDS_MAIL})


urlpatterns = [
    path("account/", account, name="account"),
    path("password/forgotten/", forgotten, name="password-forgotten"),
    path("password/set/<uidb64>/<token>/", SetPassword.as_view(), name="set-password"),
]
