"""The beam's nodes, and their rank: points gained, less what the delta-v and the stored looks will cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overflight.models.compilation import kernel
from overflight.models.detector.leg_accesses import Environment, Screens
from overflight.models.propagator.leg import Leg, apsides_km
from overflight.models.propagator.spacecraft import Spacecraft, delta_v_left_m_s
from overflight.models.records import Int32, Record, Records, zeros
from overflight.problems.observation.objectives.reward import RewardModel
from overflight.problems.observation.planning.lifetime import raising_m_s
from overflight.problems.observation.search.beam.reference_orbit import ReferenceOrbit, cost_to_go_m_s


class BeamNode(Record):
    rank: float
    points: float
    undelivered: float
    """The part of `points` that is still on board."""
    stored: Int32
    taken: Int32


class Beam(NamedTuple):
    """Arrays with a row per node: one satellite's state at the start of a slot, and what its path has earned."""

    nodes: Records[BeamNode]
    legs: Records[Leg]
    earned: NDArray[np.float32]

    def first(self, count: int) -> "Beam":
        return Beam(self.nodes[:count], self.legs[:count], self.earned[:count])


class Costs(NamedTuple):
    """The prices in force at the end of a slot."""

    per_m_s: float
    per_overdrawn_m_s: float
    min_mass_kg: float
    """The mass that this task must leave to later ones. Going below costs dearly, but a satellite may, to survive."""
    reference: ReferenceOrbit
    lasting_radius_km: float
    """An orbit below this would not last until the task ends, so the delta-v to reach it is held back."""
    storage: int
    per_stored: float
    looks_to_come: float
    """How many looks a path should take in all. Those that will fit in the storage anyway need no contact."""
    undelivered_share: float
    """How much of what is on board counts as lost: all of it when the task ends."""


class BeamStage(NamedTuple):
    """One slot of one beam: what all its nodes share."""

    environment: Environment
    spacecraft: Spacecraft
    screens: Screens
    rewards: RewardModel
    costs: Costs
    from_s: float
    to_s: float


def empty_beam(width: int, entries: int) -> Beam:
    return Beam(zeros(BeamNode, width), zeros(Leg, width), np.zeros((width, entries), np.float32))


@kernel
def delta_v_points(
    costs: Costs, phase_rate: float, spare_m_s: float, perigee_km: float, apogee_km: float, ey_km: float
) -> float:
    """What an orbit, and the delta-v that this task has left, are worth."""
    to_go_m_s = cost_to_go_m_s(costs.reference, phase_rate, perigee_km, apogee_km, ey_km)
    overdraft_m_s = max(raising_m_s(phase_rate, perigee_km, apogee_km, costs.lasting_radius_km) - spare_m_s, 0.0)
    return costs.per_m_s * (spare_m_s - to_go_m_s) - costs.per_overdrawn_m_s * overdraft_m_s


@kernel
def storage_cost(costs: Costs, node: BeamNode) -> float:
    """What a contact would now be worth to the node."""
    excess = min(node.stored, node.stored + max(costs.looks_to_come - node.taken, 0.0) - costs.storage)
    crowding = max(excess, 0.0) * (0.5 + 0.5 * node.stored / costs.storage)
    return costs.per_stored * crowding + costs.undelivered_share * node.undelivered


@kernel
def rank_of(costs: Costs, spacecraft: Spacecraft, node: BeamNode, leg: Leg, time_s: float) -> float:
    perigee_km, apogee_km = apsides_km(leg, time_s)
    spare_m_s = delta_v_left_m_s(spacecraft, leg.mass_kg, costs.min_mass_kg)
    orbit = delta_v_points(costs, leg.phase_rate, spare_m_s, perigee_km, apogee_km, leg.a_km * leg.ey)
    return node.points + orbit - storage_cost(costs, node)
