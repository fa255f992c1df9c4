"""The entry point of the stage."""

from linectl.formats.common import reversals
from linectl.formats.common.imported import Imported, Options
from linectl.formats.inference.days import running
from linectl.formats.inference.published import Timetable
from linectl.model import Case, Station


def build(timetable: Timetable, options: Options) -> Imported:
    """Choose the day and the line, settle what is open, and tell what was inferred."""
    stations = [Station(s.id, s.tracks or 2, s.km, s.name) for s in timetable.stations]
    index = {station.id: at for at, station in enumerate(stations)}
    cut = (
        (train, [stop for stop in train.stops if stop.station in index])
        for train in running(timetable, options)
    )
    trains = [train.replace(stops=stops) for train, stops in cut if len(stops) > 1]
    trains, turnarounds = reversals.split(trains, index)
    case = Case(
        stations,
        trains,
        name=timetable.name,
        double_track=[link.between for link in timetable.links if link.double],
        turnarounds=[*turnarounds, *timetable.turnarounds],
        **timetable.settings,
    )
    return Imported(case)
