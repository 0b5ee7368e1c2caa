"""Lists the public surface. After adding to it, record it with `python -m tests.promises.surface`."""

import inspect
import os
from importlib import import_module
from pathlib import Path

RECORD = Path(__file__).with_name("surface.txt")
PACKAGES = [
    "riskengine",
    *(
        f"riskengine.{name}"
        for name in ["classical", "damage", "delphi", "fuzzy", "history", "maintenance", "synthetic", "trees"]
    ),
    *(
        f"riskengine.formats.{name}"
        for name in [
            "damage_records",
            "excalibur",
            "incidents",
            "openpsa",
            "segments",
            "surveys",
            "tables",
            "typed_numbers",
        ]
    ),
]


def python_names():
    for package in PACKAGES:
        module = import_module(package)
        for name in module.__all__:
            yield f"python {package}.{name}"
            value = getattr(module, name)
            if inspect.isfunction(value) or (inspect.isclass(value) and hasattr(value, "__dataclass_fields__")):
                yield from (f"python {package}.{name}: {each}" for each in inspect.signature(value).parameters)


def commands():
    from elicitation.cli import COMMANDS, build_parser

    for name in COMMANDS:
        yield f"command {name}"
        parser = build_parser([name])._subparsers._group_actions[0].choices[name]
        yield from (f"command {name}: {flag}" for flag in parser._option_string_actions if flag not in {"-h", "--help"})


def api():
    """Each operation with its parameters, and each JSON key, those of the StudyInput and StudyResult among them."""
    from drf_spectacular.settings import spectacular_settings

    schema = spectacular_settings.DEFAULT_GENERATOR_CLASS().get_schema(request=None, public=True)
    for address, operations in schema["paths"].items():
        for method, operation in operations.items():
            yield (name := f"route {method.upper()} {address}")
            yield from (f"{name}: {each['name']}" for each in operation.get("parameters", []) if each["in"] == "query")
    for shape, definition in schema["components"]["schemas"].items():
        yield from (f"json {shape}: {key}" for key in definition.get("properties", {}))


def surface():
    return {*python_names(), *commands(), *api()}


def recorded():
    """A line names one thing, and after a colon its arguments or keys."""
    names = set()
    for line in RECORD.read_text().splitlines():
        name, _, members = line.partition(": ")
        names |= {f"{name}: {member}" for member in members.split()} | (set() if name.startswith("json") else {name})
    return names


def record(names):
    grouped = {}
    for name, _, member in (each.partition(": ") for each in sorted(names)):
        grouped.setdefault(name, []).extend(filter(None, [member]))
    RECORD.write_text("".join(f"{name}: {' '.join(own)}\n" if own else f"{name}\n" for name, own in grouped.items()))


if __name__ == "__main__":
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    record(recorded() | surface())
