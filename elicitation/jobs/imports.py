def run_due_imports() -> None:
    """Carry out the confirmed imports that are waiting."""
