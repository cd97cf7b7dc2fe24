// Keeping markers and names off each other. Everything here is in pixels.

// A crowded map needs more air to be read.
const gapAmong = (count) => (count <= 60 ? 34 : count <= 600 ? 38 : 46);

// Points come worst first, so each group stands exactly where its worst hospital does.
export function gather(points, zoom, count) {
  const [gap, scale] = [gapAmong(count), 2 ** zoom];
  const [cells, groups] = [new Map(), []];
  for (const point of points) {
    const [x, y] = [point.flat.x * scale, point.flat.y * scale];
    const [column, row] = [Math.floor(x / gap), Math.floor(y / gap)];
    let [nearest, least] = [null, gap];
    for (let index = 0; index < 9; index++) {
      const group = cells.get(`${column - 1 + (index % 3)} ${row - 1 + Math.floor(index / 3)}`);
      const distance = group ? Math.max(Math.abs(group.x - x), Math.abs(group.y - y)) : gap;
      if (distance < least) [nearest, least] = [group, distance];
    }
    if (!nearest) {
      nearest = { x, y, members: [] };
      cells.set(`${column} ${row}`, nearest);
      groups.push(nearest);
    }
    nearest.members.push(point);
  }
  return groups;
}

// The least zoom, from `zoom` on, at which a point has a marker of its own.
export function partingZoom(point, points, zoom, closest) {
  let least = Infinity;
  for (const other of points) {
    if (other.code === point.code) continue;
    least = Math.min(least, Math.max(Math.abs(other.flat.x - point.flat.x), Math.abs(other.flat.y - point.flat.y)));
  }
  return Math.max(zoom, Math.min(closest, Math.ceil(Math.log2(gapAmong(points.length) / least))));
}

const REACH = 17; // from a marker's center to its edge
const LINE = 15;
const SIDES = {
  right: (x, y, width) => [x + REACH + 2, y - LINE / 2, width],
  left: (x, y, width) => [x - REACH - 2 - width, y - LINE / 2, width],
  below: (x, y, width) => [x - width / 2, y + REACH, width],
  above: (x, y, width) => [x - width / 2, y - REACH - LINE - 2, width],
};

// For each {x, y, width}, the side on which its name fits, if any. The first have first choice.
export function sidesFor(labels, size) {
  // A name keeps well clear of other markers, or it would be taken for theirs.
  const taken = labels.map(({ x, y }) => [x - REACH - 14, y - REACH - 5, x + REACH + 14, y + REACH + 5]);
  taken.push([0, 0, 48, 80], [size.x - 96, 0, size.x, 56], [0, size.y - 44, 116, size.y]); // the controls
  return labels.map(({ x, y, width }, own) => {
    for (const [side, place] of width ? Object.entries(SIDES) : []) {
      const [left, top] = place(x, y, width);
      const [right, bottom] = [left + width, top + LINE];
      if (left < 0 || top < 0 || right > size.x || bottom > size.y) continue;
      if (taken.some((box, index) => index !== own && left < box[2] && right > box[0] && top < box[3] && bottom > box[1])) continue;
      taken.push([left, top, right, bottom]);
      return side;
    }
    return null;
  });
}
