"""A round's questionnaire."""

from itertools import groupby

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_POST

from elicitation.models import Question, Round, Study
from elicitation.web.access import StudyRequest, facilitator_view, member_view, working_round
from elicitation.web.briefing import FORMATTING
from elicitation.web.forms import TOP, TextField, errors_as_messages, errors_on, posted
from elicitation.web.question_kinds import QUESTION_KINDS
from elicitation.web.question_kinds.chooser import FormatChooser
from elicitation.web.sheet import Sheet
from elicitation.workflow import questionnaire
from elicitation.workflow.audit import counted
from elicitation.workflow.feedback import released_summary
from elicitation.workflow.pasting import read_questions

MOVES = {"up": (-1, False), "down": (1, False), "section-up": (-1, True), "section-down": (1, True)}


def section_field() -> forms.CharField:
    help_text = "Questions with the same section are shown together under its title."
    return forms.CharField(
        max_length=200, required=False, help_text=help_text, widget=forms.TextInput({"list": "sections"})
    )


class AddForm(forms.Form):
    questions = TextField(
        label="Questions, one a line",
        rows=6,
        strip=False,
        help_text="Or paste three columns from a spreadsheet: question, help text and section.",
    )
    section = section_field()


class EditForm(forms.Form):
    text = TextField(label="Question", rows=2, max_length=5000)
    help_text = TextField(required=False, help_text=FORMATTING)
    section = section_field()


class SectionForm(forms.Form):
    title = forms.CharField(max_length=200, required=False)


def _back_to(round_: Round, question: Question | None = None) -> HttpResponse:
    anchor = f"#question-{question.pk}" if question and question.pk else TOP
    return redirect(reverse("questionnaire", args=[round_.study_id, round_.pk]) + anchor)


@member_view
def latest(request: StudyRequest, study: Study) -> HttpResponse:
    return _back_to(working_round(study))


@member_view
def questionnaire_page(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    questions = list(round_.questions.select_related("scale").defer("feedback"))
    form = AddForm(posted(request))
    chooser = FormatChooser(posted(request), study=study, like=max(questions, key=lambda each: each.pk, default=None))
    if all([form.is_valid(), chooser.is_valid()]):
        with errors_on(form):
            new = read_questions(form.cleaned_data["questions"], chooser.format(), form.cleaned_data["section"])
            questionnaire.add_questions(round_=round_, actor=request.user, questions=new)
            messages.success(request, f"Added {counted(len(new), 'question')}.")
            return _back_to(round_)
    sections = [
        (title, [(each, QUESTION_KINDS[each.kind].summary(each)) for each in section])
        for title, section in groupby(questions, key=lambda each: each.section)
    ]
    context = {
        "round": round_,
        "rounds": study.rounds.all(),
        "sections": sections,
        "titles": [title for title, _ in sections],
        "can_edit": round_.is_draft and request.membership.is_facilitator,
        "form": form,
        "chooser": chooser,
    }
    return render(request, "questions/list.html", context)


@facilitator_view
def edit(request: StudyRequest, study: Study, round_: Round, question_id: int) -> HttpResponse:
    question = get_object_or_404(round_.questions, pk=question_id)
    if "delete" in request.POST:
        with errors_as_messages(request):
            questionnaire.delete_question(question=question, actor=request.user)
        return _back_to(round_)
    form = EditForm(posted(request), initial=vars(question))
    chooser = FormatChooser(posted(request), study=study, like=question)
    if all([form.is_valid(), chooser.is_valid()]):
        with errors_on(form):
            new = questionnaire.NewQuestion(format=chooser.format(), **form.cleaned_data)
            questionnaire.update_question(question=question, actor=request.user, new=new)
            return _back_to(round_, question)
    titles = dict.fromkeys(round_.questions.values_list("section", flat=True))
    context = {"round": round_, "question": question, "form": form, "chooser": chooser, "titles": titles}
    return render(request, "questions/edit.html", context)


@facilitator_view
@require_POST
def move(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    direction, _, key = request.POST.get("move", "").partition(" ")
    question = next((each for each in round_.questions.all() if each.key == key), None)
    if question and direction in MOVES:
        step, whole_section = MOVES[direction]
        with errors_as_messages(request):
            questionnaire.move_question(question=question, actor=request.user, step=step, whole_section=whole_section)
    return _back_to(round_, question)


@facilitator_view
def rename_section(request: StudyRequest, study: Study, round_: Round, question_id: int) -> HttpResponse:
    question = get_object_or_404(round_.questions, pk=question_id)
    form = SectionForm(posted(request), initial={"title": question.section})
    if form.is_valid():
        with errors_on(form):
            new = form.cleaned_data["title"]
            questionnaire.rename_section(round_=round_, actor=request.user, old=question.section, new=new)
            return _back_to(round_, question)
    return render(request, "form_page.html", {"form": form, "title": "Rename the section", "button": "Save"})


@member_view
def preview(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    context = {"round": round_, "sheet": Sheet(round_).with_feedback(), "summary": released_summary(round_)}
    return render(request, "questions/preview.html", context)


study_patterns = [
    path("questions/", latest, name="questions"),
    path("questions/<int:round_id>/", questionnaire_page, name="questionnaire"),
    path("questions/<int:round_id>/move/", move, name="question-move"),
    path("questions/<int:round_id>/preview/", preview, name="preview"),
    path("questions/<int:round_id>/<int:question_id>/", edit, name="question"),
    path("questions/<int:round_id>/<int:question_id>/section/", rename_section, name="section"),
]
