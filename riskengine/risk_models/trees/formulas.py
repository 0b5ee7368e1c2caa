"""Between the formulas that a tree stores and the expressions that Open-PSA reads, writes and evaluates."""

from riskengine.formats.openpsa.expressions import HOURS_IN_A_YEAR, MISSION_TIME, Expression, Value
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.nodes import Formula
from riskengine.risk_models.trees.splicing import Spliced


def as_formula(value: Value) -> Formula | float:
    if not isinstance(value, Expression):
        return float(value)
    return Formula(operator=value.operator, arguments=[as_formula(each) for each in value.arguments], name=value.name)


def expressions_of(spliced: Spliced) -> tuple[dict[str, Expression], dict[str, Value]]:
    """The inputs' formulas and all their parameters, as one model whose mission time is a year."""

    def named(owner: Tree, name: str) -> str:
        return name if owner is spliced.model or not name else f"{owner.key}/{name}"

    def expression(owner: Tree, formula: Formula) -> Expression:
        if formula.operator == MISSION_TIME and owner.mission_hours != HOURS_IN_A_YEAR:
            return Expression("abs", (owner.mission_hours,))
        arguments = tuple(value(owner, each) for each in formula.arguments)
        return Expression(formula.operator, arguments, named(owner, formula.name))

    def value(owner: Tree, formula: Formula | float) -> Value:
        return expression(owner, formula) if isinstance(formula, Formula) else formula

    stated = {name: event.formula for name, event in spliced.inputs.items() if event.formula}
    owners = {spliced.parts[name].model.key: spliced.parts[name].model for name in stated}.values()
    return (
        {name: expression(spliced.parts[name].model, formula) for name, formula in stated.items()},
        {named(owner, each.name): value(owner, each.value) for owner in owners for each in owner.parameters},
    )
