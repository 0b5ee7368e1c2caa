"""Template filters and tags, available in every template."""

from base64 import b64encode
from datetime import datetime
from itertools import islice
from typing import Any

from django import template
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt

from elicitation.models import Study
from elicitation.reports import numbers
from elicitation.reports.consensus import grounds
from elicitation.reports.downloads import drawn
from elicitation.reports.exhibits import Chart, Exhibit, QuestionName
from elicitation.reports.risk_models import MODEL_REPORTS
from elicitation.reports.study_report.footnotes import with_footnotes
from elicitation.web import phrases
from elicitation.workflow import mail
from riskengine.risk_models import AnyModelResult

register = template.Library()
register.filter(numbers.number)
register.filter(numbers.percent)
register.filter(grounds)
register.filter(phrases.translated)

ROWS_ON_A_PAGE = 250
ROWS_IN_THE_REPORT = 600
# Raw HTML stays text, and images come from attachments only, so nothing is loaded from another host.
_markdown = MarkdownIt("commonmark", {"html": False, "breaks": True}).enable("table").disable("image")


@register.filter
def formatted(text: str) -> SafeString:
    tokens = _markdown.parse(text)
    for token in tokens:
        if token.type in {"heading_open", "heading_close"}:
            token.tag = "h2"  # the page has its own h1, and levels must not be skipped
    return mark_safe(_markdown.renderer.render(tokens, _markdown.options, {}))


@register.filter
def zoned(moment: datetime | None, study: Study) -> str:
    return mail.zoned(moment, study.zone) if moment else ""


@register.filter
def headline(result: AnyModelResult) -> str:
    return MODEL_REPORTS[result.kind].headline(result)


@register.filter
def at(container: Any, key: Any) -> Any:
    return container.get(key)


@register.inclusion_tag("parts/exhibit.html", takes_context=True)
def exhibit(context: Any, shown: Exhibit, limit: int = ROWS_ON_A_PAGE) -> dict[str, Any]:
    """A table or figure, with its downloads if it belongs to the page's `analysis`."""
    analysis = context.get("analysis")
    ids = [analysis.study_id, analysis.pk] if analysis else []
    formats = ["svg", "png"] if isinstance(shown, Chart) else ["csv"]
    files = {each: reverse("exhibit", args=[*ids, shown.name, each]) for each in formats} if analysis else {}
    if isinstance(shown, Chart):
        return {"chart": shown, "exhibit": shown, "files": files, "height": round(shown.height * 96)}

    rows = list(islice(shown.rows(), limit + 1))
    # A column with nothing in it, such as "Note", is only clutter on a page.
    columns = [at for at in range(len(shown.header)) if not rows or any(row[at] != "" for row in rows)]
    numeric = {
        at for at in columns if any(type(row[at]) is not bool and isinstance(row[at], int | float) for row in rows)
    }

    def cell(at: int, value: object) -> dict[str, Any]:
        link = (
            reverse("question-result", args=[*ids, value.key]) if analysis and isinstance(value, QuestionName) else ""
        )
        return {"label": shown.header[at], "text": numbers.number(value), "is_number": at in numeric, "link": link}

    return {
        "exhibit": shown,
        "files": files,
        "header": [(shown.header[at], at in numeric) for at in columns],
        "rows": [[cell(at, row[at]) for at in columns] for row in rows[:limit]],
        "is_cut": len(rows) > limit,
    }


@register.inclusion_tag("report/exhibit.html", takes_context=True)
def printed(context: Any, shown: Exhibit) -> dict[str, Any]:
    """A table or figure in the study report, which can refer to nothing outside itself."""
    if isinstance(shown, Chart):
        image = b64encode(drawn(context["analysis"], shown)).decode()
        return {"exhibit": shown, "image": f"data:image/svg+xml;base64,{image}"}
    return exhibit({}, with_footnotes(shown, ROWS_IN_THE_REPORT + 1), ROWS_IN_THE_REPORT)
