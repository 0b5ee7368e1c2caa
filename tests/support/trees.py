"""Short ways to write the parts of a tree's definition."""


def gate(key, kind, *inputs, **fields):
    return {"key": key, "kind": kind, "inputs": list(inputs), **fields}


def bound(name, source, **binding):
    return {"key": name, "binding": {"source": source, **binding}}


def stated(key, value, **fields):
    return bound(key, "point", value=value, **fields)


def asked(key, question=None):
    return bound(key, "question", key=question or key)


def linked(key, model, output="top"):
    return bound(key, "model", key=model, output=output)


def barrier_paths(*barriers):
    """Each barrier is met only once the earlier ones have failed. The outcomes are "B holds" and "All fail"."""
    failed = [{"barrier": key, "fails": True} for key in barriers]
    stopped = [
        {"steps": [*failed[:at], {"barrier": key, "fails": False}], "outcome": f"{key} holds"}
        for at, key in enumerate(barriers)
    ]
    return [*stopped, {"steps": failed, "outcome": "All fail"}]
