"""Markup, quotes, line breaks, formulas, NUL and other scripts, in every field and in everything that comes out."""

import csv
import io
import re
import zipfile
from urllib.parse import urljoin

import pytest
from django.db import transaction
from lxml import etree, html

from elicitation.models import RiskModel
from elicitation.workflow.answers import Content
from elicitation.workflow.exclusions import exclude
from elicitation.workflow.feedback import edit_feedback
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.panel import Invitee, add_experts, give_consent
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.rounds import open_round
from elicitation.workflow.scales import save_scale
from elicitation.workflow.segments import set_segments
from elicitation.workflow.studies import create_study
from elicitation.workflow.weighting import set_criteria, set_profile
from riskengine.fuzzy import Term
from tests.routes.world import TABLES, Access, build_world, routes_of
from tests.support.crawling import crawl, is_page
from tests.support.database import whole_database
from tests.support.studies import finished, play

LINE = "=1+1\"'><x-y z=1>&lt;$x^$ 漢م"
TEXT = f"{LINE}\n</textarea><x-y>{{{{ 7|add:7 }}}}\x1b"


def assert_no_markup_got_in(page, where):
    assert not html.fromstring(page).xpath("//x-y | //*[@z]"), where


def submissions(page, url, text):
    """Each form that has a field for text, with `text` in all such fields, once for each of its buttons."""
    for form in html.fromstring(page).xpath("//form[not(ancestor::template)]"):
        fields = form.xpath(".//textarea/@name | .//input[not(@type) or @type='text' or @type='search']/@name")
        buttons = {each.get("name", ""): each.get("value", "") for each in form.xpath(".//button[not(@type='button')]")}
        for name, value in buttons.items() if fields else ():
            values = dict(form.form_values()) | dict.fromkeys(fields, text) | {name: value}
            yield form.method.lower(), urljoin(url, form.action or url), values


@pytest.mark.parametrize("table", TABLES)
def test_every_form_takes_or_refuses_such_text_and_stores_no_nul(table, study, owner, as_owner):
    for route in routes_of(table, build_world(study, owner)):
        if route.access == Access.PUBLIC or route.url.startswith("/api/"):
            continue
        page = as_owner.get(route.url)
        for text in (TEXT, "a\0b") if is_page(page) else ():
            for method, url, values in submissions(page.text, route.url, text):
                with transaction.atomic():
                    reply = getattr(as_owner, method)(url, values, follow=True)
                    if reply["Content-Type"].startswith("text/html"):
                        assert_no_markup_got_in(reply.text, route.name)
                    if "\0" in text and reply.redirect_chain:
                        assert "\\u0000" not in whole_database(), route.name
                    transaction.set_rollback(True)


@pytest.fixture
def planted(owner):
    study = create_study(actor=owner, title=LINE, purpose=TEXT, consent_text=TEXT, notice=TEXT)
    study.parts = list(study.Part.values)
    study.method = {"consensus": {"rule": "percent"}}
    study.save()
    terms = [Term(LINE, "<x-y>", (0, 0, 0, 1), LINE), Term(f"{LINE}2", "$x$", (0, 1, 1, 1), LINE)]
    scale = save_scale(study=study, actor=owner, name=LINE, terms=terms)
    levels = [{"label": LINE, "score": 1}, {"label": "b", "score": 2}]
    set_criteria(study=study, actor=owner, criteria=[{"name": LINE, "levels": levels}])
    experts = add_experts(
        study=study, actor=owner, invitees=[Invitee(f"{LINE} Panellist {n}", "", LINE) for n in range(4)]
    )
    for expert in experts:
        give_consent(expert=expert)
        set_profile(expert=expert, actor=None, profile={LINE: LINE})

    options = {"options": [LINE, "b"]}
    formats = {
        "W": (Format("words", {"exposure": LINE}, scale), 2),
        "R": (Format("rating", {"low_label": LINE, "high_label": LINE}, in_grid=True), 5),
        "C": (Format("choice", options), 1),
        "K": (Format("ranking", options), [1, 2]),
        "N": (Format("quantiles", {"unit_label": LINE, "exposure": LINE}), [1, 2, 3]),
        "T": (Format("text"), None),
    }
    questions = [NewQuestion(TEXT, each, LINE, TEXT, key) for key, (each, _) in formats.items()]
    add_questions(round_=study.rounds.get(), actor=owner, questions=questions)
    for key, (kind, definition) in models_named(LINE).items():
        create_risk_model(study=study, actor=owner, key=key, kind=kind, name=LINE, definition=definition)
    segment = LINE.replace('"', '""')
    set_segments(study=study, actor=owner, csv=f'id,length_km,"{segment}"\n"{segment}",1,"{segment}"\n')

    play(study, experts, **{key: [Content(value, TEXT)] * 4 for key, (_, value) in formats.items()})
    exclude(round_=study.rounds.get(), actor=owner, pseudonym=experts[0].pseudonym, key="R", reason=TEXT)
    assert [each.kind for each in finished(study).result.risk_models] == [each.kind for each in RiskModel.objects.all()]
    edit_feedback(round_=study.rounds.get(), actor=owner, summary=TEXT, by_group=True)
    open_round(round_=start_next_round(study=study, actor=owner), actor=owner, with_feedback=True)
    return study


