"""The engine's side of an analysis. Run as a module, it serves `engine_process` and loads no Django."""

import os
import pickle
import queue
import signal
import sys
import threading
from dataclasses import dataclass

from elicitation.site.logs import trace_of
from riskengine import InputError, StudyInput, analyse


@dataclass(frozen=True)
class Outcome:
    """A StudyResult, or the cause of there being none."""

    result_json: str = ""
    engine_version: str = ""
    error: str = ""
    trace: str = ""  # for the log, when the fault is the engine's


def compute(input_json: str) -> Outcome:
    try:
        result = analyse(StudyInput.model_validate_json(input_json))
        return Outcome(result.model_dump_json(), result.engine_version)
    except InputError as error:
        return Outcome(error=str(error))
    except MemoryError:
        return Outcome(error="The analysis needed more memory than the server has.")
    except Exception as error:
        cause = f"The engine met an unexpected {type(error).__name__}. The server's log has the details."
        return Outcome(error=cause, trace=trace_of(error))


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to act on
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library that prints cannot corrupt a reply
    requests: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the parent has gone, so even an analysis under way is of no use

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(vars(compute(requests.get())), replies)
        replies.flush()


if __name__ == "__main__":
    _serve()
