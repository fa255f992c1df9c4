"""Fit again with what the last fit has shown, while that may save track."""

from functools import partial

from linectl.formats.inference.track.fit import Fit, Hints, Stated
from linectl.formats.inference.track.meets import Encounters
from linectl.formats.inference.track.runs import Runs

_ATTEMPTS = 4


def best(runs: Runs, encounters: Encounters, stated: Stated) -> Fit:
    """Return the smallest fit found."""
    fitted, hints = partial(Fit, runs, encounters, stated), Hints()
    fits = [last := fitted(hints)]
    while len(fits) < _ATTEMPTS and (last.awkward or last.crowded.keys() - last.loops):
        hints = Hints([*last.awkward, *hints.first], hints.loops.union(last.crowded))
        fits.append(last := fitted(hints))
    fit = min(fits, key=Fit.size)
    if likelier := fit.likelier_loops():
        fit = min(fit, fitted(hints._replace(loops=hints.loops | likelier)), key=Fit.size)
    if fit.crowded:  # with that room from the start, no time is moved in vain to do without it
        room = {station: fit.tracks[station] for station in fit.crowded}
        fit = min(fitted(fit.hints._replace(room=room)), fit, key=Fit.size)
    return fit
