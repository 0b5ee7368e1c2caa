"""A plan in the words and tables of a preview."""

from collections import Counter

from elicitation.models import Expert, Question, Study
from elicitation.workflow.audit import counted
from elicitation.workflow.imports.answers.plan import Plan
from elicitation.workflow.imports.answers.questions import Topic
from elicitation.workflow.imports.importer import Reading, Sample
from elicitation.workflow.imports.previews import SAMPLE_ROWS
from elicitation.workflow.questionnaire import NewQuestion
from riskengine.formats.surveys.mixing import OTHER_SCALE
from riskengine.formats.surveys.survey import LeftOut
from riskengine.formats.surveys.tools import PLAIN
from riskengine.formats.tables.problems import quoted
from riskengine.questions import CANNOT_JUDGE

MOST_ANSWERS_AT_ONCE = 20_000
LISTED_ROWS = 200
SAMPLE_QUESTIONS = 5


def describe(plan: Plan, left_out: list[LeftOut]) -> Reading:
    counts, passed_over = plan.counts()
    samples = [
        _listed(
            "Rows set aside", ["Row", "Respondent", "Reason"], [list(vars(row).values()) for row in plan.set_aside]
        ),
        _first_answers(plan),
        _questions(plan, counts),
        _listed("Columns left out", ["Column", "Reason"], _by_reason(left_out)),
    ]
    samples = [sample for sample in samples if sample.rows]
    if not plan.repeats and (earlier := plan.imported_as()):
        return Reading(None, f"These answers were already imported, as {earlier}. Nothing will change.", (), samples)
    notes = [*plan.survey.notes, *_notes(plan, passed_over)]
    return Reading(plan, _summary(plan, counts), notes, samples, is_large=counts.total() > MOST_ANSWERS_AT_ONCE)


def _summary(plan: Plan, counts: Counter[str]) -> str:
    name = plan.round or f"Round {plan.study.rounds.filter(is_pilot=False).count() + 1}"
    source = "a plain table" if plan.survey.tool == PLAIN.name else f"an export from {plan.survey.tool}"
    newcomers = sum(seat.expert.pk is None for seat in plan.seats)
    new_questions = sum(not isinstance(question, Question) for question in plan.questions.values())
    set_aside = f"Set aside: {counted(len(plan.set_aside), 'row')}. " if plan.set_aside else ""
    outcome = "close, as a pilot" if plan.round and plan.round.is_pilot else "close and be analysed"
    return (
        f"Read as {source}. {name} will gain {counted(counts.total(), 'answer')} "
        f"from {counted(len(plan.seats), 'expert')} ({newcomers:,} new to the panel) "
        f"to {counted(len(plan.questions), 'question')} ({new_questions:,} new), "
        f"and will {outcome if plan.closes else 'be open'}. "
        f"{set_aside}No mail goes out."
    )


