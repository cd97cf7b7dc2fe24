// The drafts of the person who is logged in. They stay in this browser until saved or discarded.

export const person = document.querySelector("meta[name=person]").content;
const PREFIX = "draft ";
const OWN = `${PREFIX}${person} `;
const LASTS_MS = 7 * 24 * 3600_000; // as in facilities/web/forms/base.py
const unstored = new Map(); // a browser may refuse storage, and saving must work all the same

function parsed(name) {
  try { return JSON.parse(localStorage.getItem(name)); } catch { return null; }
}

function names() {
  try { return Object.keys(localStorage).filter((name) => name.startsWith(PREFIX)); } catch { return []; }
}

export const read = (id) => unstored.get(id) ?? parsed(OWN + id);

export function write(draft) {
  try {
    localStorage.setItem(OWN + draft.id, JSON.stringify(draft));
    unstored.delete(draft.id);
  } catch {
    remove(draft.id); // an older copy must not come back in its place
    unstored.set(draft.id, draft);
  }
}

export function remove(id) {
  unstored.delete(id);
  try { localStorage.removeItem(OWN + id); } catch {}
}

export const outlastsThePage = (id) => !unstored.has(id);
export const all = () => names().filter((name) => name.startsWith(OWN)).map(parsed).filter((draft) => draft?.fields);

// Any open tab may be retrying a save. Each looks for this mark before its next try.
export function stopSending(id) {
  const sending = read(id)?.sending;
  if (sending) write({ id: `stopped ${sending.id}`, typedAt: Date.now() });
}

export const isStopped = (sending) => Boolean(read(`stopped ${sending.id}`));

for (const name of names()) {
  if (!(Date.now() - parsed(name)?.typedAt < LASTS_MS)) localStorage.removeItem(name);
}
