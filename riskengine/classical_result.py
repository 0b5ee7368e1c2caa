"""The classical model's part of a StudyResult: scores, the schemes side by side, and robustness."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from riskengine import classical
from riskengine.classical.batch import has_seed_answers
from riskengine.classical.solution import ExpertScore, Score
from riskengine.documents import Document
from riskengine.errors import InputError
from riskengine.seeds import Case
from riskengine.settings import Scheme


class SeedResult(Document):
    key: str
    round: int = Field(description="The first that asked it. In a real-time round, the first answers are scored.")
    realisation: float
    answers: dict[str, list[float]] = Field(description="Those that were scored, by pseudonym.")


class SchemeResult(Document):
    level: float | None
    decision_maker: Score
    quantiles: dict[str, list[float] | None] = Field(description="By key; null if no weighted expert answered.")


class ClassicalResult(Document):
    weights: Scheme = Field(description="Those used. If they are not those of the settings, a warning says why.")
    scheme: str = Field(description="The entry of `schemes` that was used.")
    problem: str | None = None
    level: float | None = None
    effective_seeds: int = Field(0, description="The sample size of every calibration test.")
    seeds: list[SeedResult] = []
    experts: list[ExpertScore] = Field([], description="Each `label` is a pseudonym.")
    decision_maker: Score | None = None
    schemes: dict[str, SchemeResult] = {}
    robustness: list[classical.Robustness] = []
    warnings: list[str] = []


def classical_result(case: Case) -> ClassicalResult | None:
    chosen = case.study.settings.classical
    if not (case.askings or chosen.weighs_words):
        return None
    weights = case.performance.weights
    warnings = [*case.warnings, weights.fallback] if case.askings else []
    if chosen.weighs_words and (fallback := case.performance.global_weights.fallback):
        warnings.append(f"Answers in words were to be weighed by performance. {fallback}")
    try:
        panel = case.panel()
    except InputError as error:
        return ClassicalResult(weights="equal", scheme="equal", problem=error.cause, warnings=_said(warnings))

    scores = [case.study.experts[seat].weight for seat in case.seats]
    scheme = weights.scheme if weights.scheme != "user" or any(scores) else "equal"
    settings = chosen.for_engine(scheme, scores if scheme == "user" or len(set(scores)) > 1 else None)
    solutions = _schemes(panel, settings)
    name = f"{scheme}_optimised" if settings.scheme.by_performance and settings.level == "optimal" else scheme
    used = solutions[name]
    depths = {"seeds": chosen.leave_out_seeds, "experts": chosen.leave_out_experts}
    robustness = [_robustness(panel, settings, left, depths[left], warnings) for left in ("seeds", "experts")]
    return ClassicalResult(
        weights=scheme,
        scheme=name,
        level=used.level,
        effective_seeds=used.effective_seeds,
        seeds=_seeds(case, panel),
        experts=list(used.experts),
        decision_maker=used.decision_maker,
        schemes={
            name: SchemeResult(
                level=each.level,
                decision_maker=each.decision_maker,
                quantiles={item.label: list(item.quantiles) if item.quantiles else None for item in each.items},
            )
            for name, each in solutions.items()
        },
        robustness=[each for each in robustness if each],
        warnings=_said([*warnings, *_cautions(used)]),
    )


def _said(warnings: list[str]) -> list[str]:
    return list(filter(None, warnings))


def _cautions(solution: classical.Solution) -> list[str]:
    """A study weighs again where no weighted expert answered, so it does have an answer there."""
    unpooled = "so the decision maker has no answer there."
    reweighed = "so there the weights were worked out again among those who did, if any."
    return [warning.replace(unpooled, reweighed) for warning in solution.warnings]


def _schemes(panel: classical.Panel, settings: classical.Settings) -> dict[str, classical.Solution]:
    try:
        return classical.compare_schemes(panel, settings)
    except InputError:
        # Nobody reaches the fixed level. The other schemes show what a lower one would give.
        return classical.compare_schemes(panel, replace(settings, level="optimal"))


def _seeds(case: Case, panel: classical.Panel) -> list[SeedResult]:
    return [
        SeedResult(
            key=asking.question.key,
            round=asking.round.number,
            realisation=asking.realisation,
            answers={
                expert: row.tolist()
                for expert, row in zip(panel.experts, panel.quantiles[:, at], strict=True)
                if not np.isnan(row).any()
            },
        )
        for at, asking in enumerate(case.askings)
        if asking.realisation is not None
    ]


def _robustness(
    panel: classical.Panel,
    settings: classical.Settings,
    leave_out: Literal["seeds", "experts"],
    up_to: int,
    warnings: list[str],
) -> classical.Robustness | None:
    """As deep as the panel's size allows, with a warning if that is less than was asked for."""
    if len(getattr(panel, leave_out)) < 2 or not has_seed_answers(panel):
        return None
    for depth in range(up_to, 0, -1):
        try:
            return classical.robustness(panel, settings, leave_out=leave_out, up_to=depth)
        except InputError as error:
            if depth == up_to:
                warnings.append(f"Robustness stops short. {error.cause}")
    return None
