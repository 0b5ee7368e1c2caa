"""Checksums stop random changes, so each field of each table is given odd values and the archive signed again."""

import json

from django.db import transaction

from riskengine import InputError
from tests.routes.world import build_world
from tests.support.archives import exported, imported, packed, unpacked, with_row_changed

ODD = [None, "", "x" * 300, -1, 10**30, 1.5, True, [], [[1]], {}, {"a": None}, "0001-01-01T00:00:00+14:00"]


def test_every_odd_value_is_stored_or_refused(study, owner):
    build_world(study, owner, size=2)
    files, findings = unpacked(exported(study)), {}
    for name, content in files.items():
        if name.startswith("tables/") and content:
            table = name.removeprefix("tables/").removesuffix(".jsonl")
            for field in json.loads(content.splitlines()[0]):
                for value in ODD:
                    with transaction.atomic():
                        try:
                            imported(packed(with_row_changed(files, table, **{field: value})), owner)
                        except InputError:
                            pass
                        except Exception as error:
                            findings[f"{table}.{field} = {value!r:.30}"] = repr(error)[:100]
                        transaction.set_rollback(True)
    assert not findings, "\n".join(f"{case}: {error}" for case, error in findings.items())
