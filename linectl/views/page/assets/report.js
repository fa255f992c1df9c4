// The report's lists, tied to its graph.

const lists = $("lists");

ACTS.alternative = (index) => {
  const overlay = data.alternatives[index];
  if (view.overlay === overlay) return choose({});
  choose({ trains: overlay.lines.map((line) => trainIndex(line.id)).filter((train) => train >= 0), overlay });
  jumpToLines(overlay.lines);
};

hooks.chosen = () => {
  const before = lists.querySelector(".chosen");
  const row = lists.querySelector(`[data-mark="${view.mark}"], tr[data-train="${view.train}"]`);
  before?.classList.remove("chosen");
  row?.classList.add("chosen");
  const fromList = lists.contains(document.activeElement) && lists.matches(":hover, :has(:focus-visible)");
  if (row !== before && !fromList && lists.scrollHeight > lists.clientHeight) row?.scrollIntoView({ block: "center" });
  for (const button of lists.querySelectorAll("[data-alternative]")) {
    button.setAttribute("aria-pressed", data.alternatives[button.dataset.alternative] === view.overlay);
  }
  for (const station of lists.querySelectorAll("[data-station]")) {
    station.querySelector("button").setAttribute("aria-expanded", view.open.has(Number(station.dataset.station)));
  }
};

lists.onclick = (event) => {
  const [kind, index] = subjectOf(event), order = event.target.closest("[data-order]");
  if (order) showOrder(...JSON.parse(order.dataset.order));
  ACTS[kind]?.(index, true);
};

load(JSON.parse($("data").textContent));
draw();
