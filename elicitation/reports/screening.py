"""Flagged answers, exclusions, and the results with and without them."""

from collections.abc import Iterator

from elicitation.models import Analysis, Exclusion
from elicitation.reports.exhibits import Exhibit, QuestionName, Table
from elicitation.reports.questions import QUESTION_REPORTS
from elicitation.reports.questions.names import name_of
from elicitation.workflow.rationales import Masker
from riskengine import StudyResult

WITH_AND_WITHOUT = ["Figure", "With the exclusions", "With every answer"]
NO_EFFECT = (
    "No question's latest result rests on an excluded answer. The analysis of an earlier round shows its results with "
    "and without its exclusions."
)


def screening_methods(result: StudyResult) -> list[str]:
    settings = result.settings
    rules = {
        "iqr": "more than 1.5 interquartile ranges beyond a quartile or, where that range is zero, "
        "two or more terms from the median",
        "sd": f"more than {settings.screening_sd:g} standard deviations from the mean",
    }
    if settings.screening not in rules or not any(each.kind in {"words", "rating"} for each in result.questions):
        return []
    return [f"An answer is flagged if it lies {rules[settings.screening]}. A flag alone leaves it in the results."]


def screening_exhibits(analysis: Analysis) -> list[Exhibit]:
    result, exhibits = analysis.result, []
    if flagged := [each for each in result.questions if each.outliers]:
        exhibits.append(
            Table(
                "flags",
                "Flagged answers",
                ["Question", "Flagged", "Excluded"],
                lambda: ([name_of(each), len(each.outliers), each.excluded] for each in flagged),
                "The lone dissenter may be the one who is right. Read their reasons before excluding anything.",
            )
        )
    if result.without_exclusions:
        has_effect = any(_effects(result))
        header, note = ["Question", "Round", "Expert", "Reason"], "" if has_effect else NO_EFFECT
        exhibits.append(Table("exclusions", "Exclusions", header, lambda: _exclusions(analysis), note))
        if has_effect:
            header = ["Result", *WITH_AND_WITHOUT]
            exhibits.append(Table("exclusions-effect", "What the exclusions change", header, lambda: _effects(result)))
    return [*exhibits]


def effect_table(result: StudyResult, key: str) -> list[Exhibit]:
    rows = [row[1:] for row in _effects(result) if getattr(row[0], "key", None) == key]
    return (
        [Table(f"question-{key}-effect", "With and without the exclusions", WITH_AND_WITHOUT, lambda: rows)]
        if rows
        else []
    )


def _exclusions(analysis: Analysis) -> Iterator[list[object]]:
    standing = Exclusion.objects.filter(response__round__study=analysis.study_id).values_list(
        "response__round__number", "response__expert__pseudonym", "question__key", "reason"
    )
    mask = Masker(analysis.study)
    reasons: dict[tuple[int, str, str | None], str] = {
        (number, pseudonym, key): mask(reason) for number, pseudonym, key, reason in standing
    }
    for round_ in analysis.input.rounds:
        names = {question.key: QuestionName.of(question.key, question.text) for question in round_.questions}
        for each in round_.exclusions:
            reason = reasons.get((round_.number, each.expert, each.question), "Since restored.")
            yield [names[each.question] if each.question else "The whole response", round_.number, each.expert, reason]


def _effects(result: StudyResult) -> Iterator[list[object]]:
    if (whole := result.without_exclusions) is None:
        return
    for kept, every in zip(result.questions, whole.questions, strict=True):
        if kept.excluded:
            report = QUESTION_REPORTS[kept.kind]
            figures = [
                {"n": each.n} | report.headline(each) | ({"Verdict": each.verdict.label} if each.verdict else {})
                for each in (kept, every)
            ]
            yield from ([name_of(kept), label, figures[0].get(label), figures[1][label]] for label in figures[1])
    for model, unscreened in zip(result.risk_models, whole.risk_models, strict=True):
        for name, estimate in unscreened.outputs.items():
            value = model.outputs[name].value if name in model.outputs else None
            if value != estimate.value:
                yield [model.name, name, value, estimate.value]
