"""Who answered, in aggregate."""

from collections import Counter

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit, Table
from elicitation.reports.numbers import percent
from elicitation.workflow.scores import criteria_in_use
from riskengine.questions import SMALLEST_GROUP


def exhibits(analysis: Analysis) -> list[Exhibit]:
    experts = analysis.result.experts
    if not experts:
        return []
    pseudonyms = {each.pseudonym for each in experts}
    stored = analysis.study.experts.values_list("pseudonym", "profile")
    profiles = [profile for pseudonym, profile in stored if pseudonym in pseudonyms]
    traits = {"Stakeholder group": Counter(each.group for each in experts)} | {
        each["name"]: Counter(profile.get(each["name"], "") for profile in profiles)
        for each in criteria_in_use(analysis.study)
    }
    rows: list[list[object]] = [["Answered in at least one round", "", len(experts), ""]]
    for trait, counts in traits.items():
        shown = {label: count for label, count in counts.most_common() if label and count >= SMALLEST_GROUP}
        if shown and (rest := len(experts) - sum(shown.values())):
            shown["Others, or not given"] = rest
        rows += [[trait, label, count, percent(count / len(experts))] for label, count in shown.items()]
    note = "Categories of fewer than three experts are not named."
    return [Table("panel", "The panel", ["Characteristic", "Category", "Experts", "Share"], lambda: rows, note)]
