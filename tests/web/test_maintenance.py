import pytest
from django.urls import reverse

from elicitation.web.maintenance.plans import mechanism_prefix
from elicitation.workflow.frequencies import ask_panel, empty_cells
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions, delete_question
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.segments import set_segments
from tests.support.studies import ask, play, seat

TABLE = {"failures": "ruptures", "segments": ["A", "B"], "mechanisms": ["Rust", "Digging"]}
PLAN = {"revision": 1, "frequencies": "rates", "model": "benefit_cost", "service_life": "30"}
COSTS = {"plan-preventive_cost": "0,015", "plan-corrective_cost": "0.1", "plan-incident_cost": "5"}


@pytest.fixture
def rates(study, owner):
    set_segments(study=study, actor=owner, csv="id,length_km\nA,100\nB,40\n")
    return create_risk_model(study=study, actor=owner, kind="frequencies", name="Rates", definition=TABLE)


@pytest.fixture
def plan(study, owner, rates):
    definition = {"frequencies": "rates"}
    return create_risk_model(study=study, actor=owner, kind="maintenance_plan", name="Plan", definition=definition)


def url(name, model):
    return reverse(name, args=[model.study_id, model.key])


def stored(model):
    return model.study.risk_models.get(pk=model.pk)


def state(client, model, *rows, revision=1):
    cells = {f"cell-{at}": [*row, ""] for at, row in enumerate(rows)}
    return client.post(url("frequencies-quantiles", model), cells | {"revision": revision})


def test_questions_are_written_for_empty_cells_only_and_only_once(study, rates, as_owner):
    state(as_owner, rates, ("", "0", ""))
    for _ in range(2):
        as_owner.post(url("frequencies-ask", rates))
    questions = list(study.rounds.get().questions.all())
    assert [(each.section, each.text) for each in questions[:2]] == [
        ("Segment A", "Digging on segment A: what is the frequency of ruptures?"),
        ("Segment B", "Rust on segment B: what is the frequency of ruptures?"),
    ]
    assert [(each.spec.unit, each.spec.is_log) for each in questions] == [("per_km_year", True)] * 3
    assert "40 km long, so 0.001 per km·year would mean one in 25 years" in questions[1].help_text
    assert stored(rates).spec.input("B", "Rust").key == questions[1].key


def test_a_cell_whose_question_is_deleted_is_empty_again(rates, owner):
    delete_question(question=ask_panel(model=rates, actor=owner)[1], actor=owner)
    assert empty_cells(stored(rates)) == [("A", "Digging")]


def test_a_new_question_does_not_take_over_a_deleted_ones_cell(study, rates, owner):
    delete_question(question=ask_panel(model=rates, actor=owner)[-1], actor=owner)
    add_questions(round_=study.rounds.get(), actor=owner, questions=[NewQuestion("Unrelated", Format("quantiles"))])
    assert empty_cells(stored(rates)) == [("B", "Digging")]


def test_without_a_draft_round_no_question_is_written(study, rates, as_owner):
    ask(study, "R1")
    play(study, seat(study, 1), R1=[5])
    assert "Start the next round first" in as_owner.post(url("frequencies-ask", rates), follow=True).text
    assert stored(rates).spec.inputs == {}


def test_quantiles_are_read_as_people_type_them(rates, as_owner):
    state(as_owner, rates, ("2.5e-4", "0,00132", "1 in 200"))
    assert stored(rates).spec.input("A", "Rust").values == (2.5e-4, 0.00132, 0.005)


@pytest.mark.parametrize(
    ("typed", "refusal"),
    [
        (("3e-3", "2e-3", "4e-3"), "0.003"),
        (("0", "2e-3", "4e-3"), "log scale"),
        (("1e-3", "", "4e-3"), "Give all three"),
        (("1e-3", "1,320", "4e3"), "Median: “1,320” could mean"),
        (("", "-1", ""), "not be negative"),
    ],
)
def test_bad_quantiles_are_explained_in_their_row_and_kept(rates, as_owner, typed, refusal):
    good, bad = state(as_owner, rates, ("1e-4", "2e-4", "3e-4"), typed).context["rows"][:2]
    assert (good.error, good.typed[1], bad.typed[:3]) == ("", "2e-4", list(typed))
    assert refusal in bad.error
    assert stored(rates).revision == 1


