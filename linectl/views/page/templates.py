"""The markup, style and scripts that the report and the live desk share."""

from importlib import resources
from typing import Any

import jinja2

from linectl.model import clock
from linectl.views import text
from linectl.views.graph.scene import LATE


def asset(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def graph_script() -> str:
    """Return the code that draws a graph, and lets it be panned, zoomed and asked."""
    return "".join(map(asset, ("view.js", "draw.js", "graph.js")))


def render(template: str, **names: Any) -> str:
    """Fill in a template, which may import chart.html. Users' text stays text."""
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: text.printable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals["late"] = LATE // 60
    environment.filters |= {
        "clock": clock,
        "length": text.length,
        "amount": text.amount,
        "share": text.share,
    }
    return environment.from_string(template).render(**names)
