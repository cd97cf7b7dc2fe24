// What a page says of its drafts and of a save that is under way.

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

export const link = (textContent, href) => element("a", { textContent, href });

export function action(textContent, onclick) {
  return element("button", { type: "button", className: "link", textContent, onclick });
}

// "at 10:02 EST", or with its day if that is not today.
export function when(moment) {
  const today = new Date(moment).toDateString() === new Date().toDateString();
  const day = today ? {} : { weekday: "short", month: "short", day: "numeric" };
  const clock = { hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZoneName: "short" };
  const timeZone = document.querySelector("meta[name=time-zone]")?.content || undefined;
  return `${today ? "at" : "on"} ${new Date(moment).toLocaleString("en-US", { ...day, ...clock, timeZone })}`;
}

const shown = new Map();

// Each name has one notice. With no words it is taken away.
export function say(name, { within = document.querySelector("main"), tone = "warning" }, ...words) {
  const old = shown.get(name);
  const notice = element("p", { className: `notice ${tone}`, role: tone.includes("lost") ? "alert" : "status" });
  notice.append(...words);
  // A screen reader would read an unchanged notice again at each retry.
  if (old?.isConnected && old.isEqualNode(notice)) return old;
  old?.remove();
  shown.set(name, notice);
  if (words.length) within.prepend(notice);
  return notice;
}
