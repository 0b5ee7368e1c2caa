import re
from base64 import b64decode
from html import unescape
from itertools import product

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from elicitation.reports import drawing
from elicitation.reports.catalogue import model_exhibits
from elicitation.reports.exhibits import Chart
from elicitation.reports.study_report import study_report
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.rounds import open_round
from tests.support.people import signed_in
from tests.support.studies import analysed, ask, play, seat, words
from tests.support.trees import asked, barrier_paths, bound, gate, linked, stated


@pytest.fixture
def make(study, owner):
    def create(key, kind="fault_tree", **definition):
        return create_risk_model(study=study, actor=owner, kind=kind, name=key, definition=definition)

    return create


@pytest.fixture
def plant(make):
    gates = [gate("top", "or", "both", "a"), gate("both", "and", "a", "b")]
    return make("plant", gates=gates, events=[stated("a", 0.1), {"key": "b", "label": "Rust"}])


@pytest.fixture
def edit(as_owner, study):
    """Sends an act on a model's latest revision. Returns the tree after it, and the page if the act was refused."""

    def send(model, query, act, fields=()):
        stored = study.risk_models.get(pk=model.pk)
        response = as_owner.post(
            f"{model.get_absolute_url()}?{query}", {"act": act, "revision": stored.revision, **dict(fields)}
        )
        return study.risk_models.get(pk=model.pk).spec, unescape(response.text)

    return send


def test_a_second_facilitator_overwrites_nothing_and_loses_nothing(plant, edit):
    edit(plant, "node=both", "save", {"label": "First", "kind": "and"})
    tree, page = edit(plant, "node=both", "save", {"label": "Second", "kind": "or", "revision": 1})
    assert (tree.nodes()["both"].label, tree.nodes()["both"].kind) == ("First", "and")
    assert "has changed since you opened it" in page
    assert 'value="Second"' in page


def test_a_cycle_is_refused_and_named(make, edit):
    model = make("deep", gates=[gate("top", "or", "mid"), gate("mid", "or", "low"), gate("low", "or")])
    tree, page = edit(model, "node=low", "add", {"add-kind": "existing", "add-existing": "mid"})
    assert "mid → low → mid" in page
    assert tree.nodes()["low"].inputs == []


def test_a_broken_definition_opens_with_its_faults_named_and_can_be_mended(make, edit, as_owner):
    model = make("broken", gates=[gate("g", "or", "h", "ghost"), gate("h", "and", "g")], top="g")
    page = unescape(as_owner.get(model.get_absolute_url()).text)
    assert "g → h → g" in page
    assert "uses 'ghost', which is not defined" in page
    edit(model, "node=ghost", "save", {"kind": "event"})
    tree, _ = edit(model, "node=g&under=h", "remove")
    assert {key: getattr(node, "inputs", None) for key, node in tree.nodes().items()} == {
        "g": ["h", "ghost"],
        "h": [],
        "ghost": None,
    }


def test_removing_a_gate_keeps_what_others_use(plant, make, edit):
    assert set(edit(plant, "node=both&under=top", "remove")[0].nodes()) == {"top", "a"}
    make("user", gates=[gate("g", "or", "x")], events=[linked("x", "plant", "event:a")])
    assert set(edit(plant, "node=a&under=top", "remove")[0].nodes()) == {"top", "a"}
    assert "“user” uses this" in edit(plant, "node=a", "remove")[1]


def test_gates_are_wrapped_moved_and_developed(plant, edit):
    assert edit(plant, "node=a&under=top", "up")[0].nodes()["top"].inputs == ["a", "both"]
    assert edit(plant, "node=a&under=top", "wrap")[0].nodes()["top"].inputs == ["G1", "both"]
    assert edit(plant, "node=top", "wrap")[0].top == "G2"
    assert edit(plant, "node=b", "save", {"kind": "atleast", "k": 2})[0].nodes()["b"].k == 2
    assert "Remove its inputs" in edit(plant, "node=both", "save", {"kind": "event"})[1]


def test_a_rate_needs_its_length_and_time(plant, edit):
    fields = {"kind": "event", "binding-source": "point", "binding-value": "1 in 500", "binding-unit": "per_km_year"}
    assert "State a length" in edit(plant, "node=b", "save", fields)[1]
    binding = (
        edit(plant, "node=b", "save", fields | {"binding-length_km": 3, "binding-years": 2})[0].nodes()["b"].binding
    )
    assert (binding.value, binding.length_km, binding.years) == (0.002, 3, 2)


