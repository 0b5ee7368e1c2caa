"""What following each of many simulated experts through a fault tree adds to their analysis."""

import time

import numpy as np

from benchmarks.harness import best_time, peak_megabytes, report
from riskengine import StudyInput, analyse, fuzzy


def study_of(question: dict, answers: list[list]) -> StudyInput:
    """An OR of ANDs of four, with one basic event for each question."""
    keys, names = [f"Q{n}" for n in range(len(answers))], [f"X{n}" for n in range(len(answers[0]))]
    gates = [{"key": f"G{n}", "kind": "and", "inputs": keys[n : n + 4]} for n in range(0, len(keys), 4)]
    tree = {
        "kind": "fault_tree",
        "key": "tree",
        "name": "Tree",
        "gates": [{"key": "top", "inputs": [gate["key"] for gate in gates]}, *gates],
        "events": [{"key": key, "binding": {"source": "question", "key": key}} for key in keys],
    }
    round_ = {
        "number": 1,
        "questions": [question | {"key": key, "text": key} for key in keys],
        "respondents": names,
        "answers": dict(zip(keys, answers, strict=True)),
    }
    experts = [{"pseudonym": name, "weight": 1 + n / len(names)} for n, name in enumerate(names)]
    return StudyInput.model_validate({"experts": experts, "rounds": [round_], "risk_models": [tree]})


def compare(label: str, study: StudyInput) -> None:
    assert len(analyse(study).risk_models[0].experts) == len(study.experts)
    bare = study.model_copy(update={"risk_models": []})
    whole, pooling = (best_time(lambda s=each: analyse(s), clock=time.process_time) for each in (study, bare))
    report(f"{label}: {whole:.2f} s with the tree over {pooling:.2f} s without", whole / pooling)


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    in_words = {"kind": "words", "terms": fuzzy.SCALES["likelihood7"]}
    compare("2,000 experts, 200 questions in words", study_of(in_words, rng.integers(1, 8, (200, 2000)).tolist()))
    as_quantiles = {"kind": "quantiles", "unit": "probability", "is_log": True}
    answers = np.sort(10 ** rng.uniform(-4, -1, (8, 1000, 3))).tolist()
    compare("1,000 experts, 8 questions in quantiles", study_of(as_quantiles, answers))
    report("Peak memory in MB", peak_megabytes())
