"""What the page asks before it changes anything: a price, or some offers to choose from."""

from typing import Any

from linectl.formats.common.json_text import fields, mapping
from linectl.live import updates
from linectl.live.dispatcher import Dispatcher
from linectl.live.offers import Offer
from linectl.model import InputError, Plan, Status, values
from linectl.server.desk.words import Words
from linectl.server.line import Document
from linectl.views.briefing import Briefing
from linectl.views.graph.scene import Scene
from linectl.views.page.graph_data import differing, line
from linectl.views.terminal.recovery import recovery_overlay
from linectl.views.text import amount, printable, short_length

_MOST_TOLD = 3  # of the things that an offer does; its price lists the rest


def proposal(dispatcher: Dispatcher, asked: Any) -> Document:
    given = fields(mapping(asked), (), ("reports", "offers"))
    if "offers" not in given:
        return _priced(dispatcher, values.items(given.get("reports"), "reports"))
    offers = dispatcher.offers(given["offers"])
    if not offers:
        raise InputError("No other plan was found that differs in a meet or an overtake.")
    return {"offers": [_offered(dispatcher, offer) for offer in offers]}


def _priced(dispatcher: Dispatcher, reports: Any) -> Document:
    update = dispatcher.preview(*reports)
    plan = update.plan
    assert plan.case is not None
    briefing = Briefing(plan.case, plan, solved=True)
    words, scene = Words(briefing.account, dispatcher), Scene(briefing)
    changes = updates.document(update, dispatcher.calendar, brief=True)["changes"]
    ends = {each.trains[0]: each.seconds for each in update.changes if each.seconds}
    standing = set(dispatcher.current.notes)
    lines = []
    for train in differing(dispatcher.plan.trains, plan.trains):
        label, moved = words.train(train.id), ends.get(train.id)
        if moved:
            label += f": {short_length(abs(moved))} {'later' if moved > 0 else 'sooner'}"
        lines.append(line("alternative", label, scene.points(train.stops, (), train.signals)))
    return {
        "applies": update.applied,
        "headline": words.summary(changes) if briefing.planned else "No plan would be left.",
        "notes": [printable(note) for note in update.notes if note not in standing],
        "changes": words.lines(changes),
        "figures": _figures(plan, update.price)
        if briefing.planned
        else printable(briefing.verdict),
        "lines": sorted(lines, key=lambda each: each["points"][0]),
    }


def _figures(plan: Plan, price: float | None) -> str:
    proved = "proved the best" if plan.status == Status.OPTIMAL else "not proved the best"
    step = "" if price is None else f"Price {'+' * (price >= 0)}{amount(price)}. "
    return f"{step}The plan would cost {amount(plan.cost or 0)}, {proved}."


def _offered(dispatcher: Dispatcher, offer: Offer) -> Document:
    told = offer.message.split("; ")
    text = "; ".join(told[:_MOST_TOLD]) + f"; and {len(told) - _MOST_TOLD} more" * bool(
        told[_MOST_TOLD:]
    )
    found: Document = {"text": printable(text), "report": offer.report}
    if offer.recovery is None:
        extra = (offer.plan.cost or 0) - (dispatcher.plan.cost or 0)
        return found | {"text": f"{found['text']} ({'+' * (extra >= 0)}{amount(extra)})"}
    overlay = recovery_overlay(offer.recovery)
    scene = Scene(Briefing(offer.recovery.case, offer.recovery.plan, True, overlay))
    buses = [[(box.start, box.top), (box.end, box.bottom)] for box, *_ in scene.buses]

    def shown(cell: str) -> str:
        return printable(dispatcher.calendar.reworded(cell))

    return found | {
        "lines": [line("bus", "bus", points) for points in buses],
        "tables": [
            [title, [each.removeprefix(">") for each in heads], [[*map(shown, r)] for r in rows]]
            for title, heads, rows in overlay.tables
        ],
    }
