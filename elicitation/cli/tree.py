"""`castalia tree`: solve the fault trees and event trees in Open-PSA files."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from elicitation.cli.console import add_json_flag, print_json, print_table, printable, read_file
from riskengine import trees
from riskengine.errors import InputError
from riskengine.formats.openpsa import Model, read_model, write_model
from riskengine.formats.openpsa.document import MAX_BYTES

Entry = dict[str, Any]
_MEASURES = {
    "birnbaum": "Birnbaum",
    "criticality": "Criticality",
    "diagnostic": "P(event|top)",
    "fussell_vesely": "Fussell-Vesely (cut sets)",
    "achievement_worth": "Achievement worth",
    "reduction_worth": "Reduction worth",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    limits, add = trees.Limits(), parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="Open-PSA MEF files, read together as one model")
    add("--cut-sets", action="store_true", help="count the minimal cut sets and list the most probable")
    add("--list", type=int, default=20, metavar="N", help="how many cut sets to list (default %(default)s)")
    add("--importance", action="store_true", help="measure each basic event's importance")
    add("--gates", action="store_true", help="give the probability of every gate")
    add("--trials", type=int, metavar="N", help="sample the model's distributions in N Monte Carlo trials")
    add("--seed", type=int, default=0, help="the seed of the trials (default %(default)s)")
    add("--mission-hours", type=float, default=Model.mission_hours, metavar="HOURS", help="default %(default)g")
    add("--max-nodes", type=int, default=limits.nodes, metavar="N", help="for each calculation (default %(default)s)")
    add("--max-seconds", type=float, default=limits.seconds, metavar="S", help="for each (default %(default)g)")
    add("--export", type=Path, metavar="NEW_FILE", help="also write the model as one MEF file")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    limits = trees.Limits(arguments.max_nodes, arguments.max_seconds)
    if arguments.seed < 0:
        raise InputError("The seed must be 0 or more.")
    files = [(str(path), read_file(path, max_bytes=MAX_BYTES)) for path in arguments.files]
    model = read_model(files, mission_hours=arguments.mission_hours)
    try:
        solver = _Solver(model, arguments, limits)
        if not arguments.json:
            _print_probabilities(solver.document)
        solver.add_details()
    except InputError as error:
        raise InputError(error.cause, ", ".join(filter(None, [*(name for name, _ in files), error.place]))) from error
    if arguments.export:
        _export(model, arguments.export)
    (print_json if arguments.json else _print_details)(solver.document)


class _Solver:
    """`document` starts with the probabilities, so that they can be shown before the slower details."""

    def __init__(self, model: Model, arguments: argparse.Namespace, limits: trees.Limits) -> None:
        self._model, self._arguments, self._limits = model, arguments, limits
        self._compiled: dict[str, trees.CompiledTree] = {}
        self.document: Entry = {
            "mission_hours": model.mission_hours,
            "fault_trees": [self._fault_tree(top) for top in model.tops],
            "event_trees": [self._event_tree(name, tree) for name, tree in model.event_trees.items()],
        }

    def add_details(self) -> None:
        for entry in self.document["fault_trees"]:
            self._detail(entry)

    def _fault_tree(self, top: str) -> Entry:
        points = self._points([top])
        compiled = trees.compile_tree(self._model.tree, [top], limits=self._limits)
        if self._arguments.trials is not None:
            self._compiled[top] = compiled
        return {"top": top, "probability": compiled.evaluate(points)[top], "cut_set_count": None, "notes": []}

    def _detail(self, entry: Entry) -> None:
        tree, top, asked, limits = self._model.tree, entry["top"], self._arguments, self._limits
        points = self._points([top])

        def optional(calculate: Callable[..., Any], **options: int) -> Any:
            """An extra that cannot be had must not cost the reader the probability."""
            try:
                return calculate(tree, top, points, limits=limits, **options)
            except trees.TooLargeError as error:
                entry["notes"].append(error.cause)

        if asked.gates and (gates := optional(_every_gate)):
            entry["gates"] = gates
        if asked.cut_sets and (found := optional(trees.minimal_cut_sets, listed=asked.list)):
            entry["cut_set_count"], entry["cut_sets_by_order"] = found.count, found.by_order
            entry["cut_sets"] = [asdict(cut_set) for cut_set in found.most_probable]
        if asked.importance and entry["probability"] == 0:
            entry["notes"].append("Importance is measured against the top event's probability, which is 0.")
        elif asked.importance and (measures := optional(trees.importance)):
            shares = optional(trees.cut_set_importance) or {}
            ranked = sorted(measures.items(), key=lambda pair: -pair[1].criticality)
            entry["importance"] = {name: {**of.as_json(), "fussell_vesely": shares.get(name)} for name, of in ranked}
        if asked.trials is not None:
            entry["uncertainty"] = self._sample(self._compiled[top])[top]

    def _event_tree(self, name: str, event_tree: trees.EventTree) -> Entry:
        barriers = [barrier for path in event_tree.paths for barrier, _ in path.steps]
        points = self._points([*barriers, *filter(None, [event_tree.initiator])])
        compiled = trees.compile_event_tree(event_tree, self._model.tree, limits=self._limits)
        entry: Entry = {"name": name, "sequences": compiled.evaluate(points)}
        if self._arguments.trials is not None:
            entry["uncertainty"] = self._sample(compiled)
        return entry

    def _points(self, roots: list[str]) -> dict[str, float]:
        """An event without a value is no obstacle to the trees that do not use it."""
        model = self._model
        missing = [name for name in model.tree.events if name not in model.probabilities]
        if missing:
            used = set(roots).union(*(model.tree.gates[gate].inputs for gate in model.tree.gates_under(roots)))
            if needed := [name for name in missing if name in used]:
                raise InputError(f"No probability is given for {', '.join(map(repr, needed[:10]))}.")
        return {**dict.fromkeys(missing, 0.0), **model.probabilities}

    def _sample(self, compiled: trees.CompiledTree) -> dict[str, Entry]:
        draw = replace(self._model, probabilities=self._points([])).draw
        summaries = trees.monte_carlo(compiled, draw, trials=self._arguments.trials, rng=self._arguments.seed)
        documents = {name: asdict(summary) for name, summary in summaries.items()}
        for document in documents.values():
            for key in ("percentiles", "percentile_errors"):
                document[key] = {f"{level:g}": value for level, value in document[key].items()}
        return documents


def _every_gate(tree: trees.FaultTree, top: str, points: dict[str, float], *, limits: trees.Limits) -> dict[str, float]:
    try:
        return trees.compile_tree(tree, tree.gates_under([top])[::-1], limits=limits).evaluate(points)
    except trees.TooLargeError as error:
        raise trees.TooLargeError(f"The gates below the top are left out. {error.cause}") from None


def _export(model: Model, path: Path) -> None:
    content = write_model(model)
    try:
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"The file cannot be written: {error.strerror}.", str(path)) from error


def _print_probabilities(document: Entry) -> None:
    if fault_trees := document["fault_trees"]:
        print_table(["Top event", "Probability"], [[entry["top"], entry["probability"]] for entry in fault_trees])
    for entry in document["event_trees"]:
        _section(f"Event tree {entry['name']}", ["Sequence", "Probability"], list(entry["sequences"].items()))
        _print_uncertainty(entry.get("uncertainty", {}))
    sys.stdout.flush()


def _print_details(document: Entry) -> None:
    for entry in document["fault_trees"]:
        _print_fault_tree(entry)


def _print_fault_tree(entry: Entry) -> None:
    top = entry["top"]
    if "gates" in entry:
        _section(f"Gates of {top}", ["Gate", "Probability"], list(entry["gates"].items()))
    if "cut_sets" in entry:
        orders = [[order, f"{number:,}"] for order, number in entry["cut_sets_by_order"].items()]
        _section(f"Minimal cut sets of {top}: {entry['cut_set_count']:,}", ["Order", "Cut sets"], orders)
        listed = [[found["probability"], ", ".join(found["events"]) or "(none)"] for found in entry["cut_sets"]]
        _section("The most probable", ["Probability", "Events"], listed)
    if "importance" in entry:
        rows = [[name, *(of[key] for key in _MEASURES)] for name, of in entry["importance"].items()]
        _section(f"Importance for {top}", ["Event", *_MEASURES.values()], rows)
    _print_uncertainty({top: entry["uncertainty"]} if "uncertainty" in entry else {})
    for note in entry["notes"]:
        print(printable(f"{top}: {note}"))


def _print_uncertainty(summaries: dict[str, Entry]) -> None:
    rows = [
        [name, of["trials"], of["mean"], of["standard_error"], of["standard_deviation"], *of["percentiles"].values()]
        for name, of in summaries.items()
    ]
    if rows:
        _section("Monte Carlo", ["", "Trials", "Mean", "Standard error", "Deviation", "5%", "50%", "95%"], rows)


def _section(title: str, header: list[str], rows: list[Any]) -> None:
    print(f"\n{printable(title)}")
    if rows:
        print_table(header, rows)
