"""Both chained rule bases in pyfuzzylite, vectorised. Reads a job on standard input and prints the answer."""

import json
import sys
import time

import fuzzylite as fl
import numpy as np

job = json.load(sys.stdin)
both, combine = {"product-sum": (fl.AlgebraicProduct, fl.UnboundedSum), "min-max": (fl.Minimum, fl.Maximum)}[
    job["inference"]
]
inputs = [
    fl.InputVariable(name, terms=[fl.Gaussian(f"t{i}", i / 4, job["sigma"]) for i in range(5)]) for name in ("a", "b")
]
output = fl.OutputVariable(
    "c", aggregation=combine(), defuzzifier=fl.WeightedAverage(), terms=[fl.Constant(f"t{i}", i / 4) for i in range(5)]
)
rules = [
    fl.Rule.create(f"if a is t{i} and b is t{j} then c is t{term}")
    for i, row in enumerate(job["grid"])
    for j, term in enumerate(row)
]
block = fl.RuleBlock(conjunction=both(), activation=fl.General(), rules=rules)
engine = fl.Engine(input_variables=inputs, output_variables=[output], rule_blocks=[block])


def infer(rows, columns):
    inputs[0].value, inputs[1].value = rows, columns
    engine.process()
    return output.value


activity, prevention, security = np.array(job["inputs"])
times = []
for _ in range(job["repeats"]):
    start = time.process_time()
    index = infer(infer(activity, prevention), security)
    times.append(time.process_time() - start)
print(json.dumps({"seconds": min(times), "values": index.tolist()}))
