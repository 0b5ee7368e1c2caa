from django.urls import include, path

urlpatterns = [
    path("", include("elicitation.web.urls")),
    path("api/v1/", include("elicitation.api.urls")),
]
