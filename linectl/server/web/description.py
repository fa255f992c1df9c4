"""The API's OpenAPI description, which takes in the JSON Schemas of the files."""

import json
from importlib import resources
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from linectl.server.refusals import STATUSES

_SCHEMAS = "#/components/schemas/"
_FILES = ("case", "plan", "report", "update")
_OTHER_ANSWERS = {
    "events": ("text/event-stream", "Events `ready` and `update`, each a linectl-update/1."),
    "feed": ("application/x-protobuf", "A GTFS-Realtime FeedMessage."),
}
_OWN = {
    "refusal": {
        "type": "object",
        "required": ["result", "code", "error"],
        "properties": {
            "result": {"const": "error"},
            "code": {
                "type": "string",
                "description": f"A refused report's code, or one of {', '.join(STATUSES)}.",
            },
            "error": {"type": "string"},
        },
    },
    "health": {
        "type": "object",
        "required": ["status"],
        "additionalProperties": False,
        "properties": {
            "status": {"enum": ["ok", "not_saving"]},
            "plan": {"type": "string", "description": "The status of the plan."},
            "now": {"type": ["integer", "null"]},
            "saves": {"type": "boolean", "description": "Whether it has a state file."},
            "updates": {"type": "integer", "description": "Since the server started."},
            "listeners": {"type": "integer"},
            "solves": {"type": "integer", "description": "Those under way."},
            "troubles": {"type": "array", "items": {"type": "string"}},
        },
    },
}


def described(body: str | None, answer: str) -> dict[str, Any]:
    """Return what FastAPI cannot see of a route, as we parse and write the bodies ourselves."""
    good: dict[str, Any] = {"content": _content(answer)}
    if answer in _OTHER_ANSWERS:
        kind, words = _OTHER_ANSWERS[answer]
        good = {"description": words, "content": {kind: {"schema": {"type": "string"}}}}
    bad = {"description": "Refused.", "content": _content("refusal")}
    takes = {"requestBody": {"required": True, "content": _content(body)}} if body else {}
    return {**takes, "responses": {"200": good, "default": bad}}


def description(app: FastAPI) -> dict[str, Any]:
    summary = "Reports in, and the conflict-free plan of least cost out."
    document = get_openapi(title="linectl", version="1", summary=summary, routes=app.routes)
    for methods in document["paths"].values():
        for operation in methods.values():
            operation["responses"].pop("422", None)  # FastAPI's own form is never sent
    schemas: dict[str, Any] = dict(_OWN)
    for name in _FILES:
        file = resources.files("linectl").joinpath("schemas", f"{name}.schema.json")
        schema = _moved(json.loads(file.read_text(encoding="utf-8")), name)
        del schema["$schema"]
        schemas |= {f"{name}.{key}": part for key, part in schema.pop("$defs", {}).items()}
        schemas[name] = schema
    token = {"token": {"type": "http", "scheme": "bearer"}}
    components = {"schemas": schemas, "securitySchemes": token}
    return document | {"components": components, "security": [{}, {"token": []}]}


def _content(name: str) -> dict[str, Any]:
    return {"application/json": {"schema": {"$ref": _SCHEMAS + name}}}


def _moved(part: Any, name: str) -> Any:
    """Point a schema's references at the description's components."""
    if isinstance(part, list):
        return [_moved(each, name) for each in part]
    if not isinstance(part, dict):
        return part
    moved = {key: _moved(value, name) for key, value in part.items()}
    if isinstance(part.get("$ref"), str):
        file, _, pointer = part["$ref"].partition("#")
        owner = file.removesuffix(".schema.json") or name
        moved["$ref"] = _SCHEMAS + owner + pointer.replace("/$defs/", ".", 1)
    return moved
