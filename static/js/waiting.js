// Shows that slow work is under way: a file being sent, or one being made for download.

function showProgress(after, text) {
  const status = Object.assign(document.createElement("span"), { className: "waiting-note", role: "status" });
  const bar = Object.assign(document.createElement("progress"), { ariaLabel: text });
  status.append(text, bar);
  after.after(status);
  return status;
}

async function download(link) {
  link.ariaBusy = "true";
  link.parentElement.querySelector(".waiting-note")?.remove();
  const status = showProgress(link, "Preparing the file…");
  try {
    const response = await fetch(link.href);
    if (response.redirected) return location.reload(); // signed out meanwhile
    if (!response.ok) throw new Error(response.statusText);
    let received = 0;
    const counting = new TransformStream({
      transform(chunk, controller) {
        status.firstChild.textContent = `Received ${((received += chunk.length) / 1e6).toFixed(1)} MB…`;
        controller.enqueue(chunk);
      },
    });
    const href = URL.createObjectURL(await new Response(response.body.pipeThrough(counting)).blob());
    const name = response.headers.get("Content-Disposition").match(/filename="(.+?)"/)[1];
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    status.remove();
  } catch {
    status.replaceChildren("The file could not be made. Please try again.");
  } finally {
    link.ariaBusy = null;
  }
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-slow]");
  if (!link) return;
  event.preventDefault();
  if (!link.ariaBusy) download(link);
});

document.addEventListener("submit", (event) => {
  if (event.defaultPrevented || !event.submitter || event.target.enctype !== "multipart/form-data") return;
  const status = showProgress(event.submitter, "Working…");
  addEventListener("pageshow", () => status.remove(), { once: true });
});
