from riskengine.errors import InputError


class WorkflowError(InputError):
    """An act that the rules refuse. The message is written for the person who tried it."""
