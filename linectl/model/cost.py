"""Delay cost curves: the paper's convex c(t), with jumps for punctuality thresholds."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from attrs import field, frozen

from linectl.model import values
from linectl.model.errors import InputError, quoted, within
from linectl.model.limits import MAX_PIECES


@frozen(cache_hash=True, field_transformer=values.keyed)
class Piece(values.Record):
    """Once the delay exceeds `after` seconds, the slope is `per_second` and `jump` is paid."""

    after: int = field(converter=values.as_signed_seconds)
    per_second: float = field(default=0, converter=values.as_number)
    jump: float = field(default=0, converter=values.as_number)


Curve = tuple[Piece, ...]

BUILT_IN_CURVES: Mapping[str, Curve] = {"default": (Piece(0, 1),), "none": ()}


def curve_cost(curve: Curve, delay: int) -> float:
    """Return what an arrival `delay` seconds late costs."""
    total, slope, since = 0.0, 0.0, delay
    for piece in curve:
        if delay <= piece.after:
            break
        total += slope * (piece.after - since) + piece.jump
        slope, since = piece.per_second, piece.after
    return total + slope * (delay - since)


def named_curves(costs: Mapping[str, Iterable[Piece]], key: str = "") -> Mapping[str, Curve]:
    if not isinstance(costs, Mapping):
        raise InputError(f"{key} must map names to curves, not {quoted(costs)}")
    curves = {}
    for name, pieces in costs.items():
        with within(f"cost curve {quoted(name)}"):
            curve = curves[values.identifier(name, "its name")] = values.records(
                pieces, "a curve", Piece
            )
            if len(curve) > MAX_PIECES:
                raise InputError(f"it has {len(curve):,} pieces; the limit is {MAX_PIECES}")
            for one, other in pairwise(curve):
                if other.after <= one.after:
                    raise InputError(f"after must rise, but {other.after} follows {one.after}")
    return curves
