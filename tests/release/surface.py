"""All that a program can rely on: names, parameters, attributes, commands and flags."""

import inspect
from collections.abc import Mapping
from pathlib import Path

import attrs
import click

import linectl
from linectl.cli import linectl as command_line

STORED = Path(__file__).parent / "stored"
_DERIVED = {
    "line",
    "curves",
    "routes",
    "ties",
    "ways",
    "open_ways",
}  # documented as the package's own


def surface():
    """Return the installed package's surface as JSON data."""
    public = {name: getattr(linectl, name) for name in linectl.__all__}
    classes = {name: kind for name, kind in public.items() if inspect.isclass(kind)}
    calls = {name: item for name, item in public.items() if name not in classes}
    for name, kind in classes.items():
        if not issubclass(kind, Exception | str):
            calls[name] = kind
            methods = inspect.getmembers(kind, inspect.isroutine)
            calls |= {f"{name}.{key}": item for key, item in methods if _is_own(key, item)}
    classes = _returned() | classes
    return {
        "calls": {name: _parameters(call) for name, call in calls.items()},
        "attributes": {name: _attributes(kind) for name, kind in classes.items()},
        "tuples": {name: list(k._fields) for name, k in classes.items() if issubclass(k, tuple)},
        "commands": _commands(),
    }


def breaks(released, present):
    """Yield each way in which a program for the released surface could fail on the present one."""
    for section in released:
        for name, old in released[section].items():
            if name not in present[section]:
                yield f"{name} is gone"
            else:
                yield from (
                    f"{name}: {fault}" for fault in _CHECKS[section](old, present[section][name])
                )


def _call_breaks(old, new):
    for place, (name, kind, default) in enumerate(old):
        found = [(at, *rest) for at, (key, *rest) in enumerate(new) if key == name]
        if not found:
            yield f"parameter {name} is gone"
            continue
        at, new_kind, new_default = found[0]
        if kind == "POSITIONAL_OR_KEYWORD" and (at, new_kind) != (place, kind):
            yield f"parameter {name} has moved"
        if default not in (None, new_default):
            yield f"the default of {name} has changed"
    known = {name for name, _, _ in old}
    for name, kind, default in new:
        if name not in known and default is None and not kind.startswith("VAR"):
            yield f"new parameter {name} has no default"


def _command_breaks(old, new):
    for flag, was in old.items():
        if flag not in new:
            yield f"{flag} is gone"
            continue
        now = new[flag]
        if was["values"] != now["values"] or was["default"] != now["default"]:
            yield f"{flag} has changed"
        if was["repeats"] > now["repeats"] or was["required"] < now["required"]:
            yield f"{flag} is stricter"
        if now["choices"] and not (was["choices"] and set(was["choices"]) <= set(now["choices"])):
            yield f"{flag} has lost a choice"
    yield from (f"{flag} is required" for flag in new.keys() - old.keys() if new[flag]["required"])


_CHECKS = {
    "calls": _call_breaks,
    "attributes": lambda old, new: [f"{name} is gone" for name in old if name not in new],
    "tuples": lambda old, new: ["it unpacks differently"] * (old != new),
    "commands": _command_breaks,
}


def _is_own(name, method):
    return name[0] != "_" and (getattr(method, "__module__", None) or "").startswith("linectl")


def _parameters(call):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(call).parameters.values()
    ]


def _attributes(kind):
    names = set(dir(kind)) - set(dir(tuple)) - set(dir(Exception)) - set(dir(str))
    names |= {field.name for field in attrs.fields(kind)} if attrs.has(kind) else set()
    return sorted(name for name in names - _DERIVED if name[0] != "_")


def _returned():
    """Return the classes of all that the public calls hand back, by where a program finds them."""
    case, area = linectl.read(STORED / "case.json"), linectl.read(STORED / "area.json")
    bare = case.replace(pins=())
    stuck = bare.replace(pins=[linectl.MeetPin(("101", "102"), "C")])
    results = {
        "solve": linectl.solve(case, price=True, threads=1),
        "infeasible": linectl.solve(stuck, threads=1),
        "area": area,
        "area plan": linectl.read_plan(STORED / "area-plan.json"),
        "displib": linectl.read(STORED / "displib.json"),
        "displib solution": linectl.read_plan(STORED / "displib-solution.json"),
        "report": linectl.Dispatcher(bare).report({"type": "late", "train": "102", "delay": 900}),
        "replay": linectl.replay(bare),
        "study": linectl.study(bare, 2, workers=1),
        "compare": linectl.compare({"case": bare}, "fcfs", workers=1),
    }
    found = {}

    def walk(path, item):
        kind = type(item)
        if kind.__module__.startswith("linectl"):
            found.setdefault(kind.__name__ if hasattr(linectl, kind.__name__) else path, kind)
            fields = [f.name for f in attrs.fields(kind)] if attrs.has(kind) else ()
            for name in sorted(set(fields or getattr(kind, "_fields", ())) - _DERIVED):
                walk(f"{path}.{name}", getattr(item, name))
        elif isinstance(item, tuple | list | Mapping):
            for part in item.values() if isinstance(item, Mapping) else item:
                walk(path, part)

    for name, result in results.items():
        walk(name, result)
    return found


def _commands():
    context, found = click.Context(command_line), {}
    for name in command_line.list_commands(context):
        flags, arguments = {}, 0
        for parameter in command_line.get_command(context, name).params:
            keys = [*parameter.opts, *parameter.secondary_opts]
            if isinstance(parameter, click.Argument):
                arguments += 1
                keys = [f"argument {arguments}"]
            default = (
                parameter.default if isinstance(parameter.default, str | int | float) else None
            )
            about = {
                "values": 0 if getattr(parameter, "is_flag", False) else parameter.nargs,
                "default": default or None,
                "repeats": parameter.multiple,
                "required": parameter.required,
                "choices": list(getattr(parameter.type, "choices", ())),
            }
            flags |= dict.fromkeys(keys, about)
        found[name] = flags
    return found
