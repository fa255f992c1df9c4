"""The trains of a typed timetable that start after midnight, in a day that runs through it."""

from linectl.formats.common.cells import DAY
from linectl.formats.common.notices import listed, warn

HOUR = 3600


def night_trains(spans: dict[str, tuple[int, int]]) -> list[str]:
    """Return, and tell, those that belong at the end of the day, by their first and last times.

    The day begins after its longest pause. Where that pause is under twelve hours, as in a whole
    day's timetable, the early trains must also be listed after a later one.
    """
    if not spans:
        return []
    ordered = sorted(spans.values())
    pause, begins, busy = 0, 0, ordered[0][1]
    for start, end in ordered[1:]:
        if start - busy > pause:
            pause, begins = start - busy, start
        busy = max(busy, end)
    overnight = ordered[0][0] + DAY - busy
    early = [train for train, (start, _) in spans.items() if start < begins]
    if pause <= max(overnight, HOUR) or overnight > 3 * HOUR:
        return []
    if pause < DAY // 2 and (early == list(spans)[: len(early)] or begins - pause > 4 * HOUR):
        return []
    warn(
        f"taken to run after midnight, at the end of the day: {listed(early)}. "
        "Write times from 24:00 on to say so yourself"
    )
    return early
