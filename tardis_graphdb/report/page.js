"use strict";
// Draws the figures, shows a person's chain and sorts the table. Users' text only ever enters as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const { names, hops, times } = data;
const byId = (id) => document.getElementById(id);
const NOT_REACHED = -1, NOT_HELD = -2;
const MOST_MATCHES = 8, MOST_STEPS = 400;
const PRINT_WIDTH = 680, PRINT_HEIGHT = 820;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function button(label, action) {
  const made = element("button", label);
  made.addEventListener("click", action);
  return made;
}

// Figures

let traced = []; // the hops of the chain on show
let printing = false;

const isRecord = (trace) => trace.type === "bar" || ["positive", "negative", "onset"].includes(trace.legendgroup);

function draw(name) {
  const plot = byId(`figure-${name}`), figure = data.figures[name];
  const layout = structuredClone(figure.layout);
  let traces = figure.data;
  delete layout.title;
  layout.width = printing ? PRINT_WIDTH : plot.clientWidth;
  layout.dragmode = name === "timeline" && matchMedia("(pointer: fine)").matches ? "zoom" : false;
  layout.uirevision = "kept";
  if (name === "timeline") {
    if (printing && layout.height > PRINT_HEIGHT) shrink(layout, PRINT_HEIGHT);
    if (traced.length) traces = [...traces.map((trace) => (isRecord(trace) ? trace : { ...trace, opacity: 0.45 })), ...highlight()];
  }
  return Plotly.react(plot, traces, layout, { displayModeBar: false, showTips: false });
}

function shrink(layout, height) {
  const row = (height - layout.margin.t - layout.margin.b) / data.slots.length;
  layout.height = height;
  for (const key in layout) {
    if (key.startsWith("yaxis")) layout[key].tickfont.size = Math.min(11, row * 0.95);
    if (key.startsWith("xaxis")) layout[key].tickfont.size = Math.min(12, row * 1.2);
  }
  for (const heading of layout.annotations) heading.font = { size: Math.min(12, row * 1.2) };
}

function highlight() {
  const points = traced.map((hop) => data.points[hop]), panel = points[0][2], ink = data.figures.timeline.layout.font.color;
  return [{
    type: "scatter", name: "chain", mode: "lines+markers", hoverinfo: "skip", cliponaxis: false,
    xaxis: `x${panel}`, yaxis: `y${panel}`, x: points.map(([x]) => x), y: points.map(([, y]) => y),
    line: { shape: "hv", color: ink, width: 2.5 },
    marker: { color: ink, size: points.map((_, i) => (i ? 8 : 11)), symbol: points.map((_, i) => (i ? "circle" : "diamond")) },
  }];
}

const drawAll = () => Promise.all(Object.keys(data.figures).map(draw));

// Chains

function chainTo(hop) {
  const chain = [];
  for (; hop >= 0; hop = hops.before[hop]) chain.push(hop);
  return chain.reverse();
}

function steps(chain) {
  const ordered = data.sentinels ? [...chain].reverse() : chain;
  const items = ordered.map((hop, i) => {
    const contact = data.sentinels ? ordered[i - 1] : hop;
    let note = i ? [times[hops.time[contact]], data.where[contact]] : [];
    if (hops.before[hop] < 0) note = data.sentinels ? ["sentinel", ...note] : ["possible source", data.strains[hop]];
    return [names[hops.person[hop]], note.filter(Boolean).join(", ")];
  });
  if (items.length > MOST_STEPS) {
    const skipped = items.length - MOST_STEPS;
    items.splice(MOST_STEPS / 2, skipped, ["…", `${skipped.toLocaleString("en")} more steps`]);
  }
  return element("ol", ...items.map(([name, note]) => element("li", element("b", name), element("span", note))));
}

function explanation(hop, chain, own) {
  if (hop === NOT_HELD) return ["This page does not hold their own chain."];
  if (hop === NOT_REACHED) return [data.sentinels ? "No chain leads from them to a sentinel." : "No chain from these sources reaches them."];
  const length = chain.length - 1, said = [];
  if (length) said.push(`A chain of ${length} contact${length > 1 ? "s" : ""} ${data.sentinels ? "to a sentinel" : "from a possible source"}.`);
  else said.push(data.sentinels ? "Is a sentinel." : "Is a possible source, so needs no chain.");
  if (!own.includes(hop)) said.push("Here they carry it onward; search for them to see their own chain.");
  else if (data.late.includes(hop)) said.push("It arrives after their deadline, so it does not count.");
  if (data.slots.length && !(hop in data.points)) said.push("It is not drawn in the timeline.");
  return said;
}

