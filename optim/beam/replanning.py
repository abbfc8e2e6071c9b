"""Re-planning one satellite over a run of slots, against all the other looks of the plan."""

import math
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import DAY_S, Ints
from overflight.models.fast.detector import swath_km
from overflight.optim.beam.appraisal import Appraisal
from overflight.optim.beam.home import Home, lasting_radius_km, parking_home
from overflight.optim.beam.nodes import Costs
from overflight.optim.beam.search import Pace, Request, Shape, search
from overflight.problems.observation.planning.harvest import Harvest, gather
from overflight.problems.observation.planning.layout import semi_major_axis_km
from overflight.problems.observation.planning.plan import Plan, first_leg
from overflight.problems.observation.planning.world import World

_UNLIMITED_STORAGE = 2**30
_PARKING_S = 40 * DAY_S
_MOST_PHASES = 256
_REACH_PER_ROOT_M_S = 14.0  # the largest impulse tried grows as the root of a slot's allowance
_NARROW_SWATH_KM = 15.0  # the cells' sizes were tuned for this swath, and grow with a wider one
_MOST_ACCOUNTS = 10**8  # in one beam: 400 MB


@dataclass(frozen=True)
class Brief:
    """What looks are worth to the satellite that is re-planned, and what it starts with."""

    appraisal: Appraisal
    wanted: Ints
    per_stored: float
    stored: int
    stored_points: float
    looks_to_come: float = math.inf
    last_call_slots: int = 12
    """Over these, before the task ends, what is on board comes to count as lost."""


@dataclass(frozen=True)
class Fuel:
    per_m_s: float
    min_mass_kg: float
    m_s_per_slot: float
    """What the satellite can afford. It sets how large the impulses are that the beam tries."""
    paced: bool = False
    """Whether the price follows the spending, so that the allowance is just used up when the task ends."""
    home: Home | None = None
    """By default, any orbit that is high enough to park in."""


def harvest_so_far(plan: Plan, task: int) -> Harvest:
    stop = plan.world.layout.task_slots[task].stop
    unfinished = [k for k, flight in enumerate(plan.flights) if flight.planned < stop and not flight.lost]
    return gather(plan.world.scenario, plan.world.scenario.tasks[task], plan.flights, unfinished=unfinished)


def on_board(plan: Plan, satellite: int, harvest: Harvest, looks: Ints) -> Ints:
    """Those of `looks` that the satellite has yet to deliver."""
    if plan.world.scenario.downlink is None:
        return looks[:0]
    return looks[
        (harvest.satellite[looks] == satellite) & (harvest.contact[looks] == len(plan.flights[satellite].contacts))
    ]


def replan(
    plan: Plan,
    task: int,
    satellite: int,
    slots: range,
    brief: Brief,
    fuel: Fuel,
    width: int,
    random: np.random.Generator,
) -> Plan:
    """Replace the satellite's flight from the start of `slots`. What it had there is one of the beam's paths."""
    world, flight = plan.world, plan.flights[satellite]
    if len(flight.legs) <= slots.start or not slots:
        return plan.coasting_to(slots.stop, satellite)
    roots, phases_rad = flight.legs[slots.start : slots.start + 1], np.zeros(0)
    if slots.start == 0 and satellite in world.layout.free:
        count, own_rad = min(width, _MOST_PHASES), plan.angles_rad[world.layout.phase_place(satellite)]
        phases_rad = np.append(own_rad, (np.arange(count) + random.random()) * math.tau / count)
        roots = np.concatenate(
            [first_leg(world, satellite, world.layout.rephased(plan.angles_rad, satellite, x)) for x in phases_rad]
        )
    request = Request(
        world,
        task,
        satellite,
        slots,
        roots,
        brief.stored,
        brief.appraisal,
        brief.wanted,
        _costs(world, task, satellite, slots, brief, fuel, flight.mass_kg(slots.start)),
        flight.manoeuvres[slots.start : slots.stop],
        brief.stored_points,
        Pace(fuel.m_s_per_slot, world.layout.task_slots[task].stop) if fuel.paced and fuel.m_s_per_slot > 0 else None,
    )
    path = search(
        request, _shape(world, satellite, min(width, _MOST_ACCOUNTS // len(brief.appraisal.accounts)), fuel), random
    )
    if len(phases_rad):
        plan = plan.rephased(satellite, phases_rad[path.root])
    return plan.regrown(satellite, slots.start, path.manoeuvres).coasting_to(slots.stop, satellite)


def _costs(
    world: World, task: int, satellite: int, slots: range, brief: Brief, fuel: Fuel, mass_kg: float
) -> list[Costs]:
    scenario, ends = world.scenario, np.arange(slots.start + 1, slots.stop + 1)
    left_s = scenario.tasks[-1].end_s - world.layout.edges_s[ends]
    parking_km = lasting_radius_km(world, satellite, mass_kg, np.minimum(left_s, _PARKING_S))
    # A later task brings fuel of its own to stay up with.
    lasting_km = lasting_radius_km(world, satellite, mass_kg, scenario.tasks[task].end_s - world.layout.edges_s[ends])
    storage, at_risk = _UNLIMITED_STORAGE, np.zeros(len(ends))
    if scenario.downlink:
        whole = world.layout.task_slots[task]
        storage = scenario.downlink.storage
        at_risk = np.maximum(1 - (whole.stop - ends) / min(brief.last_call_slots, len(whole)), 0.0) ** 2
    top_km = world.crafts[satellite].camera.max_radius_km
    per_stored = brief.per_stored if scenario.downlink else 0.0
    return [
        Costs(
            float(fuel.per_m_s),
            float(fuel.min_mass_kg),
            fuel.home or parking_home(parking, top_km),
            lasting,
            storage,
            float(per_stored),
            float(brief.looks_to_come),
            risk,
        )
        for parking, lasting, risk in zip(parking_km.tolist(), lasting_km.tolist(), at_risk.tolist(), strict=True)
    ]


def _shape(world: World, satellite: int, width: int, fuel: Fuel) -> Shape:
    """Sizes tuned on CTOC11: for impulses of up to 60 m/s, bins of 1 m/s and cells of 0.02 rad by 4 km."""
    scenario, craft = world.scenario, world.crafts[satellite]
    a_km = semi_major_axis_km(scenario, scenario.satellites[satellite])
    broad = max(swath_km(craft.camera.tan_half_angle, a_km, scenario.planet.radius_km) / _NARROW_SWATH_KM, 1.0) ** 0.5
    reach_m_s = max(min(_REACH_PER_ROOT_M_S * math.sqrt(fuel.m_s_per_slot), craft.max_impulse_m_s), 1e-3)
    return Shape(
        width,
        reach_m_s=reach_m_s,
        step_m_s=reach_m_s / (60 if reach_m_s > 45 else 40),
        fine_track_rad=0.02 * broad,
        fine_size_km=min(4.0, reach_m_s / 7),
        coarse_track_rad=min(0.3 * broad, 1.0),
        coarse_size_km=min(40.0, reach_m_s * 1.3),
    )
