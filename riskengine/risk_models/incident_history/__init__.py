"""Incident records beside the panel's estimates."""

from riskengine.risk_models.incident_history.definition import CauseMapping, IncidentHistory
from riskengine.risk_models.incident_history.result import IncidentHistoryResult

__all__ = ["CauseMapping", "IncidentHistory", "IncidentHistoryResult"]
