"""A broken rule."""

from attrs import field, frozen


@frozen
class Conflict:
    """One broken rule. `stations` holds a station or a link's two ends; times are in seconds.

    `kind` is link, station, closure, connection, turnaround, pin, timing, track or plan.
    `estimated` says that a forecast conflict rests on a time that no timetable gives.
    """

    kind: str
    message: str
    trains: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    start: int | None = None
    end: int | None = None
    estimated: bool = field(default=False, kw_only=True, repr=False)

    def __str__(self) -> str:
        return self.message
