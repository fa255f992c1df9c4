"""The trips that transfers.txt gives to one vehicle."""

from collections.abc import Container

from linectl.formats.common import cells
from linectl.formats.common.notices import listed, warn
from linectl.formats.gtfs.feed import Feed
from linectl.model import InputError
from linectl.model.errors import quoted

_SAME_VEHICLE = ("4", "5")


class _NoChangeOnFoot:
    """Every transfer type but those at which passengers change trains, which are most rows."""

    def __contains__(self, kind: object) -> bool:
        return cells.whole_id(str(kind)) not in ("", "0", "1", "2", "3")


def linked_trips(feed: Feed, on_line: Container[str]) -> list[tuple[str, str]]:
    """Return the linked pairs of which a trip is on the line, and tell of faulty rows."""
    if not feed.has("transfers.txt"):
        return []
    pairs: dict[int, tuple[str, str]] = {}  # both by line
    faults: dict[int, str] = {}
    trips = ("from_trip_id", "to_trip_id")
    try:
        for line, (kind, one, other) in feed.rows(
            "transfers.txt", ("transfer_type",), trips, only=_NoChangeOnFoot()
        ):
            if cells.whole_id(kind) not in _SAME_VEHICLE:
                faults[line] = f"transfer_type must be 0 to 5, not {quoted(kind)}"
            elif not one or not other:
                faults[line] = "linked trips need from_trip_id and to_trip_id"
            elif one in on_line or other in on_line:
                pairs[line] = one, other
    except InputError as error:
        warn(f"{error}. Its linked trips from there on are ignored")
    if unknown := {trip for pair in pairs.values() for trip in pair if trip not in on_line}:
        unknown -= {trip for _, (trip,) in feed.rows("trips.txt", ("trip_id",), only=unknown)}
    for line, pair in pairs.items():
        for trip in unknown.intersection(pair):
            faults[line] = f"trip {quoted(trip)} is not in trips.txt"
    if faults:
        told = (f"line {line} ({fault})" for line, fault in sorted(faults.items()))
        warn(f"transfers.txt: skipped {listed(told, 3)}")
    return list(pairs.values())
