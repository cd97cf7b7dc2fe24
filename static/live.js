// Refreshes #live, and says so when it cannot: old figures must never pass for current ones.
import { decode, isEncoded, offer } from "./live/fragments.js";
import { morph } from "./live/morph.js";
import { showAsOf, showTimes } from "./live/times.js";

const EVERY_MS = 4000;
const LOST_AFTER_MS = 15000;
const live = document.getElementById("live");
const banner = document.getElementById("connection");
const filters = document.getElementById("filters");

let held = decode(live.innerHTML, [])?.fragments ?? []; // read before any time is reworded
let etag = null;
let notices = null;
let heard = stopwatch(Number(live.dataset.now));
let askedAt = performance.now();
let refused = false;
let loggedOut = false;
let printing = false;
let said = "";

// Counts on from a time that the server gave. The device's clock may be set back, and its steady
// timer may stop during sleep, so whichever has run further counts.
function stopwatch(at) {
  const [clock, steady] = [Date.now(), performance.now()];
  return { at, elapsed: () => Math.max(Date.now() - clock, performance.now() - steady) };
}

function tick(root = live) {
  showTimes(root, printing ? null : heard.at + heard.elapsed());
  showAsOf(root, heard.at);
}

function refresh() {
  askedAt = performance.now();
  htmx.trigger(live, "refresh");
}

function showConnection() {
  const lost = refused || heard.elapsed() > LOST_AFTER_MS;
  document.body.classList.toggle("offline", lost);
  const since = new Date(heard.at).toLocaleString("en-US", {
    month: "short", day: "numeric", hour: "2-digit", minute: "2-digit",
    hourCycle: "h23", timeZoneName: "short",
  });
  const ended = loggedOut ? "Your login has ended." : "Your access has changed. Reload to go on.";
  const cause = refused ? live.dataset.refused ?? ended : "Connection lost. Trying again.";
  const text = lost ? `${cause} What you see is from ${since}, and may be wrong now.` : "";
  if (text !== said) {
    banner.textContent = said = text;
    const again = Object.assign(document.createElement("a"), { href: location.pathname + location.search, textContent: "Log in again" });
    if (lost && loggedOut) banner.append(" ", again);
  }
  banner.hidden = !lost;
}

// An answer is decoded against what its own request named, whatever has arrived meanwhile.
const requests = new WeakMap();

live.addEventListener("htmx:configRequest", (event) => {
  if (event.target !== live) return;
  const { headers } = event.detail;
  if (etag) headers["If-None-Match"] = etag;
  if (notices) headers["Live-Notices"] = notices;
  if (held.length) headers["Live-Fragments"] = offer(held).map(({ hash }) => hash).join("");
  requests.set(headers, { named: offer(held), sent: stopwatch() });
});

// Readies an answer for htmx to swap in, and returns whether it could.
function accept(detail, named) {
  if (!named.length && !isEncoded(detail.serverResponse)) return true; // a page without deltas
  const part = decode(detail.serverResponse, named);
  held = part?.fragments ?? [];
  if (!part) {
    etag = null;
    if (named.length) setTimeout(refresh); // for the whole part
    return false;
  }
  detail.serverResponse = held.map(({ html }) => html).join("") + part.rest;
  detail.swapOverride = "morph";
  return true;
}

// If this returns false, htmx replaces the contents instead.
htmx.defineExtension("morph", {
  handleSwap(style, target, wanted) {
    if (style !== "morph") return false;
    tick(wanted);
    return morph(target, wanted) && [...target.children];
  },
});

// What the reader has unfolded or scrolled sideways stays so across a refresh.
let kept = [];
live.addEventListener("htmx:afterSwap", () => {
  for (const [id, open, left] of kept) {
    Object.assign(document.getElementById(id) ?? {}, open === undefined ? { scrollLeft: left } : { open });
  }
  tick();
});

live.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.requestConfig.elt !== live) return; // a form within it
  kept = [...live.querySelectorAll("details[id], .scroll[id]")].map((part) => [part.id, part.open, part.scrollLeft]);
  const { xhr } = detail;
  const { named, sent } = requests.get(detail.requestConfig.headers);
  const tag = xhr.getResponseHeader("ETag");
  // A proxy's or a guest network's own page also answers 200, but has no such tag.
  const ours = /[0-9a-f]{24}-\d+/.test(tag ?? "");
  // An answer that waited while the device slept would pass for a new one.
  const usable = ours && sent.elapsed() <= LOST_AFTER_MS;
  detail.shouldSwap = usable && xhr.status === 200 && accept(detail, named);
  refused = [401, 403, 404].includes(xhr.status);
  loggedOut = xhr.status === 401;
  if (detail.shouldSwap || (usable && xhr.status === 304)) {
    etag = tag;
    notices = xhr.getResponseHeader("Live-Notices") ?? notices;
    heard = stopwatch(serverTime(xhr));
  }
  showConnection();
});

// A proxy may drop a header that it does not know, above all from a 304.
function serverTime(xhr) {
  const given = Number(xhr.getResponseHeader("Server-Time")) || Date.parse(xhr.getResponseHeader("Date"));
  return given || heard.at + heard.elapsed();
}

tick();
setInterval(() => {
  const waiting = live.classList.contains("htmx-request");
  if (!waiting && performance.now() - askedAt >= EVERY_MS) refresh();
  tick();
  showConnection();
}, 1000);

for (const name of ["beforeprint", "afterprint"]) {
  addEventListener(name, () => {
    printing = name === "beforeprint";
    tick();
  });
}

let typing;
filters?.addEventListener("input", () => {
  filters.elements.page?.remove();
  clearTimeout(typing);
  typing = setTimeout(() => {
    const chosen = [...new FormData(filters)].filter(([, value]) => value);
    history.replaceState(null, "", chosen.length ? `?${new URLSearchParams(chosen)}` : location.pathname);
    refresh();
  }, 200);
});
