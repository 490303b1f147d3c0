// The map under the regions: coast, names, stations, graticule, scale, SST and the grid's edge.

export const CELL = 0.05;
const SHRINK = Math.cos((57 * Math.PI) / 180);
const CLOSE_ZOOM = 9.3;

export const latLng = ([longitude, latitude]) => L.latLng(latitude, longitude);
export const degrees = (value, sides) => `${+Math.abs(value).toFixed(3)}°${sides[+(value >= 0)]}`;

// Degrees, shortened east to west, so that an edge is as straight here as it is for the mask.
const crs = L.extend({}, L.CRS.Earth, {
  projection: L.Projection.LonLat,
  transformation: new L.Transformation(SHRINK / 180, 1, -1 / 180, 0.5),
  wrapLng: undefined,
});

// The padding that keeps a place clear of the warnings and the legend, where there is room for it.
export function clearView(map) {
  const { x, y } = map.getSize();
  const side = Math.min(215, x / 4);
  return { paddingTopLeft: [side, Math.min(135, y / 4)], paddingBottomRight: [side, 30] };
}

function label(place, text, className, size, transform = "") {
  const html = document.createElement("span");
  html.textContent = text;
  html.style.transform = transform;
  const icon = L.divIcon({ html, className: `place ${className}`, iconSize: [size, size] });
  return L.marker(latLng(place), { icon, interactive: false, keyboard: false, pane: "names" });
}

// In proportion to the scrolling, so that a trackpad's many small events do not each make a jump.
function zoomCalmly(map) {
  let change = 0;
  map.getContainer().addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    if (!change) requestAnimationFrame(() => {
      const step = Math.max(-0.4, Math.min(0.4, change));
      map.setZoomAround(map.mouseEventToContainerPoint(event), map.getZoom() + step, { animate: false });
      change = 0;
    });
    change -= pixels / 400;
  }, { passive: false });
}

function graticule(map) {
  const layer = L.layerGroup().addTo(map);
  const multiples = (low, high, step) =>
    Array.from({ length: Math.floor(high / step) - Math.floor(low / step) }, (_, n) => (Math.floor(low / step) + n + 1) * step);
  map.on("moveend", () => {
    const view = map.getBounds();
    const [west, south, east, north] = [view.getWest(), view.getSouth(), view.getEast(), view.getNorth()];
    const step = [0.1, 0.25, 0.5, 1, 2, 5].find((size) => (east - west) / size < 12) ?? 10;
    const close = map.getZoom() >= CLOSE_ZOOM;
    map.getContainer().classList.toggle("close", close);
    layer.clearLayers();
    for (const [size, opacity] of close ? [[step, 0.3], [CELL, 0.12]] : [[step, 0.3]]) {
      const lines = [
        ...multiples(west, east, size).map((x) => [[south, x], [north, x]]),
        ...multiples(south, north, size).map((y) => [[y, west], [y, east]]),
      ];
      L.polyline(lines, { color: "#345", weight: 0.7, opacity, interactive: false, pane: "graticule" }).addTo(layer);
    }
    for (const x of multiples(west, east, step)) label([x, south], degrees(x, "WE"), "degree", 0).addTo(layer);
    for (const y of multiples(south, north, step)) label([west, y], degrees(y, "SN"), "degree", 0).addTo(layer);
  });
}

export function createMap(element, background) {
  const map = L.map(element, {
    crs, zoomSnap: 0, zoomDelta: 0.5, minZoom: 5, maxZoom: 13, zoomAnimation: false, inertia: false,
    scrollWheelZoom: false, doubleClickZoom: false, boxZoom: false, attributionControl: false, keyboard: false,
  });
  for (const [name, zIndex] of Object.entries({ sst: 310, land: 320, graticule: 330, names: 550 })) {
    map.createPane(name).style.zIndex = zIndex;
  }
  const coast = { color: "#77736a", weight: 0.6, fillColor: "#e4e1d8", fillOpacity: 1, interactive: false, pane: "land" };
  L.polygon(background.land.map((ring) => ring.map(latLng)), coast).addTo(map);
  const edge = { color: "#8b1a1a", weight: 2, dashArray: "2 5", fill: false, interactive: false, pane: "graticule", className: "edge" };
  L.polygon(background.edge.map((ring) => ring.map(latLng)), edge).addTo(map);
  for (const [name, place] of Object.entries(background.places.towns)) label(place, name, "towns", 7).addTo(map);
  for (const [name, place] of Object.entries(background.stations)) label(place, name, "station", 8).addTo(map);
  for (const [name, place] of Object.entries(background.places.waters)) {
    label(place, name, "waters", 0, `translate(-50%, -50%) rotate(${place[2]}deg)`).addTo(map);
  }
  L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);
  graticule(map);
  zoomCalmly(map);
  return map;
}

let overlay;

export function showField(map, field) {
  overlay?.remove();
  document.getElementById("field").hidden = !field;
  if (!field) return;
  const [[west, south, east, north], [low, high]] = [field.bounds, field.range];
  overlay = L.imageOverlay(field.image, [[south, west], [north, east]], { pane: "sst", className: "sst", opacity: 0.6 }).addTo(map);
  document.getElementById("field-title").textContent = field.label;
  document.getElementById("ramp").style.background = `linear-gradient(to right, ${field.colors})`;
  const ticks = [low, (low + high) / 2, high].map((value) => Object.assign(document.createElement("span"), { textContent: value }));
  document.getElementById("ticks").replaceChildren(...ticks);
}
