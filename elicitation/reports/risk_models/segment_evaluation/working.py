"""How one segment came by its index, for the pages and the API alike."""

from typing import Any

from elicitation.reports.risk_models.segment_evaluation.knowledge import describe_grade
from riskengine.risk_models.segment_evaluation import SegmentEvaluationResult
from riskengine.synthetic import crisp_value


def segment_working(result: SegmentEvaluationResult, position: int) -> dict[str, Any]:
    """Each indicator with its sub-indicators' grades, and each rule base with the rules that fired."""
    own, cells, hierarchy = result.working(position), result.cells_of(position), result.hierarchy
    fired = own.fired_rules(0)

    def graded(part: Any, memberships: Any, terms: Any) -> dict[str, Any]:
        return {
            "key": part.key,
            "label": part.label,
            "grade": memberships.tolist(),
            "in_words": describe_grade(memberships.tolist(), terms),
            "value": float(crisp_value(memberships)),
        }

    indicators = [
        graded(indicator, own.fuzzy_sets[indicator.key][0], indicator.terms)
        | {
            "protective": indicator.protective,
            "sub_indicators": [
                graded(sub, own.grades[sub.key][0], indicator.terms) | {"cell": cells[sub.key], "weight": weight}
                for sub, weight in zip(indicator.sub_indicators, indicator.weights, strict=True)
            ],
        }
        for indicator in hierarchy.indicators
    ]
    rule_bases = [
        {
            "key": base.key,
            "label": base.label,
            "value": float(own.crisp[base.key][0]),
            "fired": [
                vars(rule) | {"in_words": hierarchy.describe_rule(base, rule.row, rule.column)}
                for rule in fired[base.key]
            ],
        }
        for base in hierarchy.rule_bases
    ]
    return {"indicators": indicators, "rule_bases": rule_bases, "is_in_gap": bool(len(own.in_gaps))}
