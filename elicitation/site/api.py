"""Settings of the API's libraries."""

from importlib.metadata import version
from typing import Any

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["elicitation.api.access.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["elicitation.api.rate_limit.TokenThrottle"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "elicitation.api.errors.handle_exception",
}

SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "Castalia API",
    "DESCRIPTION": (
        "Run a Delphi study and read its results from a script. Create a token on the [API tokens](/tokens/) "
        "page, and send it as `Authorization: Bearer TOKEN`.\n\n"
        "## Errors\n\n"
        "Every error has the same shape. **400** means that the request does not match this document. **409** means "
        "that it matches, but breaks a rule or comes at the wrong time; the message says which."
    ),
    "VERSION": version("castalia"),
    "OAS_VERSION": "3.1.0",
    "DEFAULT_GENERATOR_CLASS": "elicitation.api.openapi.Generator",
    "POSTPROCESSING_HOOKS": [],
    "SORT_OPERATIONS": False,
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    # JavaScript. Swagger UI leaves its introduction outside any landmark, where screen readers would pass over it.
    "SWAGGER_UI_SETTINGS": """{
        docExpansion: "none",
        defaultModelsExpandDepth: -1,
        validatorUrl: null,
        onComplete: () => requestAnimationFrame(() => {
            Object.assign(document.querySelector(".information-container"), {role: "region", ariaLabel: "About"});
        }),
    }""",
}
