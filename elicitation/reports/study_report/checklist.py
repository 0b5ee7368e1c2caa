"""The topics of ACCORD and CREDES, and which of them the data can answer. They are paraphrased, and not numbered."""

from typing import NamedTuple

from elicitation.models import Analysis
from elicitation.reports.study_report.conduct import Stage


class Topic(NamedTuple):
    name: str
    guidelines: str
    section: str  # the id of the section that answers it, or "" if only the authors can


BOTH = "ACCORD, CREDES"
SECTIONS = {
    "methods": "Methods",
    "panel": "Panel and rounds",
    "results": "Results",
    "rounds": "Round by round",
    "changes": "Exclusions and changes",
    "limits": "Limits",
}


def topics(analysis: Analysis, stages: list[Stage]) -> dict[str, list[tuple[Topic, str]]]:
    result = analysis.result
    if not result.rounds:
        return {}
    # How a round was run in another tool is for the authors to say.
    conduct, flow = ("", "") if any(stage.is_imported for stage in stages) else ("methods", "panel")
    listed = [
        Topic("Why the Delphi method was chosen", "CREDES", ""),
        Topic("Registration of a protocol", "ACCORD", ""),
        Topic("Who steered the study", "ACCORD", ""),
        Topic("How the panel was chosen and recruited, and the part of lay members", "ACCORD", ""),
        Topic("Who was on the panel", BOTH, "panel"),
        Topic("Whether a briefing was given", "ACCORD", conduct),
        Topic("What evidence the briefing held, and how it was gathered", "ACCORD", ""),
        Topic("Piloting, and how the questions were put", "ACCORD", conduct),
        Topic("The definition of consensus", BOTH, "" if result.settings.consensus.rule == "none" else "methods"),
        Topic("Why that definition, and the stopping rule set beforehand", BOTH, ""),
        Topic("The analysis, and any weighting", "ACCORD", "methods"),
        Topic("The feedback given, anonymity and reminders", "ACCORD", conduct),
        Topic("Incentives", "ACCORD", ""),
        Topic("How bias was avoided", "CREDES", ""),
        Topic("A flow chart, with each round's dates and numbers invited and answering", BOTH, flow),
        Topic("The results, and the items left without consensus", BOTH, "results"),
        Topic("The results of each round", "CREDES", "rounds" if len(result.rounds) > 1 else "results"),
        Topic("Items changed or dropped, when, and whether agreed items returned", BOTH, "changes"),
        Topic("Changes to the analysis after the start", "ACCORD", "changes"),
        Topic("The reasons for those changes, and any other deviation from the protocol", "ACCORD", ""),
        Topic("Limitations that the data show", "CREDES", "limits"),
        Topic("Other limitations, and external validation", "CREDES", ""),
        Topic("Funding and conflicts of interest", "ACCORD", ""),
    ]
    return {
        "covered": [(each, SECTIONS[each.section]) for each in listed if each.section],
        "left": [(each, "") for each in listed if not each.section],
    }
