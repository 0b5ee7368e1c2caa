"""The REST API."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    # django-stubs' plugin crashes on many-to-many fields unless mypy comes upon this module before Model's.
    import django.db.models.fields.related_descriptors  # noqa: F401
