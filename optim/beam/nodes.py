"""The beam's nodes, and their rank: points gained, less what the fuel and the stored looks will cost."""

import math
from typing import Any, NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.fast.leg import LEG, Leg, apsides_km
from overflight.models.fast.slot import Craft
from overflight.optim.beam.home import Home, climb_m_s, owed_m_s

NODE = np.dtype(
    [
        ("rank", np.float64),
        ("points", np.float64),
        ("undelivered", np.float64),  # the part of `points` that is still on board
        ("stored", np.int32),
        ("taken", np.int32),
    ],
    align=True,
)

_OVERDRAFT_POINTS_PER_M_S = 5.0


class Beam(NamedTuple):
    """Arrays with a row per node: one satellite's state at the start of a slot, and what its path has earned."""

    nodes: Any
    legs: Any
    accounts: Any


class Costs(NamedTuple):
    """The prices in force at the end of a slot."""

    per_m_s: float
    min_mass_kg: float
    """The mass that this task must leave to later ones. Going below costs dearly, but a satellite may, to survive."""
    home: Home
    lasting_radius_km: float
    """An orbit below this would not last until the mission ends, so the fuel to reach it is held back."""
    storage: int
    per_stored: float
    looks_to_come: float
    """How many looks a path should take in all. Those that will fit in the storage anyway need no contact."""
    undelivered_share: float
    """How much of what is on board counts as lost: all of it when the task ends."""


def empty_beam(width: int, accounts: int) -> Beam:
    return Beam(np.zeros(width, NODE), np.zeros(width, LEG), np.zeros((width, accounts), np.float32))


@kernel
def spare_m_s(craft: Craft, leg: Leg, mass_kg: float) -> float:
    """The speed that the fuel above `mass_kg` gives."""
    return 1e3 * craft.exhaust_km_s * math.log(leg.mass_kg / mass_kg)


@kernel
def fuel_points(
    costs: Costs, phase_rate: float, spare: float, perigee_km: float, apogee_km: float, ey_km: float
) -> float:
    """What an orbit, and the `spare` m/s that this task has left, are worth."""
    owed = owed_m_s(costs.home, phase_rate, perigee_km, apogee_km, ey_km)
    overdraft = max(climb_m_s(phase_rate, perigee_km, apogee_km, costs.lasting_radius_km) - spare, 0.0)
    return costs.per_m_s * (spare - owed) - _OVERDRAFT_POINTS_PER_M_S * overdraft


@kernel
def storage_cost(costs: Costs, node: Any) -> float:
    """What a contact would now be worth to the node."""
    excess = min(node.stored, node.stored + max(costs.looks_to_come - node.taken, 0.0) - costs.storage)
    crowding = max(excess, 0.0) * (0.5 + 0.5 * node.stored / costs.storage)
    return costs.per_stored * crowding + costs.undelivered_share * node.undelivered


@kernel
def rank_of(costs: Costs, craft: Craft, node: Any, leg: Leg, time_s: float) -> float:
    perigee_km, apogee_km = apsides_km(leg, time_s)
    spare, ey_km = spare_m_s(craft, leg, costs.min_mass_kg), leg.a_km * leg.ey
    fuel = fuel_points(costs, leg.phase_rate, spare, perigee_km, apogee_km, ey_km)
    return node.points + fuel - storage_cost(costs, node)
