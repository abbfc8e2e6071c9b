"""When a thruster is lit and cut off, as near to what is asked as its rules allow."""

from overflight.models.constants import Floats
from overflight.models.forces import ForceModel, Thrust
from overflight.models.linear import length
from overflight.models.propagator.ephemeris import Ephemeris, node_times_s
from overflight.models.propagator.integrator import tabulate
from overflight.models.propagator.shadows import SPARE_KM, shadows_s
from overflight.models.propagator.spacecraft import Spacecraft, earliest_burn_s, least_burn_m_s

LONGEST_SHADOW_S = 3000.0
_BEFORE_S = 1e-3  # a burn ends this much before whatever stops it
_SHORTEST_S = 1e-6  # times are not known much better
_STEPS_A_NODE = 2


def lit_span_s(
    forces: ForceModel,
    spacecraft: Spacecraft,
    state: Floats,
    mass_kg: float,
    delta_v_km_s: Floats,
    times_s: tuple[float, float, float],
) -> tuple[float, float] | None:
    """`times_s` are the end of the last burn, the time of `state`, and that by which this burn must end.

    It waits for the least gap, for the satellite and for the Sun. It stops early where it must, or else is None.
    """
    (last_s, from_s, until_s), size_m_s = times_s, 1e3 * length(delta_v_km_s)
    ignition_s, duration_s = earliest_burn_s(spacecraft, last_s, from_s), spacecraft.burn_s(mass_kg, size_m_s)
    if ignition_s >= until_s or duration_s < _SHORTEST_S:
        return None
    if len(spacecraft.sun):
        drag_km2_kg, radius_km = spacecraft.drag_area_km2 / mass_kg, forces.planet.radius_km + SPARE_KM
        coasting = _flown(forces, drag_km2_kg, state, from_s, ignition_s + LONGEST_SHADOW_S)
        for start_s, end_s in shadows_s(coasting, spacecraft.sun, radius_km).tolist():
            ignition_s = earliest_burn_s(spacecraft, last_s, end_s) if start_s <= ignition_s < end_s else ignition_s
        if ignition_s > min(coasting.times_s[-1], until_s):
            return None
        burning = forces._replace(thrust=Thrust.giving(delta_v_km_s, duration_s, spacecraft.exhaust_km_s))
        lit = _flown(forces, drag_km2_kg, state, from_s, ignition_s).states[-1] if ignition_s > from_s else state
        arc = _flown(burning, drag_km2_kg, lit, ignition_s, min(ignition_s + duration_s, until_s))
        until_s = min([until_s, *shadows_s(arc, spacecraft.sun, radius_km - 0.4 * SPARE_KM)[:, 0].tolist()])
    until_s = min([until_s, *(start_s for start_s, _ in spacecraft.unavailable_s.tolist() if start_s > ignition_s)])
    cutoff_s, least_m_s = min(ignition_s + duration_s, until_s - _BEFORE_S), least_burn_m_s(spacecraft, mass_kg)
    is_cut = cutoff_s < ignition_s + duration_s
    shortest_s = max(spacecraft.burn_s(mass_kg, least_m_s), _BEFORE_S) if is_cut else 0.0
    return (ignition_s, cutoff_s) if cutoff_s - ignition_s > shortest_s else None


def thrust_along(spacecraft: Spacecraft, mass_kg: float, direction: Floats) -> Thrust:
    return Thrust.along(direction, spacecraft.thrust_n, mass_kg, spacecraft.exhaust_km_s)


def _flown(forces: ForceModel, drag_km2_kg: float, state: Floats, from_s: float, to_s: float) -> Ephemeris:
    nodes_s = node_times_s(from_s, to_s)
    return Ephemeris(nodes_s, tabulate(state, to_s - from_s, forces, drag_km2_kg, len(nodes_s) - 1, _STEPS_A_NODE)[0])