def test_questions_need_an_exposure_and_a_round_that_is_not_open(plant, edit, study, owner):
    fields = {"ask-scale": study.scales.first().pk}
    assert "Say what the likelihoods apply to" in edit(plant, "", "ask", fields)[1]
    seat(study, 1), ask(study, "R")
    open_round(round_=study.rounds.get(), actor=owner, with_feedback=True)
    tree, page = edit(plant, "", "ask", fields | {"ask-exposure": "in a year"})
    assert "is open" in page
    assert tree.nodes()["b"].is_unbound


def test_paths_are_forked_named_costed_and_joined(make, edit):
    model = make("after", "event_tree")

    def paths(tree):
        return {"".join("hf"[step.fails] for step in path.steps): path.outcome for path in tree.paths}

    edit(model, "", "barrier", {"barrier-label": "A", "barrier-where": "last", "barrier-fails": "Bad"})
    tree, _ = edit(model, "", "barrier", {"barrier-label": "B", "barrier-where": "last"})
    assert paths(tree) == {"h": "A holds", "fh": "B holds", "ff": "Bad"}
    edit(model, "path=1", "split", {"barrier": "B2"})
    tree, _ = edit(model, "path=2", "outcome", {"outcome": "Bad"})
    assert paths(tree) == {"hh": "B holds", "hf": "Bad", "fh": "B holds", "ff": "Bad"}
    named = {"outcome0-text": "Safe", "outcome1-text": "Fire", "outcome1-cost": "2e6", "cost_unit": "EUR"}
    assert [dict(each) for each in edit(model, "", "outcomes", named)[0].costs] == [{"outcome": "Fire", "cost": 2e6}]
    assert paths(edit(model, "path=1", "join")[0]) == {"h": "Safe", "fh": "Safe", "ff": "Fire"}
    assert paths(edit(model, "node=B1", "remove")[0]) == {"h": "Safe", "f": "Fire"}
    rate = {"binding-source": "point", "binding-value": "3", "binding-unit": "per_year"}
    assert edit(model, "node=I", "save", rate)[0].unit == "per_year"


def test_a_deep_tree_is_folded_and_any_gate_can_be_reached(make, as_owner):
    gates = [gate(f"g{n}", "or", "e", f"g{n + 1}") for n in range(5000)]
    url = make("chain", gates=[*gates, gate("g5000", "or", "e")], events=[stated("e", 0.1)]).get_absolute_url()
    assert as_owner.get(url).text.count("aria-level") < 20
    assert "node=g4321" in as_owner.get(url, {"find": "g4321"}).text
    page = as_owner.get(url, {"node": "g4321"})
    assert (page.context["selected"].item.key, page.context["outline"].root) == ("g4321", "g4319")


def test_an_analyst_sees_the_tree_without_its_controls(plant, analyst):
    page = signed_in(analyst).get(plant.get_absolute_url(), {"node": "b"}).text
    assert "Rust" in page
    assert 'name="act"' not in page


def test_several_files_are_imported_as_one_model(as_owner, study):
    logic = b"""<opsa-mef><define-fault-tree name="Pump"><define-gate name="g">
        <not><basic-event name="e"/></not></define-gate></define-fault-tree></opsa-mef>"""
    data = b"""<opsa-mef><model-data><define-basic-event name="e">
        <exponential><float value="0.01"/><system-mission-time/></exponential>
        </define-basic-event></model-data></opsa-mef>"""

    def upload(*contents):
        files = [SimpleUploadedFile(f"{at}.xml", each) for at, each in enumerate(contents)]
        return as_owner.post(reverse("open-psa-import", args=[study.pk]), {"uploads": files, "mission_hours": 100})

    assert "0.xml, line 2" in upload(logic).text
    assert upload(logic, data).url == study.risk_models.get().get_absolute_url()
    assert analysed(study).result.risk_models[0].probability == pytest.approx(0.367879441)  # exp(-0.01 × 100)


