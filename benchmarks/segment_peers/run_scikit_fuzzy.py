"""Both chained rule bases in scikit-fuzzy, given arrays. Reads a job on standard input and prints the answer."""

import json
import sys
import time

import numpy as np
import skfuzzy
from skfuzzy import control

job = json.load(sys.stdin)
a, b = (control.Antecedent(np.linspace(0, 1, 2001), name) for name in "ab")
# It has no height method, but the centroid of equal, narrow rectangles is the same number.
rectangle = np.array([-0.0100001, -0.01, 0.01, 0.0100001])
c = control.Consequent(np.concatenate([i / 4 + rectangle for i in range(5)]), "c")
for i in range(5):
    a[f"t{i}"] = skfuzzy.gaussmf(a.universe, i / 4, job["sigma"])
    b[f"t{i}"] = skfuzzy.gaussmf(b.universe, i / 4, job["sigma"])
    c[f"t{i}"] = skfuzzy.trapmf(c.universe, i / 4 + rectangle)
system = control.ControlSystem(
    [
        control.Rule(a[f"t{i}"] & b[f"t{j}"], c[f"t{term}"])
        for i, row in enumerate(job["grid"])
        for j, term in enumerate(row)
    ]
)
simulation = control.ControlSystemSimulation(system, cache=False)


def infer(rows, columns):
    simulation.input["a"], simulation.input["b"] = rows, columns
    simulation.compute()
    return simulation.output["c"]


activity, prevention, security = np.array(job["inputs"])
start = time.process_time()
index = infer(infer(activity, prevention), security)
print(json.dumps({"seconds": time.process_time() - start, "values": index.tolist()}))
