// Keeps what is typed in a form as a draft, and brings it back however its owner returns.
import { contextOf, copy, isKept, restore } from "./drafts/fields.js";
import { action, say, when } from "./drafts/notices.js";
import * as store from "./drafts/store.js";

const OLD_COUNTS_MS = 10 * 60_000;

export const forms = () => [...document.querySelectorAll('main form[method="post"]:has([name="showing"])')];
export const addressOf = (form) => new URL(form.getAttribute("action") ?? "", location.href).href.split("#")[0];

export function idOf(form) {
  if (form.dataset.draft) return `${location.pathname} ${form.dataset.draft}`;
  const address = addressOf(form);
  return `${address} ${forms().filter((each) => addressOf(each) === address).indexOf(form)}`;
}

export function draftOf(form) {
  const title = document.title.replace(/^Error: /, "").replace(/ · Surgeboard$/, "");
  const draft = store.read(idOf(form)) ?? { id: idOf(form), title, fields: {}, dated: "dated" in form.dataset };
  return { ...draft, page: location.pathname + location.search, context: contextOf(form), typedAt: Date.now() };
}

export const isEmpty = (draft) => !Object.keys(draft.fields).length;

// Counts are as old as the oldest of them.
export const countedAt = (draft) => Math.min(...Object.values(draft.fields).map((entry) => entry.countedAt ?? Infinity));

function discard(id) {
  store.remove(id);
  location.replace(location.pathname + location.search);
}

export function bringBack(form, draft) {
  if (isEmpty(draft)) return;
  const lost = restore(form, draft).map((entry) => `${entry.label}: ${entry.values.join(", ") || "no"}`);
  say(`draft ${draft.id}`, { within: form, tone: "warning draft" },
    `Not saved yet: this is what you typed ${when(draft.typedAt)}. Check it and save, or `,
    action("discard it", () => discard(draft.id)), ".",
    lost.length ? ` The form no longer has a place for ${lost.join("; ")}.` : "");
  sayAge(form);
}

function sayAge(form) {
  const draft = store.read(idOf(form));
  const old = draft?.dated && !draft.sending && Date.now() - countedAt(draft) >= OLD_COUNTS_MS;
  const words = old ? [
    `You typed these counts ${when(countedAt(draft))}, so they will be saved with that time. `,
    action("They are still right now", () => dateNow(form)),
  ] : [];
  say(`age ${idOf(form)}`, { within: form }, ...words);
}

function dateNow(form) {
  const draft = draftOf(form);
  for (const entry of Object.values(draft.fields)) entry.countedAt &&= Date.now();
  store.write(draft);
  sayAge(form);
}

document.addEventListener("input", ({ target: field, detail }) => {
  if (detail === "restored" || !forms().includes(field.form) || !isKept(field)) return;
  const draft = { ...draftOf(field.form), sending: null, changedSince: true };
  copy(field, draft);
  if (isEmpty(draft) && !draft.sent) store.remove(draft.id);
  else store.write(draft);
  sayAge(field.form);
});

document.addEventListener("click", (event) => {
  const discarding = event.target.closest("[data-discard]");
  if (discarding) store.remove(idOf(discarding.closest("form")));

  // Such a link leads to a view of what is stored, which would lack the changes.
  const link = event.target.closest("a[data-saved-first]");
  if (!link || !forms().some((form) => store.read(idOf(form)))) return;
  event.preventDefault();
  const anyway = Object.assign(link.cloneNode(), { className: "", textContent: "Open it without them" });
  anyway.removeAttribute("data-saved-first");
  say("saved first", { tone: "lost" }, `Save first: “${link.textContent.trim()}” does not have your unsaved changes. `, anyway);
});

// Back must not refill a new form with what was saved from the last one, nor show a spent form.
document.addEventListener("focusin", ({ target: { form } }) => forms().includes(form) && form.setAttribute("autocomplete", "off"));
window.addEventListener("pageshow", (event) => event.persisted && location.reload());
setInterval(() => forms().filter((form) => "dated" in form.dataset).forEach(sayAge), 30_000);
