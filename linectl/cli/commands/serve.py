"""linectl serve"""

import gc
import logging
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import click

from linectl.cli.options.loop import daily_timetables, loop_options
from linectl.cli.options.outputs import check_distinct
from linectl.cli.options.source import Reading, reading_options
from linectl.formats.common import files
from linectl.formats.common.imported import TripRef
from linectl.model import InputError, values

_DEMO_SPEED = 20
_POLL_SECONDS = 15


@click.command("serve")
@click.argument("source", metavar="[CASE]", required=False)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, metavar="N", help="Default: 8000."
)
@click.option(
    "--state",
    metavar="FILE",
    help="Save each report here before answering it. If the file exists, resume from it.",
)
@click.option("--demo", is_flag=True, help="Play the day with random delays, on a fast clock.")
@click.option("--speed", type=float, help=f"Of the demo's clock. Default: {_DEMO_SPEED} times.")
@click.option("--seed", type=int, metavar="S", help="Seeds the demo's delays. Default: 0.")
@click.option("--clock", is_flag=True, help="Move the line's clock with the time of day.")
@click.option("--daily", is_flag=True, help="Take in each next day's timetable in good time.")
@click.option("--poll", metavar="URL|FILE", help="Poll GTFS-Realtime trip updates from here.")
@click.option("--poll-every", type=float, metavar="SECONDS", help=f"Default: {_POLL_SECONDS}.")
@click.option(
    "--poll-header", multiple=True, metavar="'NAME: VALUE'", help="Send this with a poll."
)
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="ADDRESS",
    help="Listen here. Any address but loopback, the default, needs a token.",
)
@click.option("--token-file", metavar="FILE", help="Holds the token. Default: $LINECTL_TOKEN.")
@click.option(
    "--allow-host", multiple=True, metavar="NAME", help="Another name of this server. Repeatable."
)
@loop_options
@reading_options
def command(
    source: str | None,
    port: int,
    state: str | None,
    demo: bool,
    speed: float | None,
    seed: int | None,
    clock: bool,
    daily: bool,
    poll: str | None,
    poll_every: float | None,
    poll_header: tuple[str, ...],
    host: str,
    token_file: str | None,
    allow_host: tuple[str, ...],
    reading: Reading,
    **options: Any,
) -> None:
    """Run a live desk in the browser, and an HTTP API under /api/v1.

    The page shows what to do next at each station, and prices each change before it is made. The
    API takes the reports of `linectl watch`, and is described at /api/v1/openapi.json.
    """
    from linectl.live.session import Session, repeated
    from linectl.server import access
    from linectl.server.clocks import Demo, WallClock
    from linectl.server.line import LiveLine
    from linectl.server.realtime.fetching import Source
    from linectl.server.realtime.polling import Poller
    from linectl.server.realtime.trips import Trips
    from linectl.server.service import Service
    from linectl.server.web.app import Server

    if demo and (clock or poll or daily):
        raise InputError("--demo plays one day by itself: leave out --clock, --poll and --daily")
    if not demo and (speed, seed) != (None, None):
        raise InputError("--speed and --seed apply only to --demo")
    if poll is None and (poll_every is not None or poll_header):
        raise InputError("--poll-every and --poll-header apply only to --poll")
    speed = values.number(_DEMO_SPEED if speed is None else speed, "--speed", 0.1, 3600)
    every = _POLL_SECONDS if poll_every is None else poll_every
    every = values.number(every, "--poll-every", 0.1, 3600)
    feed = None if poll is None else Source(poll, poll_header)
    where = access.access(host, port, token_file, allow_host)
    options = {name: value for name, value in options.items() if value is not None}
    if feed:
        options.setdefault("reporting", "none")
    if state is not None:
        files.check_writable(state)
        check_distinct({"CASE": source, "--token-file": token_file}, {"--state": state})
    imported = None if source is None else reading.read_source(source)
    case = None if imported is None else imported.case
    trips = Trips(imported.trips, partial(_trips_on, source, reading)) if imported else Trips()
    with access.listen(where) as listener, Session.open(case, state, **options) as session:
        dispatcher = session.dispatcher
        if daily:
            first = dispatcher.case
            session.daily = (source and daily_timetables(source, reading, first)) or repeated(first)
        wall = WallClock(dispatcher) if clock else None
        service = Service(
            LiveLine(session),
            trips,
            saves=state is not None,
            clock=Demo(dispatcher.case, seed or 0, speed) if demo else wall,
            poller=Poller(feed, every, trips) if feed else None,
        )
        server = Server(service, where)
        logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
        click.echo(f"The desk is at {access.url_of(listener)}  (Ctrl-C stops it)")
        if state is None and not demo:
            click.echo("Nothing is saved. --state FILE keeps the reports across a restart.")
        gc.freeze()  # else every full collection walks all of the libraries, in some report's time
        with suppress(KeyboardInterrupt):
            server.run([listener])


def _trips_on(source: Any, reading: Reading, date: str) -> Mapping[str, Sequence[TripRef]]:
    """Read which trips of a feed the trains of a later day are."""
    line = {k: v for k, v in reading.options.items() if k not in ("delays", "now", "realtime")}
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        return Reading(**line | {"date": date}).read_source(source).trips
    return {}
