"""Matching a table's respondents to the panel."""

from collections import defaultdict
from dataclasses import dataclass

from elicitation.models import Expert, Study
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.panel import Invitee, fill_expert
from riskengine.formats.surveys.reading import same_wording
from riskengine.formats.surveys.survey import Respondent


@dataclass(frozen=True)
class Seat:
    """A respondent as an expert, who is unsaved if new to the panel."""

    respondent: Respondent
    expert: Expert


class Roster:
    """Matches by address. A name or pseudonym serves only where the table or the panel gives no address."""

    def __init__(self, study: Study, table_mark: str) -> None:
        self._study, self._mark = study, table_mark
        self._by_address: dict[str, Expert] = {}
        self._by_name: dict[str, list[Expert]] = defaultdict(list)
        for expert in study.experts.all():
            self._by_address[expert.email] = expert
            for name in {same_wording(expert.name), expert.pseudonym.casefold()}:
                self._by_name[name].append(expert)
        self._rows: dict[int, int] = {}
        self._new_names: set[str] = set()

    def seat(self, respondent: Respondent, group: str) -> Seat:
        # Rows that name nobody are marked with their table, so that two rounds never pass for the same people.
        name = respondent.name or respondent.address or f"Anonymous {self._mark}, row {respondent.row}"
        if not respondent.address:
            if same_wording(name) in self._new_names:
                name = f"{name} (row {respondent.row})"
            self._new_names.add(same_wording(name))
        if expert := self._find(name, respondent.address):
            if (row := self._rows.setdefault(expert.pk, respondent.row)) != respondent.row:
                raise WorkflowError(f"This row and row {row} both match {expert.name} on the panel.")
        else:
            expert = Expert(study=self._study, pseudonym="unsaved")
            fill_expert(expert, Invitee(name, respondent.address or "", group))
        return Seat(respondent, expert)

    def _find(self, name: str, address: str | None) -> Expert | None:
        if address and address in self._by_address:
            return self._by_address[address]
        namesakes = [each for each in self._by_name.get(same_wording(name), []) if not (address and each.email)]
        if len(namesakes) > 1:
            raise WorkflowError(f"Several experts on the panel are named {name}. Give an address to tell them apart.")
        return namesakes[0] if namesakes else None
