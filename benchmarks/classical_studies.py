"""For bench_classical: cases imported as studies, analysed and exported again, in a database of their own."""

import os
from pathlib import Path
from typing import Any


def through_studies(cases: dict[str, tuple[str, str]], folder: str, figures: list[str]) -> dict[str, Any]:
    """By case, the exported files and the study's `figures`: each expert's, then the equal decision maker's."""
    import django
    from django.core.files import File
    from django.core.management import call_command

    for name in ("DATABASE_URL", "CELERY_BROKER_URL"):
        os.environ.pop(name, None)
    os.environ.update(DJANGO_SETTINGS_MODULE="elicitation.site.settings", CASTALIA_DATA_DIR=str(Path(folder, "data")))
    django.setup()
    call_command("migrate", verbosity=0)

    from elicitation.jobs.analyses import run_due_analyses
    from elicitation.models import User
    from elicitation.workflow.excalibur import export_round, import_files

    actor = User.objects.create_user("benchmark@castalia.invalid", name="Benchmark")
    found = {}
    for name, (dtt, rls) in cases.items():
        with Path(dtt).open("rb") as quantiles, Path(rls).open("rb") as realisations:
            study, _ = import_files(actor=actor, dtt=File(quantiles), rls=File(realisations))
        run_due_analyses()
        result, files = study.analyses.get().result.classical, export_round(study.rounds.get())
        assert result
        paths = [Path(folder, f"{name}.{extension}") for extension in ("dtt", "rls")]
        for path, content in zip(paths, (files.dtt, files.rls), strict=True):
            path.write_bytes(content)
        scores = [*result.experts, result.schemes["equal"].decision_maker]
        found[name] = {
            "files": list(map(str, paths)),
            "figures": {figure: [getattr(score, figure) for score in scores] for figure in figures},
        }
    return found
