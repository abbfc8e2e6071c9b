"""Re-planning one satellite over a run of slots, against all the other looks of the plan."""

import math
from dataclasses import dataclass, replace

import numpy as np

from overflight.models.constants import DAY_S
from overflight.models.records import joined
from overflight.problems.observation.planning.flying import in_mean_elements
from overflight.problems.observation.planning.lifetime import lasting_radius_km
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.beam.nodes import Costs
from overflight.problems.observation.search.beam.plane_changes import PlaneChanges
from overflight.problems.observation.search.beam.reference_orbit import ReferenceOrbit, parking_orbit
from overflight.problems.observation.search.beam.rewards import Rewards
from overflight.problems.observation.search.beam.sample_cells import on_sample_cells
from overflight.problems.observation.search.beam.stages import BeamProblem, Pacing, Resolution, best_path

_UNLIMITED_STORAGE = 2**30
_PARKING_S = 40 * DAY_S
_MOST_PHASES = 256
_LEAST_OVERDRAFT_PRICE = 5.0  # points per m/s; where a target is worth more, a m/s costs a target
_REACH_PER_ROOT_M_S = 14.0  # the largest impulse tried grows as the root of a slot's allowance
_NARROW_SWATH_KM = 15.0  # the diversity bins have their least size up to this half swath, and grow with a wider one
_TURN_SHARE = 0.75  # of the largest impulse: the largest part across the track
_TURN_SWATHS = (1.35, 6.0)  # half swaths: the least shift that is worth trying, and the most
_MOST_ENTRIES = 10**8  # of what is earned, in one beam: 400 MB


@dataclass(frozen=True)
class DeltaVTerms:
    per_m_s: float
    min_mass_kg: float
    m_s_per_slot: float
    """What the satellite can afford. It sets how large the impulses are that the beam tries."""
    paced: bool = False
    """Whether the price follows the spending, so that the allowance is just used up when the task ends."""
    reference: ReferenceOrbit | None = None
    """By default, any orbit that is high enough to park in."""


@dataclass(frozen=True)
class Subproblem:
    task: int
    satellite: int
    slots: range
    rewards: Rewards
    delta_v: DeltaVTerms


def replan(plan: MeanPlan, part: Subproblem, width: int, random: np.random.Generator) -> MeanPlan:
    """Replace the satellite's flight from the first of the slots. What it had there is one of the beam's paths."""
    model, satellite, slots, terms = plan.model, part.satellite, part.slots, part.delta_v
    trajectory = plan.trajectories[satellite]
    if len(trajectory.legs) <= slots.start or not slots:
        return plan.coasting_to(slots.stop, [satellite])
    part = replace(part, rewards=on_sample_cells(model, part.task, satellite, part.rewards, random))
    roots, phases_rad = trajectory.legs[slots.start : slots.start + 1], np.zeros(0)
    if slots.start == 0 and satellite in model.layout.free:
        count, own_rad = min(width, _MOST_PHASES), plan.elements[model.layout.phase_place(satellite)]
        phases_rad = np.append(own_rad, (np.arange(count) + random.random()) * math.tau / count)
        starts_rad = [model.layout.rephased(plan.elements, satellite, phase_rad) for phase_rad in phases_rad]
        roots = joined([in_mean_elements(model, satellite, elements).legs for elements in starts_rad])
    paced = terms.paced and terms.m_s_per_slot > 0
    resolution = _resolution(model, part, width)
    turns = _plane_turns(plan, part, resolution.reach_m_s)
    problem = BeamProblem(
        environment=model.detectors[satellite].environments[part.task],
        spacecraft=model.fleet[satellite],
        edges_s=model.layout.edges_s[slots.start : slots.stop + 1],
        roots=roots,
        rewards=part.rewards,
        costs=_costs(model, part, trajectory.mass_kg(slots.start)),
        incumbent=trajectory.manoeuvres[slots.start : slots.stop],
        pacing=Pacing(terms.m_s_per_slot, model.layout.task_slots[part.task].stop - slots.start) if paced else None,
        turns=turns,
        i_spread_rad=turns.spread_rad(trajectory.legs["i_rad"][slots.start : slots.stop + 1])
        if turns.most_rad
        else 0.0,
    )
    path = best_path(problem, _for_turns(resolution) if turns.most_rad else resolution, random)
    if len(phases_rad):
        plan = plan.rephased(satellite, phases_rad[path.root])
    return plan.reflown(satellite, slots.start, path.manoeuvres).coasting_to(slots.stop, [satellite])