def _notes(plan: Plan, passed_over: int) -> list[str]:
    notes = []
    if plan.round and plan.extends:
        notes.append(f"{plan.round} came from this table, read on another scale. These questions will join it.")
        if gone := plan.round.responses.filter(is_counted=True).exclude(expert__state=Expert.State.ACTIVE).count():
            notes.append(f"Closing it again leaves out {counted(gone, 'expert')} who left since it closed.")
    if elsewhere := _on_other_scales(plan):
        listed = ", ".join(map(quoted, elsewhere[:3])) + (f" and {len(elsewhere) - 3:,} more" if elsewhere[3:] else "")
        notes.append(
            f"These seem to be on another scale, and are left out: {listed}. "
            "To add them to this round, import the same table again afterwards and name their scale."
        )
    if passed_over:
        notes.append(f"The round already has {passed_over:,} of these answers. They stay as they are.")
    matched = [question.pk for question in plan.questions.values() if isinstance(question, Question)]
    others = plan.round.questions.exclude(pk__in=matched) if plan.round and not plan.extends else None
    if others is not None and (unanswered := list(others.values_list("key", flat=True))):
        listed = ", ".join(unanswered[:10]) + (" and more" if len(unanswered) > 10 else "")
        notes.append(f"The table has no answers to {listed}. If it words them differently, match them under Questions.")
    if not (matched or plan.extends) and plan.study.rounds.filter(opened_at__isnull=False).exists():
        notes.append("No question matches an earlier round's, so none can be compared. Match them under Questions.")
    if by_key := [each for topic, each in plan.questions.items() if _is_matched_by_key(topic, each)]:
        notes.append(f"Matched by key, not by wording: {counted(len(by_key), 'question')}. Check the list below.")
    if by_name := sum(
        bool(seat.expert.pk and seat.respondent.name and not (seat.respondent.address and seat.expert.email))
        for seat in plan.seats
    ):
        notes.append(
            f"Matched by name, not by address: {counted(by_name, 'expert')}. Check that they are the same people."
        )
    if nameless := sum(not (seat.respondent.address or seat.respondent.name) for seat in plan.seats):
        notes.append(f"{counted(nameless, 'response')} with no name or address cannot be followed across rounds.")
    if any(seat.respondent.weight is not None for seat in plan.seats):
        notes.append("The table's weights become these experts' scores under Weighting, for every round of the study.")
        if plan.study.experts.count() > sum(seat.expert.pk is not None for seat in plan.seats):
            notes.append("Experts who are not in the table keep their scores. Check that the two are comparable.")
        if Study.Part.WEIGHTING not in plan.study.parts:
            notes.append("Weighting will be switched on for this study.")
    return notes


def _on_other_scales(plan: Plan) -> list[str]:
    held = set(plan.round.questions.values_list("text", flat=True)) if plan.round and plan.extends else set()
    return [each.label for each in plan.survey.left_out if each.reason == OTHER_SCALE and each.label not in held]


def _is_matched_by_key(topic: Topic, question: Question | NewQuestion) -> bool:
    return (
        isinstance(question, Question) and topic.label.casefold() == question.key.casefold() != question.text.casefold()
    )


def _first_answers(plan: Plan) -> Sample:
    labels = [topic.label for topic in plan.rated[:SAMPLE_QUESTIONS]]
    words: dict[object, str] = {None: "", CANNOT_JUDGE: "Cannot judge"}
    words.update(plan.scale.labels.items())
    weighted = any(seat.respondent.weight is not None for seat in plan.seats)
    rows = []
    for seat in plan.seats[:SAMPLE_ROWS]:
        given = {label: words[meaning] for label, meaning, _ in plan.answers(seat.respondent)}
        weight = [f"{seat.respondent.weight:g}"] if weighted else []
        rows.append([seat.expert.email or seat.expert.name, *weight, *(given.get(label, "") for label in labels)])
    return Sample("Answers as they were read", ["Expert", *["Weight"] * weighted, *labels], rows, len(plan.seats))


def _questions(plan: Plan, counts: Counter[str]) -> Sample:
    rows: list[list[object]] = []
    for topic, question in plan.questions.items():
        status = "New open question" if topic.is_open else "New question"
        wording = "" if question.text.split() == topic.label.split() else f": {question.text}"
        rows.append(
            [topic.label, (question.key if isinstance(question, Question) else status) + wording, counts[topic.label]]
        )
    return _listed("Questions", ["In the table", "In the study", "Answers"], rows)


def _by_reason(left_out: list[LeftOut]) -> list[list[object]]:
    """The tool's own columns come last and share a row, so that a question among the rest is seen."""
    kept = [each for each in left_out if each.reason.startswith("is kept by")]
    rows: list[list[object]] = [[each.label, f"It {each.reason}."] for each in left_out if each not in kept]
    if kept:
        rows.append([", ".join(each.label for each in kept), f"Each {kept[0].reason}."])
    return rows


def _listed(title: str, header: list[str], rows: list[list[object]]) -> Sample:
    return Sample(title, header, rows[:LISTED_ROWS], len(rows))
