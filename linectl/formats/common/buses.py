"""Names by which a timetable marks a service as a bus."""

import re

from linectl.formats.common import cells

_BUS = r"(?:auto|ersatz|omni)?bus(?:es)?|sev|autocar|autocorsa|🚌|🚍|(?:代行)?バス"
_ALONE = re.compile(rf"(?:by )?(?:{_BUS})\.?(?:[ -]?\w{{0,3}}\d\w*| \w| service| only)?")
_REPLACES = re.compile(
    r"\b(?:rail|bus) replacement|replacement (?:bus|coach)|ersatzverkehr|ersatzbus"
    r"|bus sostitutiv|de substitution|代行バス"
)


def is_bus(name: str) -> bool:
    """Whether a name says that a service runs by road, as "Bus 7" does and "Bus Station" not."""
    name = cells.fold(name[:200])
    return bool(_ALONE.fullmatch(name) or _REPLACES.search(name))
