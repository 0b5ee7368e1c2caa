from elicitation.workflow.imports.uploads import delete_stale_uploads


def run_due_imports() -> None:
    """Carry out the confirmed imports that are waiting."""
    delete_stale_uploads()
