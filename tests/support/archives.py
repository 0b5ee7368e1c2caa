import hashlib
import json
import zipfile
from io import BytesIO

from elicitation.workflow.archives.export import export_study
from elicitation.workflow.archives.restore import import_study
from tests.support.studies import facilitator_of


def exported(study, *, is_pseudonymous=False):
    export_study(study=study, actor=facilitator_of(study), file=(file := BytesIO()), is_pseudonymous=is_pseudonymous)
    return file.getvalue()


def imported(content, actor):
    return import_study(actor=actor, file=BytesIO(content), name="study.zip")


def unpacked(content):
    with zipfile.ZipFile(BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(files, *, signed=True, folder=""):
    """If `signed`, the checksums are made to fit, as anyone who edits an archive can do."""
    if signed:
        sums = {name: hashlib.sha256(content).hexdigest() for name, content in files.items() if name != "manifest.json"}
        files = files | {"manifest.json": json.dumps(json.loads(files["manifest.json"]) | {"sha256": sums})}
    with zipfile.ZipFile(file := BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(folder + name, content)
    return file.getvalue()


def with_row_changed(files, table, **changes):
    first, *rest = files[f"tables/{table}.jsonl"].splitlines(keepends=True)
    return files | {f"tables/{table}.jsonl": b"".join([json.dumps(json.loads(first) | changes).encode(), b"\n", *rest])}
