"""The kinds of risk model, as the pages know them."""

from elicitation.web.model_kinds.base import ModelKind

MODEL_KINDS: dict[str, ModelKind] = {}
