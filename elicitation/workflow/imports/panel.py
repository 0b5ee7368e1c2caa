"""A panel from a table."""

from django.urls import reverse

from elicitation.models import Expert, User
from elicitation.workflow.audit import counted
from elicitation.workflow.imports.importer import Choices, Expected, Importer, Reading, Sample
from elicitation.workflow.imports.previews import SAMPLE_ROWS
from elicitation.workflow.panel import Invitee, add_experts, fill_expert
from elicitation.workflow.pasting import PANEL_COLUMNS, invitees_in
from riskengine.formats.tables import Problems, Table

NAME, EMAIL, GROUP = PANEL_COLUMNS


class PanelImporter(Importer):
    name = "panel"
    title = "Import the panel"
    lead = "Add many experts at once, one in each row. No mail goes out."
    expected = (
        Expected("Name", NAME, "Each expert needs a name or an address."),
        Expected("Email", EMAIL, "Anyone whose address is already on the panel is passed over."),
        Expected("Group", GROUP, "A stakeholder group, so that results can be compared between groups."),
    )
    template = (("Name", "Email", "Group"), ("First expert", "first@example.org", "Researchers"))
    headerless = True

    def read(self, table: Table, choices: Choices) -> Reading:
        invitees, problems = invitees_in(table), Problems()
        known = {email or name.casefold() for email, name in self.study.experts.values_list("email", "name")}
        new = []
        for invitee in invitees:
            with problems.collect():
                fill_expert(expert := Expert(pseudonym="unsaved"), invitee)
                if (identity := expert.email or expert.name.casefold()) not in known:
                    known.add(identity)
                    new.append([expert.name, expert.email, expert.group])
        problems.raise_any()
        summary = f"{counted(len(new), 'expert')} will be added."
        if repeats := len(invitees) - len(new):
            summary += f" Already on the panel, or listed twice: {repeats:,}."
        sample = Sample("New experts", ["Name", "Email", "Group"], new[:SAMPLE_ROWS], len(new))
        return Reading(invitees, summary, samples=[sample] if new else [])

    def store(self, value: list[Invitee], actor: User) -> str:
        return f"Added {counted(len(add_experts(study=self.study, actor=actor, invitees=value)), 'expert')}."

    def destination(self) -> str:
        return reverse("panel", args=[self.study.pk])
