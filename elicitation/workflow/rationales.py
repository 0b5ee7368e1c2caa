"""What other people may read of an expert's free text."""

import re
from collections import defaultdict

from django.db import transaction
from django.db.models import QuerySet

from elicitation.models import Answer, Expert, Round, Study, User
from elicitation.workflow.answers import require_closed
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError

ADDRESS = re.compile(r"(?<![\w.+-])[\w.+-]+@[\w-]+(?:\.[\w-]+)+")
WORD = re.compile(r"\w+")
TITLES = {"dr", "prof", "professor", "mr", "mrs", "ms", "sir", "engr"}
MASK = "[removed]"


class Masker:
    """Removes mail addresses and panellists' full names. Subtler clues are left to the facilitator's review."""

    def __init__(self, study: Study, *, only: Expert | None = None) -> None:
        self.only = only
        self.names: dict[str, list[list[str]]] = defaultdict(list)
        for name in [only.name] if only else study.experts.values_list("name", flat=True):
            words = [word for word in WORD.findall(name.casefold()) if word not in TITLES]
            if len("".join(words)) >= 3:
                self.names[words[0]].append(words)

    def __call__(self, text: str) -> str:
        text = ADDRESS.sub(lambda found: found[0] if self.only and found[0].lower() != self.only.email else MASK, text)
        matches = list(WORD.finditer(text))
        words = [match[0].casefold() for match in matches]
        pieces, done = [], 0
        for start, word in enumerate(words):
            lengths = [len(name) for name in self.names.get(word, ()) if words[start : start + len(name)] == name]
            if lengths and matches[start].start() >= done:
                pieces += [text[done : matches[start].start()], MASK]
                done = matches[start + max(lengths) - 1].end()
        return "".join(pieces) + text[done:]


def mask_identities(study: Study, answers: QuerySet[Answer]) -> None:
    texts = list(answers.exclude(rationale="").filter(redacted_rationale="").values_list("pk", "rationale"))
    if texts:
        mask = Masker(study)
        changed = [Answer(pk=pk, redacted_rationale=masked) for pk, text in texts if (masked := mask(text)) != text]
        Answer.objects.bulk_update(changed, ["redacted_rationale"], batch_size=500)


def rationales_for_review(round_: Round) -> QuerySet[Answer]:
    """The answers that have one, in an order that says nothing of their authors.

    Watching them arrive in an open round would tell whose they are, so only a real-time round's can be read then.
    """
    if not round_.is_real_time:
        require_closed(round_)
    written = Answer.objects.filter(question__round=round_).exclude(rationale="").select_related("question")
    return written.defer("question__feedback").order_by("question__position", "rationale", "pk")


@transaction.atomic
def review_rationale(*, answer: Answer, actor: User, hidden: bool, text: str | None = None) -> None:
    """Hide a rationale from other experts and analysts, or approve it, as `text` if given. The original is kept."""
    round_ = answer.question.round
    answer.review = Answer.Review.HIDDEN if hidden else Answer.Review.APPROVED
    if not hidden:
        text = answer.redacted_rationale or answer.rationale if text is None else text
        if not text.strip():
            raise WorkflowError("A redacted rationale cannot be empty. Hide it instead.")
        masked = Masker(round_.study)(text)
        answer.redacted_rationale = "" if masked == answer.rationale else masked
    unchanged = Answer.objects.filter(pk=answer.pk, rationale=answer.rationale)
    if not unchanged.update(review=answer.review, redacted_rationale=answer.redacted_rationale):
        raise WorkflowError("The expert has just changed this rationale. Read it again.")
    act = "Hid" if hidden else "Redacted" if answer.redacted_rationale else "Approved"
    record(round_.study, actor, "rationale.reviewed", f"{act} a rationale on {answer.question.key} in {round_}.")
