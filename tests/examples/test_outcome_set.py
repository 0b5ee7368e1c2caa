import re

from elicitation.examples import outcome_set
from tests.support.crawling import crawl, visible_text

PIPELINE_WORDS = re.compile(r"pipe|segment|corrosion|rupture|leak|fault tree|failure|onisawa|incident|\bkm\b", re.I)


def test_no_page_of_the_health_example_has_a_pipeline_word(owner, as_owner):
    study = outcome_set.load(owner)
    expert = study.experts.filter(responses__isnull=False).first()
    as_owner.post(expert.link)
    pages = crawl(as_owner, study.get_absolute_url()) | crawl(as_owner, f"/e/{expert.token}/")

    assert len(pages) > 40
    assert "(simulated)" in study.title
    assert {url: found for url, page in pages.items() if (found := PIPELINE_WORDS.findall(visible_text(page)))} == {}
