"""The page's three files. They hold nothing of the line: the page asks for that itself."""

from functools import cache
from importlib import resources

from linectl.views.page import templates

_SCRIPTS = ("link.js", "board.js", "actions.js", "proposals.js", "gestures.js", "start.js")


@cache
def html() -> str:
    return templates.render(_asset("desk.html"))


@cache
def style() -> str:
    return templates.asset("style.css") + _asset("desk.css")


@cache
def script() -> str:
    return templates.graph_script() + "".join(map(_asset, _SCRIPTS))


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text(encoding="utf-8")
