// An outline that is being drawn. The server knows nothing of it until it is finished.

import { latLng } from "/basemap.js";

const NEAR_PIXELS = 6;

export function createSketch(map, onChange) {
  const look = { interactive: false, color: "#222", weight: 1.5 };
  const line = L.polygon([], { ...look, dashArray: "4", fillOpacity: 0.15 }).addTo(map);
  const start = L.circleMarker([0, 0], { ...look, radius: NEAR_PIXELS, fillColor: "#ffd43b", fillOpacity: 1 });
  const pixel = (place) => map.latLngToContainerPoint(latLng(place));
  let undone = [];

  function show(corners) {
    sketch.corners = corners;
    line.setLatLngs(corners.map(latLng));
    corners.length ? start.setLatLng(latLng(corners[0])).addTo(map) : start.remove();
    onChange();
  }

  const sketch = {
    corners: [],
    region: "", // The name of the region that it is for.
    set(corners, region = "") {
      [sketch.region, undone] = [region, []];
      show(corners);
    },
    undo() {
      undone.push(sketch.corners.at(-1));
      show(sketch.corners.slice(0, -1));
    },
    canRedo: () => undone.length > 0,
    redo: () => show([...sketch.corners, undone.pop()]),
    // Show where the next corner would go.
    reachFor: (place) => sketch.corners.length && line.setLatLngs([...sketch.corners, place].map(latLng)),
    isClosedBy: (place) => sketch.corners.length >= 3 && pixel(place).distanceTo(pixel(sketch.corners[0])) <= NEAR_PIXELS,
  };
  return sketch;
}
