"""The codes of refusals and notices. Programs rely on them, so none changes its meaning."""

from attrs import frozen

from linectl.model import InputError

REFUSALS = {
    "malformed": "It is not a report, or a key or a value is wrong",
    "unknown_train": "No train, or more than one, has that name",
    "unknown_station": "The station is not on the line",
    "unknown_track": "The station has no such track",
    "off_route": "The train does not run through the station",
    "bad_time": "The time is too far from the clock to believe, or a period ends before it begins",
    "too_late": "The trains have gone too far for this decision",
    "impossible": "No plan can carry out this decision",
    "nothing_to_undo": "There is no such action",
    "not_saved": "The state file could not be written",
}
NOTICES = {
    "ignored": "The report told nothing new",
    "inferred": "A move was not reported, but other reports show that it happened",
    "presumed": "A silent train is planned as having left, as one that was to wait for it has gone",
    "contradiction": "Two reports cannot both be true",
    "shared_link": "A link holds more trains than it has blocks",
    "blocked": "Trains are deadlocked, and nothing is planned through their place",
    "failed": "A train has failed and blocks its place",
    "overdue": "A report is owed",
    "caught": "A closure begins behind a train that could not clear it",
    "ruled_out": "A pin, connection, turnaround, short turn or deadline can no longer be kept",
    "meets_kept": "A cheaper plan exists, but the announced meets stay",
    "track_freed": "A train was cancelled while on the line",
    "reinstated": "A cancelled train has moved, so it runs",
    "dropped": "A train was taken out of the plan long after its time",
}


class Refusal(InputError):
    """A report was not taken. `code` is one of `REFUSALS`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return str(self.args[1])


def refusal(error: InputError, place: str = "", code: str = "malformed") -> Refusal:
    """Return an error as a refusal, with `code` unless it has its own."""
    message = f"{place}: {error}" if place else str(error)
    return Refusal(error.code if isinstance(error, Refusal) else code, message)


@frozen
class Notice:
    """A note with its code, one of `NOTICES`. A standing one is in each update until it clears."""

    code: str
    message: str
    trains: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    standing: bool = False

    def __str__(self) -> str:
        return self.message
