"""The kinds of risk model, one module each. The two unions here are the table of them."""

from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from riskengine.documents import located
from riskengine.risk_models.base import Unevaluated
from riskengine.risk_models.fault_tree import FaultTree, FaultTreeResult

__all__ = ["AnyModelResult", "AnyRiskModel"]

AnyRiskModel = Annotated[FaultTree, Field(discriminator="kind")]
AnyModelResult = Annotated[FaultTreeResult | Unevaluated, Field(discriminator="kind")]

_models: TypeAdapter[AnyRiskModel] = TypeAdapter(AnyRiskModel)


def read_risk_model(fields: dict[str, Any]) -> AnyRiskModel:
    with located():
        return _models.validate_python(fields)
