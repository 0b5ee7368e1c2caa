// Redraws a scale as its terms are typed. The coordinates are those of templates/scales/figure.html.

const form = document.querySelector("[data-scale]");
const terms = form.querySelector(".terms");

function shape(name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return terms.appendChild(element);
}

function draw() {
  terms.replaceChildren();
  for (const row of form.querySelectorAll(".form-row")) {
    const field = (name) => row.querySelector(`[name$="-${name}"]`);
    const corners = ["a", "b", field("c").value ? "c" : "b", "d"].map((name) => parseFloat(field(name).value.replace(",", ".")));
    if (field("DELETE")?.checked || !corners.every((corner) => corner >= 0 && corner <= 1)) continue;
    const xs = corners.map((corner) => 20 + 360 * corner);
    shape("polygon", { points: xs.map((x, index) => `${x},${index % 3 ? 20 : 90}`).join(" ") });
    shape("text", { x: (xs[1] + xs[2]) / 2, y: 14 }).textContent = field("abbreviation").value || field("label").value.slice(0, 8);
  }
}

form.addEventListener("input", draw);
draw();
