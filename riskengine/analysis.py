"""From a StudyInput to its StudyResult."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from riskengine import delphi
from riskengine.classical_result import classical_result
from riskengine.questions import AnyQuestionResult, Evidence
from riskengine.risk_models.base import Context
from riskengine.rounds import concordances, ranked, weigh_evidence
from riskengine.seeds import Case
from riskengine.settings import Settings
from riskengine.study_input import ExpertInput, RoundInput, StudyInput
from riskengine.study_result import ExpertResult, Findings, RoundResult, StudyResult
from riskengine.weighing import seat_panel

ENGINE_VERSION = version("castalia")


def analyse(study: StudyInput) -> StudyResult:
    """Compute a study's results. The same input always gives the same result."""
    case = Case(study)
    rounds, context = gather(study, case)
    by_performance = study.settings.classical.weighs_words
    scores = (case.performance.global_weights.overall if by_performance else case.performance.scores).tolist()
    total = sum(scores)
    without_exclusions = None
    if any(round_.exclusions for round_ in study.rounds):
        whole = [round_.model_copy(update={"exclusions": []}) for round_ in study.rounds]
        _, unscreened = gather(study.model_copy(update={"rounds": whole}))
        without_exclusions = Findings(**_findings(unscreened.on(unscreened.evidence)))
    return StudyResult(
        engine_version=ENGINE_VERSION,
        title=study.title,
        settings=study.settings,
        experts=[
            ExpertResult(
                pseudonym=each.pseudonym, group=each.group, score=score, weight=score / total if total else None
            )
            for each, score in zip(study.experts, scores, strict=True)
        ],
        rounds=rounds,
        classical=classical_result(case),
        without_exclusions=without_exclusions,
        **_findings(context),
    )


def gather(study: StudyInput, case: Case | None = None) -> tuple[list[RoundResult], Context]:
    """Each round's results, and the context in which risk models are evaluated on them."""
    case = case or Case(study)
    results: list[RoundResult] = []
    evidence: dict[str, Evidence] = {}
    history, previous = [], None
    for round_ in study.rounds:
        panel = seat_panel(round_, study.experts, study.settings, case.performance, case.realisations(round_))
        own = weigh_evidence(round_, panel, evidence)
        results.append(
            RoundResult(
                number=round_.number,
                invited=max(round_.invited, len(round_.respondents)),
                responded=len(round_.respondents),
                attrition=delphi.attrition(previous.is_present, panel.is_present) if previous else None,
                concordances=concordances(own),
                questions=ranked(each.result for each in own.values()),
            )
        )
        evidence = own | {key: each for key, each in evidence.items() if key not in own}
        history.append((round_.number, evidence))
        previous = panel
    return results, Context(study, evidence, history)


def summarise_round(round_: RoundInput, experts: Sequence[ExpertInput], settings: Settings) -> list[AnyQuestionResult]:
    """One round's results on their own, as live feedback needs them."""
    evidence = weigh_evidence(round_, seat_panel(round_, experts, settings), {})
    return ranked(each.result for each in evidence.values())


def _findings(context: Context) -> dict[str, Any]:
    study = context.study
    return {
        "questions": ranked(
            each.result.model_copy(update={"is_retired": each.result.round != study.rounds[-1].number})
            for each in context.evidence.values()
        ),
        "risk_models": [context.result(model.key) for model in study.risk_models],
    }
