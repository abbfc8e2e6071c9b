"""Flying an old plan with changes, in closed loop.

An open-loop impulse sequence is chaotic: a cm/s early on moves every later pass by kilometres. So a burn's
along-track part is not given here. It is solved for, to put the satellite at its next burn where the old plan had
it, plus a chosen lead. A change then stays local, which is what a gradient method needs.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Ints
from overflight.models.forces import ForceModel
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.leg import Leg, angles_at
from overflight.models.propagator.phasing import SHORTEST_PHASING_S, phasing_impulse
from overflight.models.propagator.slots import fly_slots
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.records import Record, Records
from overflight.problems.observation.planning.plan import MeanPlan

_NEWTON_STEPS = 2


class Change(Record):
    """What is added to one burn of the old plan."""

    delay_s: float
    lead_s: float
    radial_m_s: float
    cross_m_s: float


class SlotFlight(NamedTuple):
    """One satellite's flight, indexed by slot."""

    legs: Records[Leg]
    manoeuvres: Records[Manoeuvre]


class ReferenceFlight(NamedTuple):
    """One satellite's old flight."""

    edges_s: Floats
    manoeuvres: Records[Manoeuvre]
    legs: Records[Leg]
    burns: Ints
    """The slots that have an impulse, and then the number of slots."""

    def copy(self) -> SlotFlight:
        return SlotFlight(self.legs.copy(), self.manoeuvres.copy())


def reference_flight(plan: MeanPlan, satellite: int) -> ReferenceFlight:
    trajectory, edges_s = plan.trajectories[satellite], plan.model.layout.edges_s
    flown = trajectory.legs[1:]
    manoeuvres = trajectory.manoeuvres[: len(flown)].copy()
    manoeuvres["delay_s"] = flown["start_s"] - edges_s[: len(flown)]
    manoeuvres[np.setdiff1d(np.arange(len(flown)), trajectory.burn_slots)] = 0
    return ReferenceFlight(edges_s, manoeuvres, trajectory.legs, np.append(trajectory.burn_slots, len(flown)))


@kernel
def follow(
    forces: ForceModel,
    unlimited: Spacecraft,
    reference: ReferenceFlight,
    first: int,
    last: int,
    changes: Records[Change],
    flown: SlotFlight,
) -> None:
    """Fly burns `first` to `last` − 1, the earliest with `changes`, into `flown`. The solver holds the limits."""
    legs, manoeuvres = flown
    for index in range(first, last):
        slot, next_slot = reference.burns[index], reference.burns[index + 1]
        manoeuvres[slot], lead_s = reference.manoeuvres[slot], 0.0
        own = manoeuvres[slot]
        if index - first < len(changes):
            change = changes[index - first]
            own.delay_s += change.delay_s
            own.radial_m_s += change.radial_m_s
            own.cross_m_s += change.cross_m_s
            lead_s = change.lead_s
        time_s, old = reference.edges_s[slot] + own.delay_s, reference.legs[next_slot]
        final = next_slot == len(reference.manoeuvres)
        aim_s = reference.edges_s[next_slot] if final else reference.legs[next_slot + 1].start_s
        aim_rad = angles_at(old, aim_s)[1] + lead_s * old.phase_rate
        for step in range(_NEWTON_STEPS + 1):
            fly_slots(forces, unlimited, reference.edges_s[slot:], manoeuvres[slot:next_slot], legs[slot:], 0.0)
            ahead_rad = angles_at(legs[next_slot], aim_s)[1] - aim_rad
            if step == _NEWTON_STEPS or aim_s - time_s < SHORTEST_PHASING_S or math.isnan(ahead_rad):
                break
            own.along_m_s += phasing_impulse(1e3 * ahead_rad * old.a_km, aim_s - time_s)
