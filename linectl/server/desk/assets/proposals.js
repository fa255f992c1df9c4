
// The form of an action. Each change of a field is priced, and only what was priced can be applied.

const proposal = {
  action: null, // of ACTIONS
  offer: null, // the chosen one's report
  offered: null, // the request that the offers answer, as JSON
  priced: null, // the reports whose price is shown, as JSON
  wanted: false,
  busy: false,
  applying: false,
  own: new Set(), // the numbers of the actions made on this page
};
const fieldOf = (name) => $("fields").querySelector(`[name="${name}"]`);
const typedValues = () => Object.fromEntries([...$("fields").querySelectorAll("[name]")].map((each) => [each.name, each.value]));

// Return the fields' values, with times and minutes in seconds; null while one is missing.
function values() {
  const found = typedValues();
  for (const { name, kind, optional } of proposal.action.fields) {
    if (found[name] === "" && !optional) return null;
    if (kind === "time") found[name] = secondsOf(found[name]);
    if (kind === "minutes") found[name] = found[name] < 0 ? null : Math.round(60 * found[name]);
    if (found[name] === null) return null;
  }
  return found;
}

function reportsNow() {
  if (!proposal.action || !values()) return null;
  if (proposal.action.reports) return proposal.action.reports(values());
  return proposal.offer && proposal.offered === JSON.stringify(proposal.action.offers(values())) ? [proposal.offer] : null;
}

// Set some fields, and bring each list of choices up to date. A choice that has gone is cleared.
function setFields(given = {}, fresh = false) {
  for (const field of proposal.action.fields) {
    const input = fieldOf(field.name);
    const wanted = given[field.name] ?? (fresh ? field.first?.(typedValues()) : input.value);
    if (field.choices) fill(input, field.choices(typedValues()), ([value, text]) => make("option", { value }, text));
    if (wanted !== undefined && input.value !== String(wanted)) input.value = wanted;
    if (field.optional && input.selectedIndex < 0) input.selectedIndex = 0;
  }
}

function begin(name, given = {}, focus = true) {
  if (!link.up) return;
  const action = ACTIONS[name];
  Object.assign(proposal, { action, offer: null, offered: null, priced: null });
  $("proposal-title").textContent = action.title;
  $("hint").textContent = action.hint;
  $("fields").replaceChildren(...action.fields.map(({ name, label, kind, wide }) => {
    const attributes = { time: { placeholder: "HH:MM", pattern: "\\d{1,3}[:.]?[0-5]\\d([:.][0-5]\\d)?" }, minutes: { type: "number", min: 0, step: "any" } }[kind];
    return make("label", wide ? { class: "wide" } : {}, label, make(kind ? "input" : "select", { name, ...attributes }));
  }));
  $("offers").replaceChildren();
  $("price").replaceChildren();
  setFields(given, true);
  view.overlay = null;
  dress(focus);
  if (focus) ($("fields").querySelector("[name]") ?? $("discard")).focus({ preventScroll: true });
  propose();
}

function end() {
  const opener = $("actions").querySelector('[aria-pressed="true"]');
  proposal.action = null;
  dress(true);
  choose({});
  opener?.focus({ preventScroll: true });
}

// On a phone the graph makes room for the form, but not under a finger that is dragging.
function dress(makeRoom) {
  const { action } = proposal, classes = document.body.classList;
  $("proposal").hidden = !action;
  classes.toggle("drags-trains", action?.drags === "trains");
  classes.toggle("draws-boxes", action?.drags === "boxes");
  for (const each of $("actions").children) each.setAttribute("aria-pressed", ACTIONS[each.name] === action);
  if (makeRoom) classes.toggle("proposing", Boolean(action));
  if (makeRoom && action) $("chart").scrollIntoView({ block: "start" });
  enableActions();
}

function enableActions() {
  for (const each of $("actions").children) each.disabled = !link.up || (each.name === "undo" && !board.actions.length);
  const priced = proposal.priced !== null && proposal.priced === JSON.stringify(reportsNow());
  $("apply").disabled = !link.up || !priced || proposal.applying;
  $("price").setAttribute("aria-busy", proposal.busy && !priced);
}

