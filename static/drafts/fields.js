// Copies what is typed from a form to its draft, and back. Only touched fields are copied, each
// with the value that it opened on, so that the server still notices a colleague's change.

const SECRET = /password|^url$/; // as in facilities/logins/middleware.py
// Hidden fields that belong to one rendering of the page, or to one visible field.
const NOT_CONTEXT = /^(csrfmiddlewaretoken|confirmed)$|^initial-|-was$/;

const fieldsOf = (form) => [...form.querySelectorAll("input, select, textarea")];
const named = (form, name) => fieldsOf(form).filter((field) => field.name === name);
const isTick = (field) => ["checkbox", "radio"].includes(field.type);
const isContext = (field) => field.type === "hidden" && !NOT_CONTEXT.test(field.name);

export const hasSecret = (form) => fieldsOf(form).some((field) => SECRET.test(field.name));
export const isKept = (field) => field.name && !field.disabled && !SECRET.test(field.name)
  && !["hidden", "password", "file"].includes(field.type);

function valuesOf(field) {
  if (field.options) return [...field.selectedOptions].map((option) => option.value);
  return isTick(field) && !field.checked ? [] : [field.value];
}

function defaultsOf(field) {
  if (!field.options) return isTick(field) ? (field.defaultChecked ? [field.value] : []) : [field.defaultValue];
  const chosen = [...field.options].filter((option) => option.defaultSelected);
  return (chosen.length || field.multiple ? chosen : [field.options[0]]).map((option) => option.value);
}

function labelOf(field) {
  const heading = isTick(field) && field.closest("fieldset")?.querySelector("legend");
  return (field.ariaLabel ?? (heading || field.labels?.[0])?.textContent ?? field.name).trim();
}

// A grid keeps the values that a row opened on as JSON, in one hidden field.
function rowOf(field) {
  const column = field.dataset.column;
  const [hidden] = column ? named(field.form, `${field.name.slice(0, -column.length)}was`) : [];
  return hidden && { hidden, column, values: JSON.parse(hidden.value) };
}

function openedOn(field) {
  const row = rowOf(field);
  if (row) return [row.values[row.column]];
  return named(field.form, `initial-${field.name}`).map((hidden) => hidden.value);
}

function reopenOn(field, values) {
  const row = rowOf(field);
  if (row) row.hidden.value = JSON.stringify({ ...row.values, [row.column]: values[0] });
  else setHidden(field.form, `initial-${field.name}`, values);
}

export function setHidden(form, name, values) {
  for (const old of named(form, name)) old.remove();
  form.append(...values.map((value) => Object.assign(document.createElement("input"), { type: "hidden", name, value })));
}

// The idempotency key, and whatever else the form relied on when it was opened.
export function contextOf(form) {
  const context = {};
  for (const field of fieldsOf(form).filter(isContext)) (context[field.name] ??= []).push(field.value);
  return context;
}

export function copy(field, draft) {
  const group = named(field.form, field.name).filter(isKept);
  const first = draft.fields[field.name] ?? { label: labelOf(field), untouched: group.flatMap(defaultsOf), opened: openedOn(field) };
  const values = group.flatMap(valuesOf);
  const isCount = field.inputMode === "numeric" && field.value.trim() !== "";
  if (JSON.stringify(values) === JSON.stringify(first.untouched)) delete draft.fields[field.name];
  else draft.fields[field.name] = { ...first, values, countedAt: isCount ? Date.now() : null };
}

// A hidden `opened_NAME` holds the default of the field NAME. Were only the hidden one restored,
// today's default would pass for the person's own choice.
function resetDefault(group, values) {
  if (group.flatMap(defaultsOf).join() === values.join()) return;
  for (const field of group) {
    if (isTick(field)) field.defaultChecked = values.includes(field.value);
    else field.defaultValue = values[0];
    fill(field, values);
  }
}

function offers(group, values) {
  const [field] = group;
  if (!field || !(field.options || isTick(field))) return Boolean(field);
  const offered = [...(field.options ?? group)].map((choice) => choice.value);
  return values.every((value) => offered.includes(value));
}

// Returns the draft's entries for which the form no longer has a field, or that choice.
export function restore(form, draft) {
  for (const [name, values] of Object.entries(draft.context)) {
    const present = named(form, name);
    if (present.length && present.every(isContext)) setHidden(form, name, values);
    if (name.startsWith("opened_")) resetDefault(named(form, name.replace("opened_", "")).filter(isKept), values);
  }
  const homeless = [], filled = [];
  for (const [name, entry] of Object.entries(draft.fields)) {
    const group = named(form, name).filter(isKept);
    if (!offers(group, entry.values)) {
      homeless.push(entry);
      continue;
    }
    reopenOn(group[0], entry.opened);
    for (const field of group) fill(field, entry.values);
    filled.push(...group);
  }
  // For the preview, and for whatever else follows a field.
  for (const field of filled) field.dispatchEvent(new CustomEvent("input", { bubbles: true, detail: "restored" }));
  return homeless;
}

function fill(field, values) {
  if (field.options) for (const option of field.options) option.selected = values.includes(option.value);
  else if (isTick(field)) field.checked = values.includes(field.value);
  else field.value = values[0] ?? "";
  for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}
