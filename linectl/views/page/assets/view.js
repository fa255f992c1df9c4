"use strict";
// What the graph shows, and where each time and place then lies on the screen.

let data = null; // what graph_data gives; see `load`
const $ = (id) => document.getElementById(id);

const LANE = 17; // pixels for a track of an opened station
const LEAST_LINK = 14; // pixels between two stations, so that their names never overlap
const EDGE = 18;
const SHORTEST_VIEW = 20; // seconds

const view = {
  start: 0,
  end: 1,
  stretch: 1, // of the distance axis
  open: new Set(), // stations
  trains: new Set(), // chosen ones; the others fade
  mark: null,
  train: null, // the one whose times are listed
  overlay: null, // another plan: its caption, and its lines with their labels
  left: 0,
  width: 0,
  height: 0,
  tops: [],
  bottoms: [],
};

// Where the report and the live desk add their own behaviour to the graph's.
const hooks = {
  drawn() {}, // gets the top layer
  chosen() {},
  panned() {},
  grab() {}, // gets a press and its subject; may return a function that takes over the drag
};

// Take new data. The times in view and the chosen trains stay.
function load(fresh) {
  for (const train of fresh.trains) {
    train.calls = train.calls.map(([station, lane, arrival, departure, due, delay]) => (
      { station, lane, arrival, departure, due, delay }
    ));
  }
  const again = (index) => fresh.trains.findIndex((train) => train.id === data.trains[index].id);
  view.trains = new Set([...view.trains].map(again).filter((index) => index >= 0));
  view.train = view.train !== null && again(view.train) >= 0 ? again(view.train) : null;
  view.mark = null;
  if (!data) [view.start, view.end] = fresh.window;
  data = fresh;
}

const pad = (number) => String(number).padStart(2, "0");

// A live line's seconds count on for days. `data.shifts` says from when its wall clock is how far off.
const shiftAt = (seconds) => data?.shifts?.findLast(([from], at) => from <= seconds || !at)[1] ?? 0;

function clock(seconds) {
  if (data?.shifts) seconds = (((Math.round(seconds) + shiftAt(seconds)) % 86400) + 86400) % 86400;
  const whole = Math.abs(Math.round(seconds));
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  return (whole && seconds < 0 ? "-" : "") + parts.map(pad).join(":");
}

