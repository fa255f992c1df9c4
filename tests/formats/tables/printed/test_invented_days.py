"""A conflict-free day, printed for passengers and read back, runs on no more than its own track."""

from hypothesis import example, given, settings, strategies

import linectl
from linectl.formats.writing import write_as
from tests.support.invented_days import assert_explained, invent
from tests.support.sources import read


def printed(day, bare):
    """Return a table for each direction: on the 24-hour clock, or as 835 under am and pm."""

    def cell(seconds):
        hour, minute = divmod(seconds // 60, 60)
        return f"{(hour - 1) % 12 + 1}{minute:02}" if bare else f"{hour % 24:02}:{minute:02}"

    rows, place = [], day.public_stations.index
    for way in 1, -1:
        trains = {
            name: dict(calls)
            for name, calls in day.published().items()
            if (place(calls[1][0]) - place(calls[0][0])) * way > 0
        }
        rows.append(["Train", "", *trains])
        if bare:
            starts = (min(times.values()) for times in trains.values())
            rows.append(["", "", *("pm" if start // 43_200 % 2 else "am" for start in starts)])
        for station in day.public_stations[::way]:
            found = (cell(times[station]) if station in times else "|" for times in trains.values())
            rows.append([station, "dep", *found])
        rows.append([])
    return "\n".join(",".join(row) for row in rows)


@settings(max_examples=max(settings().max_examples // 3, 1))
@given(strategies.integers(0, 10**6), strategies.booleans())
def test_a_printed_day_is_explained(tmp_path, seed, bare):
    day = invent(seed)
    (tmp_path / "timetable.csv").write_text(printed(day, bare), encoding="utf-8")
    assert_explained(day, read(tmp_path / "timetable.csv"))


@settings(max_examples=max(settings().max_examples // 6, 1))
@given(strategies.integers(0, 10**6))
@example(seed=1308)
def test_a_printed_day_runs_on_its_true_line(tmp_path, seed):
    day = invent(seed)
    (tmp_path / "timetable.csv").write_text(printed(day, False), encoding="utf-8")
    write_as(day.case, tmp_path / "stations.csv", "stations")
    case = read(tmp_path)
    assert (case.stations, case.double_track) == (day.case.stations, day.case.double_track)
    assert linectl.solve(case, "fcfs").cost == 0
