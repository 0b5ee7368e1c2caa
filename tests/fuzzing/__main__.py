"""`python -m tests.fuzzing TARGET SECONDS`. Each new kind of failure is saved under data/fuzzing."""

import sys
import tempfile
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["riskengine"]):
    from riskengine import InputError
    from tests.fuzzing.targets import TARGETS

name, seconds = sys.argv[1:]
target, seeds = TARGETS[name]
findings, seen = Path("data/fuzzing"), set()
findings.mkdir(parents=True, exist_ok=True)


def attempt(data):
    try:
        target(data)
    except InputError:
        pass
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        frame = traceback.extract_tb(error.__traceback__)[-1]
        if (kind := f"{name}-{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}") not in seen:
            seen.add(kind)
            (findings / kind).write_bytes(data)
            print(f"FINDING {kind}: {str(error)[:200]}", flush=True)


corpus = Path(tempfile.mkdtemp(prefix=f"{name}-", dir=findings))
for number, seed in enumerate(seeds()):
    (corpus / str(number)).write_bytes(seed)
options = [f"-max_total_time={seconds}", "-timeout=60", "-verbosity=0", "-print_final_stats=1"]
atheris.Setup([sys.argv[0], str(corpus), *options, f"-artifact_prefix={findings}/{name}-"], attempt)
atheris.Fuzz()
