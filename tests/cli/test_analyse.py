import json
import subprocess
import sys

import pytest

from elicitation.cli import main
from tests.support.studies import ask, play, seat, words


@pytest.fixture
def stored(study, tmp_path):
    ask(study, "leak", question_format=words(study))
    analysis = play(study, seat(study, 3), leak=[2, 3, 7])
    (tmp_path / "input.json").write_text(analysis.input_json)
    return analysis


def test_it_gives_the_stored_result_without_loading_django(stored, tmp_path):
    program = "import sys; from elicitation.cli import main; main(sys.argv[1:]); assert 'django' not in sys.modules"
    command = [sys.executable, "-c", program, "analyse", tmp_path / "input.json", "--json"]
    assert json.loads(subprocess.check_output(command)) == json.loads(stored.result_json)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_prints_a_table_however_windows_saved_the_file(stored, tmp_path, capsys, encoding):
    (tmp_path / "input.json").write_text(stored.input_json, encoding=encoding)
    assert main(["analyse", str(tmp_path / "input.json")]) == 0
    assert "Question leak" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"{", "line 1"), (b"{}", "no format_version"), (b'{"format_version": 9}', "format_version"), (b"\xff", "JSON")],
)
def test_bad_input_exits_2_with_the_file_and_the_cause(content, cause, tmp_path, capsys):
    (tmp_path / "bad.json").write_bytes(content)

    assert main(["analyse", str(tmp_path / "bad.json")]) == 2
    message = capsys.readouterr().err
    assert "bad.json" in message
    assert cause in message
