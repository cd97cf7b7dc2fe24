// What lies under the hospitals: the operator's tiles, or else outlines and a graticule from here.
import { element } from "./shapes.js";

const STEPS = [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60]; // degrees
const LINES_APART = 110; // pixels, at the least
const TOO_CLOSE = 10.5; // beyond this zoom, the outlines would put hospitals in the sea
const UNITED_STATES = ["840", "630", "850", "316", "580", "016"]; // drawn from the finer file

export function layGround(map, addresses, center) {
  L.control.scale().addTo(map);
  if (!addresses.tiles) return drawOwn(map, addresses, center);

  // The site sends no Referer elsewhere, and some tile servers refuse that. This names only the site.
  const tiles = L.tileLayer(addresses.tiles, { referrerPolicy: "strict-origin" }).addTo(map);
  let failed = false;
  tiles.once("tileerror", () => drawOwn(map, addresses, center));
  tiles.on("loading", () => (failed = false));
  tiles.on("tileerror", () => (failed = true));
  tiles.on("load", () => (document.getElementById("no-tiles").hidden = !failed));
}

function drawOwn(map, addresses, center) {
  // Under the tiles, so that it shows only where one is missing.
  map.createPane("land").style.zIndex = 100;
  map.createPane("graticule").style.zIndex = 110;
  graticule(map);
  outlines(map, addresses, center).catch(() => (document.getElementById("no-tiles").hidden = false));
}

async function outlines(map, addresses, center) {
  const [countries, states] = await Promise.all(["countries", "states"].map(async (name) => {
    const topology = await (await fetch(addresses[name])).json();
    return topojson.feature(topology, topology.objects[name]).features;
  }));
  const polygons = (shapes) => shapes
    .flatMap(({ geometry }) => (geometry.type === "Polygon" ? [geometry.coordinates] : geometry.coordinates))
    .map((rings) => unbroken(rings, center));
  const style = {
    renderer: L.svg({ pane: "land", padding: 0.5 }), interactive: false,
    color: "#aab5c1", weight: 1, fillColor: "#fbfbf9", fillOpacity: 1, fillRule: "nonzero",
  };
  const abroad = countries.filter(({ id }) => !UNITED_STATES.includes(id));
  const land = L.layerGroup([abroad, states].map((shapes) => L.polygon(polygons(shapes), style)));
  const showIfFair = () => {
    const fair = map.getZoom() <= TOO_CLOSE;
    map.getContainer().classList.toggle("coasts", fair);
    document.getElementById("outline-credit").hidden = !fair;
    return fair ? land.addTo(map) : land.remove();
  };
  map.on("zoomend", showIfFair);
  showIfFair();
}

// A polygon in one piece, on the hospitals' side of the date line.
function unbroken(rings, center) {
  const beside = (longitude, other) => longitude + 360 * Math.round((other - longitude) / 360);
  const joined = rings.map((ring) => {
    let last = rings[0][0][0];
    return ring.map(([longitude, latitude]) => [latitude, (last = beside(longitude, last))]);
  });
  const middle = L.latLngBounds(joined[0]).getCenter().lng;
  const shift = beside(middle, center) - middle;
  return joined.map((ring) => ring.map(([latitude, longitude]) => [latitude, longitude + shift]));
}

function graticule(map) {
  const lines = L.polyline([], {
    renderer: L.svg({ pane: "graticule" }), interactive: false, color: "#526070", opacity: 0.16, weight: 1,
  }).addTo(map);
  const labels = element("div", { className: "degrees", ariaHidden: "true" });
  map.getPane("graticule").append(labels);

  function label(degrees, [positive, negative], place) {
    const value = Number(degrees.toFixed(3));
    const made = element("span", {}, `${Math.abs(value)}°${value % 180 ? (value > 0 ? positive : negative) : ""}`);
    Object.assign(made.style, place);
    labels.append(made);
  }

  function draw() {
    const [view, size] = [map.getBounds(), map.getSize()];
    const [west, east, south, north] = [view.getWest(), view.getEast(), Math.max(-85, view.getSouth()), Math.min(85, view.getNorth())];
    const step = STEPS.find((each) => (each / (east - west)) * size.x >= LINES_APART) ?? 90;
    const paths = [];
    labels.replaceChildren();
    L.DomUtil.setPosition(labels, map.containerPointToLayerPoint([0, 0]));
    for (let at = Math.ceil(west / step) * step; at < east; at += step) {
      paths.push([[south, at], [north, at]]);
      const { x } = map.latLngToContainerPoint([0, at]);
      if (x > 120 && x < size.x - 60) label(L.Util.wrapNum(at, [-180, 180]), "EW", { left: `${x + 3}px`, top: `${size.y - 16}px` });
    }
    for (let at = Math.ceil(south / step) * step; at < north; at += step) {
      paths.push([[at, west], [at, east]]);
      const { y } = map.latLngToContainerPoint([at, west]);
      if (y > 80 && y < size.y - 60) label(at, "NS", { left: "3px", top: `${y}px` });
    }
    lines.setLatLngs(paths);
  }

  map.on("moveend", draw);
  draw();
}