function length(seconds) {
  const minutes = Math.floor(seconds / 60), rest = `${pad(seconds % 60)} s`;
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${pad(minutes % 60)} min ${rest}`;
  return minutes ? `${minutes} min ${rest}` : `${seconds} s`;
}

const pen = document.createElement("canvas").getContext("2d");
pen.font = `700 11px ${getComputedStyle(document.body).fontFamily}`;
const textWidth = (text) => pen.measureText(text).width;
const letters = (text) => (
  Intl.Segmenter ? Array.from(new Intl.Segmenter().segment(text), (each) => each.segment) : [...text]
);

// Cut a name at its end, so that it fits `room` pixels together with its `suffix`.
function shortened(name, room, suffix = "") {
  if (textWidth(name + suffix) <= room) return name + suffix;
  const kept = letters(name).slice(0, Math.max(room / 2, 1)), text = () => `${kept.join("").trimEnd()}…${suffix}`;
  while (kept.length > 1 && textWidth(text()) > room) kept.pop();
  return text();
}

const stationLabel = (station, room = Infinity) => shortened(station.name, room, ` (${station.tracks ?? "∞"})`);

// Opened stations take the room that they need, and the links share the rest.
function layOut() {
  const { stations } = data, scroller = $("scroller");
  view.width = scroller.clientWidth;
  const widestName = Math.max(...stations.map((station) => textWidth(stationLabel(station))));
  view.left = Math.min(widestName + (view.open.size ? 42 : 16), 0.35 * view.width);
  const depths = stations.map((each, at) => (view.open.has(at) ? each.lanes.length * LANE : 0));
  const links = stations.slice(1).map((each, at) => each.position - stations[at].position);
  const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
  const fits = scroller.clientHeight - 2 * EDGE - 1;
  const room = Math.max(fits - sum(depths), 0.7 * fits) * view.stretch;
  let scale = room / sum(links);
  for (let round = 0; round < 6; round++) {
    const long = links.filter((link) => link * scale > LEAST_LINK);
    scale = long.length && (room - (links.length - long.length) * LEAST_LINK) / sum(long);
  }
  let y = EDGE;
  depths.forEach((depth, at) => {
    view.tops[at] = y;
    view.bottoms[at] = y + depth;
    y += depth + Math.max(links[at] * scale, LEAST_LINK);
  });
  view.height = view.bottoms.at(-1) + EDGE;
}

const plotWidth = () => Math.max(view.width - view.left - 10, 1);
const xOf = (time) => view.left + ((time - view.start) / (view.end - view.start)) * plotWidth();
const timeAt = (x) => view.start + ((x - view.left) / plotWidth()) * (view.end - view.start);
const inView = (start, end) => start <= view.end && end >= view.start;

const trainIndex = (id) => data.trains.findIndex((train) => train.id === id);

function callAt(train, station) {
  const call = train?.calls[Math.abs(station - train.calls[0].station)];
  return call?.station === station ? call : undefined;
}

// A place is a station's index, or lies between two. In an opened station a train has its lane.
function yOf(place, train) {
  const station = Math.floor(place), top = view.tops[station], bottom = view.bottoms[station];
  if (place > station) return bottom + (place - station) * (view.tops[station + 1] - bottom);
  const lane = top < bottom ? callAt(train, station)?.lane : null;
  return lane == null ? (top + bottom) / 2 : top + (lane + 0.5) * LANE;
}

const stationNear = (y) => data.stations.reduce((best, _, at) => (Math.abs(yOf(at) - y) < Math.abs(yOf(best) - y) ? at : best), 0);

function onScreen(flat, train) {
  const points = [];
  for (let at = 0; at < flat.length; at += 2) points.push([xOf(flat[at]), yOf(flat[at + 1], train)]);
  return points;
}

// The rectangle of a mark, as left, top, right and bottom.
function boundsOf(mark) {
  const [start, end, ...places] = mark.box, left = xOf(start), right = xOf(end);
  const [top, bottom] = [Math.min(...places), Math.max(...places)];
  if (top < bottom) return [left, view.bottoms[top], right, view.tops[bottom]];
  let ys = [yOf(top)];
  if (mark.kind === "wait" || mark.kind === "turn") {
    ys = [yOf(top, data.trains[mark.trains[0]])];
  } else if (view.open.has(top)) {
    const whole = [view.tops[top] + 4, view.bottoms[top] - 4];
    ys = mark.lane === null ? whole : [view.tops[top] + (mark.lane + 0.5) * LANE];
  }
  return [left, ys[0] - 4.5, right, ys.at(-1) + 4.5];
}

// Show these times, or the nearest that keep something of the day in view.
function showTimes(start, end) {
  const first = Math.min(data.span[0], data.window[0]), last = Math.max(data.span[1], data.window[1]);
  const middle = Math.min(Math.max((start + end) / 2, first), last);
  const least = Math.max(SHORTEST_VIEW, Math.abs(middle) * 1e-12); // a damaged plan has any times
  const seconds = Math.max(Math.min(end - start, Math.max(2 * (last - first), 600)), least);
  view.start = middle - seconds / 2;
  view.end = middle + seconds / 2;
}

function zoom(factor, time = (view.start + view.end) / 2) {
  factor = Math.max(factor, SHORTEST_VIEW / (view.end - view.start));
  showTimes(time - (time - view.start) * factor, time + (view.end - time) * factor);
}

function pan(pixels) {
  const seconds = timeAt(pixels) - timeAt(0);
  showTimes(view.start + seconds, view.end + seconds);
}
