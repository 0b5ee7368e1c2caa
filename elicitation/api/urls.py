from elicitation.api import classical, exports, imports, risk_data, segments, trees

urlpatterns = [
    route for module in (classical, exports, imports, risk_data, segments, trees) for route in module.urlpatterns
]
