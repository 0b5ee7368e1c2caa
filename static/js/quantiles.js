// Draws an expert's distribution as they type. The server reads the entries, so what is drawn is what is stored.

const DRAW_AFTER_MS = 150;
// On the way to 250, "2" is out of order: a complaint waits until typing has paused.
const COMPLAIN_AFTER_MS = 750;

class Quantiles {
  constructor(element) {
    this.element = element;
    this.boxes = [...element.querySelectorAll("[data-box]")];
    this.reading = element.querySelector(".reading");
    this.notice = element.closest(".question").querySelector("[data-notice]");
    this.shown = this.entries();
    element.classList.add("is-live");
    element.addEventListener("input", () => this.schedule());
    element.closest(".question").addEventListener("answer:written", () => this.schedule());
    element.addEventListener("click", (event) => this.choose(event.target.closest("[data-fills]")));
    element.addEventListener("keydown", (event) => this.advance(event));
    addEventListener("online", () => this.schedule());
    // Autosave may already have put back entries that were kept on this device.
    if (this.boxes.some((box) => box.value !== box.defaultValue)) this.draw();
  }

  entries() {
    return new URLSearchParams(this.boxes.map((box) => [box.dataset.box, box.value])).toString();
  }

  schedule() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.entries() === this.shown || this.draw(), DRAW_AFTER_MS);
  }

  async draw() {
    const entries = this.entries();
    const body = new URLSearchParams(entries);
    body.set("definition", this.element.dataset.definition);
    const reply = await fetch(this.element.dataset.readBack, { method: "POST", body })
      .then((response) => response.json())
      .catch(() => null);
    if (entries !== this.entries()) return;
    this.shown = reply && entries;
    // Without a reply, an old drawing beside new numbers would mislead.
    if (!reply) return this.reading.replaceChildren();
    setTimeout(() => this.show(entries, reply), reply.problem ? COMPLAIN_AFTER_MS : 0);
  }

  show(entries, { html, problem, faulty }) {
    if (entries !== this.entries()) return;
    this.reading.innerHTML = html;
    for (const box of this.boxes) box.ariaInvalid = faulty.includes(box.dataset.box) ? "true" : null;
    // Where answers are saved, the notice is autosave's.
    if (this.element.closest("[data-save]")) return;
    this.notice.hidden = !problem;
    this.notice.firstElementChild.textContent = problem;
  }

  choose(button) {
    if (!button) return;
    const box = this.boxes.find((each) => each.dataset.box === button.dataset.fills);
    box.value = button.value;
    box.focus();
    for (const type of ["input", "change"]) box.dispatchEvent(new Event(type, { bubbles: true }));
  }

  advance(event) {
    const at = this.boxes.indexOf(event.target);
    if (event.key !== "Enter" || at < 0 || at === this.boxes.length - 1) return;
    event.preventDefault();
    this.boxes[at + 1].focus();
  }
}

for (const element of document.querySelectorAll(".quantiles")) new Quantiles(element);
