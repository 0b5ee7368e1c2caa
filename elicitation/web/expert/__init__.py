"""The pages behind an expert's private link."""

from django.urls import path

from elicitation.web.expert import answering, own_data, results, saving, welcome

urlpatterns = [
    path("", welcome.home, name="expert-home"),
    path("about/", welcome.about, name="expert-about"),
    path("profile/", welcome.profile, name="expert-profile"),
    path("leave/", welcome.leave_study, name="expert-leave"),
    path("data.json", own_data.download, name="expert-data"),
    path("erase/", own_data.erase, name="expert-erase"),
    path("results/", results.results, name="expert-results"),
    path("files/<int:attachment_id>/", results.attachment, name="expert-file"),
    path("rounds/<int:round_id>/", answering.questions, name="expert-questions"),
    path("rounds/<int:round_id>/answers/<int:question_id>/", saving.save, name="expert-save"),
    path("rounds/<int:round_id>/review/", answering.review, name="expert-review"),
]
