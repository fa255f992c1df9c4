"""Plans from timetables that may still have conflicts: warm starts, repairs and track numbers."""

import time
from collections.abc import Sequence

from attrs import evolve

from linectl.model import Status
from linectl.rules_of_thumb.longest_paths import tightened
from linectl.rules_of_thumb.ranking import Rule
from linectl.rules_of_thumb.resolver import Resolver
from linectl.schedule.problem import Outcome, Problem, Schedule


def first_plan(problem: Problem, deadline: float) -> Outcome:
    """Plan first come, first served; on a jammed line, with few trains let on at once."""
    rule = Rule(problem)
    outcome = Resolver(problem, rule).run(deadline, persistent=False)
    for admitted in 8, 3, 1:
        if outcome.status == Status.UNKNOWN and time.perf_counter() < deadline:
            limited = Resolver(problem, rule, admitted).run(deadline, persistent=False)
            outcome = limited if limited.schedule else outcome
    return outcome


def repaired(problem: Problem, wanted: Sequence[int | None], deadline: float) -> Schedule | None:
    """Return a plan that starts from these times, and settles their conflicts as they come."""
    times, gap, ends = list(problem.earliest), problem.gap, set(problem.first)
    limit: int | None = None
    for event in reversed(range(len(times))):
        limit = None if limit is None or event + 1 in ends else limit - gap[event]
        if event in problem.latest:
            limit = problem.latest[event] if limit is None else min(limit, problem.latest[event])
        if (at := wanted[event]) is not None:
            times[event] = max(times[event], at if limit is None else min(at, limit))
    for event in range(1, len(times)):
        if event not in ends:
            times[event] = max(times[event], times[event - 1] + gap[event - 1])
    held = evolve(problem, earliest=times)
    return Resolver(held, Rule(held)).run(deadline, persistent=False).schedule


def polished(problem: Problem, schedule: Schedule, deadline: float) -> Schedule:
    """Return a schedule in which no train waits for nothing, nor while another track is free."""
    schedule = tightened(problem, schedule)
    while time.perf_counter() < deadline:
        tracks = _roomier_tracks(problem, schedule)
        if tracks == schedule.tracks:
            break
        times, schedule = schedule.times, tightened(problem, Schedule(schedule.times, tracks))
        if schedule.times == times:
            break
    return schedule


def _roomier_tracks(problem: Problem, schedule: Schedule) -> list[int]:
    """Give each use the first track that was free before it came, or else one freed just then.

    That is the greedy colouring of an interval graph. Where track lists defeat it, a station keeps
    the tracks that it has.
    """
    uses, times, tracks = problem.uses, schedule.times, list(schedule.tracks)
    stations: dict[int, list[int]] = {}
    for use, resource in enumerate(uses.resource):
        if problem.capacity[resource] > 1:
            stations.setdefault(resource, []).append(use)
    for resource, members in stations.items():
        busy: dict[int, int] = {}
        for use in sorted(members, key=lambda use: times[uses.start[use]]):
            start, allowed = times[uses.start[use]], uses.tracks.get(use)
            waits = [
                (busy.get(track) == start, track)
                for track in allowed or range(min(problem.capacity[resource], len(members)))
                if busy.get(track, start) <= start
            ]
            if not waits:
                for member in members:
                    tracks[member] = schedule.tracks[member]
                break
            tracks[use] = min(waits)[1]
            busy[tracks[use]] = times[uses.end[use]] + uses.release[use]
    return tracks
