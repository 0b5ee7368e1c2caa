"""How the study was run, written from its rounds and settings."""

from dataclasses import dataclass

from django.db.models import Count, Exists, OuterRef, Q

from elicitation.models import Analysis, Response, Round, Study
from elicitation.reports.exhibits import Exhibit, Table
from elicitation.reports.numbers import number
from elicitation.workflow.audit import counted
from elicitation.workflow.scores import criteria_in_use
from riskengine.questions.words import WordsQuestion
from riskengine.study_result import RoundResult


@dataclass(frozen=True)
class Stage:
    """One box of the flow diagram."""

    round: Round
    result: RoundResult
    added: int
    retired: int  # after this round
    is_last: bool
    is_imported: bool  # so its dates, invitations and feedback belong to another tool, and are not known here

    @property
    def rate(self) -> float | None:
        return self.result.responded / self.result.invited if self.result.invited else None

    @property
    def agreed(self) -> int | None:
        verdicts = [each.verdict for each in self.result.questions if each.verdict]
        return sum(bool(each.agreed) for each in verdicts) if verdicts else None


def stages(analysis: Analysis) -> list[Stage]:
    rounds = {each.number: each for each in analysis.study.rounds.filter(is_pilot=False)}
    answered_here = Response.objects.filter(round=OuterRef("pk"), entered_by=None, is_counted=True)
    imported = set(analysis.study.rounds.filter(~Exists(answered_here), import_receipts__isnull=False))
    results = analysis.result.rounds
    keys = [{question.key for question in each.questions} for each in results]
    return [
        Stage(
            rounds[result.number],
            result,
            added=len(keys[at] - keys[at - 1]) if at else 0,
            retired=0 if result is results[-1] else len(keys[at] - keys[at + 1]),
            is_last=result is results[-1],
            is_imported=rounds[result.number] in imported,
        )
        for at, result in enumerate(results)
    ]


def paragraphs(analysis: Analysis, stages: list[Stage]) -> dict[str, str]:
    """By heading."""
    study, rounds = analysis.study, [stage.round for stage in stages]
    if not rounds:
        return {"Design": "No round has closed. The results rest on stated values alone."}
    pilots = study.rounds.filter(is_pilot=True, state=Round.State.CLOSED).count()
    design = [
        f"The study had {counted(len(rounds), 'round')}, {'and has finished' if study.finished_at else 'so far'}.",
        f"The wording was tried in {counted(pilots, 'pilot round')}, outside the results."
        if pilots
        else "No pilot round was run in Castalia.",
        _where(rounds, "briefing", "Experts were given a written briefing in {}.")
        or "No briefing was given through Castalia.",
        _where(rounds, "shuffles_questions", "Each expert had the questions in their own random order in {}."),
        _where(rounds, "takes_proposals", "Experts could propose new items in {}."),
        _where(rounds, "includes_unfinished", "Unfinished responses were counted in {}, and in no other.")
        or "Only submitted responses were counted.",
        _entered(study, rounds),
    ]
    seen = "could not see" if study.is_blind else "could see"
    return {
        "Design": " ".join(filter(None, design)),
        "Feedback": _feedback(rounds),
        "Anonymity": "Castalia never showed an expert who else took part or who said what. Analysts saw pseudonyms. "
        f"Under the study's present setting, facilitators {seen} whose answers were whose.",
        "Keeping the panel": _mail(study, rounds),
    }


def imports(analysis: Analysis) -> list[str]:
    """What each import took from its table, and the rows that it set aside."""
    events = analysis.study.audit_events.filter(action="round.imported", at__lte=analysis.created_at)
    return list(events.order_by("pk").values_list("summary", flat=True))


def instruments(analysis: Analysis) -> list[Exhibit]:
    """The scales in use, and the weighting scheme."""
    asked = [each for round_ in analysis.input.rounds for each in round_.questions if isinstance(each, WordsQuestion)]
    exhibits: list[Exhibit] = [
        Table(
            f"scale-{at}",
            f"Scale of words: {terms[0].label} to {terms[-1].label}",
            ["Term", "Fuzzy number (a, b, c, d)", "Guidance"],
            lambda terms=terms: (  # type: ignore[misc]
                [term.label, ", ".join(number(float(each)) for each in term.corners), term.guidance] for term in terms
            ),
        )
        for at, terms in enumerate(dict.fromkeys(tuple(each.terms) for each in asked))
    ]
    if criteria := criteria_in_use(analysis.study):
        rows = [
            [each["name"], "; ".join(f"{level['label']}: {level['score']:g}" for level in each["levels"])]
            for each in criteria
        ]
        overridden = analysis.study.experts.filter(score_override__isnull=False).count()
        note = "An expert's score is the sum over the criteria, and their weight is their share of the scores."
        note += f" Scores set by hand instead: {overridden}." if overridden else ""
        exhibits.append(Table("scheme", "Weighting scheme", ["Criterion", "Levels and scores"], lambda: rows, note))
    return exhibits


def _where(rounds: list[Round], field: str, sentence: str) -> str:
    """`sentence`, naming the rounds in which `field` is set, or nothing if there are none."""
    numbers = [str(each.number) for each in rounds if getattr(each, field)]
    if len(numbers) < 2:
        return sentence.format(f"round {numbers[0]}") if numbers else ""
    return sentence.format(f"rounds {', '.join(numbers[:-1])} and {numbers[-1]}")


def _entered(study: Study, rounds: list[Round]) -> str:
    entered = Q(responses__is_counted=True, responses__entered_by__isnull=False)
    count = study.rounds.filter(pk__in=[each.pk for each in rounds]).aggregate(n=Count("responses", filter=entered))[
        "n"
    ]
    return f"Responses entered from paper, or imported from another tool: {count:,}." if count else ""


def _feedback(rounds: list[Round]) -> str:
    released = [each for each in rounds if each.feedback_released_at]
    sentences = [
        _where(
            released,
            "feedback_released_at",
            "The panel was given the distribution of the answers in {}, with a selection of anonymous rationales. "
            "In a later round each expert saw this beside their own last answer.",
        ),
        _where(
            released, "feedback_by_group", "The feedback on {} also showed each stakeholder group of three or more."
        ),
        _where(released, "feedback_summary", "The facilitators added a written summary of {}."),
        _where(
            rounds, "is_real_time", "In {} experts saw the running results after giving an answer, and could revise it."
        ),
    ]
    return " ".join(filter(None, sentences)) or "No feedback was given through Castalia."


def _mail(study: Study, rounds: list[Round]) -> str:
    sent = study.rounds.filter(pk__in=[each.pk for each in rounds], messages__state="sent")
    counts = dict(sent.values_list("messages__kind").annotate(Count("messages")).order_by())
    if not counts:
        return "No invitation or reminder was mailed through Castalia."
    invitations, reminders = (counted(counts.get(kind, 0), kind) for kind in ("invitation", "reminder"))
    return f"Over all rounds, {invitations} and {reminders} were mailed. Reminders went only to the unfinished."
