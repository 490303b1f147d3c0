// The panel. The server holds the regions and computes every number; users' text is only ever set as text.

import { createMap, showField } from "/basemap.js";
import { createSketch } from "/sketch.js";
import { createTools, outlineColors } from "/tools.js";

const $ = (id) => document.getElementById(id);
const fetchStart = async () => (await fetch("/start")).json();
const { background, opening, ...start } = await fetchStart();
export const map = createMap($("map"), background);
const sketch = createSketch(map, onSketch);
const tools = createTools(map, sketch, send);
let { state, token } = start;
let redrawn = 0; // How often this page has been found stale.
let visited = []; // The names of the regions that have been selected, the latest first.
let effect = null;
let queue = Promise.resolve();
let waiting = 0;
let effectWanted = false;
let effectRunning = false;

const selected = () => state.regions.find((region) => region.name === $("region").value);
const plural = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const post = (path, body) => fetch(path, { method: "POST", headers: { "X-Token": token, "X-Revision": state.revision }, body });

function element(tag, text, attributes) {
  const node = attributes ? document.createElementNS($("series").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes ?? {})) node.setAttribute(name, value);
  node.append(...withCode(String(text)));
  return node;
}

// The server puts a command between backticks.
const withCode = (text) => text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element("code", part) : part));

function tell(text, isError = false) {
  $("message").replaceChildren(...withCode(text));
  $("message").className = isError ? "error" : "";
}

// True if the server took the edit.
async function deliver(body) {
  const response = await post("/edit", body);
  const answer = await response.json();
  if (response.status === 403) {
    ({ state, token } = await fetchStart());
    answer.error = "That was not done, because the editor has been restarted. This page now shows its regions.";
  }
  if ([403, 409].includes(response.status)) {
    redrawn += 1;
    tools.abandon();
  }
  state = answer.state ?? state;
  tell(answer.error ?? answer.message, !response.ok);
  listRegions(answer.regions);
  return response.ok;
}

// Edits are queued, so that quick ones arrive in order. Only the last answer is drawn.
// Those that wait behind an edit from a stale page are as stale, and are dropped.
// `then` hears whether the server took the edit.
function send(action, then) {
  const [body, madeOn] = [JSON.stringify(action), redrawn];
  waiting += 1;
  document.body.ariaBusy = $("effect").ariaBusy = "true";
  queue = queue.then(async () => {
    try {
      const taken = madeOn === redrawn && (await deliver(body));
      if (madeOn === redrawn) then?.(taken);
    } catch {
      tell("The editor does not answer. Look at the window in which you started it.", true);
    }
    if (--waiting) return;
    render();
    updateEffect();
    document.body.ariaBusy = "false";
  });
}

// One calculation at a time, always of the latest edit. Nothing else waits for it.
async function updateEffect() {
  effectWanted = true;
  $("effect").ariaBusy = "true";
  if (effectRunning) return;
  effectRunning = true;
  while (effectWanted) {
    effectWanted = false;
    effect = await post("/effect", JSON.stringify({ region: $("region").value })).then((response) => response.json()).catch(() => null);
  }
  effectRunning = false;
  if (!effect?.series) effect = null;
  $("effect").ariaBusy = String(waiting > 0 || !effect);
  renderEffect();
}

// The selection moves to one of the `wanted`, if there are any, or back if its region is gone.
function listRegions(wanted = []) {
  const [names, current] = [state.regions.map((region) => region.name), $("region").value];
  const name = [wanted.includes(current) ? current : wanted[0], current, ...visited, names[0]].find((candidate) => names.includes(candidate));
  $("region").replaceChildren(...names.map((text) => element("option", text)));
  $("region").value = name;
}

function render() {
  const region = selected();
  visited = [...new Set([region.name, ...visited])];
  if (sketch.region && sketch.region !== region.name) dropSketch($("message").textContent);
  tools.show(state.regions, region);
  $("count").textContent = state.has_grid
    ? plural(region.cells.length, "cell")
    : `The outline covers ${plural(region.cells.length, "square")} of land or sea. Its cells are unknown without a grid.`;
  $("gained").textContent = `${region.gained.length} gained`;
  $("lost").textContent = `${region.lost.length} lost`;
  $("unknown").textContent = region.unknown ? `${region.unknown} beyond the grid` : "";
  renderButtons();
  renderLegend(region);
  renderEffect();
  $("left").textContent = state.draft;
  if (!state.draft) $("offer").close();
  else if (!$("offer").open) $("offer").showModal();
}

function renderButtons() {
  const corners = sketch.corners.length;
  const usable = {
    undo: corners || state.can_undo,
    redo: sketch.canRedo() || (!corners && state.can_redo),
    save: state.unsaved,
    finish: corners >= 3,
    cancel: corners,
  };
  for (const [id, isUsable] of Object.entries(usable)) $(id).disabled = !isUsable;
}

// An outline belongs to the region and the tool that it was begun with.
function dropSketch(toldBefore = "") {
  const { corners, region } = sketch;
  sketch.set([]);
  if (corners.length) tell(`${toldBefore} The unfinished outline in ${region} was dropped.`.trim());
}

// Once the user has changed the outline, a refusal is out of date.
function onSketch() {
  if (!waiting && $("message").className === "error") tell("");
  renderButtons();
}

// While an outline is being drawn, Undo and Redo are for its corners.
function command(name) {
  if (name === "save") save();
  else if (name === "redo" && sketch.canRedo()) sketch.redo();
  else if (name === "undo" && sketch.corners.length) sketch.undo();
  else if (!sketch.corners.length) {
    sketch.set([]);
    send({ do: name });
  }
}

