// A hospital's popup. It opens with what the map already holds, and the server fills in the rest.
import { counted, described, element } from "./shapes.js";

const PATIENCE_MS = 10000;

export function popups(map, addresses) {
  const frame = map.getContainer();
  const body = element("div", { tabIndex: -1, role: "dialog" });
  const popup = L.popup({ offset: [0, -8], autoPan: false }).setContent(body);
  const address = (pattern, point) => pattern.replace("CODE", () => encodeURIComponent(point.code));
  let [shown, choices, opener, asking] = [null, null, null, null];
  let opening = false; // until the details first come, for which the map may have to make room

  function fill(content, pan) {
    if (!body.firstChild?.isEqualNode(content)) {
      const held = body.contains(document.activeElement) && document.activeElement;
      const scrolled = body.parentElement?.scrollTop;
      body.replaceChildren(content);
      const width = Math.min(310, frame.clientWidth - 86);
      Object.assign(popup.options, { minWidth: width, maxWidth: width, maxHeight: frame.clientHeight - 116 });
      popup.update();
      if (scrolled) body.parentElement.scrollTop = scrolled;
      if (held) (document.getElementById(held.id) ?? body).focus({ preventScroll: true });
    }
    if (pan) reveal();
  }

  // Leaflet's own panning would also move the map at each refresh.
  function reveal() {
    const [box, room] = [popup.getElement(), frame].map((each) => each.getBoundingClientRect());
    const x = Math.min(0, box.left - room.left - 48) || Math.max(0, box.right - room.right + 8);
    const y = Math.min(0, box.top - room.top - 52) || Math.max(0, box.bottom - room.bottom + 28);
    if (x || y) map.panBy([x, y], { animate: false });
  }

  function brief(point, note) {
    const call = point.dial
      ? element("a", { className: "call", href: `tel:${point.dial}` }, `Call ${point.phone}`)
      : point.phone && `Phone: ${point.phone}`;
    const name = element("a", { href: address(addresses.page, point) }, point.name);
    return element("div", {}, element("h3", {}, name), call, element("p", {}, point.words), element("p", { className: "hint" }, note));
  }

  async function load(point) {
    asking?.abort();
    const mine = (asking = new AbortController());
    const timer = setTimeout(() => mine.abort(), PATIENCE_MS);
    let found;
    try {
      // The header keeps a redraw from extending the login. Plain HTTP has no Sec-Fetch-Mode to say so.
      const headers = { "HX-Request": "true" };
      const answer = await fetch(address(addresses.popup, point), { headers, signal: mine.signal, redirect: "error" });
      // A proxy's or a guest network's own page has no such element.
      found = new DOMParser().parseFromString(await answer.text(), "text/html").querySelector("[data-hospital]");
    } catch {
      found = null;
    }
    clearTimeout(timer);
    if (asking !== mine) return;
    fill(found ?? brief(point, "Ages and details could not be loaded."), opening);
    opening = false;
  }

  function show(at, label, content, from) {
    [opener, asking] = [from, null];
    body.setAttribute("aria-label", label);
    popup.setLatLng(at).openOn(map);
    fill(content, true);
    body.focus({ preventScroll: true });
  }

  function open(point, from) {
    [shown, choices] = [point, null];
    show(point.at, point.name, brief(point, "Loading details…"), from);
    opening = true;
    load(point);
  }

  function choice(members) {
    const buttons = members.map((point) => element("button", {
      type: "button", className: "pick", id: `choice-${point.code}`,
      onclick: (event) => {
        event.stopPropagation();
        open(choices.find((each) => each.code === point.code), opener);
      },
    }, ...described(point)));
    return element("div", {}, element("h3", {}, `${counted(members.length, "hospital")} here`), ...buttons);
  }

  // For those that no zoom parts, such as two on one campus.
  function choose(members, from) {
    [shown, choices] = [null, members];
    show(members[0].at, `${counted(members.length, "hospital")} here`, choice(members), from);
  }

  function refresh(points) {
    if (choices) {
      const codes = new Set(choices.map((point) => point.code));
      choices = points.filter((point) => codes.has(point.code));
      if (choices.length) fill(choice(choices));
      else popup.close();
    } else if (shown) {
      // One that has left the filter stays open, since its reader wants to see why.
      shown = points.find((point) => point.code === shown.code) ?? { ...shown, words: "No longer on this map." };
      if (!shown.at.equals(popup.getLatLng())) popup.setLatLng(shown.at);
      load(shown);
    }
  }

  map.on("popupclose", () => {
    const focused = popup.getElement().contains(document.activeElement) || document.activeElement === document.body;
    [shown, choices, asking] = [null, null, null];
    if (focused) (opener?.isConnected ? opener : frame).focus();
  });
  frame.addEventListener("keydown", (event) => event.key === "Escape" && popup.close());
  return { open, choose, refresh };
}
