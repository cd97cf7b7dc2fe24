// Keeps what is typed in a form, in this tab alone, so that a save made offline does not lose it.
(() => {
  const { person, bound } = document.currentScript.dataset;
  const STORE = "drafts";
  const HOUR = 3600_000;
  const SECRET = /password|^url$/; // as in facilities/login.py
  const forms = [...document.querySelectorAll('main form[method="post"]')].filter((form) => form.elements.showing);
  let restoring = false;

  function change(act) {
    let kept;
    // A browser may refuse storage, and the form must work all the same.
    try { kept = JSON.parse(sessionStorage.getItem(STORE)); } catch {}
    if (kept?.person !== person) kept = { person, drafts: {} };
    for (const [key, draft] of Object.entries(kept.drafts)) {
      if (Date.now() - draft.at > HOUR) delete kept.drafts[key];
    }
    act(kept);
    try { sessionStorage.setItem(STORE, JSON.stringify(kept)); } catch {}
  }

  const keyOf = (form) => `${location.pathname}${location.search} ${forms.indexOf(form)}`;
  const named = (form, name) => [...form.elements].filter((field) => field.name === name);
  const isTick = (field) => ["checkbox", "radio"].includes(field.type);
  const isKept = (field) => field.name && !field.disabled && !SECRET.test(field.name)
    && !["hidden", "password", "file"].includes(field.type);

  // One address serves each collection in turn, so a draft names the one that its form opened on.
  const reportOf = (form) => [...named(form, "date"), ...named(form, "period")]
    .filter((field) => !isTick(field) || field.defaultChecked).map((field) => field.defaultValue).join(" ");

  function valuesOf(field) {
    if (field.options) return [...field.selectedOptions].map((option) => option.value);
    return isTick(field) && !field.checked ? [] : [field.value];
  }

  function fill(field, values) {
    if (field.options) for (const option of field.options) option.selected = values.includes(option.value);
    else if (isTick(field)) field.checked = values.includes(field.value);
    else field.value = values[0] ?? "";
    for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  }

  function restore(form, draft) {
    const fields = [...form.elements].filter((field) => isKept(field) && Object.hasOwn(draft.values, field.name));
    for (const field of fields) fill(field, draft.values[field.name]);
    restoring = true;
    for (const field of fields) field.dispatchEvent(new Event("input", { bubbles: true })); // for the preview
    restoring = false;

    const note = Object.assign(document.createElement("p"), { className: "notice warning draft", role: "status" });
    const discard = Object.assign(document.createElement("a"), { href: location.pathname + location.search, textContent: "discard it" });
    discard.addEventListener("click", () => change((kept) => delete kept.drafts[keyOf(form)]));
    note.append("Not saved yet: this is what you typed. Check it and save, or ", discard, ".");
    form.querySelector(".draft")?.remove();
    form.prepend(note);
  }

  function arrive(returning) {
    change((kept) => {
      // A form that makes a token or a link answers with that, to be copied, and with no message.
      const made = !returning && document.querySelector("[data-copy]") && !document.querySelector(".problems");
      if (made || document.querySelector(".notice.success")) delete kept.drafts[kept.sent];
      delete kept.sent;
      if (bound !== undefined) return; // the server has put back what was sent
      for (const form of forms) {
        const draft = kept.drafts[keyOf(form)];
        if (returning && draft?.report === reportOf(form)) restore(form, draft);
        else delete kept.drafts[keyOf(form)];
      }
    });
  }

  // Only the fields that were touched are kept, so a draft cannot undo someone else's change.
  document.addEventListener("input", ({ target: field }) => {
    if (restoring || !forms.includes(field.form) || !isKept(field)) return;
    change(({ drafts }) => {
      const draft = (drafts[keyOf(field.form)] ??= { report: reportOf(field.form), values: {} });
      draft.values[field.name] = named(field.form, field.name).filter(isKept).flatMap(valuesOf);
      draft.at = Date.now();
    });
  });

  document.addEventListener("submit", ({ target: form }) => change((kept) => {
    kept.sent = forms.includes(form) ? keyOf(form) : undefined;
    if (form.getAttribute("action")?.endsWith("/logout/")) kept.drafts = {};
  }));

  // By then htmx is listening for the input that refreshes a preview.
  document.addEventListener("DOMContentLoaded", () => {
    arrive(["back_forward", "reload"].includes(performance.getEntriesByType("navigation")[0]?.type));
  });
  window.addEventListener("pageshow", (event) => event.persisted && arrive(true));
})();
