"""Segments, damage records and incident counts for the tests of external interference and incident history."""

import json
from pathlib import Path

import numpy as np

_EXPECTED = json.loads((Path(__file__).parents[1] / "engine" / "damage" / "expected.json").read_text())
PIPES = {each["id"]: each for each in _EXPECTED["computed"]["pipelines"]}
COLUMNS = ["diameter_mm", "wall_mm", "grade", "design_factor", "charpy_two_thirds_j"]
# The reference pipelines end to end. A is 1 km long, B 2 km, and so on. A and B are suburban.
LENGTHS = {name: at + 1 for at, name in enumerate(PIPES)}
LINE = f"id,start_km,end_km,area,{','.join(COLUMNS)}\n" + "".join(
    f"{name},{km * (km - 1) // 2},{km * (km + 1) // 2},{'Suburban' if km < 3 else 'rural'},"
    + ",".join(str(PIPES[name]["inputs"][column]) for column in COLUMNS)
    + "\n"
    for name, km in LENGTHS.items()
)

# Table 4 of Mahmood, Huang, Yodo and Khan: each cause's count and its printed percentage. The total is inferred.
MAHMOOD = {
    "Internal corrosion": (1, 0.3),
    "External corrosion": (17, 4.8),
    "Earthquake": (None, None),
    "Flood": (10, 2.8),
    "Thunder or lightning": (14, 4),
    "Temperature variation": (9, 2.6),
    "Third-party interference": (117, 33.3),
    "Stress corrosion cracking": (None, None),
    "Construction fault": (21, 6),
    "Material fault": (20, 5.7),
}
MAHMOOD_TABLE = "Basic event\tFrequency\n" + "".join(
    f"{cause}\t{count or 'No data'}\n" for cause, (count, _) in [*MAHMOOD.items(), ("Total", (351, 100))]
)


def ruptures_per_year(names):
    return sum(LENGTHS[name] * PIPES[name]["rupture_per_km_year"] for name in names)


def simulated_defects(count=400):
    """Gouges twice as deep as UKOPA's, a fifth of them in dents, and seven records that the filters remove."""
    rng = np.random.default_rng(6)
    sizes = zip(*(scale * rng.weibull(shape, count) for shape, scale in [(0.6, 120), (0.7, 1.8), (1, 9)]), strict=True)
    kept = [
        {"gouge_length_mm": length, "gouge_depth_mm": depth, "dent_depth_mm": None if at % 5 else dent}
        for at, (length, depth, dent) in enumerate(sizes)
    ]
    return kept + [{"external_interference": False}] + [{"coating_only": True}] * 2 + [{"gouge_length_mm": 9}] * 4


def defects_in_inches(defects):
    """As a CSV file."""
    lines = ["Gouge length (in),Gouge depth (in),Dent depth (in),Cause,Type"]
    for each in defects:
        sizes = (each.get(f"{name}_mm") for name in ("gouge_length", "gouge_depth", "dent_depth"))
        cause = "Third party" if each.get("external_interference", True) else "Mill"
        kind = "Coating" if each.get("coating_only") else "Gouge"
        lines.append(",".join([*(f"{size / 25.4:.9g}" if size else "" for size in sizes), cause, kind]))
    return "\n".join(lines).encode()
