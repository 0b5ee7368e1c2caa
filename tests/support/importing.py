"""Importing a table through the pages, as a browser would."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from lxml import html

from elicitation.models import Answer

LIKELIHOOD = "Likelihood, seven terms"


class PreviewPage:
    def __init__(self, client, address, content, *, name="table.csv", **options):
        self.client = client
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        self.address = client.post(address, {"file": file, **options})["Location"]
        self._show(client.get(self.address))

    def _show(self, response):
        self.response, self.page = response, html.fromstring(response.text)
        self.text = " ".join(self.page.get_element_by_id("content").text_content().split())
        return self

    @property
    def fields(self):
        return dict(self.page.find_class("import")[0].form_values())

    @property
    def can_confirm(self):
        return bool(self.page.xpath("//button[@name='confirm']"))

    def rows(self, title):
        rows = self.page.xpath("//section[starts-with(h2, $title)]//tbody/tr", title=title)
        return [[cell.text_content() for cell in row] for row in rows]

    def correct(self, changes):
        assert changes.keys() <= self.fields.keys() | {"header_row"}
        return self._show(self.client.post(self.address, self.fields | changes, follow=True))

    def confirm(self, **changes):
        assert self.can_confirm, self.text
        agreed = {"confirm": self.page.xpath("//button[@name='confirm']/@value")[0]}
        return self._show(self.client.post(self.address, self.fields | agreed | changes, follow=True))


def preview_round(client, study, content, **options):
    options = options if "scale" in options else {"scale": "numbers", "range": "1 to 9", **options}
    return PreviewPage(client, reverse("round-import", args=[study.pk]), content, **options)


def stored_answers(round_):
    """By expert and question: the answer in words, or else its text."""
    table = {}
    for answer in Answer.objects.filter(question__round=round_).select_related("question", "response__expert"):
        expert, question = answer.response.expert, answer.question
        said = question.spec.describe(answer.value) or answer.rationale
        table.setdefault(expert.email or expert.name, {})[question.text] = said
    return table
