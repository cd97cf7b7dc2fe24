// Making the map's elements. Names and reasons are people's text, so nothing here parses HTML.

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function shape(name) {
  const [svg, use] = ["svg", "use"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  use.setAttribute("href", `#mark-${name}`);
  svg.append(use);
  return svg;
}

// A closed hospital must not look green, so its sign takes the indicator's place.
export function mark({ sign, level }) {
  const barred = !["open", "unconfirmed"].includes(sign);
  const doubted = sign === "unconfirmed" && level !== "unknown";
  const names = barred ? [sign, level] : doubted ? [level, sign] : [level];
  return element("span", { className: barred ? "mark barred" : "mark", ariaHidden: "true" }, ...names.map(shape));
}

export const described = (point) => [mark(point), element("span", {}, point.name, element("small", {}, point.words))];

export const counted = (number, noun) => `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
