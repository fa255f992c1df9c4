"""Pins, connections and turnarounds in words, with their trains' names for their ids."""

from collections.abc import Mapping

from linectl.model import CancelPin, Connection, HoldPin, MeetPin, OrderPin, Turnaround


def described(restriction: object, labels: Mapping[str, str]) -> str:
    """Return a restriction's own words. `labels` has what to call each train, by id."""

    def name(train: str) -> str:
        return labels.get(train, train)

    match restriction:
        case MeetPin() | OrderPin():
            return str(restriction.replace(trains=map(name, restriction.trains)))
        case HoldPin() | CancelPin():
            return str(restriction.replace(train=name(restriction.train)))
        case Connection(feeder, onward):
            return str(restriction.replace(feeder=name(feeder), onward=name(onward)))
        case Turnaround(inbound, outbound):
            return str(restriction.replace(inbound=name(inbound), outbound=name(outbound)))
    return str(restriction)
