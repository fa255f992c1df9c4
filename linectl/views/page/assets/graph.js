// What the pointer and the keys do to the graph.

const graph = $("graph"), tip = $("tip"), scroller = $("scroller");
const graphX = (event) => event.clientX - graph.getBoundingClientRect().left;
const graphY = (event) => event.clientY - graph.getBoundingClientRect().top;
let drawing = 0;

function redraw() {
  drawing ||= requestAnimationFrame(() => {
    drawing = 0;
    draw();
  });
}

// The mark, train, station or alternative that an event is about, as its kind and index.
function subjectOf(event) {
  const element = event.target.closest("[data-mark],[data-train],[data-station],[data-alternative]");
  const [[kind, index]] = element ? Object.entries(element.dataset) : [[]];
  return [kind, Number(index)];
}

function finalDelay(train) {
  if (!train.final) return "has no scheduled arrival left";
  const [delay, own, knockOn] = train.final.map(length);
  return train.final[0] ? `ends ${delay} late: ${own} own, ${knockOn} knock-on` : "ends on time";
}

const trackOf = (call) => data.stations[call.station].lanes[call.lane] ?? "";

function trainTip(train, y) {
  const distance = (call) => Math.abs(yOf(call.station, train) - y);
  const call = train.calls.reduce((best, each) => (distance(each) < distance(best) ? each : best));
  const lines = [
    `${train.name} at ${data.stations[call.station].name}${trackOf(call) && `, track ${trackOf(call)}`}`,
    `arrives ${clock(call.arrival)}, leaves ${clock(call.departure)}`,
  ];
  if (call.delay !== null) lines.push(`due ${clock(call.due)}, ${call.delay ? `${length(call.delay)} late` : "on time"}`);
  return [...lines, finalDelay(train)].join("\n");
}

function markTip({ kind, box: [start, end], text }) {
  const times = start < end ? `${clock(start)} to ${clock(end)}` : clock(start);
  return `${times}${kind === "avoided" ? ", if nobody acts" : ""}\n${text}`;
}

let cursorFlag = null;

function hover(event) {
  const [kind, index] = subjectOf(event), x = graphX(event);
  unhover();
  if (x > view.left) cursorFlag = addFlag(x, clock(timeAt(x)));
  if (!kind) return;
  if (kind === "train") tip.textContent = trainTip(data.trains[index], graphY(event));
  else if (kind === "mark") tip.textContent = markTip(data.marks[index]);
  else tip.textContent = `${data.stations[index].name}\nClick to ${view.open.has(index) ? "close" : "open"} its tracks`;
  tip.hidden = false;
  tip.style.left = "0";
  tip.style.left = `${Math.max(Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8), 0)}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 8)}px`;
}

function unhover() {
  tip.hidden = true;
  cursorFlag?.remove();
}

function choose({ trains = [], mark = null, overlay = null, train = null }) {
  Object.assign(view, { trains: new Set(trains), mark, overlay, train });
  listCalls();
  hooks.chosen();
  draw();
}

function listCalls() {
  const body = $("detail").querySelector("tbody"), train = data.trains[view.train];
  $("detail").hidden = !train;
  if (!train) return;
  $("detail").querySelector("span").textContent = `${train.name} ${finalDelay(train)}`;
  body.replaceChildren();
  for (const call of train.calls) {
    const row = add(body, "tr"), due = call.due === null ? "" : clock(call.due);
    add(row, "th", {}, data.stations[call.station].name);
    const cells = [due, clock(call.arrival), clock(call.departure), trackOf(call), call.delay ? length(call.delay) : ""];
    for (const cell of cells) add(row, "td", {}, cell);
    row.onclick = () => jump(call.arrival, call.departure, call.station, 1800);
  }
}

// Bring a span of time to the middle, with at least `seconds` in view, and a place into sight.
function jump(start, end, place, seconds) {
  const half = Math.max((end - start) * 0.65, seconds / 2), middle = (start + end) / 2;
  showTimes(middle - half, middle + half);
  hooks.panned();
  draw();
  reveal(place);
}

function reveal(place) {
  scroller.scrollTop = yOf(place) - scroller.clientHeight / 2;
  $("chart").scrollIntoView({ block: "nearest" });
}

// A few links' running time around a mark is enough to see what leads to it.
function surroundings(mark) {
  const calls = data.trains[mark.trains[0]]?.calls ?? [];
  const link = calls.length ? (calls.at(-1).arrival - calls[0].departure) / (calls.length - 1) : 300;
  return Math.max(Math.min(20 * link, data.span[1] - data.span[0]), 2.5 * (mark.box[1] - mark.box[0]));
}

function showMark(index, jumps) {
  const mark = data.marks[index];
  choose({ trains: mark.trains, mark: index });
  if (jumps) jump(mark.box[0], mark.box[1], mark.box[2], surroundings(mark));
}

function showTrain(index, jumps) {
  const { points } = data.trains[index];
  choose({ trains: [index], train: index });
  if (jumps) jump(points[0], points.at(-2), points[1], 0);
}

function showOrder(station, time, trains) {
  choose({ trains });
  jump(time, time, station, Math.min(view.end - view.start, 7200));
}

