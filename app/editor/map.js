// The map: a canvas that draws in degrees, pans and zooms, and reports clicks as [longitude, latitude].

const CELL = 0.05;
const RAMP = [[49, 91, 160], [120, 180, 205], [245, 240, 190], [240, 160, 70]];

function colour(share) {
  const position = Math.min(share, 0.999) * (RAMP.length - 1);
  const step = Math.floor(position);
  return `rgb(${RAMP[step].map((low, i) => low + (RAMP[step + 1][i] - low) * (position - step))})`;
}

function pathOf(rings, closed = true) {
  const path = new Path2D();
  for (const ring of rings) {
    ring.forEach(([x, y], i) => (i ? path.lineTo(x, y) : path.moveTo(x, y)));
    if (closed) path.closePath();
  }
  return path;
}

export function rangeOf(values) {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

export function createMap(canvas, background, onClick, onHover) {
  const context = canvas.getContext("2d");
  const land = pathOf(background.land);
  const [west, south, east, north] = background.bounds;
  const shrink = Math.cos(((south + north) / 2) * (Math.PI / 180));
  const centre = [(west + east) / 2, (south + north) / 2];
  let scale = 0.9 * Math.min(canvas.clientWidth / ((east - west) * shrink), canvas.clientHeight / (north - south));
  let scene = { regions: [], selected: null, field: null, outline: [] };
  let drag = null;

  const toPixel = ([x, y]) => [
    canvas.clientWidth / 2 + (x - centre[0]) * scale * shrink,
    canvas.clientHeight / 2 - (y - centre[1]) * scale,
  ];
  const toPlace = (event) => [
    centre[0] + (event.offsetX - canvas.clientWidth / 2) / (scale * shrink),
    centre[1] - (event.offsetY - canvas.clientHeight / 2) / scale,
  ];

  function paint(path, fill, stroke, width) {
    const projected = new Path2D();
    projected.addPath(path, new DOMMatrix([scale * shrink, 0, 0, -scale, ...toPixel([0, 0])]));
    Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
    if (fill) context.fill(projected, "evenodd");
    context.stroke(projected);
  }

  function square(place, width, height, fill) {
    const [x, y] = toPixel(place);
    context.fillStyle = fill;
    context.fillRect(x - width / 2, y - height / 2, width, height);
  }

  function draw() {
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    context.scale(devicePixelRatio, devicePixelRatio);
    const side = CELL * scale;
    const gap = side > 14 ? 1 : -0.6;
    if (scene.field) {
      const [low, high] = scene.field.range;
      for (const [y, x, sst] of scene.field.cells) {
        square([x, y], side * shrink - gap, side - gap, colour((sst - low) / (high - low || 1)));
      }
    }
    paint(land, "#e4e1d8cc", "#77736a", 0.5);
    for (const region of scene.regions) paint(pathOf(region.rings), null, "#555", 1);
    if (scene.selected) {
      paint(pathOf(scene.selected.rings), null, "#b0005a", 2.5);
      const dot = Math.min(Math.max(side / 4, 1.5), 7);
      for (const [y, x] of scene.selected.cells) square([x, y], dot, dot, "#b0005a");
    }
    for (const [name, place] of Object.entries(background.stations)) {
      square(place, 4, 4, "#000");
      if (side > 28) context.fillText(name, toPixel(place)[0] + 5, toPixel(place)[1] + 4);
    }
    paint(pathOf([scene.outline], false), "#0002", "#000", 1.5);
    for (const corner of scene.outline) square(corner, 6, 6, "#000");
    canvas.dataset.view = JSON.stringify({ centre, scale, shrink });
  }

  function zoom(factor, around = centre) {
    const next = Math.min(Math.max(scale * factor, 20), 8000);
    [0, 1].forEach((i) => (centre[i] = around[i] + ((centre[i] - around[i]) * scale) / next));
    scale = next;
    draw();
  }

  canvas.onpointerdown = (event) => {
    drag = { x: event.offsetX, y: event.offsetY, place: toPlace(event), moved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const place = toPlace(event);
    if (drag && (drag.moved ||= Math.hypot(event.offsetX - drag.x, event.offsetY - drag.y) > 4)) {
      [0, 1].forEach((i) => (centre[i] += drag.place[i] - place[i]));
      draw();
    }
    onHover(place);
  };
  canvas.onpointerup = (event) => {
    if (drag && !drag.moved && event.button === 0) onClick(toPlace(event));
    drag = null;
  };
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, toPlace(event));
  }, { passive: false });
  new ResizeObserver(draw).observe(canvas);

  return { zoom, show(next) { scene = next; draw(); } };
}
