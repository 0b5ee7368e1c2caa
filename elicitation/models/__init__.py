"""Tables and their constraints. The rules for changing them are in `elicitation.workflow`."""

from elicitation.models.accounts import ApiToken, User
from elicitation.models.analyses import Analysis, RiskModel
from elicitation.models.jobs import Heartbeat
from elicitation.models.mail import MailTemplate, Message
from elicitation.models.panel import Expert
from elicitation.models.responses import Answer, Exclusion, Proposal, Response
from elicitation.models.rounds import Attachment, Question, Round, Scale
from elicitation.models.seeds import Seed
from elicitation.models.segments import SegmentTable
from elicitation.models.studies import AuditEvent, Membership, Study
from elicitation.models.uploads import ImportReceipt, Upload

__all__ = [
    "Analysis",
    "Answer",
    "ApiToken",
    "Attachment",
    "AuditEvent",
    "Exclusion",
    "Expert",
    "Heartbeat",
    "ImportReceipt",
    "MailTemplate",
    "Membership",
    "Message",
    "Proposal",
    "Question",
    "Response",
    "RiskModel",
    "Round",
    "Scale",
    "Seed",
    "SegmentTable",
    "Study",
    "Upload",
    "User",
]
