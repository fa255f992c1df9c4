
// What a dispatcher can do: each action's fields, and what it asks of the server.

const shortClock = (seconds) => clock(seconds).replace(/:00$/, "");
const nextMinute = (seconds) => 60 * Math.ceil(seconds / 60);
const stationId = (index) => data.stations[index].id;
const stationChoice = (index) => [stationId(index), data.stations[index].name];
const trainById = (id) => data.trains[trainIndex(id)];
const aheadOf = (train) => train?.calls.slice(train.left ? 1 : 0) ?? []; // the stations it has yet to leave
const meetKey = (mark) => JSON.stringify(mark.trains.map((train) => data.trains[train].id).sort());
const meets = () => data.marks.filter((mark) => mark.kind === "meet" || mark.kind === "overtake");
const meetOf = (key) => meets().find((mark) => meetKey(mark) === key);
const soon = () => nextMinute(Math.max(view.start + NOW_AT * (view.end - view.start), board.now ?? -Infinity));

function trainChoices() {
  return data.trains.toSorted((one, other) => one.calls[0].departure - other.calls[0].departure).map(({ id, name, calls }) => (
    [id, `${name}, to ${data.stations[calls.at(-1).station].name}`]
  ));
}

function meetPlaces({ meet }) {
  const trains = JSON.parse(meet || "[]").map(trainById);
  const shared = (station) => trains.every((train) => aheadOf(train).some((call) => call.station === station));
  return [...data.stations.keys()].filter((station) => data.stations[station].tracks !== 1 && shared(station));
}

// A field has a `name`, a `label`, and `choices` or a `kind`. `first` gives its value at the start.
const TRAIN = { name: "train", label: "Train", choices: trainChoices, first: () => data.trains[view.train ?? [...view.trains][0]]?.id };
const station = (name, label, first) => ({ name, label, choices: () => [...data.stations.keys()].map(stationChoice), first });
const time = (name, label, first) => ({ name, label, kind: "time", first: (values) => shortClock(first(values)) });
const minutes = (name, label, first) => ({ name, label, kind: "minutes", first: () => first });
const leaves = ({ train }) => aheadOf(trainById(train)).slice(0, -1).map((call) => stationChoice(call.station));
const STRETCH = [
  station("one", "Between", () => stationId(0)),
  station("other", "and", () => stationId(1)),
  time("from", "From", soon),
  time("until", "Until", () => soon() + 3600),
];

// `reports` are previewed as they are. `offers` asks for some to choose from.
const ACTIONS = {
  late: {
    key: "l", button: "Late", title: "Make a train late", drags: "trains",
    hint: "Drag a train sideways, or give its delay against the timetable.",
    fields: [
      TRAIN,
      { name: "station", label: "At", optional: true, choices: (values) => [["", "its next move"], ...leaves(values)] },
      minutes("delay", "Minutes late", 10),
    ],
    reports: ({ train, station, delay }) => [{ type: "late", train, delay, ...(station ? { station } : {}) }],
  },
  hold: {
    key: "h", button: "Hold", title: "Hold a train", drags: "trains",
    hint: "Drag a train from a station to the time when it may leave.",
    fields: [
      TRAIN,
      { name: "station", label: "At", choices: leaves },
      time("until", "Until", ({ train }) => nextMinute(aheadOf(trainById(train))[0]?.departure ?? soon()) + 300),
    ],
    reports: ({ train, station, until }) => [{ type: "pin", hold: train, station, until }],
  },
  meet: {
    key: "m", button: "Meet", title: "Move a meet",
    hint: "Drag a meet's circle up or down to another station.",
    fields: [
      {
        name: "meet", label: "Meet", wide: true,
        choices: () => meets().map((mark) => [meetKey(mark), `${clock(mark.box[0]).slice(0, -3)} ${mark.text}`]),
        first: () => (meets().includes(data.marks[view.mark]) ? meetKey(data.marks[view.mark]) : undefined),
      },
      { name: "station", label: "Move it to", wide: true, choices: (values) => [["", "choose a station"], ...meetPlaces(values).map(stationChoice)] },
    ],
    reports: ({ meet, station }) => [{ type: "pin", meet: JSON.parse(meet), station }],
  },
  cancel: {
    key: "x", button: "Cancel", title: "Cancel a train", hint: "Click a train, or choose it here.",
    fields: [{ ...TRAIN, wide: true }],
    reports: ({ train }) => [{ type: "cancelled", train }],
  },
  close: {
    key: "c", button: "Closure", title: "Close the line", drags: "boxes",
    hint: "Draw a box on the graph, over the stretch and its times.",
    fields: STRETCH,
    reports: ({ one, other, from, until }) => [{ type: "closed", link: [one, other], from, until }],
  },
  slow: {
    key: "s", button: "Slow order", title: "Give a slow order", drags: "boxes",
    hint: "Draw a box on the graph, over the stretch and its times.",
    fields: [...STRETCH, minutes("extra", "Minutes lost on each link", 3)],
    reports: ({ one, other, from, until, extra }) => [{ type: "slow", link: [one, other], from, until, extra }],
  },
  recover: {
    key: "r", button: "Recover", title: "Recover from a closure",
    hint: "Turn trains short of the closure, cancel others, and bridge the gap by bus.",
    fields: [minutes("turn", "Minutes to turn a train", 8)],
    offers: ({ turn }) => ({ type: "recovery", short_turn: turn }),
  },
  path: {
    key: "e", button: "Extra train", title: "Find a path for an extra train",
    hint: "The best paths that delay nobody, unless you allow it.",
    fields: [
      station("origin", "From", () => stationId(0)),
      station("destination", "To", () => stationId(data.stations.length - 1)),
      time("from", "Leaving from", () => soon() + 600),
      time("until", "until", () => soon() + 3 * 3600),
      { ...TRAIN, name: "like", label: "As fast as" },
      minutes("allowance", "Minutes others may wait", 0),
    ],
    offers: ({ origin, destination, from, until, like, allowance }) => (
      { type: "path", from: origin, to: destination, leave: [from, until], like, allowance }
    ),
  },
  alternatives: {
    key: "a", button: "Alternatives", title: "Adopt an alternative",
    hint: "The next best plans that differ in a meet or an overtake.",
    fields: [],
    offers: () => ({ type: "alternatives", count: 3 }),
  },
  undo: {
    key: "u", button: "Undo", title: "Undo", hint: "What the trains have done since stays.",
    fields: [{
      name: "action", label: "Take back", wide: true,
      choices: () => board.actions.map(({ number, text }) => [String(number), text]),
      first: () => board.actions.find((action) => proposal.own.has(action.number))?.number,
    }],
    reports: ({ action }) => [{ type: "undo", action: Number(action) }],
  },
};
