"""The steps that every tree's evaluation shares."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from riskengine import trees
from riskengine.errors import InputError
from riskengine.risk_models.base import Context
from riskengine.risk_models.bindings import ModelBinding
from riskengine.risk_models.exposures import is_on_demand, periods, years_of
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.disagreement import Disagreement
from riskengine.risk_models.trees.effort import EFFORTS, SAMPLING
from riskengine.risk_models.trees.inputs import Inputs
from riskengine.risk_models.trees.results import InputResult, RoundValue
from riskengine.risk_models.trees.splicing import splice
from riskengine.risk_models.trees.uncertainty import Uncertainty

LIMITS = trees.Limits()


class Evaluation:
    def __init__(self, model: Tree, context: Context) -> None:
        self._model, self._context = model, context
        self.spliced = splice(model, context.study.risk_models)
        self.spliced.check()
        self.inputs = Inputs(self.spliced, context)
        self.solver = model.solver(self.spliced, LIMITS)
        self.uncertainty = Uncertainty(self.spliced, self.solver, self.inputs, SAMPLING)
        self.effort = EFFORTS[model.search]
        self._exposures = list(dict.fromkeys(filter(None, (each.exposure for each in self.inputs.quantities))))
        self.warnings = [*self.uncertainty.warnings, *self._cautions()]

    @property
    def exposure(self) -> str:
        """The tree's own, or else what its inputs state, in the words of a linked tree that has their period."""
        stated = [each for each in self._exposures if not is_on_demand(each)]
        linked = {part.model.exposure for part in self.spliced.parts.values()} - {""}
        if self._model.exposure or (stated and len(linked) == len(periods([*stated, *linked])) == 1):
            return self._model.exposure or linked.pop()
        if not stated and not self._model.event_tree():
            return next(iter(self._exposures), "")
        return "; ".join([each for each in stated if not any(other.endswith(f", {each}") for other in stated)][:4])

    @contextmanager
    def optional(self, what: str) -> Iterator[None]:
        try:
            yield
        except trees.TooLargeError:
            advice = "Choose the deep search in its options" if self._model.search == "quick" else "Split the tree"
            self.warnings.append(
                f"{what}: left out, as this tree is too large for a {self._model.search} search. {advice}."
            )
        except InputError as error:
            self.warnings.append(f"{what} could not be computed. {error}")

    def fields(self) -> dict[str, Any]:
        """Those of a TreeResult, apart from its outputs. Call it last, for the warnings."""
        inputs, parts = self.inputs, self.spliced.parts
        asked = {column: key for key, columns in inputs.questions.items() for column in columns}
        fields: dict[str, Any] = {
            "key": self._model.key,
            "name": self._model.name,
            "main": self.uncertainty.figures[self.solver.main],
            "exposure": self.exposure,
            "inputs": [
                InputResult(
                    key=name,
                    title=parts[name].node.title,
                    value=quantity.value,
                    exposure=quantity.exposure,
                    question=asked.get(column),
                )
                for column, (name, quantity) in enumerate(zip(inputs.names, inputs.quantities, strict=True))
            ],
        }
        if self._context.is_detailed and inputs.questions:
            with self.optional("The effect of the panel's disagreement"):
                disagreement = Disagreement(self.solver, inputs, self._context, self.effort.diagrams)
                fields["influences"] = disagreement.influences()
                fields["experts"] = disagreement.experts()
                fields["holds_weights"] = disagreement.is_approximate
        if self._context.is_detailed and (inputs.questions or any(self._behind_numbers().values())):
            fields["rounds"] = list(self._rounds())
        return fields | {"warnings": self.warnings}

    def _rounds(self) -> Iterator[RoundValue]:
        """Today's tree on the answers as they stood at each close."""
        for number, evidence in self._context.history:
            try:
                values = Inputs(self.spliced, self._context.on(evidence)).values
            except InputError as error:
                yield RoundValue(round=number, value=None, problem=str(error))
            else:
                yield RoundValue(round=number, value=self.solver.points(values[None])[0, self.solver.main])

    def _behind_numbers(self) -> dict[str, set[str]]:
        """For each input that takes another model's output as a number, the questions behind that number."""
        found: dict[str, set[str]] = {}
        for name, event in self.spliced.inputs.items():
            if isinstance(event.binding, ModelBinding):
                found[name] = {key for model in self._upstream(event.binding.key) for key in model.asks()}
        return found

    def _upstream(self, key: str) -> list[Any]:
        models = {each.key: each for each in self._context.study.risk_models}
        keys = [key]
        for each in keys:
            keys += sorted(models[each].uses() & models.keys() - set(keys))
        return [models[each] for each in keys]

    def _cautions(self) -> Iterator[str]:
        spliced = self.spliced
        # An initiating frequency comes after the events, and has no period.
        stated = periods(each.exposure for each in self.inputs.quantities[: len(spliced.events)])
        own = self._model.exposure
        if len(stated) > 1:
            listed = "; ".join(f"“{each}”" for each in stated[:4])
            yield f"The inputs state different exposures ({listed}). Check that they are about the same period."
        elif stated and years_of(own) and years_of(stated[0]) not in (None, years_of(own)):
            yield f"The results are said to apply “{own}”, but the inputs apply “{stated[0]}”."
        if names := [name for name, questions in self._behind_numbers().items() if questions]:
            yield (
                f"Answers reach {spliced.mentions(names)} through another model. They stay at the panel's estimate "
                "when experts and questions are compared, and are sampled apart from this tree's own."
            )
        owners = {part.model.key: part.model for part in spliced.parts.values()}
        for other in owners.values():
            if other is not self._model and (paths := other.event_tree()) and not paths.initiator:
                yield f"“{other.name}” has no bound initiating event, so its outcomes take that event as certain."
        for name, event in spliced.inputs.items():
            upstream = self._upstream(event.binding.key) if isinstance(event.binding, ModelBinding) else []
            if shared := [each.name for each in upstream if each.key in owners]:
                yield (
                    f"{spliced.mention(name)} enters as a number, but depends on “{shared[0]}”, as this tree does. "
                    "That dependence is not counted."
                )
        namesakes = defaultdict(list)
        for name, event in spliced.events.items():
            if event.label:
                namesakes[event.label.casefold()].append(name)
        for names in [each for each in namesakes.values() if len({spliced.parts[n].model.key for n in each}) > 1][:3]:
            yield f"{spliced.mentions(names)} count as separate events. If they are one, bind one to the other."
        main = self.uncertainty.figures[self.solver.main]
        mean = main.simulation and main.simulation.mean
        if mean and abs(mean.value - main.value) > max(4 * mean.standard_error, 0.1 * main.value):
            yield (
                f"The mean over all trials, {mean.value:.3g}, differs from the point value, {main.value:.3g}, "
                "because inputs share a draw or are converted from rates. The mean is the better guide."
            )