// One request is under way at a time. What was changed meanwhile is priced next.
async function propose() {
  proposal.wanted = true;
  if (!proposal.busy) {
    proposal.busy = true;
    while (proposal.wanted && proposal.action) {
      proposal.wanted = false;
      enableActions();
      await (proposal.action.offers ? fetchOffers() : null);
      await fetchPrice();
    }
    proposal.busy = false;
  }
  enableActions();
  redraw();
}

function say(text, kind = "") {
  fill($("price"), [text], () => make("p", { class: kind }, text));
  [proposal.priced, view.overlay] = [null, null];
}

async function fetchOffers() {
  const { action } = proposal, asked = values() && action.offers(values());
  if (!asked || JSON.stringify(asked) === proposal.offered) return;
  proposal.offer = null;
  $("offers").replaceChildren();
  say("Searching…");
  const { offers = [], error } = await ask("desk/proposal", { offers: asked });
  if (proposal.action !== action) return;
  proposal.offered = JSON.stringify(asked);
  if (error) return say(error, "bad");
  $("offers").replaceChildren(...offers.map((offer, at) => {
    const input = make("input", { type: "radio", name: "offer", ...(at ? {} : { checked: "" }) });
    input.oninput = () => Object.assign(proposal, { offer: offer.report, details: offer });
    return make("label", {}, input, make("span", {}, offer.text));
  }));
  Object.assign(proposal, { offer: offers[0].report, details: offers[0] });
  if (!action.fields.length) $("offers").querySelector("input").focus({ preventScroll: true });
}

async function fetchPrice() {
  const { action } = proposal, reports = reportsNow(), key = JSON.stringify(reports);
  if (!reports) return action && !values() ? say("Fill in the fields to see the price.") : undefined;
  const answer = await ask("desk/proposal", { reports });
  if (proposal.action !== action) return;
  if (answer.error) return say(answer.error, "bad");
  const { tables = [], lines = [] } = action.offers ? proposal.details : {}, isNew = proposal.priced !== key;
  const parts = [["headline", answer.headline], ...answer.notes.map((note) => ["note", note]), ...tables.map((table) => ["table", table])];
  fill($("price"), [...parts, ["changes", answer.changes], ["figures", answer.figures]], pricePart);
  proposal.priced = answer.applies ? key : null;
  view.overlay = { caption: "proposed, not applied", lines: [...answer.lines, ...lines] };
  const unseen = !answer.lines.some((line) => lineInView(line.points));
  if (isNew && unseen && !pointers.size) jumpToLines(answer.lines.slice(0, 3));
  redraw();
}

function pricePart([kind, content]) {
  if (kind === "changes") return make("ul", { class: "plain" }, ...content.map((line) => make("li", {}, line)));
  if (kind !== "table") return make("p", { class: kind }, content);
  const [title, headings, rows] = content, row = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  const table = make("table", { class: "words" }, make("thead", {}, row("th", headings)), make("tbody", {}, ...rows.map((cells) => row("td", cells))));
  return make("div", {}, make("h3", {}, title), table);
}

async function apply() {
  if ($("apply").disabled) return;
  proposal.applying = true;
  enableActions();
  const answer = await ask("api/v1/reports?brief=true", reportsNow());
  proposal.applying = false;
  if (answer.error) {
    say(answer.code ? `Not applied: ${answer.error}` : `${answer.error} Check whether it was applied.`, "bad");
    return enableActions();
  }
  proposal.own.add(answer.action);
  end();
}

// The line has moved on, so the price may have.
function boardChanged() {
  if (!proposal.action || proposal.applying) return;
  setFields();
  propose();
}

$("proposal").oninput = ({ target }) => {
  setFields();
  if (target.name === "train") {
    if (fieldOf("station")?.selectedIndex < 0) fieldOf("station").selectedIndex = 0;
    choose({ trains: [trainIndex(target.value)] });
  }
  propose();
};
$("proposal").onsubmit = (event) => {
  event.preventDefault();
  apply();
};
$("proposal").onkeydown = (event) => {
  if (event.key !== "Enter" || !event.target.matches("select")) return;
  event.preventDefault();
  apply();
};
$("discard").onclick = end;
