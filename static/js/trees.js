// Zooms a tree's diagram, and keeps the reader's place as htmx redraws the page. Editing works without it.

// A diagram is shown whole if that keeps it legible. Otherwise it scrolls, at a comfortable size.
const [LEGIBLE, COMFORTABLE] = [0.56, 0.8];
let chosenScale = null;
let place = null;

const canvas = () => document.querySelector(".canvas");
const drawing = () => document.querySelector(".canvas svg");
const naturalWidth = () => drawing().viewBox.baseVal.width;
const fitting = () => Math.min(1, (canvas().clientWidth - 2) / naturalWidth());

function scale() {
  drawing().setAttribute("width", naturalWidth() * (chosenScale ?? (fitting() >= LEGIBLE ? fitting() : COMFORTABLE)));
}

function centre(box) {
  const [frame, at] = [canvas().getBoundingClientRect(), box.getBoundingClientRect()];
  if (at.left < frame.left || at.right > frame.right) canvas().scrollLeft += (at.left + at.right - frame.left - frame.right) / 2;
  if (at.top < frame.top || at.bottom > frame.bottom) canvas().scrollTop += (at.top + at.bottom - frame.top - frame.bottom) / 2;
}

function show() {
  if (!drawing()) return;
  scale();
  if (place) canvas().scrollTo(place);
  const box = drawing().querySelector(".selected") ?? (!place && drawing().querySelector(".root"));
  if (box) centre(box);
  document.querySelector(".errorlist, [role=alert], .panel")?.scrollIntoView({ block: "nearest" });
}

function complain() {
  document.getElementById("not-saved")?.remove();
  const notice = Object.assign(document.createElement("p"), { id: "not-saved", className: "notice error", role: "alert" });
  notice.textContent = "The server did not answer as expected. What you typed is still here: try again.";
  (document.querySelector(".panel") ?? document.querySelector(".workbench").parentElement).prepend(notice);
  notice.scrollIntoView({ block: "nearest" });
}

document.addEventListener("click", ({ target }) => {
  const zoom = target.closest("[data-zoom]")?.dataset.zoom;
  if (zoom) {
    const present = drawing().getAttribute("width") / naturalWidth();
    chosenScale = zoom === "fit" ? fitting() : Math.min(Math.max(present * zoom, 0.05), 2.5);
    scale();
  }
  // Each box stands for a link in the outline, which is the way there by keyboard.
  const url = target.closest("[data-url]")?.dataset.url;
  if (url) [...document.querySelectorAll(".outline .name")].find((link) => link.getAttribute("href") === url)?.click();
});
document.addEventListener("htmx:beforeSwap", () => {
  place = canvas() && { left: canvas().scrollLeft, top: canvas().scrollTop };
});
document.addEventListener("htmx:afterSettle", show);
document.addEventListener("htmx:sendError", complain);
document.addEventListener("htmx:responseError", complain);
addEventListener("resize", () => drawing() && scale());
// Going back shows the tree as it is now, with its present revision.
htmx.config.refreshOnHistoryMiss = true;
htmx.config.defaultSettleDelay = 0;
htmx.config.attributesToSettle = [];
show();
