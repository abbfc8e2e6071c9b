"""The campaign's margins in the mean-element model: bounds, carried from leg to leg, on what errors in the burns do.

They come from Hill's equations, and ask for a little more than the numerical model does.
"""

import math

from overflight.models.compilation import inlined
from overflight.models.propagator.leg import Leg, angles_at

_GROUND_KM_S = 0.51  # how fast a delay moves the ground track on the equator, at most
_LEAST_COSINE = 0.03  # for ships
_MOST_TAN = 3.0


@inlined
def carry_margins(before: Leg, after: Leg, error_share: float, impulse_km_s: float, across_km_s: float) -> None:
    """Fill in the margins of the leg `after`, which has been started with an impulse of that size."""
    lag_s, lag_rate, rise_km = _lag_s(before, after.start_s), before.lag_rate, before.rise_km
    after.margin_km, after.margin_km_s = before.margin_km, before.margin_km_s
    if error_share:
        # A satellite that is late also burns at another place round its orbit.
        turn_s, error = error_share / after.phase_rate, error_share * impulse_km_s / (after.phase_rate * after.a_km)
        after.margin_km += across_km_s * (turn_s + lag_s)
        rise_km += impulse_km_s * (4 * turn_s + 2 * lag_s)
        lag_s, lag_rate = lag_s + 4 * error / after.phase_rate, lag_rate + 3 * error
    after.lag_s, after.lag_rate, after.rise_km = lag_s, lag_rate, rise_km


@inlined
def swath_margin_km(leg: Leg, time_s: float, edge_tan: float) -> float:
    """How far inside an edge a site must be. The edge moves by about `edge_tan` for each km of height."""
    margin_km = leg.margin_km + leg.margin_km_s * time_s
    if leg.lag_rate == 0:
        return margin_km
    cosine = abs(math.cos(angles_at(leg, time_s)[1])) + 2 * math.hypot(leg.ex, leg.ey)
    across_km_s = _GROUND_KM_S * (leg.sin_i * min(cosine, 1.0) + _LEAST_COSINE)
    return margin_km + across_km_s * _lag_s(leg, time_s) + min(edge_tan, _MOST_TAN) * leg.rise_km


@inlined
def link_margin_km(leg: Leg, time_s: float) -> float:
    """By how much a link to a relay must hold."""
    behind_km = _lag_s(leg, time_s) * leg.phase_rate * leg.a_km
    return leg.margin_km + leg.margin_km_s * time_s + leg.rise_km + behind_km


@inlined
def _lag_s(leg: Leg, time_s: float) -> float:
    return leg.lag_s + leg.lag_rate * (time_s - leg.start_s)
