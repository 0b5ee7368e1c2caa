// Small conveniences. Every page works without them.

// Fields that matter only for one choice: data-shown-when names the deciding field, data-values its choices.
function showWhatApplies() {
  for (const element of document.querySelectorAll("[data-shown-when]")) {
    const control = element.closest("form").elements[element.dataset.shownWhen];
    const value = control.type === "checkbox" && !control.checked ? "" : control.value;
    element.hidden = !element.dataset.values.split(" ").includes(value) && !element.querySelector(".errorlist");
  }
}

async function copy(button) {
  const field = button.parentElement.querySelector("input");
  field.select();
  // The clipboard API exists only on HTTPS and loopback.
  await navigator.clipboard?.writeText(field.value).catch(() => document.execCommand("copy"));
  if (!navigator.clipboard) document.execCommand("copy");
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

function addRow(button) {
  const template = document.getElementById(button.dataset.addRow);
  const total = button.form.elements[`${template.dataset.prefix}-TOTAL_FORMS`];
  template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll("__prefix__", total.value++));
  template.previousElementSibling.querySelector("input, select")?.focus();
  showWhatApplies();
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (!button) return;
  if ("copy" in button.dataset) copy(button);
  if (button.dataset.addRow) addRow(button);
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) event.preventDefault();
  if (button.dataset.untick) {
    for (const box of button.form.querySelectorAll(button.dataset.untick)) box.checked = false;
  }
});

function enhance() {
  for (const element of document.querySelectorAll("[data-needs-script]")) element.hidden = false;
  showWhatApplies();
}
document.addEventListener("change", showWhatApplies);
document.addEventListener("htmx:afterSettle", enhance);
enhance();

// A refused form may be far down its page.
document.querySelector("main :is(.errorlist, .notice.error[role=alert])")?.scrollIntoView({ block: "center" });

const menu = document.querySelector(".menu details");
if (menu) {
  const wide = matchMedia("(min-width: 63.01rem)");
  wide.addEventListener("change", () => (menu.open = wide.matches));
  menu.open = wide.matches;
}

const zone = document.querySelector("[data-guess-zone] [name=time_zone]");
const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone && [...zone.options].some((option) => option.value === ownZone)) zone.value = ownZone;