def models_named(text):
    stated = {"source": "quantiles", "unit": "per_km_year", "values": [1e-4, 1e-3, 1e-2], "citation": text}
    tree = {
        "gates": [{"key": "G", "label": text, "inputs": [text]}],
        "events": [{"key": text, "label": text, "binding": {"source": "question", "key": "W"}}],
        "exposure": text,
    }
    bow_tie = {
        "initiator": {"key": "I", "label": text, "binding": {"source": "model", "key": "tree", "output": "top"}},
        "barriers": [{"key": "B", "label": text, "binding": {"source": "point", "value": 0.1, "citation": text}}],
        "paths": [{"steps": [{"barrier": "B", "fails": fails}], "outcome": text} for fails in (True, False)],
        "costs": [{"outcome": text, "cost": 1}],
        "cost_unit": text,
    }
    rates = {"failures": text, "segments": [text], "mechanisms": [text], "inputs": {text: {text: stated}}}
    costs = {"preventive_cost": 0.01, "corrective_cost": 1, "incident_cost": 5}
    return {
        "tree": ("fault_tree", tree),
        "bow-tie": ("event_tree", bow_tie),
        "rates": ("frequencies", rates),
        "plan": (
            "maintenance_plan",
            {"frequencies": "rates", "service_life": 30, "currency": "<x-y>$", "assumptions": costs},
        ),
        "past": ("incident_history", {"incidents": [{"cause": text}], "citation": text, "exposure": 10}),
    }


def test_it_comes_out_as_text_in_every_page_figure_and_file(planted, as_owner):
    pages = crawl(as_owner, planted.get_absolute_url(), per_route=7)
    pages |= crawl(as_owner, f"/e/{planted.experts.first().token}/")
    seen = set()
    for url, page in pages.items():
        kind = page["Content-Type"].split(";")[0]
        seen.add(kind)
        assert not re.search(r"[\r\n<]", page.get("Content-Disposition", "")), url
        if is_page(page):
            assert_no_markup_got_in(page.body.decode(), url)
        elif kind.endswith("xml"):
            assert not etree.fromstring(page.body).xpath("//*[local-name() = 'x-y'] | //*[@z]"), url
        elif kind == "text/csv":
            cells = [cell for row in csv.reader(io.StringIO(page.body.decode("utf-8-sig"))) for cell in row]
            assert not [cell for cell in cells if cell.startswith("=")], url
        elif kind.endswith("sheet"):
            with zipfile.ZipFile(io.BytesIO(page.body)) as workbook:
                sheets = [
                    etree.fromstring(workbook.read(name)) for name in workbook.namelist() if "worksheets/" in name
                ]
            assert not any(sheet.xpath("//*[local-name() = 'f' or local-name() = 'x-y']") for sheet in sheets), url

    assert {"image/svg+xml", "application/xml", "text/csv"} <= seen
    report = next(page for url, page in pages.items() if url.endswith("report.html"))
    assert html.fromstring(report.body.decode()).findtext(".//h1") == LINE
