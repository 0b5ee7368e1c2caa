import re
from io import BytesIO

import pytest
from lxml import html
from python_calamine import CalamineWorkbook

from elicitation.cli import main
from elicitation.examples import EXAMPLES
from elicitation.reports.study_report import study_report
from elicitation.reports.workbook import write_analysis_workbook
from tests.support.archives import exported, imported
from tests.support.studies import analysed, finished


@pytest.fixture(params=EXAMPLES)
def example(request, owner):
    study = EXAMPLES[request.param](owner)
    return finished(study)


def test_export_then_import_gives_equal_results_and_verifies(example, outsider, tmp_path):
    assert [each.problem for each in example.result.risk_models if each.kind == "unevaluated"] == []
    for is_pseudonymous in (False, True):
        content = exported(example.study, is_pseudonymous=is_pseudonymous)
        copy = imported(content, outsider)
        assert finished(copy).result_json == example.result_json
        assert analysed(copy).result_json == example.result_json

    (tmp_path / "study.zip").write_bytes(content)
    assert main(["verify", str(tmp_path / "study.zip")]) == 0


def test_the_report_stands_alone_and_the_workbook_lists_its_sheets(example):
    report = html.fromstring(study_report(example))
    targets = {f"#{each}" for each in report.xpath("//@id")}
    assert [
        each for each in report.xpath("//@src | //@href") if not re.match("data:", each) and each not in targets
    ] == []
    assert all(each.name in report.text_content() for each in example.result.risk_models)

    write_analysis_workbook(file := BytesIO(), example)
    workbook = CalamineWorkbook.from_filelike(BytesIO(file.getvalue()))
    assert len(workbook.get_sheet_by_name("Contents").to_python()) - 1 == len(workbook.sheet_names) - 2
