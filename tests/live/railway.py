"""An invented railway that runs a day under a dispatcher, and a train describer that is unreliable.

It shares no logic with the loop. Its signallers never let trains collide or deadlock. Drivers keep
to the order that the latest plan gives, but for those who disobey.
"""

import heapq
import random
from itertools import count, pairwise
from typing import NamedTuple

from linectl import Case, Dispatcher, Station, Stop, Train, solve
from linectl.model import curve_cost

PATIENCE = 1200  # seconds for which a driver waits for a train that does not come


class Describer(NamedTuple):
    lost: float = 0.05
    repeated: float = 0.05
    disorder: int = 45  # seconds
    loops_only: bool = True


PERFECT = Describer(0, 0, 0, loops_only=False)


def random_line(seed, trains=10):
    """Return loops with halts between them, and a timetable that has no conflict."""
    rng, tracks = random.Random(seed), [3]
    for _ in range(rng.randint(2, 4)):
        tracks += [1] * rng.choice([0, 1, 1, 2]) + [rng.choice([2, 2, 3])]
    stations = [Station(f"S{at}", number) for at, number in enumerate(tracks)]
    runs, wanted = [rng.randint(120, 300) for _ in tracks], []
    loops = [at for at, number in enumerate(tracks) if number > 1]
    for number in range(trains):
        ends = [0, loops[-1]] if rng.random() < 0.7 else sorted(rng.sample(loops, 2))
        way = list(range(ends[0], ends[1] + 1))[:: 1 if number % 2 else -1]
        time, stops = 6 * 3600 + 800 * number + rng.randint(0, 500), []
        for here, there in zip(way, [*way[1:], way[-1]], strict=True):
            stops.append(Stop(f"S{here}", time, time + 30, run=runs[min(here, there)]))
            time += 30 + runs[min(here, there)]
        wanted.append(Train(f"T{number}", stops))
    plan = solve(Case(stations, wanted), "fcfs", threads=1)
    timed = [
        Train(
            train.id,
            [
                s.replace(arrival=r[1], departure=r[2])
                for s, r in zip(train.stops, ran.stops, strict=True)
            ],
        )
        for train, ran in zip(wanted, plan.trains, strict=True)
    ]
    return Case(stations, timed)


