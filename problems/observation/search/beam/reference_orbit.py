"""The reference orbit that a satellite should keep near, and the cost-to-go of being elsewhere.

A beam looks only one slot ahead. The cost-to-go, a delta-v, charges drag as it acts, and keeps paths from drifting to
heights at which later looks are poor or impossible.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.orbits import elements_from_state
from overflight.problems.observation.planning.lifetime import M_S_PER_KM_RATE, drag_by_radius
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.scenario import Scenario

# Where height pays, the apsides are those circular orbits whose drag would take these shares of the allowance.
_PERIGEE_DRAG_SHARE, _APOGEE_DRAG_SHARE = 1.2, 0.12
_BELOW, _ABOVE_PARKING = 0.9, 0.5  # under 1, the cost-to-go is never worth a burn of its own
_ABOVE, _ASIDE = 1.0, 0.6
_LINK_RANGE_SHARE = 0.2  # of a relay's range: an apogee farther below the relay meets it too seldom


class ReferenceOrbit(NamedTuple):
    """Radii, and what share of the delta-v to reach them is charged."""

    perigee_km: float
    apogee_km: float
    below: float = _BELOW
    above: float = 0.0
    aside: float = 0.0
    """For a perigee that is not over the targets: positive if they lie mostly in the north."""
    slack_km: float = 0.0
    """How far above its radius an apsis may lie for free."""


@kernel
def cost_to_go_m_s(
    reference: ReferenceOrbit, phase_rate: float, perigee_km: float, apogee_km: float, ey_km: float
) -> float:
    """`ey_km` is a·e·sin ω: how much lower the orbit is in the north than on average."""
    low_km, high_km = perigee_km - reference.perigee_km, apogee_km - reference.apogee_km
    below_km, above_km = max(-low_km, 0.0) + max(-high_km, 0.0), max(low_km - reference.slack_km, 0.0)
    above_km += max(high_km - reference.slack_km, 0.0)
    aside_km = max(
        abs(reference.aside) * (reference.apogee_km - reference.perigee_km) - 2 * reference.aside * ey_km, 0.0
    )
    return M_S_PER_KM_RATE * phase_rate * (reference.below * below_km + reference.above * above_km + aside_km)


def parking_orbit(radius_km: float, top_km: float) -> ReferenceOrbit:
    """Any orbit from `radius_km` up. If looks count only below `top_km`, one above that pays for its way down."""
    return ReferenceOrbit(radius_km, radius_km, _BELOW, _ABOVE_PARKING, slack_km=max(top_km - radius_km, 0.0))


def working_orbit(
    model: MissionModel, task: int, satellite: int, mass_kg: float, allowance_m_s: float
) -> ReferenceOrbit | None:
    """For a task that pays low looks all through its period: an ellipse as low as the allowance can keep up."""
    scenario, rule = model.scenario, model.scenario.tasks[task]
    if not model.objective(task).rewards_quality or scenario.look_score.per_km <= 0 or allowance_m_s <= 0:
        return None
    radii_km, drag_km_s2 = drag_by_radius(model, satellite, mass_kg)
    afforded_km_s2 = 1e-3 * allowance_m_s / (rule.end_s - rule.start_s)
    perigee_km, apogee_km = (
        float(np.interp(-share * afforded_km_s2, -drag_km_s2, radii_km))
        for share in (_PERIGEE_DRAG_SHARE, _APOGEE_DRAG_SHARE)
    )
    if rule.kind == "track":
        latitudes_deg = [lat for route in scenario.routes for _, lat in route.waypoints_lon_lat_deg]
    else:
        latitudes_deg = [target.lat_deg for target in scenario.targets]
    northness = float(np.mean(np.sin(np.radians(latitudes_deg))))
    return ReferenceOrbit(
        perigee_km, max(apogee_km, _link_radius_km(scenario)), _BELOW, _ABOVE, _ASIDE * math.tanh(4 * northness)
    )


def _link_radius_km(scenario: Scenario) -> float:
    """The least apogee from which a receiver is met often."""
    if scenario.downlink is None or scenario.downlink.stations:
        return 0.0
    radii_km = []
    for relay in scenario.downlink.relays:
        orbit = elements_from_state(scenario.planet.mu_km3_s2, np.array(relay.start))
        radii_km.append(orbit.a_km * (1 - orbit.e) - _LINK_RANGE_SHARE * relay.max_range_km)
    return min(*radii_km, scenario.planet.radius_km + max(own.limits.max_look_height_km for own in scenario.satellites))
