from lxml import html

from elicitation.reports.exhibits import Table
from elicitation.reports.study_report import study_report
from elicitation.reports.study_report.footnotes import with_footnotes
from tests.support.importing import preview_round
from tests.support.studies import finished

ROUND = "Email,Finished,Pain\na@example.org,1,8\nb@example.org,1,9\nc@example.org,1,7\nd@example.org,0,2\n"


def test_an_imported_round_is_given_no_dates_or_response_rate_that_nobody_knows(as_owner, study):
    preview_round(as_owner, study, ROUND).confirm()

    report = html.fromstring(study_report(finished(study)))

    flow = " ".join(report.find_class("flow")[0].text_content().split())
    assert "imported on" in flow
    assert "3 responded." in flow
    assert "100%" not in flow
    assert "3 experts answered 1 question in 1 round." in report.text_content()
    assert "Rows set aside: unfinished (1)." in report.text_content()
    [left] = report.xpath("//h3[.='Left for the authors']/following-sibling::ul[1]")
    assert "numbers invited and answering" in left.text_content()


def test_a_long_note_that_rows_share_is_printed_once():
    shared, own = "Nobody changed their answer, so there is nothing to test.", "Only this row has this long note."
    rows = [["A", shared], ["B", own], ["C", shared], ["D", ""]]

    printed = with_footnotes(Table("t", "T", ["Question", "Note"], lambda: rows, "Kappa."), 10)

    assert [row[1] for row in printed.rows()] == ["*", own, "*", ""]
    assert printed.note == f"Kappa. * {shared}"
