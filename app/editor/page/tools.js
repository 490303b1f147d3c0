// The regions on the map, and the tools that change them. A tool shows its work at once, and then
// hands the edit to `send`; the server's answer redraws it.

import { CELL, latLng } from "/basemap.js";

const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"];
const MAX_HANDLES = 500;
const HINTS = {
  vertices: "Drag a square to move it, or a circle to add one. Right-click or double-click a square to delete it.",
  paint: "Drag over cells to add them. Hold Space to move the map.",
  erase: "Drag over cells to remove them. Hold Space to move the map.",
  add: "Click the corners of an area to add. Enter or a double-click finishes, and Esc cancels.",
  remove: "Click the corners of an area to cut out. Enter or a double-click finishes, and Esc cancels.",
};

const $ = (id) => document.getElementById(id);
const still = { interactive: false };
const square = ([y, x]) => [[[y - CELL / 2, x - CELL / 2], [y - CELL / 2, x + CELL / 2], [y + CELL / 2, x + CELL / 2], [y + CELL / 2, x - CELL / 2]]];
const rings = (polygons) => polygons.map((polygon) => polygon.map((ring) => ring.map(latLng)));

export function createTools(map, send) {
  const [shapes, handles] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
  const sketch = L.polygon([], { ...still, color: "#222", weight: 1.5, dashArray: "4", fillOpacity: 0.15 }).addTo(map);
  const stroke = L.polygon([], { ...still, stroke: false, fillOpacity: 0.6 }).addTo(map);
  let regions = [], selected, outline, corners = [], painted = null, last, panning = false, dragging = false;

  const tool = () => document.querySelector("[name=tool]:checked").value;
  const brushing = () => ["paint", "erase"].includes(tool()) && !panning;
  const drawing = () => ["add", "remove"].includes(tool());
  const snapped = ({ lng, lat }) => [lng, lat].map((x) => +($("snap").checked ? Math.round(x / CELL) * CELL : x).toFixed(5));

  function drawShapes() {
    shapes.clearLayers();
    const cells = (list, look) => L.polygon(list.map(square), { ...still, weight: 0.4, smoothFactor: 0, ...look }).addTo(shapes);
    const colour = (region) => COLOURS[regions.indexOf(region) % COLOURS.length];
    for (const region of regions.filter((region) => region !== selected)) {
      L.polygon(rings(region.polygons), { ...still, color: colour(region), weight: 1.2, dashArray: "5 4", fill: false }).addTo(shapes);
    }
    cells(selected.cells, { color: "#333", opacity: 0.5, fillColor: colour(selected), fillOpacity: 0.3 });
    cells(selected.gained, { color: "#00543b", fillColor: "#00c48a", fillOpacity: 0.75, className: "gained" });
    cells(selected.lost, { color: "#000", fillColor: "#555", fillOpacity: 0.6, className: "lost" });
    outline = L.polygon(rings(selected.polygons), { ...still, color: colour(selected), weight: 2.5, fill: false }).addTo(shapes);
  }

  function handle(ring, index, place, isNew) {
    const size = isNew ? 9 : 11;
    const icon = L.divIcon({ className: isNew ? "midpoint" : "vertex", iconSize: [size, size] });
    const marker = L.marker(latLng(place), { icon, draggable: true, keyboard: false, zIndexOffset: isNew ? 0 : 1000 }).addTo(handles);
    const { name, polygons } = selected;
    const done = () => {
      dragging = false;
      outline.setLatLngs(rings(polygons));
      send({ do: "reshape", region: name, polygons });
      drawHandles();
    };
    marker.on("dragstart", () => {
      dragging = true;
      if (isNew) ring.splice(index, 0, place);
    });
    marker.on("drag", () => {
      ring[index] = snapped(marker.getLatLng());
      outline.setLatLngs(rings(polygons));
    });
    marker.on("dragend", done);
    marker.on(isNew ? "click" : "contextmenu dblclick", () => {
      isNew ? ring.splice(index, 0, place) : ring.splice(index, 1);
      done();
    });
  }

  function drawHandles() {
    if (dragging || !selected) return;
    handles.clearLayers();
    $("hint").textContent = HINTS[tool()];
    if (tool() !== "vertices") return;
    const [view, wanted] = [map.getBounds(), []];
    const pixel = (place) => map.latLngToContainerPoint(latLng(place));
    for (const ring of selected.polygons.flat()) {
      ring.forEach((place, index) => {
        const next = ring[(index + 1) % ring.length];
        wanted.push([ring, index, place, false]);
        if (pixel(place).distanceTo(pixel(next)) > 36) wanted.push([ring, index + 1, place.map((x, axis) => (x + next[axis]) / 2), true]);
      });
    }
    const visible = wanted.filter((item) => view.contains(latLng(item[2])));
    if (visible.length > MAX_HANDLES) $("hint").textContent = "There are too many vertices to show. Zoom in.";
    else visible.forEach((item) => handle(...item));
  }

  // Every cell on the way from the last place, so that a quick stroke leaves no gaps.
  function brush(to) {
    const reach = +$("brush").value;
    const steps = Math.ceil(Math.max(Math.abs(to.lat - last.lat), Math.abs(to.lng - last.lng)) / (CELL / 4)) || 1;
    for (let step = 0; step <= steps; step++) {
      const [row, column] = ["lat", "lng"].map((axis) => Math.floor((last[axis] + ((to[axis] - last[axis]) * step) / steps) / CELL));
      for (let y = row - reach; y <= row + reach; y++) {
        for (let x = column - reach; x <= column + reach; x++) painted.set(`${y} ${x}`, [(y + 0.5) * CELL, (x + 0.5) * CELL]);
      }
    }
    last = to;
    stroke.setStyle({ fillColor: tool() === "paint" ? "#00c48a" : "#555" }).setLatLngs([...painted.values()].map(square));
  }

  function setCorners(places) {
    corners = places;
    sketch.setLatLngs(corners.map(latLng));
    [$("finish").disabled, $("cancel").disabled] = [corners.length < 3, !corners.length];
  }

  function finish() {
    if (corners.length < 3) return;
    send({ do: tool(), region: selected.name, outline: corners });
    setCorners([]);
  }

  function useTool() {
    map.dragging[brushing() ? "disable" : "enable"]();
    map.getContainer().classList.toggle("aiming", brushing() || drawing());
    const brushes = ["paint", "erase"].includes(tool());
    [$("sizing").hidden, $("snapping").hidden, $("drawing").hidden] = [!brushes, brushes, !drawing()];
    drawHandles();
  }

  map.on("moveend", drawHandles);
  map.on("mousedown", ({ latlng, originalEvent }) => {
    if (!brushing() || originalEvent.button) return;
    [painted, last] = [new Map(), latlng];
    brush(latlng);
  });
  map.on("mousemove", ({ latlng }) => {
    if (painted) brush(latlng);
    else if (corners.length) sketch.setLatLngs([...corners, snapped(latlng)].map(latLng));
  });
  addEventListener("mouseup", () => {
    if (painted) send({ do: tool(), region: selected.name, places: [...painted.values()].map(([y, x]) => [x, y]) });
    painted = null;
  });
  map.on("click", ({ latlng }) => {
    const place = snapped(latlng);
    if (drawing() && String(place) !== String(corners.at(-1))) setCorners([...corners, place]);
  });
  map.on("dblclick", finish);
  map.on("contextmenu", () => {}); // Listening keeps the browser's menu away.
  for (const kind of ["keydown", "keyup"]) {
    addEventListener(kind, (event) => {
      if (event.target.id === "name" || $("offer").open) return;
      if (event.key === " " && (brushing() || panning)) {
        event.preventDefault();
        panning = kind === "keydown";
        useTool();
      } else if (kind === "keydown" && corners.length) {
        const act = { Enter: finish, Escape: () => setCorners([]), Backspace: () => setCorners(corners.slice(0, -1)) }[event.key];
        if (act) event.preventDefault();
        act?.();
      }
    });
  }
  for (const input of document.querySelectorAll("[name=tool]")) input.onchange = () => (setCorners([]), useTool());
  $("finish").onclick = finish;
  $("cancel").onclick = () => setCorners([]);
  setCorners([]);
  useTool();

  return {
    show(all, chosen) {
      // An answer to an earlier edit must not pull the shape from under a vertex that is held.
      if (dragging) return;
      [regions, selected] = [all, chosen];
      if (!painted) stroke.setLatLngs([]);
      drawShapes();
      drawHandles();
    },
    zoomTo(list) {
      const places = list.flatMap((region) => region.polygons.flat(2)).map(latLng);
      if (places.length) map.fitBounds(L.latLngBounds(places), { padding: [45, 45], maxZoom: 10.5, animate: false });
    },
  };
}
