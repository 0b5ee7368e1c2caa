"""The Open-PSA Model Exchange Format (MEF): fault trees, event trees and their data, as XML."""

from riskengine.formats.openpsa.expressions import Expression
from riskengine.formats.openpsa.model import Model
from riskengine.formats.openpsa.reader import read_model
from riskengine.formats.openpsa.writer import write_model

__all__ = ["Expression", "Model", "read_model", "write_model"]
