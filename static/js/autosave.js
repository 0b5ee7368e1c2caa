// Saves each answer as it is given.
//
// A save names the revision that it replaces, so the server refuses one that comes late. A save whose reply was lost
// is repeated unchanged before anything newer is sent, so that it is never mistaken for another device's answer.
// Until the server has acknowledged an answer, the browser's storage holds it.

const form = document.querySelector("form[data-save]");
const bar = form.querySelector(".statusbar");
const words = bar.dataset;
const BOOKKEEPING = ["revision", "seen"];
let timer;
let failures = 0;
let running = null;

class Question {
  isChanged = false;
  unacknowledged = null;
  isStuck = false; // refused or in conflict: sending it again would not help

  constructor(element) {
    this.element = element;
    this.storageKey = `castalia:${form.dataset.owner}:${element.id}`;
    this.controls = [...element.querySelectorAll(`[name^="${element.id}-"]`)];
    this.takesValue = Boolean(element.querySelector(".question-foot details"));
  }

  nameOf(control) {
    return control.name.slice(this.element.id.length + 1);
  }

  read() {
    const given = this.controls.filter((control) => !["radio", "checkbox"].includes(control.type) || control.checked);
    return Object.fromEntries(given.map((control) => [this.nameOf(control), control.value]));
  }

  // Until the server has judged a change, whatever is chosen or typed counts.
  get isAnswered() {
    if (!this.isChanged || this.isStuck) return "answered" in this.element.dataset;
    const isAside = (name) => [...BOOKKEEPING, "kept"].includes(name) || (name === "rationale" && this.takesValue);
    return Object.entries(this.read()).some(([name, value]) => value && !isAside(name));
  }

  write(fields, only = () => true) {
    for (const control of this.controls.filter((each) => only(this.nameOf(each)))) {
      const value = fields[this.nameOf(control)] ?? "";
      if (["radio", "checkbox"].includes(control.type)) control.checked = control.value === value;
      else control.value = control.type === "hidden" || value !== "cannot_judge" ? value : "";
      if (value && control.closest("details")) control.closest("details").open = true;
    }
    this.element.dispatchEvent(new CustomEvent("answer:written", { bubbles: true }));
  }

  touch(delay) {
    this.isChanged = true;
    if (!this.element.querySelector("[data-conflict]:not([hidden])")) this.isStuck = false;
    this.remember();
    this.say(words.saving);
    schedule(delay);
  }

  remember() {
    try {
      if (this.isChanged) localStorage.setItem(this.storageKey, JSON.stringify([this.read(), this.unacknowledged]));
      else localStorage.removeItem(this.storageKey);
    } catch {
      // Storage is full or forbidden. The answer is still on the page.
    }
  }

  recall() {
    let fields;
    try {
      [fields, this.unacknowledged] = JSON.parse(localStorage.getItem(this.storageKey)) ?? [null, null];
    } catch {
      return;
    }
    if (fields) {
      this.write(fields);
      this.touch(0);
    }
  }

  say(text) {
    this.element.querySelector(".saved-state").textContent = text;
  }

  explain(message, { isConflict = false } = {}) {
    const notice = this.element.querySelector("[data-notice]");
    notice.hidden = !message;
    notice.firstElementChild.textContent = message;
    notice.querySelector("[data-conflict]").hidden = !isConflict;
  }

  async send() {
    this.unacknowledged ??= this.read();
    this.remember();
    const sent = this.unacknowledged;
    const reply = await post(this.element, sent);
    this.unacknowledged = null;
    this.isStuck = reply.state !== "saved";
    this.stored = reply.fields;
    this.explain(reply.message, { isConflict: reply.state === "conflict" });
    if (!this.isStuck) {
      this.isChanged = JSON.stringify(sent) !== JSON.stringify(this.read());
      this.write(reply.fields, (name) => BOOKKEEPING.includes(name));
      this.element.toggleAttribute("data-answered", reply.answered);
      this.element.querySelector(".live").innerHTML = reply.live;
    }
    this.remember();
    this.say(this.isStuck ? words.notSaved : this.isChanged ? words.saving : words.saved);
  }

  resolve(choice) {
    this.write(this.stored, (name) => choice === "stored" || BOOKKEEPING.includes(name));
    this.explain("");
    this.touch(0);
  }
}

async function post(element, fields) {
  const body = new URLSearchParams(Object.entries(fields).map(([name, value]) => [`${element.id}-${name}`, value]));
  const url = `${form.dataset.save}answers/${element.id.slice(1)}/`;
  const response = await fetch(url, { method: "POST", body, signal: AbortSignal.timeout?.(15000) });
  if (response.status === 404) return { state: "refused", message: words.gone };
  if (![200, 409].includes(response.status)) throw new Error(`The server answered ${response.status}.`);
  return response.json();
}

const questions = new Map([...form.querySelectorAll(".question")].map((element) => [element, new Question(element)]));
const unsaved = () => [...questions.values()].filter((question) => question.isChanged);
const sendable = () => unsaved().find((question) => !question.isStuck);

function showState() {
  const state = unsaved().some((each) => each.isStuck) ? "refused" : !sendable() ? "allSaved" : failures ? "waiting" : "saving";
  const status = bar.querySelector("[role=status]");
  bar.dataset.state = state;
  if (status.textContent !== words[state]) status.textContent = words[state];
  const answered = [...questions.values()].filter((question) => question.isAnswered).length;
  bar.querySelector("[data-count]").textContent = bar.querySelector("progress").value = answered;
}

function schedule(delay) {
  clearTimeout(timer);
  timer = setTimeout(flush, delay);
  showState();
}

async function sendAll() {
  try {
    for (let question; (question = sendable()); failures = 0) await question.send();
  } catch {
    for (const question of unsaved()) question.say(words.notSaved);
    schedule(Math.min(1000 * 2 ** failures++, 15000));
  }
  showState();
}

function flush() {
  return (running ??= sendAll().finally(() => (running = null)));
}

function onEdit(event) {
  const control = event.target;
  const question = questions.get(control.closest(".question"));
  if (!question || !control.name) return;
  if (question.nameOf(control) !== "rationale") question.write({}, (name) => name === "kept");
  if (!["rationale", "abstain"].includes(question.nameOf(control))) question.write({}, (name) => name === "abstain");
  const isTyping = event.type === "input" && control.matches("textarea, [type=text], [type=number]");
  // A number is sent only when the expert leaves it: half of one would count as an answer.
  if (isTyping && !control.matches("textarea") && "realTime" in form.dataset) return;
  question.touch(isTyping ? 900 : 250);
}

form.addEventListener("input", onEdit);
form.addEventListener("change", (event) => event.target.matches("[type=text], [type=number]") && onEdit(event));

form.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  const question = questions.get(button?.closest(".question"));
  if (!question || !(button.dataset.fields || button.dataset.resolve)) return;
  event.preventDefault();
  if (button.dataset.resolve) return question.resolve(button.dataset.resolve);
  question.write({ ...JSON.parse(button.dataset.fields), kept: "1" }, (name) => ![...BOOKKEEPING, "rationale"].includes(name));
  question.touch(0);
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  await flush();
  if (unsaved().length) unsaved()[0].element.scrollIntoView();
  else if (event.submitter?.name === "review") location.assign(`${form.dataset.save}review/`);
});

addEventListener("online", flush);
document.addEventListener("visibilitychange", flush);
addEventListener("beforeunload", (event) => sendable() && event.preventDefault());

for (const element of form.querySelectorAll("[data-without-script]")) element.hidden = true;
for (const question of questions.values()) question.recall();
showState();
