// Small comforts. Every form works without them.

document.querySelector(".problems")?.focus();

const tab = document.querySelector('.tabs [aria-current="page"]');
if (tab) tab.parentElement.scrollLeft = tab.offsetLeft - tab.parentElement.clientWidth / 2;

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();

  const copy = event.target.closest("[data-copy]");
  if (copy) {
    const input = document.getElementById(copy.dataset.copy);
    input.select();
    navigator.clipboard?.writeText(input.value).then(() => (copy.textContent = "Copied"));
  }

  const link = event.target.closest('a[href^="#id_"]');
  const field = link && document.getElementById(link.hash.slice(1));
  if (field) {
    event.preventDefault();
    field.closest("details")?.setAttribute("open", "");
    field.scrollIntoView({ block: "center" });
    field.focus({ preventScroll: true });
  }
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (event.timeStamp - (form.lastSent ?? -Infinity) < 2000) event.preventDefault();
  else form.lastSent = event.timeStamp;
});

// A color that belongs to figures typed earlier must not stay beside new ones.
for (const failure of ["htmx:sendError", "htmx:responseError", "htmx:timeout"]) {
  document.addEventListener(failure, (event) => {
    const previews = event.target.closest("form")?.querySelectorAll("[data-preview]") ?? [];
    for (const preview of previews) preview.replaceChildren();
  });
}
