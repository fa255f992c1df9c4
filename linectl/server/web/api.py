"""The routes under /api/v1."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Header, Query, Request
from fastapi.responses import Response

from linectl import methods
from linectl.formats.native import plan_json
from linectl.live import stream
from linectl.model import InputError
from linectl.server import limits
from linectl.server.line import Snapshot
from linectl.server.realtime.publishing import trip_updates
from linectl.server.service import Service
from linectl.server.solving import solve_apart
from linectl.server.threads import aside
from linectl.server.web.answers import EventStream, Latest, Places, encoded, json_answer
from linectl.server.web.description import described
from linectl.server.web.guards import body_of

PREFIX = "/api/v1"

_Brief = Annotated[bool, Query(description="Leave the trains out of the plan.")]
_MOST_ALTERNATIVES = 20


def api_routes(service: Service, previews: Places) -> APIRouter:
    router, line = APIRouter(prefix=PREFIX), service.line
    listeners = Places(limits.MAX_LISTENERS, "listeners")
    solves = Places(limits.MAX_SOLVES, "solves")
    plans, feeds = Latest(), Latest()

    @router.post("/reports", openapi_extra=described("report", "update"))
    async def reports(request: Request, brief: _Brief = False) -> Response:
        """Take one line of `linectl watch`, and answer with its update once it is saved."""
        item = _item(await body_of(request))
        return _update_answer((await line.answer([item], brief))[0])

    @router.post("/preview", openapi_extra=described("report", "update"))
    async def preview(request: Request, brief: _Brief = False) -> Response:
        """Answer with the update that a report would give, and its price. Nothing changes."""
        item = _item(await body_of(request))
        with previews:
            return _update_answer(await asyncio.to_thread(line.preview, item, brief))

    @router.get("/plan", openapi_extra=described(None, "plan"))
    async def plan() -> Response:
        """The current plan. The header Last-Event-ID names the event that it belongs to."""
        event, document = await plans.of(lambda: line.snapshot, _plan)
        return json_answer(document, headers={"Last-Event-ID": event})

    @router.get("/events", openapi_extra=described(None, "events"), response_class=Response)
    async def events(
        last_event_id: Annotated[str | None, Header(description="Resume after this.")] = None,
    ) -> Response:
        """Each update as a server-sent event, without the plan's trains."""
        return EventStream(line.events.follow(last_event_id, line.present), listeners)

    @router.post("/solve", openapi_extra=described("case", "plan"))
    async def solve(
        request: Request,
        method: Annotated[str, Query(json_schema_extra={"enum": list(methods.LINE)})] = "auto",
        time_limit: Annotated[float, Query(ge=0, le=limits.MAX_SOLVE_SECONDS)] = 15,
        alternatives: Annotated[int, Query(ge=0, le=_MOST_ALTERNATIVES)] = 0,
    ) -> Response:
        """Solve a case. It has nothing to do with the line that is being served."""
        body = await body_of(request)
        with solves:
            return json_answer(await aside(solve_apart, body, method, time_limit, alternatives))

    @router.get("/trip-updates", openapi_extra=described(None, "feed"), response_class=Response)
    async def feed(
        as_json: Annotated[bool, Query(alias="json", description="As JSON, to read.")] = False,
    ) -> Response:
        """The plan as GTFS-Realtime trip updates."""
        from google.protobuf import json_format

        message = await feeds.of(
            lambda: line.snapshot, lambda now: trip_updates(now.dispatcher, service.trips)
        )
        if as_json:
            return json_answer(await aside(json_format.MessageToDict, message))
        return Response(message.SerializeToString(), media_type="application/x-protobuf")

    @router.get("/health", openapi_extra=described(None, "health"))
    async def health(request: Request) -> Response:
        """Whether reports can be taken. Without the token, only `status` is given."""
        document: dict[str, Any] = {"status": "ok" if line.is_saving else "not_saving"}
        if request.scope["trusted"]:
            dispatcher = line.snapshot.dispatcher
            document |= {
                "plan": dispatcher.plan.status,
                "now": dispatcher.now,
                "saves": service.saves,
                "updates": line.events.count,
                "listeners": listeners.taken,
                "solves": solves.taken,
                "troubles": service.troubles(),
            }
        return json_answer(document, 200 if line.is_saving else 503)

    return router


def parsed(body: bytes) -> Any:
    """Parse a body as `watch` does a line. It may span several."""
    if not body.strip():
        raise InputError("the body is empty. Send a report, or a list of reports, as JSON")
    return stream.parsed(body.decode("utf-8-sig", "surrogateescape"))


def _plan(snapshot: Snapshot) -> tuple[str, bytes]:
    return snapshot.id, encoded(plan_json.to_document(snapshot.dispatcher.plan))


def _item(body: bytes) -> Any:
    """A session answers an InputError as it does a broken line."""
    try:
        return parsed(body)
    except InputError as error:
        return error


def _update_answer(document: dict[str, Any]) -> Response:
    status = 200 if document["result"] != "error" else 422
    return json_answer(document, 503 if document.get("code") == "not_saved" else status)