function jumpToLines(lines) {
  if (!lines.length) return;
  const first = lines.reduce((best, line) => (line.points[0] < best.points[0] ? line : best));
  jump(first.points[0], Math.max(...lines.map((line) => line.points.at(-2))), first.points[1], 0);
}

function openStations(stations) {
  view.open = new Set(stations);
  $("open-all").setAttribute("aria-pressed", view.open.size === data.stations.length);
  hooks.chosen();
  draw();
}

function toggleStation(index, jumps) {
  const others = [...view.open].filter((station) => station !== index);
  openStations(view.open.has(index) ? others : [...others, index]);
  if (jumps) reveal(index);
}

const ACTS = { mark: showMark, train: showTrain, station: toggleStation };

// The graph may be drawn afresh between a press and its release, so the press keeps its subject.
const pointers = new Map();
let dragged = false, pressed = [], grabbed = null;

graph.onpointerdown = (event) => {
  if (event.button || !data) return;
  pointers.set(event.pointerId, event);
  graph.setPointerCapture(event.pointerId);
  dragged = pointers.size > 1;
  const [kind, index] = subjectOf(event), subject = data[`${kind}s`]?.[index];
  pressed = [kind, subject, index];
  grabbed = dragged ? null : hooks.grab(event, kind, subject);
};
graph.onpointermove = (event) => {
  const last = pointers.get(event.pointerId);
  if (!last) return data && hover(event);
  const [dx, dy] = [last.clientX - event.clientX, last.clientY - event.clientY];
  if (!dragged && Math.hypot(dx, dy) < 4) return;
  dragged = true;
  graph.classList.add("dragged");
  unhover();
  if (grabbed) return grabbed(event);
  hooks.panned();
  const other = [...pointers.values()].find((each) => each !== last);
  if (other) {
    const apart = (one) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) + 1;
    zoom(apart(last) / apart(event), timeAt(graphX(other)));
  } else {
    pan(dx);
    scroller.scrollTop += dy;
  }
  pointers.set(event.pointerId, event);
  redraw();
};
onpointerup = onpointercancel = (event) => {
  const clicked = pointers.delete(event.pointerId) && !dragged && event.type === "pointerup";
  graph.classList.remove("dragged");
  if (!clicked) return;
  const [kind, subject, index] = pressed;
  const at = kind === "station" ? index : data[`${kind}s`]?.findIndex((each) => each === subject || (each.id ?? each.text) === (subject.id ?? subject.text));
  if (at >= 0) ACTS[kind](at, false);
  else choose({});
};
graph.onpointerleave = unhover;
graph.addEventListener("wheel", (event) => {
  event.preventDefault();
  const unit = event.deltaMode ? 30 : 1, [dx, dy] = [event.deltaX * unit, event.deltaY * unit];
  if (event.shiftKey) view.stretch = Math.min(Math.max(view.stretch * Math.exp(-(dx + dy) / 500), 1), 20);
  else if (Math.abs(dx) > Math.abs(dy)) pan(dx);
  else zoom(Math.exp(dy / (event.ctrlKey ? 150 : 500)), timeAt(Math.max(graphX(event), view.left)));
  unhover();
  hooks.panned();
  redraw();
}, { passive: false });

function fit() {
  view.stretch = 1;
  showTimes(...data.span);
}

const KEYS = {
  ArrowLeft: () => pan(-80),
  ArrowRight: () => pan(80),
  "+": () => zoom(1 / 1.6),
  "=": () => zoom(1 / 1.6),
  "-": () => zoom(1.6),
  0: fit,
  Escape: () => choose({}),
};

function press(key) {
  if (!data) return;
  if (/Arrow|0/.test(key)) hooks.panned();
  KEYS[key]();
  draw();
}

onkeydown = (event) => {
  const typing = event.target.matches("input, select") && event.key !== "Escape";
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey || typing) return;
  event.preventDefault();
  press(event.key);
};
for (const [id, key] of Object.entries({ "zoom-in": "+", "zoom-out": "-", fit: 0 })) $(id).onclick = () => press(key);
$("close").onclick = () => choose({});
$("open-all").onclick = () => openStations(view.open.size < data.stations.length ? data.stations.keys() : []);
$("find").oninput = ({ target }) => {
  const typed = target.value.trim().toLowerCase();
  const first = (test) => ["name", "id"].map((key) => data.trains.findIndex((train) => test(train[key].toLowerCase())));
  const found = [...first((name) => name === typed), ...first((name) => name.includes(typed))].find((at) => at >= 0) ?? -1;
  target.setAttribute("aria-invalid", found < 0);
  if (typed && found >= 0) showTrain(found, true);
  else choose({});
};
$("overview").onpointerdown = $("overview").onpointermove = (event) => {
  if (event.buttons !== 1) return;
  $("overview").setPointerCapture(event.pointerId);
  const time = data.span[0] + ((graphX(event) - view.left) / plotWidth()) * (data.span[1] - data.span[0]);
  const half = (view.end - view.start) / 2;
  showTimes(time - half, time + half);
  hooks.panned();
  redraw();
};
new ResizeObserver(redraw).observe(scroller);
onbeforeprint = draw;
