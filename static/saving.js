// Sends forms in the background, so that a lost connection costs neither the page nor what is in it.
// The server's side is facilities/web/forms/background.py.
import { addressOf, bringBack, countedAt, discard, draftOf, forget, forms, idOf, isEmpty, keep, onPage } from "./drafts.js";
import { hasSecret, setHidden } from "./drafts/fields.js";
import { action, link, say, when } from "./drafts/notices.js";
import * as store from "./drafts/store.js";

const HEADER = "Background-Save";
const TIMEOUT_MS = 20_000;
const SLOW_MS = 2_000;
const LONGEST_PAUSE_MS = 15_000;
const LONGEST_BUTTON_BODY = 1000;
// Counts carry their own time. Anything else would take effect late, as if it were new.
const RETRY_FOR_MS = { dated: 12 * 3600_000, other: 15 * 60_000 };

const underWay = new Map(); // by draft id, what is being sent and the controller that stops its retries
let csrfToken = document.querySelector("[name=csrfmiddlewaretoken]")?.value;

const warn = (draft, ...words) => say(`saving ${draft.id}`, { tone: "lost" }, ...words);
const tell = (draft, words) => say(`saving ${draft.id}`, { tone: "success" }, words);
const formOf = (draft) => forms().find((form) => idOf(form) === draft.id);
const isLate = (draft) => Date.now() - draft.sending.since > RETRY_FOR_MS[draft.dated ? "dated" : "other"];
const withoutKey = (body) => body.replace(/(^|&)showing=[^&]*/g, "");
const secondsSince = (moment) => Math.max(0, Math.round((Date.now() - moment) / 1000));

function pause(ms, signal) {
  return new Promise((resolve) => {
    setTimeout(resolve, ms);
    window.addEventListener("online", resolve, { once: true, signal });
    signal.addEventListener("abort", resolve);
  });
}

const agesOf = (draft) => ({
  typed_seconds_ago: secondsSince(Math.min(countedAt(draft), draft.sending.since)),
  saved_seconds_ago: secondsSince(draft.sending.since),
});

// Null means that nothing came from this site, or that the site asks for another try.
async function attempt(draft, inPlace) {
  const body = new URLSearchParams(draft.sending.body);
  body.set("csrfmiddlewaretoken", csrfToken);
  for (const [name, seconds] of Object.entries(agesOf(draft))) body.set(name, seconds);
  try {
    const headers = { [HEADER]: inPlace ? "in-place" : "page" };
    const response = await fetch(draft.sending.address, { method: "POST", body, headers, signal: AbortSignal.timeout?.(TIMEOUT_MS) });
    const outcome = response.headers.get(HEADER);
    csrfToken = response.headers.get("X-CSRFToken") ?? csrfToken;
    if ([409, 429, 503].includes(response.status) || !(outcome || response.status === 413)) return null;
    const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
    const content = isJson ? await response.json() : { html: await response.text() };
    return { status: response.status, saved: outcome === "saved", ...content };
  } catch {
    return null;
  }
}

async function send(draft, form) {
  const stop = new AbortController();
  underWay.set(draft.id, { stop, body: draft.sending.body });
  form?.setAttribute("aria-busy", "true");
  const inPlace = !form || "inPlace" in form.dataset;
  const what = form && !inPlace ? "" : `“${draft.title}”: `;
  const giveUp = (...words) => {
    finish(draft.id, form);
    warn(draft, ...words);
  };
  const stopTrying = () => {
    store.stopSending(draft.id);
    keep({ ...draft, sending: null });
    giveUp(`${what}No longer being sent. Once you are connected, reload to see whether it arrived.`);
  };
  const slow = setTimeout(() => stop.signal.aborted || warn(draft, `${what}Saving…`), SLOW_MS);
  let answer = null;
  for (let wait = 1000; !isLate(draft); wait = Math.min(wait * 2, LONGEST_PAUSE_MS)) {
    answer = await attempt(draft, inPlace);
    clearTimeout(slow);
    if (answer || stop.signal.aborted) break;
    warn(draft, `${what}Not sent yet, retrying. Keep this page open while it is waiting. If it is urgent, phone. `, action("Stop trying", stopTrying));
    await pause(wait, stop.signal);
    if (stop.signal.aborted) return;
    if (store.isStopped(draft.sending)) return giveUp(`${what}No longer being sent from here, since you changed or stopped it in another tab.`);
    if (!form && !store.read(draft.id)?.sending) return giveUp(); // another tab has had the answer
  }
  clearTimeout(slow);
  if (stop.signal.aborted) return answer?.saved && tellArrival(draft, `${what}What you first sent had already arrived.`);
  if (!answer?.then || inPlace) finish(draft.id, form);
  warn(draft);
  settle(draft, answer, form);
  if (!answer) warn(draft, `${what}No connection since you saved ${when(draft.sending.since)}, so it is no longer being sent. If it still holds, save it again.`);
  else show(answer, draft, form, what);
}

