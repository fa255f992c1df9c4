
// Dragging on the graph. A drag only fills in an action's fields, so keys can do all that it can.

const pointerTime = (event) => timeAt(graphX(event));
const wholeMinute = (seconds) => 60 * Math.round(seconds / 60);
const nearest = (items, place, y) => items.reduce((best, each) => (Math.abs(yOf(place(each)) - y) < Math.abs(yOf(place(best)) - y) ? each : best));

// Return what a drag does at each move: it begins the action if need be, and sets these fields.
function steering(name, fields) {
  let last = null;
  return (event) => {
    const given = fields(event), key = JSON.stringify(given);
    if (key === last) return;
    last = key;
    if (proposal.action !== ACTIONS[name]) begin(name, given, false);
    else {
      setFields(given);
      propose();
    }
    redraw();
  };
}

function dragMeet(mark) {
  const meet = meetKey(mark), places = meetPlaces({ meet });
  if (!places.length) return null;
  return steering("meet", (event) => ({ meet, station: stationId(nearest(places, (place) => place, graphY(event))) }));
}

// The train is late from the station before the point where it was taken hold of.
function dragLate(train, press) {
  const start = pointerTime(press), last = train.calls.length - 2;
  const at = Math.min(Math.max(train.calls.findLastIndex((call) => call.arrival <= start), 0), last);
  const arrives = at === 0 && train.left, call = train.calls[at + arrives];
  const times = train.timetable.filter((_, index) => index % 2 === 0 && train.timetable[index + 1] === call.station);
  const behind = arrives ? call.arrival - times[0] : call.departure - times.at(-1);
  const enters = at === 0 && !train.placed && times[0] === times.at(-1);
  return steering("late", (event) => ({
    train: train.id,
    station: arrives || enters ? "" : stationId(call.station),
    delay: Math.max(wholeMinute(behind + pointerTime(event) - start), 0) / 60,
  }));
}

function dragHold(train, press) {
  const calls = aheadOf(train).slice(0, -1);
  if (!calls.length) return null;
  const call = nearest(calls, (each) => each.station, graphY(press));
  return steering("hold", (event) => (
    { train: train.id, station: stationId(call.station), until: shortClock(wholeMinute(pointerTime(event))) }
  ));
}

// A box takes in each link that it reaches well into, and at least one.
function dragBox(name, press) {
  const start = wholeMinute(pointerTime(press)), startY = graphY(press), last = data.stations.length - 1;
  return steering(name, (event) => {
    const [top, bottom] = [startY, graphY(event)].sort((one, other) => one - other), end = wholeMinute(pointerTime(event));
    let [one, other] = [stationNear(top), stationNear(bottom)];
    if (one === other) one = Math.min(Math.max(one - ((top + bottom) / 2 < yOf(one)), 0), last - 1);
    const from = Math.min(start, end), until = Math.max(start, end, from + 60);
    return { one: stationId(one), other: stationId(Math.max(other, one + 1)), from: shortClock(from), until: shortClock(until) };
  });
}

hooks.grab = (press, kind, subject) => {
  const { action } = proposal;
  if (!link.up || graphX(press) < view.left) return null;
  if (action?.drags === "boxes") return dragBox(action === ACTIONS.close ? "close" : "slow", press);
  const isMeet = kind === "mark" && meets().includes(subject);
  if (isMeet && action?.drags !== "trains") return dragMeet(subject);
  const train = kind === "mark" ? data.trains[subject.trains.find((each) => view.trains.has(each)) ?? subject.trains[0]] : subject;
  if (!train?.calls?.[1]) return null;
  if (action === ACTIONS.hold) return dragHold(train, press);
  return action === ACTIONS.late || train === data.trains[view.train] ? dragLate(train, press) : null;
};

addEventListener("pointerup", () => {
  if (!grabbed || !dragged || !proposal.action) return;
  grabbed = null;
  dress(true);
  $("fields").querySelector("[name]").focus({ preventScroll: true });
});

hooks.chosen = () => {
  if (view.train === null || !proposal.action) return;
  const name = ["train", "like"].find(fieldOf);
  if (name) setFields({ [name]: data.trains[view.train].id });
  if (proposal.action === ACTIONS.hold && fieldOf("station").selectedIndex < 0) fieldOf("station").selectedIndex = 0;
  propose();
};

// What the fields say, drawn on the graph before its price has come.
hooks.drawn = (layer) => {
  graph.classList.toggle("overlaid", view.overlay?.lines.length > 0);
  const given = proposal.action && values(), place = (id) => data.stations.findIndex((each) => each.id === id);
  if (given && proposal.action.drags === "boxes") {
    const [top, bottom] = [given.one, given.other].map((id) => yOf(place(id))).sort((one, other) => one - other);
    addRect(layer, "sketch", xOf(given.from), top, xOf(given.until), bottom);
  } else if (given && proposal.action === ACTIONS.meet && meetOf(given.meet)) {
    add(layer, "circle", { class: "sketch", cx: xOf(meetOf(given.meet).box[0]), cy: yOf(place(given.station)), r: 8 });
  }
};