def test_a_stale_page_of_quantiles_overwrites_nothing(rates, as_owner):
    state(as_owner, rates, ("", "1", ""))
    assert "has changed since you opened it" in state(as_owner, rates, ("", "2", "")).text
    assert stored(rates).spec.input("A", "Rust").value == 1


def test_a_renamed_mechanism_keeps_its_frequencies_and_a_removed_one_does_not(rates, as_owner):
    state(as_owner, rates, *[("", str(n), "") for n in range(4)])
    counts = {"form-TOTAL_FORMS": 3, "form-INITIAL_FORMS": 2, "revision": 2, "failures": "leaks", "segments": "B"}
    names = {"form-0-text": "Rust", "form-0-DELETE": "on", "form-1-text": "Excavation", "form-2-text": "Theft"}
    as_owner.post(url("frequencies-layout", rates), counts | names)
    spec = stored(rates).spec
    assert spec.cells() == [("B", "Excavation"), ("B", "Theft")]
    assert [binding.value for binding in spec.bindings()] == [3]


def test_a_new_table_can_write_its_questions_and_lead_on_to_the_panel(study, owner, as_owner):
    table = create_risk_model(study=study, actor=owner, kind="frequencies", name="Rates")
    assert "Save and ask the panel" in as_owner.get(url("frequencies-layout", table)).text
    fields = {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 0, "form-0-text": "Rust", "failures": "leaks", "ask": ""}
    sent = as_owner.post(url("frequencies-layout", table), fields | {"revision": table.revision, "segments": "A\nB"})
    assert sent.url == reverse("panel", args=[study.pk])
    assert stored(table).spec.asks() == set(study.rounds.get().questions.values_list("key", flat=True)) == {"Q1", "Q2"}


def test_a_cell_takes_any_source(rates, as_owner):
    fields = {"revision": 1, "source": "incidents", "count": 2, "exposure": 1000, "unit": "per_km_year"}
    as_owner.post(f"{url('frequencies-cell', rates)}?segment=B&mechanism=Rust", fields)
    assert stored(rates).spec.input("B", "Rust").count == 2


def test_a_plan_keeps_only_what_differs_for_a_mechanism(plan, as_owner):
    as_owner.post(plan.get_absolute_url(), PLAN | COSTS | {f"{mechanism_prefix('Rust')}-shape": "2.5"})
    spec = stored(plan).spec
    assert (spec.assumptions.preventive_cost, spec.service_life) == (0.015, 30)
    assert {name: each.shape for name, each in spec.by_mechanism.items()} == {"Rust": 2.5}


@pytest.mark.parametrize(
    ("typed", "refusal"),
    [
        ({"plan-incident_cost": ""}, "The benefit/cost index needs it."),
        ({"plan-preventive_cost": "0"}, "It must be above zero, not 0."),
        ({f"{mechanism_prefix('Digging')}-shape": "99"}, "It must lie between 0.05 and 50, not 99."),
    ],
)
def test_a_bad_plan_is_refused_with_what_was_typed(plan, as_owner, typed, refusal):
    page = as_owner.post(plan.get_absolute_url(), PLAN | COSTS | typed).text
    assert refusal in page
    assert 'value="0.1"' in page
    assert stored(plan).revision == 1


def test_a_row_is_given_failure_times_and_reset(plan, as_owner):
    address = f"{url('plan-row', plan)}?segment=A&mechanism=Rust"
    times = {"revision": 1, "basis": "times", "failure_times": "10, 15,5\n18"}
    assert "before the last failure at 18" in as_owner.post(address, times | {"observed_years": "12"}).text
    as_owner.post(address, times)
    assert [(row.cell, row.failure_times) for row in stored(plan).spec.rows] == [(("A", "Rust"), [10, 15.5, 18])]
    as_owner.post(address, {"revision": 2, "delete": ""})
    assert stored(plan).spec.rows == []


def test_a_new_row_cannot_repeat_another(plan, as_owner):
    row = {"segment": "A", "mechanism": "Theft", "basis": "frequency", "source": "point", "unit": "per_km_year"}
    as_owner.post(url("plan-row", plan), row | {"revision": 1, "value": "1e-3"})
    assert "appears more than once" in as_owner.post(url("plan-row", plan), row | {"revision": 2, "value": "1"}).text
    assert [each.frequency.value for each in stored(plan).spec.rows] == [1e-3]


def test_frequencies_that_a_plan_uses_cannot_be_deleted(rates, plan, as_owner):
    assert "is used by Plan" in as_owner.post(url("risk-model-settings", rates), {"delete": ""}).text
