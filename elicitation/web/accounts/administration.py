"""The site administrator manages accounts. That role opens no study."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache

from elicitation.models import User
from elicitation.web.access import UserRequest, View
from elicitation.web.accounts.passwords import AddressForm
from elicitation.web.forms import errors_as_messages, errors_on, page_of, posted
from elicitation.workflow import accounts
from elicitation.workflow.password_links import password_link, queue_password_link
from elicitation.workflow.second_factor import remove_second_factor

ACTIONS: dict[str, tuple[Callable[..., Any], str]] = {
    "deactivate": (partial(accounts.set_active, is_active=False), "Its sessions and tokens no longer work."),
    "activate": (partial(accounts.set_active, is_active=True), "The account works again."),
    "promote": (partial(accounts.set_administrator, is_administrator=True), "They now manage accounts too."),
    "demote": (partial(accounts.set_administrator, is_administrator=False), "They no longer manage accounts."),
    "second-factor": (remove_second_factor, "Their second factor is off."),
    "mail": (queue_password_link, "A link to choose a password is on its way."),
}


def administrator_view(view: View) -> View:
    @login_required
    @never_cache
    @wraps(view)
    def wrapper(request: UserRequest, **arguments: Any) -> HttpResponseBase:
        if not request.user.is_administrator:
            raise PermissionDenied
        return view(request, **arguments)

    return wrapper


@administrator_view
def account_list(request: UserRequest) -> HttpResponse:
    form = AddressForm(posted(request))
    if form.is_valid():
        with errors_on(form, "email"):
            return redirect("managed-account", accounts.invite_user(**form.cleaned_data).pk)
    return render(
        request, "accounts/list.html", {"form": form, "page": page_of(request, User.objects.order_by("email"))}
    )


@administrator_view
def managed_account(request: UserRequest, user_id: int) -> HttpResponse:
    account = get_object_or_404(User, pk=user_id)
    if (action := request.POST.get("action")) in ACTIONS:
        verb, done = ACTIONS[str(action)]
        with errors_as_messages(request):
            verb(user=account)
            messages.success(request, done)
        return redirect("home") if account == request.user else redirect(request.path)
    link = password_link(account) if account.is_active and not settings.SENDS_MAIL else ""
    return render(request, "accounts/managed.html", {"account": account, "link": link})


urlpatterns = [
    path("accounts/", account_list, name="accounts"),
    path("accounts/<int:user_id>/", managed_account, name="managed-account"),
]
