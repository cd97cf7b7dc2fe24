// Refreshes #live, and says so when it cannot: old figures must never pass for current ones.
(() => {
  const live = document.getElementById("live");
  if (!live) return;

  const EVERY_MS = 4000;
  const LOST_AFTER_MS = 15000;
  const banner = document.getElementById("connection");
  const filters = document.getElementById("filters");
  let etag = null;
  let heardAt = Date.now();
  let askedAt = 0;
  let refused = false;
  let loggedOut = false;
  let said = "";

  function refresh() {
    askedAt = Date.now();
    htmx.trigger(live, "refresh");
  }

  function showConnection() {
    const lost = refused || Date.now() - heardAt > LOST_AFTER_MS;
    document.body.classList.toggle("offline", lost);
    const since = new Date(heardAt).toLocaleString("en-US", {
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

  live.addEventListener("htmx:configRequest", (event) => {
    if (etag && event.target === live) event.detail.headers["If-None-Match"] = etag;
  });

  // What the reader has unfolded or scrolled sideways stays so across a refresh.
  let kept = [];
  live.addEventListener("htmx:afterSwap", () => {
    for (const [id, open, left] of kept) {
      Object.assign(document.getElementById(id) ?? {}, open === undefined ? { scrollLeft: left } : { open });
    }
  });

  live.addEventListener("htmx:beforeSwap", (event) => {
    if (event.detail.requestConfig.elt !== live) return; // a form within it
    kept = [...live.querySelectorAll("details[id], .scroll[id]")].map((part) => [part.id, part.open, part.scrollLeft]);
    const xhr = event.detail.xhr;
    const tag = xhr.getResponseHeader("ETag");
    // A proxy's or a guest network's own page also answers 200, but has no such tag.
    const ours = /[0-9a-f]{24}-\d+/.test(tag ?? "") && [200, 304].includes(xhr.status);
    event.detail.shouldSwap = ours && xhr.status === 200;
    refused = [401, 403, 404].includes(xhr.status);
    loggedOut = xhr.status === 401;
    if (ours) [etag, heardAt] = [tag, Date.now()];
    showConnection();
  });

  setInterval(() => {
    const waiting = live.classList.contains("htmx-request");
    if (!waiting && Date.now() - askedAt >= EVERY_MS) refresh();
    showConnection();
  }, 1000);
  askedAt = Date.now();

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
})();