// Drops the draft or keeps it, unless another tab has since put newer work in its place.
function settle(draft, answer, form) {
  const isDone = answer?.saved || (answer && isEmpty(draft));
  if (store.isStopped(draft.sending)) return isDone && onPage.delete(draft.id);
  if (isDone) forget(draft.id);
  else keep({ ...draft, sending: null, sent: !answer || !form || answer.status >= 400 });
}

function finish(id, form) {
  underWay.get(id)?.stop.abort();
  underWay.delete(id);
  form?.removeAttribute("aria-busy");
}

function show(answer, draft, form, what) {
  const page = answer.html && new DOMParser().parseFromString(answer.html, "text/html");
  if (answer.status === 401) {
    warn(draft, `${what}Not saved: your login has ended. `, ...wayToLogIn(draft));
  } else if (answer.status >= 400) {
    const reason = page ? [...page.querySelectorAll("main h1, main h1 + p")].map((each) => each.textContent.trim()).join(". ") : "";
    warn(draft, `${what}Not saved. ${reason}`);
  } else if (!form && !answer.saved) {
    warn(draft, `${what}Not saved. ${answer.said ?? ""} `, link("Open it", draft.page));
  } else if (answer.then && what) {
    if (!answer.saved) warn(draft, `${what}Not saved. ${answer.said}`);
    else if (!form) tell(draft, `Sent now. ${answer.said}`);
    if (document.getElementById("live")) htmx.trigger("#live", "refresh");
  } else if (answer.then) {
    const samePage = new URL(answer.then, location.href).href.split("#")[0] === location.href.split("#")[0];
    location.assign(answer.then);
    if (samePage && answer.then.includes("#")) location.reload();
  } else if (form) {
    replacePage(page, draft, form, answer.saved);
  } else {
    tellArrival(draft, "Sent now.");
  }
}

function wayToLogIn(draft) {
  const again = link("Log in again", draft.page);
  if (isEmpty(draft)) return [again, "."];
  if (store.outlastsThePage(draft.id)) return [again, ", and what you typed will be there."];
  return [Object.assign(again, { target: "_blank" }), " in a new tab, then save here."];
}

// For a save whose answer is not shown, or holds no words.
async function tellArrival(draft, words) {
  say(`arrived ${draft.id}`, { tone: "lost" }, `${words} ${(await receiptFor(draft)).said ?? ""}`);
}

