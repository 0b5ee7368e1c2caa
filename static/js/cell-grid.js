// Makes a table of inputs behave like a spreadsheet. The form works without it.

const form = document.querySelector("form[data-grid]");
const body = form?.querySelector("tbody");
const cellsOf = (row) => [...row.querySelectorAll("input:not([type=hidden], [type=checkbox])")];

function addRow() {
  const row = body.lastElementChild.cloneNode(true);
  row.querySelector("[type=hidden]")?.remove();
  row.cells[0].textContent = "new";
  for (const input of row.querySelectorAll("input")) {
    input.name = input.name.replace(/\d+$/, body.rows.length);
    input.setAttribute("aria-label", input.getAttribute("aria-label").replace(/row \w+$/, "row new"));
    input.className = "";
    if (input.type === "checkbox") input.checked = false;
    else input.value = input.defaultValue = "";
  }
  return body.appendChild(row);
}

function markChanged(input) {
  input.classList.toggle("changed", input.value !== input.defaultValue);
  form.dataset.unsaved = "";
}

function paste(event) {
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  const first = event.target.closest("tr");
  const column = cellsOf(first).indexOf(event.target);
  if (column < 0 || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const lines = text.split(/\r?\n/).map((line) => line.split("\t"));
  const canGrow = form.querySelector("[data-grid-add]");
  const room = (canGrow ? Math.max(body.rows.length, 80) : body.rows.length) - first.sectionRowIndex;
  const width = cellsOf(first).length - column;
  if (lines.length > room || lines.some((cells) => cells.length > width)) {
    const advice = canGrow ? " For a whole table, use “Paste or upload”." : "";
    alert(`That block does not fit: from this cell there is room for ${room} rows of ${width}.${advice}`);
    return;
  }
  lines.forEach((cells, down) => {
    const inputs = cellsOf(body.rows[first.sectionRowIndex + down] ?? addRow());
    cells.forEach((cell, across) => {
      inputs[column + across].value = cell.trim();
      markChanged(inputs[column + across]);
    });
  });
}

function move(event) {
  if (event.target.list) return; // the arrows choose among its suggestions
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const row = event.target.closest("tr");
  const next = step && body.rows[row.sectionRowIndex + step];
  const target = next && cellsOf(next)[cellsOf(row).indexOf(event.target)];
  if (!target) return;
  event.preventDefault();
  target.focus();
  target.select();
}

if (body) {
  body.addEventListener("input", (event) => markChanged(event.target));
  body.addEventListener("paste", paste);
  body.addEventListener("keydown", move);
  form.querySelector("[data-grid-add]")?.addEventListener("click", () => cellsOf(addRow())[0].focus());
  form.addEventListener("submit", () => delete form.dataset.unsaved);
  addEventListener("beforeunload", (event) => "unsaved" in form.dataset && event.preventDefault());
}
