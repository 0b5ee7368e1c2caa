import json

import pytest
from django.apps import apps

from elicitation.cli import main
from elicitation.models import Study
from elicitation.workflow.archives.layout import PARTS
from elicitation.workflow.briefing import attach
from elicitation.workflow.feedback import released_feedback
from elicitation.workflow.studies import update_study
from riskengine import InputError
from tests.routes.world import build_world
from tests.support.archives import exported, imported, packed, unpacked, with_row_changed
from tests.support.studies import answer

# What an archive leaves behind on purpose, and what it holds as files of their own.
NOT_IN_TABLES = {
    "Study": {"example"},
    "Attachment": {"content", "content_type"},
    "Expert": {"token"},
    "Round": {"opens_at", "reminds_at"},
    "Answer": {"revision"},
    "SegmentTable": {"revision"},
    "RiskModel": {"revision"},
    "Analysis": {"input_json", "result_json", "attempts", "lease_until"},
    "Message": {"attempts", "due_at"},
    "AuditEvent": {"actor", "member"},
}
NOT_OF_A_STUDY = {"User", "ApiToken", "Membership", "Upload", "Heartbeat"}


@pytest.fixture
def files(study, owner):
    attach(round_=study.rounds.get(), actor=owner, name="a.pdf", description="Sheet", content=b"%PDF-1.7")
    answer(build_world(study, owner).experts[0], "R1", 4, "Still open")
    return unpacked(exported(study))


def test_every_stored_field_is_archived_or_left_out_on_purpose():
    columns = {part.model: {*part.columns, "id", "study"} for part in PARTS}
    for model in apps.get_app_config("elicitation").get_models(include_auto_created=True):
        if model.__name__ not in NOT_OF_A_STUDY:
            missing = {field.name for field in model._meta.fields} - columns[model]
            assert missing == NOT_IN_TABLES.get(model.__name__, set()), model.__name__


def test_a_restored_study_gives_the_same_archive_again(files, study, outsider):
    copy = imported(packed(files, folder="unpacked/"), outsider)
    again = unpacked(exported(copy))

    assert [name for name in files if files[name] != again[name]] == ["tables/audit.jsonl", "manifest.json"]
    assert again["tables/audit.jsonl"].startswith(files["tables/audit.jsonl"])
    assert [list(texts.values()) for texts in released_feedback(copy)["R1"].rationales.values()] == [
        list(texts.values()) for texts in released_feedback(study)["R1"].rationales.values()
    ]
    assert not set(copy.experts.values_list("token")) & set(study.experts.values_list("token"))


def test_a_pseudonymous_archive_has_no_answer_of_an_open_round(files, study):
    assert b"Still open" in files["tables/answers.jsonl"]
    assert b"Still open" not in b"".join(unpacked(exported(study, is_pseudonymous=True)).values())


def test_a_blind_study_has_no_whole_archive(study, owner):
    update_study(study=study, actor=owner, is_blind=True)
    with pytest.raises(InputError, match="blind"):
        exported(study)


def test_a_damaged_or_edited_archive_is_refused_with_the_place_and_leaves_nothing(files, owner):
    manifest = json.loads(files["manifest.json"])
    cases = {
        "study.zip: This is not a study archive": packed(files)[:500],
        "no manifest.json": packed({"a.txt": b""}, signed=False),
        "version 2 needs a later": packed(files | {"manifest.json": json.dumps(manifest | {"format_version": 2})}),
        "answers.jsonl: .*checksum": packed(with_row_changed(files, "answers", value=1), signed=False),
        "does not list": packed(files | {"extra": b""}, signed=False),
        "rounds.jsonl: This file is missing": packed({k: v for k, v in files.items() if "/rounds." not in k}),
        "answers.jsonl, line 1: .*from 1 to 7": packed(with_row_changed(files, "answers", value=99)),
        "“question” names no row": packed(with_row_changed(files, "answers", question=999)),
        "“token” is unknown": packed(with_row_changed(files, "experts", token="chosen")),
        "NUL": packed(with_row_changed(files, "study", title="a\0")),
        "time zone": packed(with_row_changed(files, "study", time_zone="../x")),
        "rounds.jsonl: Two rows clash": packed(with_row_changed(files, "rounds", number=2)),
        "attachments/1: This is not a PDF": packed(files | {"attachments/1": b"<script>"}),
        "result.json": packed(files | {"analyses/1/result.json": b"{}"}),
    }
    for message, content in cases.items():
        with pytest.raises(InputError, match=message):
            imported(content, owner)
    assert Study.objects.count() == 1


def test_verify_finds_a_result_that_was_edited(files, tmp_path, capsys):
    path = tmp_path / "study.zip"
    path.write_bytes(packed(files))
    assert main(["verify", str(path)]) == 0

    result = json.loads(files["analyses/1/result.json"])
    result["questions"][0]["probability"] *= 1.001
    path.write_bytes(packed(files | {"analyses/1/result.json": json.dumps(result).encode()}))
    capsys.readouterr()
    with pytest.raises(SystemExit, match="1"):
        main(["verify", str(path), "--json"])
    (analysis,) = json.loads(capsys.readouterr().out)["analyses"]
    assert [each["path"] for each in analysis["differences"]] == ["questions[W1].probability"]
