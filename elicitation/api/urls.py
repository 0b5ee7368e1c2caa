from elicitation.api import (
    analyses,
    classical,
    documentation,
    exports,
    imports,
    risk_data,
    risk_models,
    segments,
    trees,
)

# In the order of the OpenAPI document.
MODULES = [imports, analyses, risk_models, trees, classical, segments, risk_data, exports, documentation]

urlpatterns = [route for module in MODULES for route in module.urlpatterns]
