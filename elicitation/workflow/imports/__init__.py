"""The one way to bring in a table: preview it, correct the guesses, then store all of it or none.

Describe a kind of table as an `Importer`. The pages and the API each turn one into an endpoint.
"""

from elicitation.workflow.imports.importer import Expected, Importer, Option, Reading, Sample
from elicitation.workflow.imports.previews import Preview, preview, store

__all__ = ["Expected", "Importer", "Option", "Preview", "Reading", "Sample", "preview", "store"]
