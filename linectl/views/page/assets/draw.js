// The graph, drawn afresh from `view`. Users' text only ever becomes text nodes.

const STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const MOST_DETAILED = 400; // trains in view; more get no labels, timetable or meets
const LONGEST_NAME = 120; // pixels, of a train on its line
const CELL = 7; // pixels; labels keep out of each other's cells

function add(parent, tag, attributes = {}, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

const addRect = (parent, kind, left, top, right, bottom, more) => add(parent, "rect", {
  class: kind, x: left, y: top, width: Math.max(right - left, 0), height: Math.max(bottom - top, 0), ...more,
});
const addLine = (parent, kind, x1, y1, x2, y2) => add(parent, "line", { class: kind, x1, y1, x2, y2 });
const pathOf = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
const lineInView = (flat) => flat.length > 0 && inView(flat[0], flat.at(-2));
const fades = (trains) => view.trains.size && !trains.some((train) => view.trains.has(train));

function draw() {
  if (!data) return;
  layOut();
  const graph = $("graph");
  graph.replaceChildren();
  graph.setAttribute("height", view.height);
  const hatch = { id: "hatch", width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  addLine(add(add(graph, "defs"), "pattern", hatch), "", 3, 0, 3, 6);
  const [frame, under, lines, over, names] = [0, 1, 2, 3, 4].map(() => add(graph, "g"));
  const shown = data.trains.filter((train) => lineInView(train.points)).length;
  const detailed = shown <= MOST_DETAILED, taken = new Set();
  drawStations(frame, names);
  drawClock(frame);
  drawOverlay(over, taken);
  drawTrains(under, lines, detailed, taken);
  if (detailed) drawOtherLines(under, taken);
  drawMarks(under, over, detailed, taken);
  if (data.now !== null) addLine(over, "now", xOf(data.now), 0, xOf(data.now), view.height);
  hooks.drawn(over);
  drawPane();
}

function drawStations(frame, names) {
  const { left, width, tops, bottoms } = view;
  addRect(names, "cover", 0, 0, left, view.height);
  for (const link of data.double) addRect(frame, "double", left, bottoms[link], width, tops[link + 1]);
  if (data.now > view.start && data.now !== null) addRect(frame, "gone", left, 0, Math.min(xOf(data.now), width), view.height);
  for (const place of data.signals) {
    addLine(frame, "signal", left, yOf(place), width, yOf(place));
    add(names, "circle", { class: "signal", cx: left - 3, cy: yOf(place), r: 2.5 });
  }
  data.stations.forEach((station, at) => {
    const open = view.open.has(at), halt = station.tracks === 1 ? " halt" : "";
    const group = add(names, "g", { class: `station${halt}${open ? " open" : ""}`, "data-station": at });
    addRect(group, "cover", 0, tops[at] - 7, left, bottoms[at] + 7);
    const x = left - (open ? 34 : 8), place = { x, y: yOf(at) + 4, "text-anchor": "end", class: "name" };
    add(group, "text", place, stationLabel(station, x - 2));
    if (open) {
      addRect(frame, "lanes", left, tops[at], width, bottoms[at]);
      if (station.tracks) addRect(frame, "over", left, tops[at] + station.tracks * LANE, width, bottoms[at]);
      station.lanes.forEach((track, lane) => {
        const y = tops[at] + (lane + 0.5) * LANE;
        addLine(frame, "rule halt", left, y, width, y);
        add(group, "text", { x: left - 6, y: y + 4, "text-anchor": "end", class: "lane" }, shortened(track ?? "", 26));
      });
    }
    for (const y of new Set([tops[at], bottoms[at]])) addLine(frame, `rule${halt}`, left, y, width, y);
  });
}

function tickStep(pixels, divides) {
  const least = timeAt(pixels) - timeAt(0);
  let step = STEPS.find((each) => each >= least && !(divides % each)) ?? divides ?? 86400;
  while (step < least) step *= 2;
  return step;
}

function drawClock(frame) {
  const strip = $("clock"), major = tickStep(textWidth(clock(view.end)) + 16), minor = tickStep(18, major);
  strip.replaceChildren();
  for (let tick = Math.ceil(view.start / minor), count = 0; tick * minor <= view.end && count < 500; tick++, count++) {
    const time = tick * minor, x = xOf(time);
    addLine(frame, time % major ? "minor" : "major", x, 0, x, view.height);
    const label = clock(time).slice(0, major < 60 ? undefined : -3);
    const covered = data.now !== null && Math.abs(x - xOf(data.now)) < textWidth(`now ${label}${clock(data.now)}`) / 2 + 8;
    if (time % major === 0 && !covered) add(strip, "text", { x, y: 19, "text-anchor": "middle" }, label);
  }
  if (data.now !== null && inView(data.now, data.now)) addFlag(xOf(data.now), `now ${clock(data.now)}`);
}

function addFlag(x, text) {
  const flag = add($("clock"), "g", { class: "flag" }), half = textWidth(text) / 2 + 4;
  addRect(flag, "", x - half, 6, x + half, 24, { rx: 4 });
  add(flag, "text", { x, y: 19 }, text);
  return flag;
}

function drawTrains(under, lines, detailed, taken) {
  const first = (index) => 2 * view.trains.has(index) + data.trains[index].late;
  const order = [...data.trains.keys()].sort((one, other) => first(other) - first(one));
  for (const index of order) {
    const train = data.trains[index], state = view.trains.has(index) ? " chosen" : fades([index]) ? " faded" : "";
    if (detailed && lineInView(train.timetable)) {
      add(under, "path", { class: `timetable${state}`, d: pathOf(onScreen(train.timetable)) });
    }
    if (!lineInView(train.points)) continue;
    const group = add(lines, "g", { class: `train${train.late ? " late" : ""}${train.added ? " added" : ""}${state}`, "data-train": index });
    lines.prepend(group); // the first to get a label lies on top
    const points = onScreen(train.points, train), d = pathOf(points);
    add(group, "path", { class: "line", d });
    add(group, "path", { class: "reach", d });
    if (!detailed) continue;
    labelTrain(group, shortened(train.name, LONGEST_NAME) + train.label.slice(train.name.length), points, taken);
    for (const station of view.open) {
      const call = callAt(train, station);
      if (call?.lane == null || !inView(call.arrival, call.departure)) continue;
      const y = yOf(station, train), end = xOf(call.departure), half = textWidth(train.name) / 2;
      addLine(group, "stay", xOf(call.arrival), y, end, y);
      if (claim(taken, end + half + 8, y, 2 * half, 0)) add(group, "text", { x: end + half + 8, y: y + 4 }, train.name);
    }
  }
}

function addLabelled(parent, kind, { label, points: flat }, taken) {
  if (!lineInView(flat)) return;
  const group = add(parent, "g", { class: `trace ${kind}` }), points = onScreen(flat);
  add(group, "path", { d: pathOf(points) });
  if (label) labelTrain(group, label, points, taken);
}

// Lines that are not the plan's: what has run, what is cancelled, and other paths on offer.
function drawOtherLines(under, taken) {
  for (const line of data.lines) addLabelled(under, line.kind + (view.trains.size ? " faded" : ""), line, taken);
}

function drawOverlay(over, taken) {
  $("caption").hidden = !view.overlay;
  $("caption").lastChild.textContent = view.overlay?.caption ?? "";
  for (const line of view.overlay?.lines ?? []) addLabelled(over, line.kind, line, taken);
}

// Take the cells under a label, unless another label has one of them.
function claim(taken, x, y, width, angle) {
  const cells = [], [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (let along = -width / 2; along <= width / 2 + 3; along += CELL / 2) {
    for (const across of [-4, 0, 4]) {
      const [u, v] = [x + along * cos - across * sin, y + along * sin + across * cos];
      if (u < view.left || u > view.width || v < 0 || v > view.height) return false;
      cells.push(Math.floor(u / CELL) * 1e5 + Math.floor(v / CELL));
    }
  }
  if (cells.some((cell) => taken.has(cell))) return false;
  for (const cell of cells) taken.add(cell);
  return true;
}

// Label a train along the first free and fairly straight stretch of its line that is in view.
function labelTrain(group, label, points, taken) {
  const width = textWidth(label), walked = [], reach = Math.ceil(width / 4);
  for (let at = 1; at < points.length; at++) {
    const [[x, y], [nextX, nextY]] = [points[at - 1], points[at]];
    const part = (edge) => Math.min(Math.max((edge - x) / (nextX - x || 1e-9), 0), 1);
    const step = 4 / Math.hypot(nextX - x, nextY - y);
    for (let share = part(view.left); share < part(view.width); share += step) {
      walked.push([x + share * (nextX - x), y + share * (nextY - y)]);
    }
  }
  for (const tolerance of [2.5, 7, Infinity]) {
    for (let at = Math.min(2, walked.length - 1); at >= 0 && at < Math.max(walked.length - reach, 3); at += 3) {
      const part = walked.slice(at, at + reach + 1);
      if (!part.length) break;
      const [[x, y], [endX, endY]] = [part[0], part.at(-1)], angle = Math.atan2(endY - y, endX - x);
      const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
      const bulges = part.map(([u, v]) => (u - x) * sin - (v - y) * cos), lift = Math.max(...bulges) + 8;
      if (lift - 8 - Math.min(...bulges) > tolerance) continue;
      const [u, v] = [(x + endX) / 2 + lift * sin, (y + endY) / 2 - lift * cos];
      if (claim(taken, u, v, width, angle)) {
        add(group, "text", { y: 4, transform: `translate(${u} ${v}) rotate(${(angle * 180) / Math.PI})` }, label);
        return;
      }
    }
  }
}

const POINTS = new Set(["loss", "lost-call", "short-turn"]);
const SHAPES = {
  loss: (x, y) => `M${x - 4.5} ${y - 3.5}h9l-4.5 8z`,
  "lost-call": (x, y) => `M${x - 3.5} ${y}a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0m1 2.5l5 -5`,
  "short-turn": (x, y) => `M${x - 4} ${y - 4}h8v8h-8z`,
  meet: (x, y) => `M${x - 4} ${y}a4 4 0 1 0 8 0a4 4 0 1 0 -8 0`,
  overtake: (x, y) => `M${x - 5} ${y}l5 -5l5 5l-5 5z`,
  avoided: (x, y) => `M${x - 4} ${y - 4}l8 8m0 -8l-8 8`,
  conflict: (x, y) => `M${x - 5} ${y - 5}l10 10m0 -10l-10 10`,
};

const RESTRICTIONS = new Set(["closed", "slow", "bus"]); // they bind every train, so they never fade

function drawMarks(under, over, detailed, taken) {
  data.marks.forEach((mark, index) => {
    const { kind } = mark, passing = kind === "meet" || kind === "overtake";
    if (!inView(mark.box[0], mark.box[1])) return;
    if (!detailed && !RESTRICTIONS.has(kind) && kind !== "conflict" && index !== view.mark) return;
    const [left, top, right, bottom] = boundsOf(mark), [x, y] = [(left + right) / 2, (top + bottom) / 2];
    const faded = !RESTRICTIONS.has(kind) && fades(mark.trains) ? " faded" : "";
    const look = { class: kind + (mark.decided ? " decided" : "") + faded, "data-mark": index };
    if (kind === "turn") addLine(add(over, "g", look), "", left, y, right, y);
    else if (kind === "bus") addLine(add(over, "g", look), "", left, yOf(mark.box[2]), right, yOf(mark.box[3]));
    else if (!passing && !POINTS.has(kind)) addRect(add(under, "g", look), "", left, top, Math.max(right, left + 2), bottom);
    if (kind === "wait") addRect(add(over, "g", look), "", left, top, right, bottom, { opacity: 0 });
    if (SHAPES[kind] && !(passing && view.open.has(mark.box[2]))) {
      const group = add(over, "g", look);
      add(group, "path", { d: SHAPES[kind](x, y) });
      if (passing) add(group, "circle", { class: "reach", cx: x, cy: y, r: 10 });
    }
    if (mark.label && !faded && (right - left > 5 || kind === "loss")) {
      const middle = (Math.max(left, view.left) + Math.min(right, view.width)) / 2;
      const lifts = RESTRICTIONS.has(kind) ? [0, -12, 12] : [-12, 12];
      const side = lifts.find((lift) => claim(taken, middle, y + lift, textWidth(mark.label), 0));
      if (side !== undefined) add(over, "text", { class: "note", x: middle, y: y + side + 3 }, mark.label);
    }
    if (index === view.mark) addRect(over, "", left - 9, top - 6, right + 9, bottom + 6, { id: "spot", rx: 10 });
  });
}

// The strip under the graph: the whole span, its conflicts, and the part that is in view.
const overviewX = (time) => view.left + ((time - data.span[0]) / (data.span[1] - data.span[0])) * plotWidth();

function drawPane() {
  const strip = $("overview"), [left, right] = data.span.map(overviewX);
  const within = (time) => Math.min(Math.max(overviewX(time), left), right);
  strip.replaceChildren();
  addRect(strip, "whole", left, 2, right, 24, { rx: 3 });
  const troubles = data.marks.filter((mark) => mark.kind === "avoided" || mark.kind === "conflict" || mark.kind === "wait");
  add(strip, "path", { class: "trouble", d: troubles.map((mark) => `M${within(mark.box[0])} 8v10`).join("") });
  addRect(strip, "pane", within(view.start), 2, Math.max(within(view.end), within(view.start) + 2), 24, { rx: 3 });
  add(strip, "text", { x: left - 8, y: 17, "text-anchor": "end", class: "lane" }, "all");
}
