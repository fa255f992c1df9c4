"""GTFS-Realtime messages of trip updates."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from linectl.formats.common import cells, encoding, files
from linectl.formats.common.notices import counted, listed, warn
from linectl.formats.gtfs.calendar import day_start
from linectl.formats.gtfs.news import GONE, News
from linectl.formats.gtfs.stops import Stops
from linectl.formats.gtfs.trips import Journey, Trips
from linectl.model import InputError
from linectl.model.errors import quoted, within

_DIFFERENTIAL = 1
_LAST_TIME = 2**33
_MOST_TOLD = 5


class TripUpdates:
    def __init__(self, path: files.PathLike, zone: dt.tzinfo) -> None:
        self._path, self._zone = path, zone
        with within(path):
            message = parse_message(files.read_bytes(path))
            if message.header.incrementality == _DIFFERENTIAL:
                raise InputError(
                    "it is a DIFFERENTIAL message, which holds only the changes since an earlier "
                    "one. Give a FULL_DATASET"
                )
        entities = (e for e in message.entity if e.HasField("trip_update") and not e.is_deleted)
        self._updates = [entity.trip_update for entity in entities]
        stamps = (message.header.timestamp, max((u.timestamp for u in self._updates), default=0))
        self._stamp: int | None = next((s for s in stamps if 0 < s < _LAST_TIME), None)
        if not self._updates:
            warn(f"{path} holds no trip updates")

    def day(self) -> dt.date | None:
        """Return the day on which the updates were made, else the one that most of them name."""
        if self._stamp:
            return dt.datetime.fromtimestamp(self._stamp, self._zone).date()
        named = (u.trip for u in self._updates if re.fullmatch(r"\d{8}", u.trip.start_date))
        days = Counter((trip.schedule_relationship not in GONE, trip.start_date) for trip in named)
        best = max(days, key=lambda key: (key[0], days[key]), default=None)
        return best and cells.date(best[1], f"{self._path}: start_date")

    def news(self, journeys: Sequence[Journey], day: dt.date, trips: Trips, stops: Stops) -> News:
        """Read each update on its own, so that a bad one loses no other."""
        start = day_start(day, self._zone)
        made = None if self._stamp is None else self._stamp - start
        news, unmatched, faults = News(journeys, day, self._zone, made, trips, stops), [], []
        for update in self._updates:
            name = update.trip.trip_id or update.trip.route_id
            try:
                unmatched += [] if news.take(update) else [name]
            except InputError as error:
                faults.append(
                    f"{self._path}: the update of trip {quoted(name)} is skipped: {error}"
                )
        for fault in faults[:_MOST_TOLD]:
            warn(fault)
        if len(faults) > _MOST_TOLD:
            warn(f"so are {len(faults) - _MOST_TOLD:,} more updates")
        news.tell()
        if unmatched:
            other_day = f". They are of {self.day()}" if self.day() not in (None, day) else ""
            warn(
                f"{counted(len(unmatched), 'trip update')} of {len(self._updates):,} matched no "
                f"timetabled train of this line on {day}: {listed(unmatched)}{other_day}"
            )
        return news


def parse_message(data: bytes) -> Any:
    """Return the FeedMessage in the binary, JSON or text form of the protocol."""
    from google.protobuf import json_format, message, text_format
    from google.transit.gtfs_realtime_pb2 import FeedMessage

    feed = FeedMessage()
    try:
        head = data[:400].decode(encoding.marked(data), errors="replace").lstrip()
        if re.match(r'\{\s*"', head):
            json_format.Parse(encoding.decode(data, "it"), feed, ignore_unknown_fields=True)
        elif re.match(r"header\b|# ", head):
            text_format.Parse(encoding.decode(data, "it"), feed)
        else:
            feed.ParseFromString(data)
    except (message.Error, json_format.Error, text_format.Error, RecursionError) as error:
        raise InputError(f"it is not a GTFS-Realtime message: {str(error)[:200]}") from None
    if not feed.HasField("header"):
        raise InputError("it is not a GTFS-Realtime message: it has no header")
    return feed