function save() {
  if (sketch.corners.length) tell("Not saved. An outline is unfinished: finish it or cancel it first.", true);
  else send({ do: "save" }, (taken) => taken || $("message").prepend("Not saved. "));
}

function renderLegend(region) {
  const colors = [...outlineColors(state.regions, region)];
  const distinct = new Set(colors.map(([, color]) => color)).size === colors.length;
  const entries = distinct ? colors : [colors[0], [{ name: "Other regions" }, colors[1][1]]];
  $("outlines").replaceChildren(...entries.map(([{ name }, color]) => {
    const [item, swatch] = [element("li", name === region.name ? `${name} (selected)` : name), element("i", "")];
    swatch.style.color = color;
    item.prepend(swatch);
    return item;
  }));
  $("cells-label").textContent = state.has_grid ? "Its cells" : "Inside it, land or sea";
}

function renderEffect() {
  const problems = [...state.problems, ...(effect?.problems ?? [])];
  // Written only when they change, or a screen reader would repeat them after every edit.
  const items = problems.map((text) => element("li", text));
  if ($("problems").textContent !== items.map((item) => item.textContent).join("")) $("problems").replaceChildren(...items);
  $("warnings").hidden = !problems.length;
  $("warnings-title").textContent = plural(problems.length, "warning");
  const name = $("region").value;
  $("question").textContent = `Does ${name} beat the headline on the shipped regions?`;
  if (effect?.region !== name) {
    for (const id of ["verdict", "detail", "basis", "series", "latest", "others", "comparison"]) $(id).replaceChildren();
    return;
  }
  const { [$("season").value]: answer, ...others } = effect.answers;
  const texts = { ...effect, ...(selected().polygons.length ? answer : { verdict: "Draw it first.", detail: "" }) };
  for (const id of ["verdict", "detail", "basis", "before", "after", "source"]) $(id).replaceChildren(...withCode(texts[id]));
  renderLines("others", Object.values(others).map(({ brief }) => brief).filter(Boolean));
  renderLines("comparison", effect.comparison);
  renderSeries(...effect.series[$("season").value]);
}

// A section with nothing to say is hidden, heading and all.
function renderLines(id, lines) {
  $(id).replaceChildren(...lines.map((text) => element("p", text)));
  $(id).parentElement.hidden = !lines.length;
}

function renderSeries(before, after) {
  const last = after.at(-1);
  const was = before.find(([year]) => year === last?.[0]);
  $("latest").textContent = last
    ? `${last[0]}: ${last[1].toFixed(3)} °C${was ? `, before ${was[1].toFixed(3)}` : ""}. Gray is before, and blue after.`
    : "It has none now.";
  const points = [...before, ...after];
  $("series").style.display = points.length ? "" : "none";
  if (!points.length) return $("series").replaceChildren();
  const [years, degrees] = [0, 1].map((axis) => [Math.min, Math.max].map((end) => end(...points.map((point) => point[axis]))));
  const x = (year) => 46 + (318 * (year - years[0])) / (years[1] - years[0] || 1);
  const y = (value) => 88 - (78 * (value - degrees[0])) / (degrees[1] - degrees[0] || 1);
  const line = (series, stroke, width) =>
    element("polyline", "", { points: series.map(([a, b]) => `${x(a)},${y(b)}`).join(" "), fill: "none", stroke, "stroke-width": width });
  $("series").replaceChildren(
    line(before, "#aaa", 3),
    line(after, "#0072b2", 1.5),
    ...after.map(([a, b]) => element("circle", "", { cx: x(a), cy: y(b), r: 1.8, fill: "#0072b2" })),
    ...years.map((year) => element("text", year, { x: x(year), y: 106, "text-anchor": "middle" })),
    ...degrees.map((value) => element("text", `${value.toFixed(1)}°`, { x: 38, y: y(value) + 4, "text-anchor": "end" })),
  );
}

function renderField() {
  showField(map, $("layer").checked ? background.fields[$("season").value] : undefined);
  renderEffect();
}

// The second click of a double-click, or a key that is held, would act on the next region.
function onceOnly(id, act) {
  $(id).onclick = (event) => event.detail < 2 && act();
  $(id).onkeydown = (event) => void (event.repeat && event.key === "Enter" && event.preventDefault());
}

for (const name of ["undo", "redo", "save"]) $(name).onclick = () => command(name);
for (const name of ["rename", "copy", "delete"]) onceOnly(name, () => send({ do: name, region: $("region").value, name: $("name").value }));
for (const name of ["restore", "discard"]) $(name).onclick = () => ($("offer").close(), send({ do: name }));
$("offer").onkeydown = (event) => void (event.key === "Escape" && event.preventDefault());
onceOnly("create", () => send({ do: "create", name: $("name").value }, (taken) => {
  if (taken && !document.querySelector("[value=paint]").checked) document.querySelector("[value=add]").click();
}));
for (const input of document.querySelectorAll("[name=tool]")) input.onchange = () => (dropSketch(), tools.useTool());
$("region").onchange = () => (tell(""), render(), updateEffect());
$("show").onclick = () => tools.zoomTo([selected()]);
$("season").onchange = $("layer").onchange = renderField;
addEventListener("keydown", (event) => {
  const name = { z: event.shiftKey ? "redo" : "undo", y: "redo", s: "save" }[event.key.toLowerCase()];
  if (!name || !(event.ctrlKey || event.metaKey) || $("offer").open || (event.target.id === "name" && name !== "save")) return;
  event.preventDefault();
  command(name);
});

$("season").append(...background.seasons.map((season) => element("option", season)));
$("edge").hidden = !background.edge.length;
if (opening.season) $("season").value = opening.season;
tools.zoomTo(state.regions);
listRegions([opening.region]);
render();
renderField();
updateEffect();
tell("");
document.body.ariaBusy = "false";