class Run:
    """One train. `step` counts its moves, and `place` is 2s in station s and 2s + 1 after it."""

    def __init__(self, route):
        self.route, self.id, self.way = route, route.train.id, route.direction
        self.first, self.last = 2 * route.visits[0].station, 2 * len(route.visits) - 2
        self.step, self.times, self.delays, self.disobeys = -1, [], {}, False

    def place(self, step=None):
        return self.first + self.way * (self.step if step is None else step)

    def step_at(self, place):
        return (place - self.first) * self.way

    def ready(self):
        step, visit = self.step + 1, self.route.visits[max(self.step, 0) // 2]
        if step == 0:
            time = self.route.entry
        elif step % 2:
            time = max(self.times[-1] + visit.dwell, visit.release or 0)
        else:
            time = self.times[-1] + visit.run
        return time + self.delays.get(step, 0)


class Day:
    """`late` is the share of trains with delays, and `disobeying` that of drivers who do."""

    def __init__(self, dispatcher, seed, describer, late=0.0, disobeying=0.0):
        self.dispatcher, self.case, self.describer = dispatcher, dispatcher.case, describer
        self.runs = [Run(route) for route in self.case.routes]
        self.received, self.out_of_turn = [], 0
        self._luck, self._post, self._numbers = random.Random(seed), [], count()
        self._freed, self._heard = {}, {}
        self._room = [len(tracks or ()) or 99 for tracks in self.case.line.tracks]
        rng = random.Random(-seed)
        for run in self.runs:
            run.disobeys = rng.random() < disobeying
            if rng.random() < late:
                run.delays = {
                    0: rng.randint(60, 900),
                    rng.randint(1, run.last): rng.randint(0, 300),
                }
                delay, start = run.delays[0], self.case.line.ids[run.first // 2]
                report = {"type": "late", "train": run.id, "station": start, "delay": delay}
                self._send(run.route.entry, report)

    def updates(self):
        """Run the day, and yield the dispatcher's answer to each report that reaches it."""
        now = min(run.ready() for run in self.runs) - 1
        while self._post or any(run.step <= run.last for run in self.runs):
            while self._post and self._post[0][0] <= now:
                yield self._deliver(heapq.heappop(self._post)[2])
            while run := next((run for run in self.runs if self._may_move(run, now)), None):
                self._move(run, now)
            if not (self._post and self._post[0][0] <= now):
                wakes = [
                    t
                    for run in self.runs
                    if run.step <= run.last
                    for t in (run.ready(), run.ready() + PATIENCE)
                ]
                wakes += [*self._freed.values(), *(each[0] for each in self._post[:1])]
                running = any(run.step <= run.last for run in self.runs)
                now = min((time for time in wakes if time > now), default=None if running else now)

    def cost(self):
        return sum(
            run.route.train.weight * curve_cost(self.case.curves[visit.curve], time - visit.due)
            for run in self.runs
            for visit, time in zip(run.route.visits, run.times[::2], strict=True)
            if visit.due is not None
        )

    def intrusions(self, plan):
        """Yield each train that a plan sends into a stretch which a reported train still holds."""
        rows = {train.id: train.stops for train in plan.trains}
        for run in self.runs:
            step, time = self._heard.get(run.id, {-1: 0}).copy().popitem()
            places = self._stretch(run.place(step)) if 0 <= step <= run.last else ()
            really = run.step <= run.last and run.place() in places
            if self.describer.loops_only and run.place(run.last) in places and run.id not in rows:
                continue  # it ends at a halt, so no report will ever say that it has gone
            if not places or not (really or self._is_last_heard(run, time, places)):
                continue
            ahead = [
                place for place in places if place % 2 and step <= run.step_at(place) < run.last
            ]
            for other in (other for other in self.runs if other.way != run.way):
                for place in ahead:
                    enters = self._planned(rows, other, other.step_at(place))
                    if enters is None or other.step >= other.step_at(place):
                        continue
                    clears = self._planned(rows, run, run.step_at(place) + 1)
                    taken_past = (
                        clears is None and run.id in rows and place != ahead[:: run.way][-1]
                    )
                    if not taken_past and (clears is None or enters < clears):
                        yield f"{other.id} is sent against {run.id} at place {place}"

    def _is_last_heard(self, run, time, places):
        """Whether no report has shown another train in the stretch, or at its ends, since."""
        return not any(
            then >= time and places[0] - 1 <= other.place(step) <= places[-1] + 1
            for other in self.runs
            for step, then in self._heard.get(other.id, {}).items()
            if other is not run
        )

    def _stretch(self, place):
        def is_narrow(at):
            inside = 0 <= at <= 2 * len(self._room) - 2
            return inside and (
                at // 2 not in self.case.line.double if at % 2 else self._room[at // 2] == 1
            )

        low = high = place
        while is_narrow(low - 1):
            low -= 1
        while is_narrow(high + 1):
            high += 1
        return range(low, high + 1) if is_narrow(place) else range(0)

    def _planned(self, rows, run, step):
        if not 0 <= step <= run.last:
            return None
        station = self.case.line.ids[run.route.visits[step // 2].station]
        return next((row[1 + step % 2] for row in rows.get(run.id, ()) if row[0] == station), None)

    def _may_move(self, run, now):
        step = run.step + 1
        if run.step > run.last or run.ready() > now:
            return False
        if step > run.last:
            return True
        place, on_line = run.place(step), [r for r in self.runs if 0 <= r.step <= r.last]
        there = [r for r in on_line if r.place() == place]
        if place % 2 and place // 2 in self.case.line.double:
            there = [r for r in there if r.way == run.way]
        follows = place % 2 and run.disobeys and [r.way for r in there] == [run.way]
        leaders = (
            r for r in on_line if r.place() == run.place() and r.way == run.way and r is not run
        )
        if run.step % 2 and step and any(r.times[-1] < run.times[-1] for r in leaders):
            return False
        if follows and there[0].times[-1] == now:
            return False
        if len(there) >= (1 + bool(follows) if place % 2 else self._room[place // 2]):
            return False
        if self._freed.get(place, now) > now and (
            place % 2 or len(there) + 1 == self._room[place // 2]
        ):
            return False
        waits = step % 2 and now < run.ready() + PATIENCE and self._is_advised_to_wait(run, place)
        if waits and not run.disobeys:
            return False
        safe = self._drains({**{r: r.step for r in on_line}, run: step})
        self.out_of_turn += bool(safe and (waits or follows))
        return safe

    def _is_advised_to_wait(self, run, link):
        if run.step and self._room[run.place() // 2] == 1:
            return False
        rows = {train.id: train.stops for train in self.dispatcher.plan.trains}
        own = self._planned(rows, run, run.step + 1)
        for other in self.runs if own is not None else ():
            then = self._planned(rows, other, other.step_at(link))
            shares = other.way == run.way or link // 2 not in self.case.line.double
            if shares and then is not None and then < own and other.step < other.step_at(link):
                return True
        return False

    def _drains(self, steps):
        """Whether the trains can all get off the line: out of their stretches, then one by one."""

        def is_free(run, end):
            for place in map(run.place, range(steps[run] + 1, end + 1)):
                there = [r for r, at in steps.items() if r.place(at) == place]
                if place % 2 and place // 2 in self.case.line.double:
                    there = [r for r in there if r.way == run.way]
                if len(there) >= (1 if place % 2 else self._room[place // 2]):
                    return False
            return True

        def next_loop(run):
            ahead = range(steps[run] + steps[run] % 2, run.last, 2)
            return next((at for at in ahead if self._room[run.place(at) // 2] > 1), steps[run])

        while steps:
            if gone := next((run for run in steps if is_free(run, run.last)), None):
                del steps[gone]
            elif run := next(
                (r for r in steps if next_loop(r) > steps[r] and is_free(r, next_loop(r))), None
            ):
                steps[run] = next_loop(run)
            else:
                return False
        return True

    def _move(self, run, now):
        if run.step >= 0:
            self._freed[run.place()] = now + (self.case.headway if run.step % 2 else 1)
        run.step += 1
        run.times.append(now)
        station = run.route.visits[run.step // 2].station
        if run.step <= run.last and (self._room[station] > 1 or not self.describer.loops_only):
            kind, name = "departed" if run.step % 2 else "arrived", self.case.line.ids[station]
            self._send(now, {"type": kind, "train": run.id, "station": name, "time": now})

    def _send(self, now, report):
        luck, (lost, repeated, disorder, _) = self._luck, self.describer
        for _ in range(0 if luck.random() < lost else 1 + (luck.random() < repeated)):
            heapq.heappush(
                self._post, (now + luck.randint(0, disorder), next(self._numbers), report)
            )

    def _deliver(self, report):
        self.received.append(report)
        if report["type"] != "late":
            run = next(run for run in self.runs if run.id == report["train"])
            step = run.step_at(2 * self.case.line.index[report["station"]])
            heard = self._heard.get(run.id, {}) | {
                step + (report["type"] == "departed"): report["time"]
            }
            self._heard[run.id] = dict(sorted(heard.items()))
        return self.dispatcher.report(report)


def positions_in_any_order(case, reports, seed, calls=12, **options):
    """Return the positions after these reports have come in a random order, in so many calls."""
    shuffled, dispatcher = (
        random.Random(seed).sample(reports, len(reports)),
        Dispatcher(case, **options),
    )
    for start, end in pairwise(len(reports) * part // calls for part in range(calls + 1)):
        dispatcher.report(*shuffled[start:end])
    return dispatcher.current.positions
