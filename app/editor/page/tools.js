// The regions on the map, and the tools that change them. A tool shows its work at once, and then
// hands the edit to `send`; the server's answer redraws it.

import { CELL, clearView, latLng } from "/basemap.js";
import { createCrosshair } from "/crosshair.js";
import { isForControl, watchSpace } from "/keys.js";

const [SELECTED, GAINED, LOST] = ["selected", "gained", "lost"].map((name) => getComputedStyle(document.body).getPropertyValue(`--${name}`));
const OTHERS = ["#222222", "#b5179e", "#8a7500", "#6a4cff", "#d00030", "#6b7b8c"];
const FINE_STEP = 0.01;
const MAX_HANDLES = 500;
const HINTS = {
  vertices: "Drag a square to move it, or a circle to add one. Right-click or double-click a square to delete it.",
  paint: "Drag over cells to add them. Hold Space to move the map.",
  erase: "Drag over cells to remove them. Hold Space to move the map.",
  add: "Click the corners of an area to add. To finish, click the first one or press Enter. Esc cancels.",
  remove: "Click the corners of an area to cut out. To finish, click the first one or press Enter. Esc cancels.",
};
const KEY_HINTS = {
  vertices: "Enter takes the nearest vertex, N the next and P the previous. Arrows move it, A adds one, Delete removes it, and Esc lets go.",
  paint: "Arrows move the brush, and Enter adds its cells. Hold Enter for a stroke. Shift takes longer steps, and + and − zoom.",
  erase: "Arrows move the brush, and Enter removes its cells. Hold Enter for a stroke. Shift takes longer steps, and + and − zoom.",
  add: "Arrows move the ring, and Enter sets a corner. A second Enter there adds the area, and Esc cancels.",
  remove: "Arrows move the ring, and Enter sets a corner. A second Enter there cuts the area out, and Esc cancels.",
};

const $ = (id) => document.getElementById(id);
const still = { interactive: false };
const square = ([y, x]) => [[[y - CELL / 2, x - CELL / 2], [y - CELL / 2, x + CELL / 2], [y + CELL / 2, x + CELL / 2], [y + CELL / 2, x - CELL / 2]]];
const rings = (polygons) => polygons.map((polygon) => polygon.map((ring) => ring.map(latLng)));

// The selected region first. Where the others outnumber the colors, they share one.
export function outlineColors(regions, selected) {
  const color = (index) => (regions.length > OTHERS.length ? OTHERS.at(-1) : OTHERS[index]);
  const others = regions.map((region, index) => [region, color(index)]).filter(([region]) => region !== selected);
  return new Map([[selected, SELECTED], ...others]);
}

