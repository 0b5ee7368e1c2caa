"""Each kind of work has its own queue, so that mail and deadlines never wait behind an analysis, or each other."""

QUEUE_OF_TASK = {
    "castalia.analyse": "analyses",
    "castalia.run_imports": "analyses",
    "castalia.send_mail": "mail",
    "castalia.keep_schedule": "schedule",
}
QUEUES = list(dict.fromkeys(QUEUE_OF_TASK.values()))
