"""An EXCALIBUR case as a study with a closed round, and back."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import PurePath

import numpy as np
from django.core.files import File
from django.db import transaction

from elicitation.models import Answer, Round, Study, User
from elicitation.workflow.answers import Content, store_responses
from elicitation.workflow.audit import counted, record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.panel import Invitee, add_experts
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.rounds import close_round, open_round
from elicitation.workflow.seeds import Truth, set_seeds
from elicitation.workflow.studies import create_study
from elicitation.workflow.study_input import freeze
from riskengine import classical
from riskengine.formats.excalibur import ExcaliburFiles, read_excalibur, write_excalibur
from riskengine.formats.excalibur.layout import MAX_BYTES
from riskengine.seeds import Case

# The import is one request and one transaction. The largest published case has under 2,000 answers.
MAX_ANSWERS = 50_000
KEY_LENGTH = 30


def import_files(*, actor: User, dtt: File, rls: File | None = None, title: str = "") -> tuple[Study, list[str]]:
    """The new study, and notes on what could not be carried over as it stood."""
    name = dtt.name or "the .dtt file"
    # One byte over the limit is enough for the reader to refuse a file.
    contents = [None if file is None else file.read(MAX_BYTES + 1) for file in (dtt, rls)]
    panel = read_excalibur(contents[0] or b"", contents[1], dtt_name=name, rls_name=getattr(rls, "name", ""))
    return _import_case(actor, panel, title or PurePath(name).stem[:200])


@transaction.atomic
def _import_case(actor: User, panel: classical.Panel, title: str) -> tuple[Study, list[str]]:
    if (size := len(panel.experts) * len(panel.items)) > MAX_ANSWERS:
        raise WorkflowError(f"The case has {size:,} answers, and at most {MAX_ANSWERS:,} can be imported.")
    percentiles = [round(100 * probability, 10) for probability in panel.probabilities]
    study = create_study(
        actor=actor, starting_point="classical", title=title, method={"classical": {"percentiles": percentiles}}
    )
    round_ = study.rounds.get()
    keys = _distinct([_key(item.label) for item in panel.items])
    partial = np.where(panel.answered[:, :, None], np.nan, panel.quantiles)
    add_questions(
        round_=round_,
        actor=actor,
        questions=[_question(item, keys[at], partial[:, at]) for at, item in enumerate(panel.items)],
    )
    seeds = {key: Truth(item.realisation) for key, item in zip(keys, panel.items, strict=True)}
    set_seeds(study=study, actor=actor, seeds=seeds)
    names = _distinct([" ".join(name.split()) for name in panel.experts])
    experts = add_experts(study=study, actor=actor, invitees=[Invitee(name) for name in names])
    responses = {
        expert: {key: _content(row) for key, row in zip(keys, rows, strict=True) if not np.isnan(row).all()}
        for expert, rows in zip(experts, panel.quantiles.tolist(), strict=True)
    }
    open_round(round_=round_, actor=actor, with_mail=False)
    store_responses(round_=round_, responses=responses, entered_by=actor)
    close_round(round_=round_, actor=actor)
    contents = f"{counted(len(experts), 'expert')}, {counted(len(keys), 'question')}"
    record(study, actor, "study.imported", f"Imported an EXCALIBUR case: {contents}.")

    notes = (
        [] if panel.seeds else ["No question has a true value, so experts are weighed equally until you enter some."]
    )
    if incomplete := int((~np.isnan(partial).all(axis=2)).sum()):
        notes.append(
            f"{counted(incomplete, 'answer')} lacked a quantile. Such an answer counts as unanswered, "
            "but its numbers still count for its question's range."
        )
    return study, notes


def export_round(round_: Round) -> ExcaliburFiles:
    """The classical model's input as of a closed round, so that another program gives the study's results."""
    if round_.is_pilot or not round_.is_closed:
        raise WorkflowError(f"{round_} cannot be exported: only a closed round that is not a pilot has results.")
    study = round_.study
    case = Case(freeze(study, list(study.rounds.filter(is_pilot=False, pk__lte=round_.pk))))
    if not case.askings:
        raise WorkflowError(f"{round_} has no quantile questions, which are all that EXCALIBUR files can hold.")
    files = write_excalibur(_with_incomplete_answers(case.panel(), round_))
    notes = [*case.warnings, *files.notes]
    if round_.is_real_time or any(each.round.number != round_.number for each in case.askings):
        notes.insert(0, "Seeds have the answers given before any feedback, and other questions their latest answers.")
    return replace(files, notes=tuple(notes))


def _with_incomplete_answers(panel: classical.Panel, round_: Round) -> classical.Panel:
    """Put back the imported answers that lacked a quantile, which is how the files widen a range."""
    items = {item.label: item for item in panel.items}
    columns, quantiles = {key: at for at, key in enumerate(items)}, panel.quantiles.copy()
    widened = [key for key, item in items.items() if item.covers]
    answers = Answer.objects.filter(question__round=round_, question__key__in=widened, entry__isnull=False)
    for expert, key, entry in answers.values_list("response__expert__pseudonym", "question__key", "entry"):
        # What an expert typed in a later round widened nothing, and may be no number at all.
        known = {repr(value): value for value in panel.items[columns[key]].covers}
        row = [known.get((entry or {}).get(f"p{at}", ""), np.nan) for at in range(len(panel.probabilities))]
        if expert in panel.experts and np.isnan(row).any():
            quantiles[panel.experts.index(expert), columns[key]] = row
            items[key] = replace(items[key], covers=tuple(each for each in items[key].covers if each not in row))
    return classical.Panel(panel.experts, list(items.values()), quantiles, panel.probabilities)


def _question(item: classical.Item, key: str, partial: np.ndarray) -> NewQuestion:
    stray = partial[~np.isnan(partial)].tolist()
    definition = {"is_log": item.scale == "log", "covers": sorted(set(stray))}
    return NewQuestion(
        item.question or item.label, Format("quantiles", definition), key=key, place=f"item {item.label}"
    )


def _content(row: list[float]) -> Content:
    if np.isnan(row).any():
        return Content(entry={f"p{at}": repr(value) for at, value in enumerate(row) if not np.isnan(value)})
    return Content(row)


def _key(label: str) -> str:
    plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", plain).lstrip("_.-")[:KEY_LENGTH] or "item"


def _distinct(names: Sequence[str]) -> list[str]:
    """Numbered where they would otherwise differ only in case, or not at all."""
    taken: dict[str, str] = {}
    for name in names:
        candidates = (name if number == 1 else f"{name}-{number}" for number in count(1))
        free = next(candidate for candidate in candidates if candidate.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())
