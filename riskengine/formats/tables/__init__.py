"""The one way to read a table, however it was saved or pasted, and to write one that is safe to open."""

from riskengine.formats.tables.columns import Column
from riskengine.formats.tables.problems import AmbiguityError, InputErrors, Problems
from riskengine.formats.tables.reading import read_table
from riskengine.formats.tables.table import Table
from riskengine.formats.tables.writing import write_csv, write_workbook

__all__ = [
    "AmbiguityError",
    "Column",
    "InputErrors",
    "Problems",
    "Table",
    "read_table",
    "write_csv",
    "write_workbook",
]
