// Decodes a live part. facilities/web/fragments.py describes the markers.
const END = "<!--#-->";
const MARKER = /<!--(?:#([A-Za-z0-9+/]{8})|=(\d+)\+(\d+))-->/;
const MAX_HELD = 900;

export const isEncoded = (text) => text.includes(END);

// The fragments that a request names, which are all that its answer may refer to.
export const offer = (fragments) => fragments.slice(0, MAX_HELD);

// Returns the part's fragments and the text after them, or null if the answer does not fit `held`.
export function decode(text, held) {
  const end = text.indexOf(END);
  if (end < 0) return null;
  const [before, ...pieces] = text.slice(0, end).split(MARKER);
  if (before.trim()) return null;
  const fragments = [];
  for (let at = 0; at < pieces.length; at += 4) {
    const [hash, start, count, html] = pieces.slice(at, at + 4);
    if (hash) {
      fragments.push({ hash, html });
    } else {
      const run = held.slice(Number(start), Number(start) + Number(count));
      if (run.length !== Number(count) || html) return null;
      fragments.push(...run);
    }
  }
  return { fragments, rest: text.slice(end + END.length) };
}
