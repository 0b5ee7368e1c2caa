"""Failure given a hit by OpenTURNS's Monte Carlo, to 1% error. Reads a job on standard input and prints the answer."""

import json
import sys
import time

import openturns as ot

# `kind` is uniform, and picks a plain gouge, a gouge in a dent or a harmless dent.
MARGIN = """
var x := min(depth / {wall}, 0.999999);
var folias := sqrt(1 + 0.52 * length^2 / ({diameter} * {wall}));
var collapse := {flow} * (1 - x);
if (kind < 510 / 689) {{ margin := collapse / (1 - x / folias) - {hoop}; }}
else if (kind < 623 / 689) {{
  var y1 := 1.12 - 0.23 * x + 10.6 * x^2 - 21.7 * x^3 + 30.4 * x^4;
  var y2 := 1.12 - 1.39 * x + 7.32 * x^2 - 13.1 * x^3 + 14.0 * x^4;
  var y := y1 * (1 - 1.8 * 1.43 * dent / {diameter}) + y2 * 5.1 * 1.43 * dent / {wall};
  var toughness := 1356 * 207000 / 53.55 * exp((log(0.738 * {charpy}) - 1.9) / 0.57);
  margin := collapse * 2 / pi_ * acos(exp(-pi_ * toughness / (8 * collapse^2 * y^2 * depth))) - {hoop};
}}
else {{ margin := 1; }};
"""
sizes = [ot.WeibullMin(125.4, 0.573), ot.WeibullMin(0.916, 0.674), ot.WeibullMin(9.382, 1.018)]
defect = ot.RandomVector(ot.JointDistribution([*sizes, ot.Uniform(0, 1)]))


def failure_probability(pipe):
    margin = ot.SymbolicFunction(["length", "depth", "dent", "kind"], ["margin"], MARGIN.format(**pipe))
    event = ot.ThresholdEvent(ot.CompositeRandomVector(margin, defect), ot.LessOrEqual(), 0)
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setBlockSize(10_000)
    algorithm.setMaximumOuterSampling(10_000)
    algorithm.setMaximumCoefficientOfVariation(0.01)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


pipes = json.load(sys.stdin)["pipes"]
ot.TBB.Disable()  # threads would add to its processor time
ot.RandomGenerator.SetSeed(0)
start = time.process_time()
values = [failure_probability(pipe) for pipe in pipes]
print(json.dumps({"seconds": time.process_time() - start, "values": values}))
