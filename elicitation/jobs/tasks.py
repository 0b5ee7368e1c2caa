"""The jobs as Celery tasks."""

from elicitation.jobs.analyses import due_analyses, run_analysis
from elicitation.jobs.deadlines import keep_schedule
from elicitation.jobs.mail import send_due_mail
from elicitation.site.celery import app

analyse = app.task(run_analysis, name="castalia.analyse")
send_mail = app.task(send_due_mail, name="castalia.send_mail")


@app.task(name="castalia.sweep")
def sweep() -> None:
    """Find work whose message was lost, and whatever has fallen due."""
    keep_schedule()
    send_mail.delay()
    for analysis_id in due_analyses().values_list("pk", flat=True):
        analyse.delay(analysis_id)