export function createTools(map, sketch, send) {
  const [shapes, handles] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
  const stroke = L.polygon([], { ...still, stroke: false, fillOpacity: 0.6 }).addTo(map);
  let regions = [], selected, outline, painted = null, last, panning = false, dragging = false;
  let held = -1; // The vertex that the keyboard holds, as an index into vertices().
  const crosshair = createCrosshair(map, { onKey, onRelease: release, onToggle });

  const tool = () => document.querySelector("[name=tool]:checked").value;
  const brushing = () => ["paint", "erase"].includes(tool()) && !panning;
  const drawing = () => ["add", "remove"].includes(tool());
  const snapped = ({ lng, lat }) => [lng, lat].map((x) => +($("snap").checked ? Math.round(x / CELL) * CELL : x).toFixed(5));
  const centered = (place) => place.map((x) => (Math.floor(x / CELL + 1e-6) + 0.5) * CELL);
  const vertices = () => selected.polygons.flat().flatMap((ring) => ring.map((place, index) => ({ ring, index, place })));

  function drawShapes() {
    shapes.clearLayers();
    const cells = (list, look) => L.polygon(list.map(square), { ...still, weight: 0.4, smoothFactor: 0, ...look }).addTo(shapes);
    for (const [region, color] of outlineColors(regions, selected)) {
      if (region !== selected) L.polygon(rings(region.polygons), { ...still, color, weight: 1.2, dashArray: "5 4", fill: false }).addTo(shapes);
    }
    cells(selected.cells, { color: "#333", opacity: 0.5, fillColor: SELECTED, fillOpacity: 0.3 });
    cells(selected.gained, { color: "#fff", fillColor: GAINED, fillOpacity: 0.9, className: "gained" });
    cells(selected.lost, { color: "#fff", fillColor: LOST, fillOpacity: 0.9, className: "lost" });
    outline = L.polygon(rings(selected.polygons), { ...still, color: SELECTED, weight: 2.5, fill: false }).addTo(shapes);
  }

  function reshape({ name, polygons }) {
    dragging = false;
    outline.setLatLngs(rings(polygons));
    send({ do: "reshape", region: name, polygons });
    drawHandles();
  }

  function handle(ring, index, place, isNew) {
    const size = isNew ? 9 : 11;
    const icon = L.divIcon({ className: isNew ? "midpoint" : "vertex", iconSize: [size, size] });
    const marker = L.marker(latLng(place), { icon, draggable: true, keyboard: false, zIndexOffset: isNew ? 0 : 1000 }).addTo(handles);
    const [region, { polygons }] = [selected, selected];
    const done = () => reshape(region);
    marker.on("dragstart", () => {
      dragging = true;
      if (isNew) ring.splice(index, 0, place);
    });
    marker.on("drag", () => {
      ring[index] = snapped(marker.getLatLng());
      outline.setLatLngs(rings(polygons));
    });
    marker.on("dragend", () => dragging && done());
    marker.on(isNew ? "click" : "contextmenu dblclick", () => {
      isNew ? ring.splice(index, 0, place) : ring.splice(index, 1);
      done();
    });
  }

  function drawHandles() {
    if (dragging || !selected) return;
    handles.clearLayers();
    $("hint").textContent = (crosshair.active ? KEY_HINTS : HINTS)[tool()];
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
    if (visible.length <= MAX_HANDLES) visible.forEach((item) => handle(...item));
    else if (!crosshair.active) $("hint").textContent = "There are too many vertices to show. Zoom in.";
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
    stroke.setStyle({ fillColor: tool() === "paint" ? GAINED : LOST }).setLatLngs([...painted.values()].map(square));
  }

  function startStroke(at) {
    [painted, last] = [new Map(), at];
    brush(at);
  }

  function endStroke() {
    if (painted) send({ do: tool(), region: selected.name, places: [...painted.values()].map(([y, x]) => [x, y]) });
    painted = null;
  }

  const isEnd = (place) => [sketch.corners[0], sketch.corners.at(-1)].map(String).includes(String(place));
  const addCorner = (place) => sketch.set([...sketch.corners, place], selected.name);

  // An outline that is refused comes back, to be corrected.
  function finish() {
    const [{ corners, region }, how] = [sketch, tool()];
    if (corners.length < 3) return;
    sketch.set([]);
    send({ do: how, region, outline: corners }, (taken) => {
      if (!taken && !sketch.corners.length && how === tool()) sketch.set(corners, region);
    });
  }

  // Put the ring where the tool would act: on a cell for the brush, and otherwise on a corner.
  function aim(place) {
    held = -1;
    crosshair.moveTo(["paint", "erase"].includes(tool()) ? centered(place) : snapped(latLng(place)));
    if (painted) brush(latLng(crosshair.place));
    else sketch.reachFor(crosshair.place);
  }

  function hold(number) {
    const all = vertices();
    if (!all.length) return;
    held = (number + all.length) % all.length;
    crosshair.moveTo(all[held].place, `Vertex ${held + 1} of ${all.length}: `);
  }

  function nearestVertex() {
    const distances = vertices().map(({ place }) => map.distance(latLng(place), latLng(crosshair.place)));
    return distances.reduce((best, distance, index) => (distance < distances[best] ? index : best), 0);
  }

  function vertexKey(key) {
    const step = { Enter: 0, n: 1, p: -1 }[key];
    if (step !== undefined) return hold(held < 0 ? nearestVertex() : held + step);
    if (held < 0) return;
    const { ring, index, place } = vertices()[held];
    if (key === "Escape") aim(place);
    if (key === "a") {
      ring.splice(index + 1, 0, place.map((x, axis) => +((x + ring[(index + 1) % ring.length][axis]) / 2).toFixed(6)));
      hold(held + 1);
      reshape(selected);
    }
    if (key === "Delete" || key === "Backspace") {
      ring.splice(index, 1);
      aim(place);
      reshape(selected);
    }
  }

  // `steps` is an arrow key's move, east and north.
  function onKey(key, steps) {
    const size = brushing() || $("snap").checked ? CELL : FINE_STEP;
    const to = steps && crosshair.place.map((x, axis) => x + size * steps[axis]);
    if (steps && held >= 0) {
      const { ring, index } = vertices()[held];
      [ring[index], dragging] = [snapped(latLng(to)), true];
      outline.setLatLngs(rings(selected.polygons));
      hold(held);
    } else if (steps) aim(to);
    else if (tool() === "vertices") vertexKey(key);
    else if (key === "Enter" && brushing()) startStroke(latLng(crosshair.place));
    else if (key === "Enter" && drawing()) {
      isEnd(crosshair.place) ? finish() : addCorner(crosshair.place);
    }
  }

  // A key that is held down makes one edit, as a drag does.
  function release(key) {
    if (dragging && held >= 0) reshape(selected);
    if (key === "Enter") endStroke();
  }

  function onToggle() {
    if (crosshair.active) held < 0 ? aim(crosshair.place) : hold(held);
    else release("Enter");
    $("hint").textContent = (crosshair.active ? KEY_HINTS : HINTS)[tool()];
  }

  function useCursor() {
    map.dragging[brushing() ? "disable" : "enable"]();
    map.getContainer().classList.toggle("aiming", brushing() || drawing());
  }

  function useTool() {
    held = -1;
    useCursor();
    const brushes = ["paint", "erase"].includes(tool());
    [$("sizing").hidden, $("snapping").hidden, $("drawing").hidden] = [!brushes, brushes, !drawing()];
    drawHandles();
  }

  map.on("moveend", drawHandles);
  map.on("mousedown", ({ latlng, originalEvent }) => {
    held = -1;
    if (brushing() && !originalEvent.button) startStroke(latlng);
  });
  map.on("mousemove", ({ latlng }) => {
    if (crosshair.active) return;
    if (painted) brush(latlng);
    else sketch.reachFor(snapped(latlng));
  });
  addEventListener("mouseup", endStroke);
  map.on("click", ({ latlng, originalEvent }) => {
    const place = snapped(latlng);
    if (!drawing() || originalEvent.detail > 1) return; // The rest of a double-click is no corner.
    if (sketch.isClosedBy([latlng.lng, latlng.lat]) || String(place) === String(sketch.corners[0])) finish();
    else if (!isEnd(place)) addCorner(place);
  });
  map.on("dblclick", finish);
  map.on("contextmenu", () => {}); // Listening keeps the browser's menu away.
  watchSpace((isDown) => {
    panning = isDown;
    useCursor();
  });
  addEventListener("keydown", (event) => {
    if (event.target.id === "name" || !sketch.corners.length) return;
    if (event.key === "Enter" && (crosshair.active || isForControl(event))) return;
    const act = { Enter: finish, Escape: () => sketch.set([]), Backspace: sketch.undo }[event.key];
    if (act) event.preventDefault();
    act?.();
  });
  $("keys").onclick = crosshair.start;
  $("finish").onclick = finish;
  $("cancel").onclick = () => sketch.set([]);
  useTool();

  return {
    useTool,
    show(all, chosen) {
      // An answer to an earlier edit must not pull the shape from under a vertex that is held.
      if (dragging) return;
      if (chosen.name !== selected?.name) held = -1;
      [regions, selected] = [all, chosen];
      if (held >= 0) {
        // The server may have renumbered the vertices, or an undo may have moved this one.
        const there = vertices().map(({ place }) => String(place) === String(crosshair.place));
        held = there[held] ? held : there.indexOf(true);
        if (crosshair.active) onToggle();
      }
      if (!painted) stroke.setLatLngs([]);
      drawShapes();
      drawHandles();
    },
    // Drop whatever was begun on shapes that have turned out to be stale.
    abandon() {
      [dragging, painted, held] = [false, null, -1];
      sketch.set([]);
      handles.clearLayers();
    },
    zoomTo(list) {
      const places = list.flatMap((region) => region.polygons.flat(2)).map(latLng);
      if (places.length) map.fitBounds(L.latLngBounds(places), { ...clearView(map), maxZoom: 10, animate: false });
    },
  };
}