// The form with its errors or questions, or a secret that is shown once.
function replacePage(page, draft, form, saved) {
  const scripts = (each) => [...each.querySelectorAll("script[src]")].map((script) => script.getAttribute("src")).join();
  const needsScripts = page.getElementById("live") || document.getElementById("live") || scripts(page) !== scripts(document);
  if (needsScripts && !saved && form.isConnected) {
    const sent = new URLSearchParams(draft.sending.body);
    for (const { name } of form.querySelectorAll("button[name]")) setHidden(form, name, sent.getAll(name));
    for (const [name, seconds] of Object.entries(agesOf(draft))) setHidden(form, name, [seconds]);
    if (!isEmpty(draft)) keep({ ...draft, sending: null }); // it may be saved this time, which its receipt will tell
    return HTMLFormElement.prototype.submit.call(form);
  }
  document.querySelector("main").replaceWith(page.querySelector("main"));
  [document.title, document.body.className] = [page.title, page.body.className];
  htmx.process(document.querySelector("main"));
  window.scrollTo(0, 0);
  document.querySelector(".problems, #secret")?.focus();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || !forms().includes(form) || event.submitter?.hasAttribute("formaction")) return;
  if (form.enctype === "multipart/form-data") return keep({ ...draftOf(form), uploaded: true });
  event.preventDefault();
  const fields = new URLSearchParams(new FormData(form, event.submitter));
  fields.delete("csrfmiddlewaretoken");
  const body = fields.toString(), waiting = underWay.get(idOf(form));
  if (waiting && withoutKey(waiting.body) === withoutKey(body)) return;
  // Another button takes the place of one that is waiting.
  store.stopSending(idOf(form));
  finish(idOf(form), form);
  const sending = { id: Math.random(), address: addressOf(form), body, since: Date.now() };
  const draft = { ...draftOf(form), sent: true, changedSince: false, sending, button: "" };
  if (isEmpty(draft) && event.submitter) draft.title = event.submitter.innerText.trim().split("\n")[0];
  if (isEmpty(draft) && !hasSecret(form) && body.length < LONGEST_BUTTON_BODY) draft.button = body;
  draft.path = decodeURIComponent(new URL(sending.address).pathname);
  keep(hasSecret(form) ? { ...draft, sending: null } : draft);
  send(draft, form);
});

// A half-typed change must not be sent, and neither must the figure that it corrects.
document.addEventListener("input", ({ target: { form }, detail }) => {
  if (detail === "restored" || !forms().includes(form) || !underWay.has(idOf(form))) return;
  finish(idOf(form), form);
  warn({ id: idOf(form) }, "Not sent, since you are changing it. Save again when you are done.");
});

async function receiptFor(draft) {
  const query = new URLSearchParams({ path: draft.path, key: draft.context.showing.at(-1), button: draft.button ?? "" });
  const asking = fetch(`/receipts/?${query}`, { signal: AbortSignal.timeout?.(3000) });
  return asking.then((response) => response.json()).catch(() => ({}));
}

// Takes up a draft that this person left on this page or another.
async function resume(draft) {
  const form = formOf(draft);
  if (draft.uploaded && !form) return store.remove(draft.id);
  if (draft.sending && !isLate(draft)) {
    if (form && !isEmpty(draft)) bringBack(form, draft);
    return send(draft, isEmpty(draft) ? undefined : form);
  }
  const receipt = draft.sent ? await receiptFor(draft) : {};
  if (onPage.has(draft.id)) return; // its owner has begun anew meanwhile
  if (receipt.saved && !draft.changedSince) {
    store.remove(draft.id);
    return tell(draft, `What you sent ${when(draft.typedAt)} did arrive. ${receipt.said}`);
  }
  if (form) bringBack(form, draft);
  if (receipt.saved !== false) return;
  if (isEmpty(draft)) store.remove(draft.id);
  if (isEmpty(draft)) warn(draft, `“${draft.title}”, which you pressed ${when(draft.typedAt)}, was never sent.`);
  else if (!form) remind(draft);
}

// Its form may be gone, as when a poll has closed, so it can be discarded from here.
function remind(draft) {
  const drop = action("discard it", () => {
    discard(draft.id);
    warn(draft);
  });
  say(`saving ${draft.id}`, {}, `“${draft.title}” was never saved. `, link("Open what you typed", draft.page), ", or ", drop, ".");
}

// By then htmx is listening for the input that refreshes a preview.
document.addEventListener("DOMContentLoaded", () => {
  const bound = document.querySelector("meta[name=form-is-bound]"); // the server has put back what was sent
  for (const draft of store.all()) {
    if (bound && formOf(draft)) onPage.set(draft.id, draft);
    else resume(draft);
  }
});
