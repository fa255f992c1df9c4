"""Invented GTFS feeds, written from a short notation.

The line runs A–B–C–D–E, east along a parallel. X lies north of C and Y north of X, on a branch.
"""

import datetime as dt

from google.protobuf import json_format
from google.transit.gtfs_realtime_pb2 import FeedMessage

from tests.support.sources import folder

DAY = "2024-12-11"  # a Wednesday
MIDNIGHT = int(dt.datetime.fromisoformat(f"{DAY}T00:00+01:00").timestamp())

STOPS = """\
stop_id,stop_name,stop_lat,stop_lon,parent_station
a,A,46,11.0,
b,B,46,11.1,
c,C,46,11.2,
c1,C platform 1,46,11.2,c
c2,C platform 2,46,11.2,c
d,D,46,11.3,
e,E,46,11.4,
x,X,46.06,11.2,
y,Y,46.12,11.2,
"""
BASE = {
    "agency.txt": "agency_name,agency_timezone\nInvented Railway,Europe/Rome\n",
    "stops.txt": STOPS,
    "routes.txt": "route_id,route_short_name,route_type\nr1,Main,2\nr2,Main,106\nr3,Branch,2\n"
    "bus,Main,3\nsev,Replacement,714\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nweek,1,1,1,1,1,0,0,20241201,20241231\n",
}

# "trip [route [service]]": its calls, each "stop time", "stop arrival-departure" or "stop".
# A time after ~ is marked as approximate.
UP = "a 08:00, b 08:05, c1 08:10-08:12, d 08:17, e 08:22"
DOWN = "e 08:00, d 08:05, c2 08:10-08:12, b 08:17, a 08:22"
TRIPS = {"up": UP, "down": DOWN}


def feed_files(trips=TRIPS, **more):
    listed = ["trip_id,route_id,service_id"]
    times = ["trip_id,arrival_time,departure_time,stop_id,stop_sequence,timepoint"]
    for key, calls in trips.items():
        trip, *rest = key.split()
        listed.append(",".join([trip, *rest, *("r1", "week")[len(rest) :]]))
        for number, call in enumerate(calls.split(", "), 1):
            stop, _, when = call.partition(" ")
            clocks = [f"{clock}:00" if clock else "" for clock in when.lstrip("~").split("-")]
            exact = "0" if when.startswith("~") else ""
            times.append(f"{trip},{clocks[0]},{clocks[-1]},{stop},{number * 10},{exact}")
    made = {"trips.txt": "\n".join(listed) + "\n", "stop_times.txt": "\n".join(times) + "\n"}
    return BASE | made | {f"{name}.txt": text for name, text in more.items()}


def feed(tmp_path, trips=TRIPS, **more):
    return folder(tmp_path / "feed", feed_files(trips, **more))


def feed_of(tmp_path, published):
    """Write a feed with no map from each train's (station, seconds) calls."""
    stations = {station for calls in published.values() for station, _ in calls}
    trips = {
        train: ", ".join(
            f"{station} {time // 3600}:{time // 60 % 60:02}" for station, time in calls
        )
        for train, calls in published.items()
    }
    return feed(tmp_path, trips, stops="\n".join(["stop_id", *sorted(stations)]))


def at(clock):
    return int(clock[:2]) * 3600 + int(clock[3:]) * 60


def updates(tmp_path, *changes, made=None, encode=FeedMessage.SerializeToString):
    header = {"gtfs_realtime_version": "2.0", "timestamp": MIDNIGHT + at(made) if made else 0}
    entities = [{"id": str(n), "trip_update": change} for n, change in enumerate(changes)]
    message = json_format.ParseDict({"header": header, "entity": entities}, FeedMessage())
    (tmp_path / "updates").write_bytes(encode(message))
    return tmp_path / "updates"
