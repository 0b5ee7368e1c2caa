from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from elicitation.models import Analysis, RiskModel, Study
from elicitation.reports.bindings import describe_binding
from elicitation.reports.risk_models.damage_model import sections
from elicitation.reports.risk_models.damage_model.frequencies import OUTCOMES, segment_rows, segment_table
from elicitation.reports.risk_models.damage_model.parameters import METHODS, parameter_values
from elicitation.web.access import StudyRequest
from elicitation.web.bindings import questions_by_key
from elicitation.web.forms import page_of
from elicitation.web.model_kinds.base import ModelKind
from elicitation.workflow.segments import segment_lines
from riskengine import damage
from riskengine.damage.model import CAVEAT
from riskengine.estimates import UNIT_NAMES
from riskengine.formats.segments import DIAMETER, WALL
from riskengine.formats.tables import Table
from riskengine.risk_models.damage_model import DamageModel, DamageModelResult

SEGMENTS_ON_A_PAGE = 25


class DamageModelKind(ModelKind):
    label = "External interference"
    description = "How often each segment leaks or ruptures after being hit, from its pipe data and a hit rate."
    part = "segments"
    result_template = "damage/result.html"

    def page(self, request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
        spec, lines = model.spec, segment_lines(study)
        assert isinstance(spec, DamageModel)
        names = {key: question.text for key, question in questions_by_key(study).items()}
        names |= dict(study.risk_models.values_list("key", "name"))
        header, defaults = Table("Segments", tuple(lines.header), [], []), parameter_values(damage.DamageModel())
        context = {
            "model": model,
            "spec": spec,
            "caveat": CAVEAT,
            "segment_count": len(lines.lines),
            "has_pipe_data": DIAMETER.found_in(header) and WALL.found_in(header),
            "default_hit_rate": damage.DamageModel().hit_rate,
            "hit_rate": spec.hit_rate and describe_binding(spec.hit_rate, names),
            "modifiers": [
                (each, describe_binding(each.factor, names).replace(f", {UNIT_NAMES['other']}", "", 1))
                for each in spec.modifiers
            ],
            "unbound": sum(not each for each in (spec.hit_rate, *(modifier.factor for modifier in spec.modifiers))),
            "changed": {
                label: value for label, value in parameter_values(spec.parameters()).items() if value != defaults[label]
            },
            "method": spec.records and METHODS[spec.records.method],
            "has_scatter": spec.monte_carlo.scatter != damage.Scatter(),
        }
        return render(request, "damage/model.html", context)

    def result_context(self, request: StudyRequest, analysis: Analysis, result: DamageModelResult) -> dict[str, Any]:
        parts = sections(analysis, result)
        part = asked if (asked := request.GET.get("part", "")) in parts else next(iter(parts))
        context = {"tabs": {name: title for name, (title, _) in parts.items()}, "tab": part, "exhibits": parts[part][1]}
        if not result.segments:
            return context
        ids, wanted = result.segments.id, request.GET.get("segment", "").strip()
        found: Sequence[int] = range(len(ids))
        if folded := wanted.casefold():
            matches = [at for at, each in enumerate(ids) if folded in each.casefold()]
            found = sorted(matches, key=lambda at: len(ids[at]) > len(folded))  # the very id first
        page = page_of(request, found, SEGMENTS_ON_A_PAGE)
        shown = replace(segment_table(result), rows=lambda: segment_rows(result, page))
        return context | {
            "headlines": [
                (f"{OUTCOMES[each.outcome]} {UNIT_NAMES[each.unit]}", each.figure)
                for each in reversed(result.totals)
                if each.segment is None and each.outcome != "failure"
            ],
            "segments": shown,
            "page": page,
            "wanted": wanted,
        }