def _costs(model: MissionModel, part: Subproblem, mass_kg: float) -> list[Costs]:
    scenario, rewards, terms = model.scenario, part.rewards, part.delta_v
    ends = np.arange(part.slots.start + 1, part.slots.stop + 1)
    ends_s = model.layout.edges_s[ends]
    parking_s = np.minimum(scenario.tasks[-1].end_s - ends_s, _PARKING_S)
    parking_km = lasting_radius_km(model, part.satellite, mass_kg, parking_s)
    # A later task brings fuel of its own to stay up with.
    lasting_km = lasting_radius_km(model, part.satellite, mass_kg, scenario.tasks[part.task].end_s - ends_s)
    storage, per_stored, at_risk = _UNLIMITED_STORAGE, 0.0, np.zeros(len(ends))
    if scenario.downlink:
        whole = model.layout.task_slots[part.task]
        storage, per_stored = math.ceil(scenario.downlink.storage * rewards.looks_per_place), rewards.per_stored
        at_risk = np.maximum(1 - (whole.stop - ends) / min(rewards.delivery_slots, len(whole)), 0.0) ** 2
    overdraft_price = float(rewards.model.prices.max(initial=_LEAST_OVERDRAFT_PRICE))
    top_km = model.detectors[part.satellite].sensor.max_radius_km
    return [
        Costs(
            float(terms.per_m_s),
            overdraft_price,
            float(terms.min_mass_kg),
            terms.reference or parking_orbit(parking, top_km),
            lasting,
            storage,
            float(per_stored),
            float(rewards.looks_to_come),
            risk,
        )
        for parking, lasting, risk in zip(parking_km.tolist(), lasting_km.tolist(), at_risk.tolist(), strict=True)
    ]


def _plane_turns(plan: MeanPlan, part: Subproblem, reach_m_s: float) -> PlaneChanges:
    """Of no size where the satellite can't afford to shift its swath by a good part of its width."""
    model, legs = plan.model, plan.trajectories[part.satellite].legs
    first = legs[model.layout.task_slots[part.task].start]
    swath_rad = model.half_swath_km(part.satellite) / model.scenario.planet.radius_km
    afforded_rad = _TURN_SHARE * 1e-3 * reach_m_s / float(first["phase_rate"] * first["a_km"])
    most_rad = min(afforded_rad, _TURN_SWATHS[1] * swath_rad) if afforded_rad >= _TURN_SWATHS[0] * swath_rad else 0.0
    return PlaneChanges(most_rad, float(first["i_rad"]))


def _resolution(model: MissionModel, part: Subproblem, width: int) -> Resolution:
    """For impulses of up to 60 m/s and a narrow swath: steps of 1 m/s, and fine bins of 0.02 rad by 4 km."""
    broad = max(model.half_swath_km(part.satellite) / _NARROW_SWATH_KM, 1.0) ** 0.5
    affordable_m_s = _REACH_PER_ROOT_M_S * math.sqrt(part.delta_v.m_s_per_slot)
    reach_m_s = max(min(affordable_m_s, model.fleet[part.satellite].max_impulse_m_s), 1e-3)
    return Resolution(
        min(width, _MOST_ENTRIES // len(part.rewards.earned)),
        reach_m_s=reach_m_s,
        step_m_s=reach_m_s / (120 if reach_m_s > 45 else 48),
        fine_track_rad=0.02 * broad,
        fine_size_km=min(4.0, reach_m_s / 7),
        coarse_track_rad=min(0.3 * broad, 1.0),
        coarse_size_km=min(40.0, reach_m_s * 1.3),
    )


def _for_turns(own: Resolution) -> Resolution:
    """Paths that turn their planes differ in more ways. Measured on CTOC11's survey, they gain by finer bins."""
    return replace(own, fine_size_km=0.6 * own.fine_size_km, stride=16, window_revolutions=1.15, quota_share=0.045)
