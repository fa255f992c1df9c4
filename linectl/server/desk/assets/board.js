
// The state of the line: the heading, the lists, and the clock.

const NOW_AT = 0.25; // of the graph's width, while it follows the clock
let board = null, boardCame = 0, following = true;

// Give `parent` a child for each item. A child whose item is the same stays, and so does its focus.
function fill(parent, items, build) {
  const old = new Map([...parent.children].map((child) => [child.item, child]));
  const children = items.map((item) => {
    const key = JSON.stringify(item), child = old.get(key) ?? Object.assign(build(item), { item: key });
    old.delete(key);
    return child;
  });
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, at) => parent.children[at] === child || parent.insertBefore(child, parent.children[at] ?? null));
}

function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  element.append(...children);
  return element;
}

const paragraph = (text) => make("p", {}, text);

function button(text, action, attributes = {}) {
  return Object.assign(make("button", { type: "button", ...attributes }, text), { onclick: action });
}

function nextRow({ station, name, orders }) {
  const buttons = orders.map(([time, text, held, trains]) => {
    const show = () => showOrder(station, time, trains.map(trainIndex).filter((index) => index >= 0));
    const order = button("", show, held ? { class: "held" } : {});
    order.append(make("time", {}, clock(time)), make("span", {}, text));
    return order;
  });
  return make("tr", {}, make("th", {}, name), make("td", {}, ...buttons));
}

function newsItem({ time, cause, summary, lines }) {
  const heading = make("h3", {}, ...(time === null ? [] : [make("time", {}, clock(time))]), cause);
  const changes = make("ul", { class: "plain" }, ...lines.map((line) => make("li", {}, line)));
  return make("article", {}, heading, paragraph(summary), changes);
}

function show(fresh) {
  if (fresh.id === board?.id && String(fresh.alerts) === String(board.alerts)) return;
  [board, boardCame] = [fresh, performance.now()];
  if (!data && innerWidth < 700) fresh.graph.window[1] = (fresh.graph.window[0] + fresh.graph.window[1]) / 2;
  load(fresh.graph);
  document.title = `${board.title} · linectl`;
  for (const id of ["title", "size", "verdict"]) $(id).textContent = board[id];
  $("verdict").className = board.mood;
  fill($("alerts"), board.alerts, (text) => make("li", {}, text));
  fill($("next-loops"), board.next.filter((each) => !each.halt), nextRow);
  fill($("next-halts"), board.next.filter((each) => each.halt), nextRow);
  $("halts").hidden = !$("next-halts").children.length;
  fill($("news"), board.news, newsItem);
  fill($("standing"), board.actions, ({ number, text }) => make(
    "li", {}, make("span", {}, text), button("Undo", () => begin("undo", { action: number }), { "aria-label": `Undo: ${text}` }),
  ));
  fill($("late"), board.late, ({ id, name, text }) => (
    make("li", {}, button(name, () => showTrain(trainIndex(id), true), { class: "link" }), make("span", {}, text))
  ));
  fill($("figures"), board.solver, paragraph);
  listCalls();
  tick();
  draw();
  boardChanged();
  document.body.dataset.shown = board.id;
}

// Between two reports of a running clock, the line moves on by itself, but never far.
function tick() {
  if (!board) return;
  $("follow").hidden = board.now === null;
  if (board.now === null) return;
  const elapsed = Math.min((performance.now() - boardCame) / 1000, board.rate > 1 ? 0.5 : 15);
  const now = board.now + Math.floor(link.up ? elapsed * board.rate : 0), seconds = view.end - view.start;
  const moved = now !== data.now;
  data.now = now;
  $("now").textContent = clock(now);
  $("follow").setAttribute("aria-pressed", following);
  if (following && !pointers.size && !proposal.action) {
    [view.start, view.end] = [now - NOW_AT * seconds, now + (1 - NOW_AT) * seconds];
  }
  return moved;
}

function follow(on) {
  following = on;
  tick();
}

// Return the seconds of a time of day that lie in the part of the timetable that is still to come.
function secondsOf(text) {
  const parts = /^(\d{1,3})[:.]?([0-5]\d)(?:[:.]([0-5]\d))?$/.exec(text.trim());
  if (!parts) return null;
  const typed = 3600 * parts[1] + 60 * parts[2] + Number(parts[3] ?? 0), from = board.now ?? data.span[0];
  const near = typed + 86400 * Math.ceil((from + shiftAt(from) - 3 * 3600 - typed) / 86400);
  return near - shiftAt(near - shiftAt(from));
}
