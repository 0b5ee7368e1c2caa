"""A user's API tokens."""

from datetime import timedelta

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from elicitation.web.access import UserRequest
from elicitation.web.forms import posted
from elicitation.workflow.accounts import create_token, revoke_token


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What you will use it for.")
    days = forms.TypedChoiceField(
        label="Expires",
        coerce=int,
        choices=[(30, "In 30 days"), (90, "In 90 days"), (365, "In a year"), (0, "Never")],
        initial=90,
    )
    can_write = forms.BooleanField(
        label="Allow changes", required=False, help_text="In studies that you facilitate. Otherwise it can only read."
    )


@login_required
@never_cache
def tokens(request: UserRequest) -> HttpResponse:
    form, secret = TokenForm(posted(request)), ""
    if form.is_valid():
        days = form.cleaned_data.pop("days")
        expires_at = timezone.now() + timedelta(days) if days else None
        form, secret = TokenForm(), create_token(user=request.user, expires_at=expires_at, **form.cleaned_data)
    context = {"form": form, "secret": secret, "tokens": request.user.api_tokens.all(), "base_url": settings.BASE_URL}
    return render(request, "accounts/tokens.html", context | {"now": timezone.now()})


@login_required
@require_POST
def revoke(request: UserRequest, token_id: int) -> HttpResponse:
    revoke_token(token=get_object_or_404(request.user.api_tokens, pk=token_id))
    messages.success(request, "The token is revoked.")
    return redirect("tokens")


urlpatterns = [
    path("tokens/", tokens, name="tokens"),
    path("tokens/<int:token_id>/revoke/", revoke, name="token-revoke"),
]
