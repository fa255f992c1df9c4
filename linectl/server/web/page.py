"""The live desk's own routes. They are no part of the API, and may change with the page."""

import asyncio

from fastapi import APIRouter, Request
from fastapi.responses import Response

from linectl.model import InputError
from linectl.server.desk import files
from linectl.server.desk.board import Axes, board
from linectl.server.desk.proposals import proposal
from linectl.server.line import Snapshot
from linectl.server.refusals import Refusal
from linectl.server.service import Service
from linectl.server.web.answers import Latest, Places, encoded, json_answer
from linectl.server.web.api import parsed
from linectl.server.web.guards import body_of

PUBLIC = {
    "/": ("text/html", files.html),
    "/desk.css": ("text/css", files.style),
    "/desk.js": ("text/javascript", files.script),
}


def page_routes(service: Service, previews: Places) -> APIRouter:
    router, boards = APIRouter(include_in_schema=False), Latest()
    axes = Axes.of(service.line.snapshot.dispatcher.case)

    def drawn_up(state: tuple[Snapshot, list[str]]) -> bytes:
        rate = service.clock.rate if service.clock else 0
        return encoded(board(state[0], axes, state[1]) | {"rate": rate})

    async def file(request: Request) -> Response:
        kind, text = PUBLIC[request.scope["path"]]
        return Response(text(), media_type=kind)

    for path in PUBLIC:
        router.get(path)(file)

    @router.get("/desk/board")
    async def current() -> Response:
        return json_answer(
            await boards.of(lambda: (service.line.snapshot, service.troubles()), drawn_up)
        )

    @router.post("/desk/proposal")
    async def propose(request: Request) -> Response:
        """A proposal that cannot be carried out is an ordinary answer here, and no failure."""
        asked = parsed(await body_of(request))
        try:
            with previews:
                dispatcher = service.line.snapshot.dispatcher
                return json_answer(await asyncio.to_thread(proposal, dispatcher, asked))
        except (InputError, Refusal) as error:
            return json_answer({"error": str(error)})

    return router
