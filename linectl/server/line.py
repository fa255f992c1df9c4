"""The one line that a server keeps: reports go in one at a time, and everyone reads a snapshot."""

import asyncio
import copy
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from linectl.live.dispatcher import Dispatcher
from linectl.live.session import Session
from linectl.server import limits
from linectl.server.events import Events
from linectl.server.refusals import Refusal

Document = dict[str, Any]

_NOTICEABLE = 30  # seconds; a smaller change to a train's end is no news
_MOST_NEWS = 8


class News(NamedTuple):
    """An update that is worth a dispatcher's look. Without `causes`, trains' moves led to it."""

    time: int | None
    causes: list[str]
    changes: list[Document]


class Snapshot(NamedTuple):
    """What has been saved and announced. Nothing changes it, so any thread may read it."""

    id: str  # of the last event
    dispatcher: Dispatcher
    news: tuple[News, ...]  # the newest first


class _Waiting(NamedTuple):
    items: Sequence[Any]
    brief: bool
    answer: "asyncio.Future[list[Document]]"


class LiveLine:
    """Used from the event loop. Re-plans and saves run in a thread, one at a time."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.events = Events()
        self.snapshot = Snapshot(self.events.last_id, copy.copy(session.dispatcher), ())
        self.is_saving = True  # false from a failed save until the next good one
        self._thread = ThreadPoolExecutor(1)  # its own, so that previews cannot crowd it out
        self._waiting: list[_Waiting] = []
        self._worker: asyncio.Task[None] | None = None

    def present(self) -> Document:
        """Return the state as a brief update, with the result `ready`."""
        return Session(self.snapshot.dispatcher).ready(brief=True)

    def preview(self, item: Any, brief: bool) -> Document:
        """Answer an item on a copy of the line. Any thread may call this."""
        (answer,) = Session(copy.copy(self.snapshot.dispatcher)).answer([item], brief)
        answer.pop("action", None)  # there is nothing to undo
        return answer if answer["result"] == "error" else answer | {"result": "preview"}

    async def answer(self, items: Sequence[Any], brief: bool = True) -> list[Document]:
        """Take or refuse each item, a report or a list of them. Return once they are saved.

        Items that come in during a re-plan are planned together in the next.
        """
        if len(self._waiting) >= limits.MAX_WAITING_REPORTS:
            raise Refusal("busy", f"{limits.MAX_WAITING_REPORTS:,} reports are waiting. Try again")
        waiting = _Waiting(items, brief, asyncio.get_running_loop().create_future())
        self._waiting.append(waiting)
        if self._worker is None or self._worker.done():
            self._worker = asyncio.create_task(self._work())
        return await asyncio.shield(waiting.answer)

    async def finish(self) -> None:
        """Wait for the reports that were taken in."""
        if self._worker is not None:
            await self._worker

    async def _work(self) -> None:
        while self._waiting:
            batch, self._waiting = self._waiting, []
            items = [item for waiting in batch for item in waiting.items]
            brief = all(waiting.brief for waiting in batch)
            try:
                job = self._thread.submit(self._session.answer, items, brief)
                answers = deque(await asyncio.wrap_future(job))
                self._announce(answers)
            except Exception as error:  # a fault of ours must not leave senders waiting
                for waiting in batch:
                    waiting.answer.set_exception(error)
                continue
            for waiting in batch:
                own = [answers.popleft() for _ in waiting.items]
                waiting.answer.set_result(list(map(_briefly, own)) if waiting.brief else own)

    def _announce(self, answers: Sequence[Document]) -> None:
        applied = [_briefly(answer) for answer in answers if answer["result"] == "applied"]
        unsaved = any(answer.get("code") == "not_saved" for answer in answers)
        self.is_saving = not unsaved and (self.is_saving or bool(applied))
        dispatcher = self._session.dispatcher
        if not applied:
            if unsaved or dispatcher.plan is self.snapshot.dispatcher.plan:
                return
            # A report that told nothing new still got a plan where time had run out before.
            applied = [_briefly(answer) for answer in answers if answer["result"] == "ignored"][-1:]
        for update in applied:
            self.events.publish(update)
        fresh = list(_news(applied, self.snapshot.dispatcher, dispatcher))
        news = (*reversed(fresh), *self.snapshot.news)[:_MOST_NEWS]
        self.snapshot = Snapshot(self.events.last_id, copy.copy(dispatcher), news)


def _briefly(answer: Document) -> Document:
    if "trains" not in answer.get("plan", ()):
        return answer
    return {**answer, "plan": {k: v for k, v in answer["plan"].items() if k != "trains"}}


def _news(updates: Sequence[Document], before: Dispatcher, after: Dispatcher) -> Iterator[News]:
    """Of the updates that were planned together, the last has the changes of them all."""
    told = {action.number: action.message for action in after.actions}
    undone = [action for action in before.actions if action.number not in told]
    acted = any("action" in update for update in updates)  # then the oldest may have made room
    causes = [f"Undone: {action.message}" for action in undone if not acted]
    for update in updates:
        causes += [told[update["action"]]] if update.get("action") in told else []
        changes = [each for each in update["changes"] if _is_news(each, bool(causes), after)]
        if changes or (causes and update is updates[-1]):
            yield News(update["now"], causes, changes)
            causes = []


def _is_news(change: Document, decided: bool, dispatcher: Dispatcher) -> bool:
    if change["kind"] == "time":
        return decided or abs(change["seconds"]) >= _NOTICEABLE
    return change["kind"] != "removed" or change["trains"][0] in dispatcher.cancelled
