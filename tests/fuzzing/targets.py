"""Each target reads some bytes, and may refuse them with InputError. Anything else that it raises is a finding."""

import math
import os
from io import BytesIO
from pathlib import Path

from riskengine import classical, trees
from riskengine.formats import surveys
from riskengine.formats.archive import Archive
from riskengine.formats.damage_records import read_damage_records
from riskengine.formats.excalibur import read_excalibur, write_excalibur
from riskengine.formats.incidents import read_incidents
from riskengine.formats.openpsa import read_model, write_model
from riskengine.formats.segments import read_segments
from riskengine.formats.tables import read_table
from riskengine.formats.typed_numbers import parse_number
from riskengine.fuzzy import SCALES
from riskengine.synthetic import example_line

REFERENCE = Path(os.environ.get("CASTALIA_REFERENCE_DIR", "reference"))
FORMATS = Path(__file__).parents[1] / "engine" / "formats"
STORED = Path(__file__).parents[1] / "promises" / "stored"
BETWEEN_FILES = b"\n%%\n"


def small_files(folder, pattern):
    return [
        path.read_bytes() for path in sorted(folder.glob(pattern)) if path.is_file() and path.stat().st_size < 30_000
    ]


def numbers(data):
    assert math.isfinite(parse_number(data.decode(errors="replace")))


def tables(data):
    table = read_table(data, name="table")
    assert all(len(row) == len(table.header) for row in table.rows)
    scale = surveys.WordScale.of(SCALES["agreement5"]) if len(data) % 2 else surveys.NumberScale(1, 9)
    export = surveys.read_export(data, name="table", scale=scale)
    surveys.read_survey(export, scale, surveys.guess_mapping(export, scale))


def measurements(data):
    if len(data) % 3 == 0:
        segments = read_segments(data, name="table")
        segments.lengths_km(), segments.pipes(), segments.modifiers()
    else:
        (read_incidents if len(data) % 3 == 1 else read_damage_records)(data, name="table")


def excalibur(data):
    dtt, _, rls = data.partition(BETWEEN_FILES)
    panel = read_excalibur(dtt, rls or None)
    write_excalibur(panel)
    classical.solve(panel)


def openpsa(data):
    model = read_model([("model.xml", data)])
    write_model(model)
    trees.compile_tree(model.tree, model.tops, limits=trees.Limits(100_000, 2))


def archives(data):
    archive = Archive(BytesIO(data), name="archive")
    for member in archive.manifest.sha256:
        archive.read(member)


def excalibur_cases():
    folder = REFERENCE / "classical"
    pairs = ((path, path.with_suffix(".rls")) for path in sorted(folder.glob("*.dtt")) if path.stat().st_size < 20_000)
    return [dtt.read_bytes() + BETWEEN_FILES + rls.read_bytes() for dtt, rls in pairs if rls.exists()]


# Each target, with what it starts from.
TARGETS = {
    "numbers": (numbers, lambda: [b"0.00132", b"1.32e-3", b"0,00132", b"1 in 760", b"1,320", b"5%", b"3 x 10^-4"]),
    "tables": (tables, lambda: small_files(FORMATS, "surveys/exports/*") + small_files(FORMATS, "tables/*.xls")),
    "measurements": (
        measurements,
        lambda: [
            text.encode() + b"\n" * padding
            for text in (example_line(), "cause,count,year\nRust,3,2011", "gouge_length_mm,gouge_depth_mm\n120,1.5")
            for padding in range(3)
        ],
    ),
    "excalibur": (excalibur, excalibur_cases),
    "openpsa": (openpsa, lambda: small_files(REFERENCE / "trees" / "models", "**/*.xml")),
    "archives": (archives, lambda: [path.read_bytes() for path in STORED.glob("*/*.zip")]),
}
