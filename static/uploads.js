// Comforts for the import pages, which work without them.

// Too much is refused here, before the wait for it to be sent.
document.addEventListener("submit", (event) => {
  for (const field of event.target.querySelectorAll("[data-most]")) {
    const size = field.files ? field.files[0]?.size : new Blob([field.value]).size;
    field.setCustomValidity(size > field.dataset.most ? field.dataset.tooMuch : "");
    if (!field.reportValidity()) {
      event.preventDefault();
      event.stopPropagation();
    }
  }
}, true);

document.addEventListener("change", ({ target: field }) => {
  if (field.name === "sheet") field.form.requestSubmit();

  const shown = field.closest(".pairing")?.querySelector(".samples");
  if (!shown) return;
  const samples = new Map(Object.entries(JSON.parse(document.getElementById("samples").textContent)));
  const cells = samples.get(field.value) ?? [];
  shown.replaceChildren(...cells.map((textContent) => Object.assign(document.createElement("samp"), { textContent })));
});

document.getElementById("progress")?.addEventListener("htmx:afterRequest", ({ detail }) => {
  if ([401, 403, 404].includes(detail.xhr.status)) location.reload();
  document.getElementById("unheard").hidden = Boolean(detail.successful);
});
