"""Tables and their constraints. The rules for changing them are in `elicitation.workflow`."""

from elicitation.models.accounts import ApiToken, User
from elicitation.models.analyses import Analysis, RiskModel
from elicitation.models.mail import MailTemplate, Message
from elicitation.models.panel import Expert
from elicitation.models.responses import Answer, Exclusion, Proposal, Response
from elicitation.models.rounds import Attachment, Question, Round, Scale
from elicitation.models.studies import AuditEvent, Membership, Study

__all__ = [
    "Analysis",
    "Answer",
    "ApiToken",
    "Attachment",
    "AuditEvent",
    "Exclusion",
    "Expert",
    "MailTemplate",
    "Membership",
    "Message",
    "Proposal",
    "Question",
    "Response",
    "RiskModel",
    "Round",
    "Scale",
    "Study",
    "User",
]
