"use strict";
// What the graph shows, and where each time and place then lies on the screen.

const data = JSON.parse(document.getElementById("data").textContent);
const $ = (id) => document.getElementById(id);

const LANE = 17; // pixels for a track of an opened station
const LEAST_LINK = 14; // pixels between two stations, so that their names never overlap
const EDGE = 18;
const SHORTEST_VIEW = 20; // seconds

const view = {
  start: data.window[0],
  end: data.window[1],
  stretch: 1, // of the distance axis
  open: new Set(), // stations
  trains: new Set(), // chosen ones; the others fade
  mark: null,
  alternative: null,
  left: 0,
  width: 0,
  height: 0,
  tops: [],
  bottoms: [],
};

for (const train of data.trains) {
  train.calls = train.calls.map(([station, lane, arrival, departure, due, delay]) => (
    { station, lane, arrival, departure, due, delay }
  ));
}

const pad = (number) => String(number).padStart(2, "0");

function clock(seconds) {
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
const stationLabel = (station) => `${station.name} (${station.tracks ?? "∞"})`;
const widestName = Math.max(...data.stations.map((station) => textWidth(stationLabel(station))));

// Opened stations take the room that they need, and the links share the rest.
function layOut() {
  const { stations } = data, scroller = $("scroller");
  view.width = scroller.clientWidth;
  view.left = Math.min(widestName + (view.open.size ? 54 : 30), 0.35 * view.width);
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

function onScreen(flat, train) {
  const points = [];
  for (let at = 0; at < flat.length; at += 2) points.push([xOf(flat[at]), yOf(flat[at + 1], train)]);
  return points;
}

// The rectangle of a mark, as left, top, right and bottom.
function boundsOf(mark) {
  const [start, end, top, bottom] = mark.box, left = xOf(start), right = xOf(end);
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
