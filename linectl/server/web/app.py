"""The whole web application, and the server that runs it."""

import asyncio
import logging
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from typing import Any

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from linectl.model import InputError
from linectl.server import limits
from linectl.server.access import Access
from linectl.server.refusals import Refusal
from linectl.server.service import Service
from linectl.server.web import api, page
from linectl.server.web.answers import Places, json_answer, refused
from linectl.server.web.description import description
from linectl.server.web.guards import Guards

_DESCRIPTION = f"{api.PREFIX}/openapi.json"
_CLOSING_SECONDS = 2  # for the requests under way when the server is told to stop


def application(service: Service, access: Access) -> ASGIApp:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        async with service.running():
            yield

    # FastAPI's own pages of documentation would fetch their scripts from the network.
    app = FastAPI(lifespan=lifespan, openapi_url=None, redirect_slashes=False)
    previews = Places(limits.MAX_PREVIEWS, "previews")
    app.include_router(api.api_routes(service, previews))
    app.include_router(page.page_routes(service, previews))
    described = cache(lambda: description(app))

    @app.get(_DESCRIPTION, include_in_schema=False)
    async def openapi() -> Response:
        return json_answer(described())

    for kind in Refusal, InputError, RequestValidationError, HTTPException:
        app.add_exception_handler(kind, _refuse)
    public = {*page.PUBLIC, f"{api.PREFIX}/health", _DESCRIPTION}
    return Guards(app, access.token, access.hosts, public)


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return refused(error)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return refused(Refusal("bad_input", f"{first['loc'][-1]}: {first['msg']}"))
    if isinstance(error, HTTPException):
        code = "wrong_method" if error.status_code == 405 else "not_found"
        answer = refused(Refusal(code, f"there is no such route. {_DESCRIPTION} lists them"))
        answer.headers.update(error.headers or {})
        return answer
    return refused(Refusal("bad_input", str(error)))


class Server(uvicorn.Server):
    """Ends the event streams as it stops: they would keep it waiting."""

    def __init__(self, service: Service, access: Access) -> None:
        options: dict[str, Any] = {
            "log_config": None,
            "access_log": False,
            "server_header": False,
            "proxy_headers": False,
            "ws": "none",
            "lifespan": "on",
            "timeout_graceful_shutdown": _CLOSING_SECONDS,
        }
        super().__init__(uvicorn.Config(application(service, access), **options))
        self._service = service
        logging.getLogger("uvicorn.error").addFilter(_is_a_fault)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.line.events.close()
        await super().shutdown(sockets)


def _is_a_fault(record: logging.LogRecord) -> bool:
    """Keep out of the log what clients cause: broken requests, stalls, and being cut off."""
    error = record.exc_info[1] if record.exc_info else None
    return error is not None and not isinstance(error, asyncio.CancelledError)