def test_a_gate_leads_down_to_its_answers_and_every_exhibit_is_drawn(make, study, owner, as_owner):
    ask(study, "Q", "R", question_format=words(study))
    events = [asked("Q"), asked("R"), bound("d", "lognormal", mean=0.01, error_factor=3)]
    make("t", gates=[gate("top", "or", "g", "R"), gate("g", "and", "Q", "d")], events=events, trials=200)
    make("e", "event_tree", initiator=linked("I", "t"), barriers=[stated("B", 0)], paths=barrier_paths("B"), trials=200)
    experts = seat(study, 3)
    play(study, experts, Q=[1, 4, 7], R=[2, 3, 3])
    start_next_round(study=study, actor=owner)
    analysis = play(study, experts, Q=[3, 4, 5], R=[2, 3, 3])

    page = as_owner.get(reverse("model-result", args=[study.pk, analysis.pk, "t"]), {"node": "g"}).text
    assert re.findall(r'href="([^"]+)">Answers to', page) == [
        reverse("question-result", args=[study.pk, analysis.pk, "Q"])
    ]
    assert "no. 1 to ask next" in as_owner.get(reverse("round-next", args=[study.pk])).text
    for result in analysis.result.risk_models:
        for exhibit in model_exhibits(analysis, result):
            if isinstance(exhibit, Chart):
                assert b"<svg" in drawing.render(exhibit, narrow=True)
            else:
                assert {len(row) for row in exhibit.rows()} == {len(exhibit.header)}


def test_what_if_says_why_a_change_cannot_be_made(make, study, as_owner):
    make("t", gates=[gate("top", "or", "a", "b")], events=[stated("a", 0.5), stated("b", 0.25)])
    url = reverse("what-if", args=[study.pk, analysed(study).pk, "t"])
    assert "<strong>0.125</strong>" in as_owner.get(url, {"1-key": "top", "1-to": "and"}).text
    assert "takes one input" in as_owner.get(url, {"1-key": "top", "1-to": "not"}).text
    assert "is not a gate" in as_owner.get(url, {"1-key": "a", "1-to": "and"}).text
    assert "between 0 and 1" in as_owner.get(url, {"1-key": "a", "1-to": "value", "1-value": "3"}).text


def test_moving_a_barrier_keeps_every_outcome_and_can_be_undone(make, edit):
    model = make("after", "event_tree", barriers=[{"key": key} for key in "ABC"], paths=barrier_paths(*"ABC"))

    def outcomes(tree):
        states = [dict(zip("ABC", each, strict=True)) for each in product([False, True], repeat=3)]
        return [
            [p.outcome for p in tree.paths if all(state[s.barrier] == s.fails for s in p.steps)] for state in states
        ]

    for order in ("ACB", "CAB"):
        tree, _ = edit(model, "node=C", "earlier")
        assert [each.key for each in tree.barriers] == list(order)
        assert outcomes(tree) == outcomes(model.spec)
        met = [[step.barrier for step in path.steps] for path in tree.paths]
        assert met == [sorted(each, key=order.index) for each in met]
    assert "the first already" in edit(model, "node=C", "earlier")[1]
    edit(model, "node=C", "later")
    assert edit(model, "node=C", "later")[0] == model.spec


def test_the_editors_diagram_downloads_before_anything_is_bound(plant, as_owner):
    address = plant.get_absolute_url()
    assert ">Rust<" in as_owner.get(address, {"diagram": "svg"}).text
    assert as_owner.get(address, {"diagram": "png"}).content.startswith(b"\x89PNG")


def test_the_report_draws_every_event_of_a_tree_that_needs_several_sheets(make, study):
    groups = {f"g{n}": [f"e{n}x{m}" for m in range(12)] for n in range(4)}
    gates = [gate("top", "and", *groups), *(gate(key, "or", *events) for key, events in groups.items())]
    make("wide", gates=gates, events=[stated(key, 0.1) for events in groups.values() for key in events])
    images = re.findall(r"base64,([^\"]+)", study_report(analysed(study)))
    drawn = "".join(b64decode(each).decode() for each in images)
    assert len(images) == 3
    assert all(f">{key}<" in drawn for events in groups.values() for key in events)


def test_a_name_typed_again_does_not_become_a_second_event(plant, edit):
    tree, page = edit(plant, "node=top", "add", {"add-kind": "event", "add-labels": "Frost\nrust"})
    assert tree == plant.spec
    assert "already an event “rust”" in page
    assert "Frost" in page


def test_a_sheet_counts_the_inputs_that_it_has_no_room_for(make, study):
    keys = [f"e{n}" for n in range(200)]
    make("wide", gates=[gate("top", "or", *keys)], events=[stated(key, 0.001) for key in keys])
    analysis = analysed(study)
    drawn = drawing.render(model_exhibits(analysis, analysis.result.risk_models[0])[0]).decode()
    assert (len(re.findall(r">e\d+<", drawn)), ">and 141 more<" in drawn) == (59, True)
