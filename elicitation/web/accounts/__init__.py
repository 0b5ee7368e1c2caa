"""Signing in, one's own account, and the administrator's list of accounts."""

from elicitation.web.accounts import administration, passwords, second_factor, signing_in
from elicitation.web.accounts.signing_in import attempted_address, demo_link

__all__ = ["attempted_address", "demo_link", "urlpatterns"]

urlpatterns = [
    route for module in (administration, passwords, second_factor, signing_in) for route in module.urlpatterns
]
