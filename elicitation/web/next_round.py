"""Building the next round in one step, adopting experts' proposals, and finishing the study."""

from collections import defaultdict
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from elicitation.models import Proposal, Round, Study
from elicitation.reports.catalogue import find_exhibit
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import TextField, errors_as_messages, errors_on, posted
from elicitation.web.question_kinds.chooser import FormatChooser
from elicitation.workflow import next_round
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.answers import clean_text
from elicitation.workflow.pasting import read_questions
from elicitation.workflow.questionnaire import Format, NewQuestion
from elicitation.workflow.rationales import Masker


class AdditionsForm(forms.Form):
    questions = TextField(label="Your own new questions, one a line", rows=3, strip=False, required=False)
    section = forms.CharField(label="Section for new questions", max_length=200, required=False)


class FinishForm(forms.Form):
    with_mail = forms.BooleanField(label="Thank the panel by mail", required=False, initial=True)


class Additions:
    """The proposals that the facilitator adopts, and their own new questions. Drawn by rounds/additions.html."""

    def __init__(self, request: StudyRequest, study: Study, last: Round | None) -> None:
        data = posted(request)
        self.form = AdditionsForm(data)
        self.chooser = FormatChooser(data, study=study, like=last.questions.first() if last else None)
        waiting = list(Proposal.objects.filter(response__round=last, adopted_as=None))
        mask = Masker(study) if waiting else str
        self.proposals: list[dict[str, Any]] = [
            {
                "proposal": each,
                "original": mask(each.text),
                "is_adopted": f"adopt-{each.pk}" in request.POST,
                "text": clean_text(request.POST.get(f"proposal-{each.pk}", mask(each.text))),
            }
            for each in waiting
        ]

    def is_valid(self) -> bool:
        return all([self.form.is_valid(), self.chooser.is_valid()])

    def adoptions(self) -> list[next_round.Adoption]:
        question_format: Format = self.chooser.format()
        pasted, section = self.form.cleaned_data["questions"], self.form.cleaned_data["section"]
        merged: dict[str, list[Proposal]] = defaultdict(list)
        for row in self.proposals:
            if row["is_adopted"]:
                merged[row["text"]].append(row["proposal"])
        own = read_questions(pasted, question_format, section) if pasted.strip() else []
        return [
            *(
                next_round.Adoption(NewQuestion(text, question_format, section), group)
                for text, group in merged.items()
            ),
            *map(next_round.Adoption, own),
        ]


@facilitator_view
def build(request: StudyRequest, study: Study) -> HttpResponse:
    if unclosed := study.rounds.exclude(state=Round.State.CLOSED).last():
        return redirect(unclosed)
    last = next_round.last_round(study)
    analysis = current_analysis(study)
    result = analysis.result if analysis and analysis.is_done else None
    results = {each.key: each for each in result.questions} if result else {}
    influences = defaultdict(list)
    for model in result.risk_models if result else []:
        for rank, influence in enumerate(model.influences, start=1):
            influences[influence.question].append((model.name, rank, influence))
    is_posted = request.method == "POST"
    rows: list[dict[str, Any]] = [
        {
            "question": question,
            "result": results.get(question.key),
            "influences": influences[question.key],
            "matters": any(rank <= 5 for _, rank, _ in influences[question.key]),
            "is_carried": f"carry-{question.key}" in request.POST if is_posted else question.round == last,
            "text": clean_text(request.POST.get(f"text-{question.key}", question.text)),
        }
        for question in next_round.candidates(study)
    ]
    additions = Additions(request, study, last)
    if additions.is_valid():
        carry = {row["question"].key: row["text"] for row in rows if row["is_carried"]}
        with errors_on(additions.form):
            adoptions = additions.adoptions()
            return redirect(
                next_round.start_next_round(study=study, actor=request.user, carry=carry, additions=adoptions)
            )
    context = {
        "last": last,
        "rows": rows,
        "additions": additions,
        "analysis": analysis,
        "has_influences": any(influences.values()),
        "has_statuses": any(each.status for each in results.values()),
        "chart": find_exhibit(analysis, "convergence") if analysis and result else None,
    }
    return render(request, "rounds/next.html", context)


@facilitator_view
def proposals(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    """Adopt proposals into a draft that already exists."""
    additions = Additions(request, study, next_round.last_round(study))
    if additions.is_valid():
        with errors_on(additions.form):
            next_round.adopt(round_=round_, actor=request.user, adoptions=additions.adoptions())
            return redirect("questionnaire", study.pk, round_.pk)
    return render(request, "rounds/proposals.html", {"round": round_, "additions": additions})


@facilitator_view
@require_POST
def discard(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    with errors_as_messages(request):
        next_round.discard_draft(round_=round_, actor=request.user)
    return redirect(study)


@facilitator_view
def finish(request: StudyRequest, study: Study) -> HttpResponse:
    form = FinishForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            next_round.finish_study(study=study, actor=request.user, **form.cleaned_data)
            messages.success(request, "The study is finished. Experts' links now lead to the results.")
            return redirect(study)
    lead = "This releases the last round's feedback and shows experts each question's final result through their links."
    return render(
        request,
        "form_page.html",
        {"form": form, "title": "Finish the study", "lead": lead, "button": "Finish", "back": study},
    )


study_patterns = [
    path("rounds/next/", build, name="round-next"),
    path("rounds/finish/", finish, name="study-finish"),
    path("rounds/<int:round_id>/proposals/", proposals, name="round-proposals"),
    path("rounds/<int:round_id>/discard/", discard, name="round-discard"),
]
