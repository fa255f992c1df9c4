"""A case document that uses every key, and ways to change one place in a document."""

import copy

FULL = {
    "format": "linectl-case/1",
    "name": "Invented",
    "now": "08:03",
    "headway": 10,
    "station_headway": 2,
    "min_dwell": 20,
    "double_track": [["C", "D"]],
    "stations": [
        {"id": "A", "tracks": 3, "km": 0, "name": "Alba"},
        {"id": "B", "tracks": [{"id": "1", "length": 300, "platform": True}, {"id": "2"}]},
        {"id": "C", "tracks": 2},
        {"id": "D", "tracks": "unlimited"},
    ],
    "costs": {"steep": [{"after": 0, "per_second": 0.5}, {"after": 180, "jump": 9}]},
    "trains": [
        {
            "id": "101",
            "position": {"station": "A", "arrived": "08:02", "track": "1"},
            "stops": [
                {"station": "A", "departure": "08:00", "not_before": "08:04", "run": 280},
                {"station": "B", "arrival": "08:05", "departure": "08:06", "tracks": ["1"]},
                {"station": "D", "arrival": "08:15", "cost": "none", "dwell": 5},
            ],
        },
        {
            "id": "102",
            **{"delay": 60, "weight": 2, "cost": "steep", "length": 120},
            "stops": [{"station": "C", "departure": "08:04"}, {"station": "A", "arrival": 29_700}],
        },
        {"id": "103", "stops": [{"station": "A", "departure": "9:00", "run": 9}, {"station": "B"}]},
        {"id": "104", "stops": [{"station": "A", "departure": "9:30", "run": 9}, {"station": "B"}]},
    ],
    "closures": [
        {"link": ["A", "B"], "from": "10:00", "until": "11:00"},
        {"station": "C", "track": "2", "from": "10:00", "until": "11:00"},
    ],
    "connections": [{"from": "101", "to": "102", "station": "B", "time": 30}],
    "turnarounds": [{"from": "102", "to": "103", "time": 300}],
    "pins": [
        {"meet": ["101", "102"], "station": "B"},
        {"order": ["101", "103"], "link": ["A", "B"]},
        {"hold": "102", "station": "C", "until": "08:06"},
        {"cancel": "104"},
    ],
}
SIGNALLED = {
    "format": "linectl-case/1",
    "date": "2026-03-29",
    "timezone": "Europe/Rome",
    "arrival_gap": 60,
    "stop_loss": 40,
    "stations": [
        {"id": "A", "tracks": 2},
        {"id": "B", "tracks": 2, "headway": 30, "arrival_gap": 90},
        {"id": "C", "tracks": 2},
    ],
    "links": [{"between": ["A", "B"], "blocks": 2, "headway": 20}],
    "slow_orders": [{"link": ["B", "C"], "from": "08:00", "until": "09:00", "extra": 120}],
    "trains": [
        {
            "id": "0000101",
            **{"name": "101", "aliases": ["7101"], "stop_loss": 80, "cancel_cost": 5000},
            "stops": [
                {"station": "A", "departure": "08:00"},
                {"station": "B", "arrival": "08:05", "pass": True, "stop_loss": 9},
                {"station": "C", "arrival": "08:10", "not_after": "09:00", "estimated": True},
            ],
        }
    ],
}
ABSENT = object()


def changed(document, path, value):
    """Return a copy with `value` at a path such as "trains.0.id", or without it if ABSENT."""
    document = holder = copy.deepcopy(document)
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        holder = holder[step]
    if value is ABSENT:
        del holder[last]
    else:
        holder[last] = value
    return document


def paths(value, prefix=""):
    """Yield the path of every value in a document."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield f"{prefix}{key}"
            yield from paths(item, f"{prefix}{key}.")
