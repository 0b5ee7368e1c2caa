// Shows the weights that a comparison implies as soon as it is complete. Without this they appear after a save.

const ITERATIONS = 200;

function ratioOf(pair) {
  const [above, below = 1] = pair.querySelector(":checked")?.value.split("/") ?? [];
  return above / below;
}

function normalised(values) {
  const total = values.reduce((sum, value) => sum + value);
  return [values.map((value) => value / total), total];
}

function weighChain(ratios) {
  return normalised(ratios.reduceRight((sizes, ratio) => [ratio * sizes[0], ...sizes], [1]));
}

// The principal eigenvector and its eigenvalue, by power iteration.
function weighPairs(pairs, ratios, size) {
  const matrix = Array.from({ length: size }, () => Array(size).fill(1));
  pairs.forEach(({ dataset: { first, second } }, at) => {
    matrix[first][second] = ratios[at];
    matrix[second][first] = 1 / ratios[at];
  });
  let [weights, eigenvalue] = normalised(Array(size).fill(1));
  for (let step = 0; step < ITERATIONS; step++) {
    [weights, eigenvalue] = normalised(matrix.map((row) => row.reduce((sum, cell, at) => sum + cell * weights[at], 0)));
  }
  return [weights, eigenvalue];
}

function show(comparison) {
  const pairs = [...comparison.querySelectorAll(".pair")];
  const ratios = pairs.map(ratioOf);
  const implied = comparison.querySelector("[data-implied]");
  implied.hidden = ratios.some(Number.isNaN);
  if (implied.hidden) return;

  const bars = [...implied.querySelectorAll("li")];
  const { randomIndex, limit } = comparison.dataset;
  const [weights, eigenvalue] = randomIndex ? weighPairs(pairs, ratios, bars.length) : weighChain(ratios);
  bars.forEach((bar, at) => {
    const share = `${Math.round(100 * weights[at])}%`;
    bar.querySelector("rect").setAttribute("width", share);
    bar.querySelector(".count").textContent = share;
  });
  if (!randomIndex) return;
  const consistency = Math.max(0, eigenvalue - bars.length) / (bars.length - 1) / randomIndex;
  implied.querySelector("[data-ratio]").textContent = consistency.toFixed(2);
  implied.querySelector("[data-consistent]").hidden = consistency > limit;
  implied.querySelector("[data-inconsistent]").hidden = consistency <= limit;
}

for (const comparison of document.querySelectorAll(".comparison")) {
  for (const name of ["change", "answer:written"]) comparison.closest(".question").addEventListener(name, () => show(comparison));
  show(comparison);
}