// Somebody with several strains has a chain for each. A click on a row shows that row's alone.
function show(person, clicked) {
  const own = [data.own[person], ...(data.more[person] ?? [])], shown = clicked === undefined ? own : [clicked];
  const panel = byId("chain");
  panel.replaceChildren(button("Close", hide), element("h3", names[person]));
  for (const hop of shown) {
    const chain = chainTo(hop);
    panel.append(element("p", explanation(hop, chain, own).join(" ")));
    if (chain.length) panel.append(steps(chain));
  }
  for (const note of data.notes[person] ?? []) panel.append(element("p", note));
  if (person in data.deadlines) panel.append(element("p", `Deadline: ${times[data.deadlines[person]]}.`));
  panel.hidden = false;
  trace(chainTo(shown.find((hop) => hop in data.points) ?? NOT_REACHED));
}

function hide() {
  byId("chain").hidden = true;
  trace([]);
}

function trace(chain) {
  const changed = chain.at(-1) !== traced.at(-1);
  traced = chain;
  if (changed) draw("timeline");
}

// The timeline is a stack of equal slots, so a click anywhere on a row, its name too, picks that person.
byId("figure-timeline")?.addEventListener("click", (event) => {
  const { height, margin } = data.figures.timeline.layout;
  const down = event.clientY - event.currentTarget.getBoundingClientRect().top - margin.t;
  const hop = data.slots[Math.floor((down / (height - margin.t - margin.b)) * data.slots.length)];
  if (hop != null) show(hops.person[hop], hop);
});

const folded = (text) => text.normalize("NFC").trim().toLowerCase();
let index;

function search(event) {
  const typed = byId("search").value, wanted = folded(typed), list = byId("matches");
  list.replaceChildren();
  if (!wanted) return hide();
  index ??= names.map(folded);
  const found = index.flatMap((name, person) => (name.includes(wanted) ? [person] : []));
  const exact = found.find((person) => names[person] === typed) ?? found.find((person) => index[person] === wanted);
  const chosen = exact ?? (found.length === 1 || event.key === "Enter" ? found[0] : undefined);
  if (chosen === undefined) hide();
  else show(chosen);
  const others = found.filter((person) => person !== chosen);
  list.append(...others.slice(0, MOST_MATCHES).map((person) => button(names[person], () => show(person))));
  if (others.length > MOST_MATCHES) list.append(`and ${(others.length - MOST_MATCHES).toLocaleString("en")} more`);
  if (!found.length) list.append(`${data.nobody}${data.everyone ? "" : " on this page"} has that id.`);
}

byId("search").addEventListener("input", search);
byId("search").addEventListener("keydown", (event) => event.key === "Enter" && search(event));

// The table of members

const collator = new Intl.Collator("en", { numeric: true });

function sortBy(head) {
  const body = byId("members").tBodies[0], cells = [...body.rows].map((row) => row.cells[head.cellIndex]);
  const filled = cells.filter((cell) => cell.textContent), numeric = filled.every((cell) => cell.dataset.order);
  const before = head.getAttribute("aria-sort"), descending = before ? before === "ascending" : numeric;
  const compare = (a, b) => (numeric ? a.dataset.order - b.dataset.order : collator.compare(a.textContent, b.textContent));
  filled.sort((a, b) => (descending ? compare(b, a) : compare(a, b)));
  body.prepend(...filled.map((cell) => cell.parentElement));
  for (const other of head.parentElement.cells) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", descending ? "descending" : "ascending");
}

function fold(on) {
  byId("members").classList.toggle("folded", on);
  byId("folded").hidden = !on;
}

for (const head of document.querySelectorAll("#members thead th")) head.addEventListener("click", () => sortBy(head));
if (byId("folded")) {
  fold(true);
  byId("folded").querySelector("button").addEventListener("click", () => fold(false));
}

// The window

let width = innerWidth;
addEventListener("resize", () => {
  if (width !== innerWidth) drawAll();
  width = innerWidth;
});
for (const [event, state] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(event, () => {
    printing = state;
    if (state) for (const folded of document.querySelectorAll("details")) folded.open = true;
    drawAll();
  });
}
drawAll().then(() => document.body.classList.add("ready"));
