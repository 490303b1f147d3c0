// The panel. The server holds the regions and computes every number; users' text is only ever set as text.

import { createMap, rangeOf } from "/map.js";

const $ = (id) => document.getElementById(id);
const start = await (await fetch("/start")).json();
const { background } = start;
for (const field of Object.values(background.fields)) field.range = rangeOf(field.cells.map((cell) => cell[2]));
let state = start.state;
let outline = [];
let pending = Promise.resolve();

const tool = () => document.querySelector("[name=tool]:checked").value;
const selected = () => state.regions.find((region) => region.name === $("region").value);
const field = () => background.fields[$("season").value];
const map = createMap($("map"), background, clicked, hovered);

function element(tag, text, attributes) {
  const node = attributes ? document.createElementNS($("series").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes ?? {})) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function tell(text, isError = false) {
  $("message").textContent = text;
  $("message").className = isError ? "error" : "";
}

// Actions are queued, so that quick clicks arrive in order.
function send(action, select) {
  const body = JSON.stringify({ ...action, ...(action.do === "create" ? {} : { region: $("region").value }) });
  pending = pending.then(async () => {
    document.body.ariaBusy = "true";
    try {
      const answer = await (await fetch("/edit", { method: "POST", headers: { "X-Token": start.token }, body })).json();
      tell(answer.error ?? answer.message, "error" in answer);
      state = answer.state ?? state;
      render(answer.state && select);
    } catch {
      tell("The editor does not answer. Look at the window in which you started it.", true);
    }
    document.body.ariaBusy = "false";
  });
}

function clicked(place) {
  if (tool() === "cell") return send({ do: "cell", place });
  outline.push(place);
  drawMap();
}

function hovered([x, y] = []) {
  const cells = field()?.cells;
  const parts = cells ? [`${field().label}: blue ${field().range.map((t) => t.toFixed(1)).join(" to orange ")}`] : ["No SST grid"];
  if (x !== undefined) {
    const cell = cells?.find((c) => Math.abs(c[0] - y) <= 0.025 && Math.abs(c[1] - x) <= 0.025);
    parts.push(`${y.toFixed(3)}, ${x.toFixed(3)}` + (cell ? `: ${cell[2].toFixed(2)} °C` : ""));
  }
  $("readout").textContent = parts.join(" · ");
}

function endOutline(apply) {
  if (apply && outline.length >= 3) send({ do: tool(), outline });
  outline = [];
  drawMap();
}

function drawMap() {
  $("finish").disabled = outline.length < 3;
  $("cancel").disabled = !outline.length;
  map.show({ regions: state.regions, selected: selected(), field: field(), outline });
}

function drawSeries() {
  const [before, after] = selected().series[$("season").value];
  const points = [...before, ...after];
  $("series").replaceChildren();
  $("latest").textContent = "This region has no index: no grid covers it.";
  if (!points.length) return;
  const [years, degrees] = [0, 1].map((i) => rangeOf(points.map((point) => point[i])));
  const x = (year) => 50 + (315 * (year - years[0])) / (years[1] - years[0] || 1);
  const y = (sst) => 108 - (98 * (sst - degrees[0])) / (degrees[1] - degrees[0] || 1);
  for (const [series, colour] of [[before, "#aaa"], [after, "#b0005a"]]) {
    const line = series.map(([year, sst]) => `${x(year)},${y(sst)}`).join(" ");
    $("series").append(
      element("polyline", "", { points: line, fill: "none", stroke: colour }),
      ...series.map(([year, sst]) => element("circle", "", { cx: x(year), cy: y(sst), r: 2, fill: colour })),
    );
  }
  $("series").append(
    ...degrees.map((sst) => element("text", `${sst.toFixed(1)} °C`, { x: 0, y: y(sst) + 4 })),
    ...years.map((year) => element("text", year, { x: x(year), y: 127, "text-anchor": "middle" })),
  );
  if (after.length) {
    const [year, sst] = after.at(-1);
    const old = before.find((point) => point[0] === year);
    $("latest").textContent = `${year}: ${sst.toFixed(3)} °C` + (old ? `; at the start (grey) ${old[1].toFixed(3)} °C` : "");
  }
}

function render(select) {
  const names = state.regions.map((region) => region.name);
  const wanted = select || $("region").value;
  $("region").replaceChildren(...names.map((name) => new Option(name, name)));
  $("region").value = names.includes(wanted) ? wanted : names[0];
  const cells = selected().cells.length;
  $("count").textContent = `${cells.toLocaleString("en")} ${cells === 1 ? "cell" : "cells"}`;
  $("before").textContent = state.before;
  $("after").textContent = state.after;
  const pair = (row, name) => ["before", "after"].map((when) => row[`${name}_${when}`]?.toFixed(2) ?? "none").join(" → ");
  $("models").replaceChildren(...state.models.map((row) => {
    const line = element("tr", "");
    line.append(...[row.model, pair(row, "forecast"), pair(row, "mape")].map((text) => element("td", text)));
    return line;
  }));
  $("problems").replaceChildren(...state.problems.map((text) => element("li", text)));
  $("undo").disabled = !state.can_undo;
  $("save").disabled = !state.unsaved;
  drawSeries();
  drawMap();
  hovered();
}

for (const action of ["undo", "save", "delete"]) $(action).onclick = () => send({ do: action });
for (const action of ["create", "rename"]) {
  $(action).onclick = () => send({ do: action, name: $("name").value }, $("name").value.trim());
}
$("finish").onclick = $("map").ondblclick = () => endOutline(true);
$("cancel").onclick = () => endOutline(false);
$("in").onclick = () => map.zoom(1.5);
$("out").onclick = () => map.zoom(1 / 1.5);
$("region").onchange = $("season").onchange = () => render();
for (const radio of document.getElementsByName("tool")) radio.onchange = () => tool() === "cell" && endOutline(false);
window.onkeydown = (event) => {
  if (event.target === $("name")) return;
  if (event.key === "Escape") endOutline(false);
  if (event.key === "z" && (event.ctrlKey || event.metaKey)) send({ do: "undo" });
};
window.onbeforeunload = (event) => { if (state.unsaved) event.preventDefault(); };

$("season").append(...background.seasons.map((name) => new Option(name, name)));
render();
tell("");
document.body.ariaBusy = "false";
