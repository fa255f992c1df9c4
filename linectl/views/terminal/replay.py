"""Replays of one day as lines of text."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import median

import click

from linectl.live.replay.day import Replan, Replay
from linectl.model import Plan, Status, clock
from linectl.views.terminal.columns import table
from linectl.views.text import amount, length, printable

_MOST_REPLANS = 30
_HEADINGS = ("method", ">realised", ">above hindsight", ">re-plans", ">meets changed", ">median")


def replay_lines(replays: Sequence[Replay]) -> list[str]:
    """Return each method's cost beside the optimum in hindsight; for one method, its day too."""
    best = replays[0].hindsight
    labels = {train.id: train.label for train in (best.case.trains if best.case else ())}
    lines = list(_day(replays[0].replans, labels)) if len(replays) == 1 else []
    lines.append(click.style(printable(_hindsight(best)), bold=True))
    if best.cost is not None:
        lines += ["", *table(_HEADINGS, [_row(each) for each in replays])]
        failed = (each.realised for each in replays if each.realised.reason)
        lines += [printable(f"{plan.method}: {plan.reason}") for plan in failed]
    return lines


def _hindsight(plan: Plan) -> str:
    if plan.cost is None:
        return plan.reason or "No plan was found in time, even in hindsight."
    if plan.status == Status.OPTIMAL:
        return f"The optimum in hindsight costs {amount(plan.cost)}."
    bound = f"; no plan costs under {amount(plan.bound)}" if plan.bound else ""
    return f"The best plan found in hindsight costs {amount(plan.cost)} (not proved{bound})."


def _row(replay: Replay) -> tuple[str, ...]:
    realised, regret, best = replay.realised, replay.regret, replay.hindsight.cost
    above = "" if regret is None else amount(regret) + (f" ({regret / best:.1%})" if best else "")
    moved = sum(len(_meets(replan)) for replan in replay.replans)
    seconds = [replan.seconds for replan in replay.replans]
    return (
        realised.method,
        "no plan" if realised.cost is None else amount(realised.cost),
        above,
        f"{len(seconds):,}",
        f"{moved:,}",
        f"{1000 * median(seconds):,.0f} ms" if seconds else "",
    )


def _day(replans: Sequence[Replan], labels: Mapping[str, str]) -> Iterator[str]:
    for replan in replans[:_MOST_REPLANS]:
        late = (report for report in replan.reports if report["type"] == "late")
        news = (
            f"{labels.get(each['train'], each['train'])} is taken to be "
            f"{length(max(each['delay'], 0))} late"
            + (f" at {each['station']}" if "station" in each else "")
            for each in late
        )
        yield printable(f"{clock(replan.time)}  {'; '.join(news)}")
        yield from (printable(f"            {message}") for message in _meets(replan))
    if replans[_MOST_REPLANS:]:
        yield f"and {len(replans) - _MOST_REPLANS:,} more re-plans"
    if replans:
        yield ""


def _meets(replan: Replan) -> list[str]:
    return [change.message for change in replan.changes if change.kind in ("meet", "overtake")]
