"""Safe ways to call OxiDD. It recurses once for each variable, and one of its operations cannot be interrupted."""

import faulthandler
import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable
from typing import TypeVar

from oxidd.util import DDMemoryError

from riskengine.trees.limits import Budget, TooLargeError

Result = TypeVar("Result")
_VARIABLES_SAFE_ON_ANY_STACK = 600
_VARIABLES_PER_MEGABYTE = 512
_GRACE_SECONDS = 5
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from riskengine.trees.native import serve; serve()"
_stack_size_lock = threading.Lock()


def run_here(work: Callable[[], Result], variables: int, budget: Budget) -> Result:
    """Run `work` on a stack deep enough for this many variables, and turn a full diagram into a refusal."""
    results: list[Result] = []
    errors: list[Exception] = []

    def run() -> None:
        try:
            results.append(work())
        except DDMemoryError:
            errors.append(budget.out_of_nodes())
        except TooLargeError as error:
            # Its traceback would keep the diagrams in memory for as long as the caller keeps the error.
            errors.append(TooLargeError(error.cause))
        except Exception as error:
            errors.append(error)

    if variables <= _VARIABLES_SAFE_ON_ANY_STACK:
        run()
    else:
        thread = threading.Thread(target=run, daemon=True)
        with _stack_size_lock:
            usual = threading.stack_size((8 + variables // _VARIABLES_PER_MEGABYTE) * 2**20)
            try:
                thread.start()
            finally:
                threading.stack_size(usual)
        thread.join()
    if errors:
        raise errors.pop()
    return results.pop()


def run_apart(work: Callable[[], Result], variables: int, budget: Budget) -> Result:
    """`run_here` in a child process, which can be stopped on time and gives all its memory back. `work` is pickled."""
    import subprocess  # Few trees come this far, and every command would pay for the import.

    with tempfile.TemporaryDirectory(prefix="castalia-") as scratch:
        try:
            child = subprocess.run(
                [sys.executable, "-c", _CHILD, *sys.path],
                input=pickle.dumps((work, variables, budget)),
                capture_output=True,
                timeout=budget.seconds_left,
                env={**os.environ, "TMPDIR": scratch, "OPENBLAS_NUM_THREADS": "1"},
            )
        except subprocess.TimeoutExpired:
            raise budget.out_of_time() from None
    if child.returncode == 1:
        raise RuntimeError(f"The decision-diagram process failed:\n{child.stderr.decode(errors='replace')}")
    if child.returncode:
        raise budget.out_of_memory()
    result = pickle.loads(child.stdout)
    if isinstance(result, TooLargeError):
        raise result
    return result


def serve() -> None:
    """The child's side of `run_apart`."""
    work, variables, budget = pickle.load(sys.stdin.buffer)
    faulthandler.dump_traceback_later(budget.seconds_left + _GRACE_SECONDS, exit=True)  # in case the parent is gone
    try:
        result = run_here(work, variables, budget)
    except TooLargeError as error:
        result = error
    except MemoryError:
        result = budget.out_of_memory()
    pickle.dump(result, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
