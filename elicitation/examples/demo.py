"""What `castalia serve --demo` sets up. Running it again changes nothing."""

from dataclasses import dataclass

from django.db import transaction

from elicitation.examples import EXAMPLES
from elicitation.jobs.analyses import run_due_analyses
from elicitation.models import Expert, Study, User
from elicitation.site.installation import stored_secret
from elicitation.workflow.accounts import create_token, use_token

FACILITATOR = "demo@castalia.invalid"
FEATURED = "niger-delta"


@dataclass(frozen=True)
class Demo:
    facilitator: User
    study: Study | None
    expert: Expert | None
    token: str


def prepare_demo() -> Demo:
    with transaction.atomic():
        facilitator = User.objects.filter(email=FACILITATOR).first()
        if facilitator is None:
            facilitator = User.objects.create_user(FACILITATOR, name="Demo facilitator")
            for key, load in EXAMPLES.items():
                Study.objects.filter(pk=load(facilitator).pk).update(example=key)
    run_due_analyses()
    token = f"castalia_{stored_secret('demo-token')}"
    if not use_token(token):
        create_token(user=facilitator, name="Demo", secret=token)
    study = Study.objects.filter(example=FEATURED, memberships__user=facilitator).first()
    expert = study.experts.filter(link_revoked=False).first() if study and not study.is_blind else None
    return Demo(facilitator, study, expert, token)
