"""Makes a folder of stored data for a new format version or, with --open, reads the database that it is given."""

import json
import lzma
import os
import sqlite3
import sys
import tempfile
from pathlib import Path


def start():
    import django
    from django.core.management import call_command

    os.environ["DJANGO_SETTINGS_MODULE"] = "elicitation.site.settings"
    django.setup()
    call_command("migrate", verbosity=0)


def contents():
    """Row counts, and for each study whether its pages open and a new analysis agrees with the stored one."""
    from django.apps import apps
    from django.test import Client

    from elicitation.models import Study, User
    from elicitation.workflow.study_input import freeze
    from riskengine.verification import verify

    found = {model.__name__: model.objects.count() for model in apps.get_app_config("elicitation").get_models()}
    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
    for study in Study.objects.all():
        stored = study.analyses.first()
        pages = [stored, *study.risk_models.all(), *study.rounds.all()]
        addresses = [each.get_absolute_url() for each in pages] + [each.link for each in study.experts.all()[:1]]
        now = freeze(study, list(study.rounds.filter(state="closed", is_pilot=False)))
        found[study.title] = {
            "statuses": sorted({client.get(address, follow=True).status_code for address in addresses}),
            "differences": [each.path for each in verify(now, stored.result)],
        }
    return found


def store(folder, data_dir):
    from elicitation.examples.demo import prepare_demo
    from elicitation.models import Study
    from tests.support.archives import exported

    prepare_demo()
    study = Study.objects.get(example="whole-line")
    folder.mkdir(parents=True)
    (folder / "study-input.json").write_text(study.analyses.first().input_json)
    (folder / "study-result.json.xz").write_bytes(lzma.compress(study.analyses.first().result_json.encode()))
    (folder / "archive.zip").write_bytes(exported(study))
    sqlite3.connect(data_dir / "castalia.sqlite3").execute("VACUUM INTO ?", [str(data_dir / "copy")])
    (folder / "castalia.sqlite3.xz").write_bytes(lzma.compress((data_dir / "copy").read_bytes()))
    (folder / "contents.json").write_text(json.dumps(contents(), indent=2) + "\n")


if sys.argv[1] == "--open":
    start()
    print(json.dumps(contents()))
else:
    with tempfile.TemporaryDirectory() as name:
        os.environ |= {"CASTALIA_DATA_DIR": name, "DATABASE_URL": ""}
        start()
        store(Path(__file__).parent / "stored" / sys.argv[1], Path(name))
