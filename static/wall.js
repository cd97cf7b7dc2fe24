// Keeps a wall display awake, and shows what does not fit one screenful at a time.
(() => {
  const TURN_MS = 12000;
  const live = document.getElementById("live");
  const screenful = document.getElementById("screenful");

  document.getElementById("full-screen").addEventListener("click", () => {
    if (document.fullscreenElement) document.exitFullscreen();
    else document.documentElement.requestFullscreen();
  });

  const stayAwake = () => navigator.wakeLock?.request("screen").catch(() => {});
  document.addEventListener("visibilitychange", stayAwake);
  stayAwake();

  let turn = 0;
  let touchedAt = -Infinity;
  for (const use of ["wheel", "touchmove", "keydown"]) {
    addEventListener(use, () => (touchedAt = Date.now()), { passive: true });
  }

  // Where each screenful starts, so that no pane is cut in two.
  function starts() {
    const top = live.getBoundingClientRect().top - live.scrollTop;
    const found = [0];
    for (const pane of live.querySelectorAll(".panes > *")) {
      const box = pane.getBoundingClientRect();
      if (box.bottom - top > found.at(-1) + live.clientHeight + 1) found.push(box.top - top);
    }
    return [...new Set(found)];
  }

  function show() {
    const found = starts();
    turn %= found.length;
    screenful.textContent = found.length > 1 ? `Screen ${turn + 1} of ${found.length}` : "";
    if (Date.now() - touchedAt > 3 * TURN_MS) live.scrollTop = found[turn];
  }

  live.tabIndex = 0;
  setInterval(() => {
    turn += 1;
    show();
  }, TURN_MS);
  live.addEventListener("htmx:afterSettle", show);
  addEventListener("resize", show);
  show();
})();
