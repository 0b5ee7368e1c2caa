"""Backup, restore and the move to PostgreSQL. The commands are read from docs/operations.md."""

import re
import shlex
import sqlite3
import stat
import zipfile
from contextlib import closing

from django.apps import apps

from elicitation.examples import EXAMPLES
from elicitation.models import Analysis, Answer, Attachment, Heartbeat, Study, User
from elicitation.workflow.study_input import freeze
from tests.processes.installations import ROOT, database_at, run, succeed
from tests.processes.scenes import Scene
from tests.support.servers import environment, is_listening, lasting_port, program
from tests.support.services import eventually


def documented(heading):
    section = (ROOT / "docs" / "operations.md").read_text().partition(f"### {heading}\n")[2]
    return [line for line in re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1].splitlines() if line]


def follow(line, env, folder):
    """Run a documented line, or the part of it that would run inside a container."""
    inner = re.sub(r"^docker compose (exec|run --rm) -T \w+ ", "", line)
    if not inner.startswith("docker"):
        first, _, rest = inner.partition(" ")
        succeed(["sh", "-c", f"{shlex.quote(program(first))} {rest}"], env, cwd=folder)


def every_row():
    """Once the jobs have settled. Heartbeats never do."""
    eventually(lambda: not Analysis.objects.filter(state__in=["waiting", "running"]).exists())
    models = [model for model in apps.get_models(include_auto_created=True) if model is not Heartbeat]
    return {
        model: [
            [bytes(value) if isinstance(value, memoryview) else value for value in row]
            for row in model._base_manager.order_by("pk").values_list()
        ]
        for model in models
    }


def closed_scene(installation):
    scene = Scene(installation).answer_once()
    scene.save(scene.experts[0], scene.questions[1], 5, rationale="'Quoted', \\ 100% \"sure\"\n日本語")
    Attachment.objects.create(study=scene.study, name="All bytes", content=bytes(range(256)))
    scene.close()
    scene.assert_nothing_lost()
    return scene


def test_a_backup_taken_while_experts_save_restores_on_another_machine(one_machine, tmp_path):
    scene, backup = Scene(one_machine), tmp_path / "castalia.zip"
    with scene.experts_saving() as crowd:
        before = dict(scene.acknowledged)
        follow(documented("One machine")[0], one_machine.env, tmp_path)
    assert not crowd.failures
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600

    succeed(["castalia", "restore", backup], environment(CASTALIA_DATA_DIR=tmp_path / "new"))
    assert (tmp_path / "new" / "secret-key").read_text() == one_machine.secret_key
    with database_at(f"sqlite:///{tmp_path}/new/castalia.sqlite3"):
        for (expert, question), (revision, _) in before.items():
            assert Answer.objects.get(response__expert=expert, question=question).revision >= revision


def test_a_restore_into_a_running_installation(one_machine, tmp_path):
    take, put_back = documented("One machine")
    scene = Scene(one_machine).answer_once()
    rows, acknowledged = every_row(), dict(scene.acknowledged)
    follow(take, one_machine.env, tmp_path)
    scene.save(scene.experts[0], scene.questions[0], 9)

    refused = run(["castalia", "restore", tmp_path / "castalia.zip"], one_machine.env)
    assert (refused.returncode, "--replace" in refused.stderr) == (2, True)
    follow(put_back, one_machine.env, tmp_path)
    assert every_row() == rows
    assert len(list(one_machine.folder.glob("before-restore-*.zip"))) == 1

    scene.acknowledged = acknowledged
    assert scene.save(scene.experts[0], scene.questions[0], 8).status_code == 200
    scene.close()
    scene.assert_nothing_lost()


def test_a_damaged_database_is_set_aside_for_the_backup(one_machine, tmp_path):
    Scene(one_machine)
    succeed(["castalia", "backup", tmp_path / "good.zip"], one_machine.env)
    (tmp_path / "castalia.sqlite3").write_bytes(b"scrambled" * 1000)
    succeed(["castalia", "restore", tmp_path / "good.zip", "--replace"], environment(CASTALIA_DATA_DIR=tmp_path))
    assert next(tmp_path.glob("damaged-*/castalia.sqlite3")).read_bytes() == b"scrambled" * 1000
    with database_at(f"sqlite:///{tmp_path}/castalia.sqlite3"):
        assert Study.objects.exists()


def test_a_backup_from_a_later_version_or_with_another_key_is_refused(one_machine, tmp_path):
    backup, elsewhere = tmp_path / "castalia.zip", environment(CASTALIA_DATA_DIR=tmp_path / "new")
    succeed(["castalia", "backup", backup], one_machine.env)
    done = run(["castalia", "restore", backup], elsewhere | {"CASTALIA_SECRET_KEY": "0123456789abcdef" * 4})
    assert (done.returncode, "CASTALIA_SECRET_KEY: It differs" in done.stderr) == (2, True)

    with zipfile.ZipFile(backup) as archive:
        database = archive.extract("castalia.sqlite3", tmp_path)
    with closing(sqlite3.connect(database)) as later, later:
        later.execute("INSERT INTO django_migrations VALUES (999, 'elicitation', '0999_later', '2030-01-01')")
    with zipfile.ZipFile(backup, "w") as archive:
        archive.write(database, "castalia.sqlite3")
        archive.writestr("secret-key", one_machine.secret_key)
    done = run(["castalia", "restore", backup], elsewhere)
    assert (done.returncode, "later version" in done.stderr) == (2, True)


def test_the_postgresql_backup_steps(compose, tmp_path):
    closed_scene(compose)
    rows = every_row()
    take, *put_back = documented("PostgreSQL")
    follow(take, environment(**compose.storage.client_settings), tmp_path)
    with compose.new_database() as new:
        for line in put_back:
            follow(line, environment(**new.client_settings), tmp_path)
        with database_at(new.url):
            assert every_row() == rows


def test_the_move_from_sqlite_to_postgresql(compose_services, one_machine, tmp_path):
    def inputs():
        return [freeze(each, list(each.rounds.filter(state="closed"))).model_dump_json() for each in studies.all()]

    scene = closed_scene(one_machine)
    owner = User.objects.create_user("examples@example.org")
    studies = Study.objects.filter(pk__in=[EXAMPLES[key](owner).pk for key in ("midwest", "three-segments")]).order_by(
        "pk"
    )
    bearer = scene.bearer(scene.owner)
    rows, frozen = every_row(), inputs()
    take, *move = documented("Moving from SQLite to PostgreSQL")
    follow(take, one_machine.env, tmp_path)

    with compose_services.new_database() as new, database_at(new.url):
        changes = {"DATABASE_URL": new.url, "CASTALIA_SECRET_KEY": one_machine.secret_key}
        for line in move:
            follow(line, compose_services.environment_of("migrate") | changes, tmp_path)
        assert every_row() == rows
        assert inputs() == frozen

        port = lasting_port()
        web = compose_services.replica("web", port=port)
        web.options["env"] |= changes
        with web:
            web.wait_until(lambda: is_listening(port))
            scene.installation, there = compose_services, {"address": f"http://127.0.0.1:{port}"}
            assert scene.as_facilitator("GET", scene.study.get_absolute_url(), **there).status_code == 200
            assert scene.request("GET", f"/api/v1/studies/{scene.study.pk}/results/", headers=bearer, **there).ok
            new_scene = Scene(compose_services)  # new rows get new ids
            assert new_scene.save(new_scene.experts[0], new_scene.questions[0], 5, **there).status_code == 200
