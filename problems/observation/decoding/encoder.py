"""From the rows of a solution file back to a decision vector."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.linear import inner, length
from overflight.models.orbits import orbit_axes, state_from_elements
from overflight.models.propagator.burns import Burn, burns_at, impulses_m_s
from overflight.models.propagator.catalogue_elements import catalogue_elements
from overflight.models.propagator.spacecraft import earliest_burn_s
from overflight.models.records import Records
from overflight.models.scheduler.timeline.optimizer import Preferences
from overflight.problems.errors import InputError
from overflight.problems.observation.planning.layout import TIME_DECIMALS
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import Directory, looks_of_tasks, transmission_ends_s
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.solution.trajectories import trajectory_of_rows


def encode(scenario: Scenario, rows: Sequence[Row]) -> Floats:
    """The open-loop vector of a valid solution. Raises `InputError` if no vector can hold its burns."""
    model = model_of(scenario)
    plan = plan_of(model, rows)
    for satellite, own in zip(scenario.satellites, (own.asked_burns for own in plan.trajectories), strict=True):
        if len(own) > (slots := model.layout.slot_count):
            raise InputError(f"{satellite.name} has {len(own):,} burns, and a vector has room for {slots:,}")
        if np.abs(impulses_m_s(own)).max(initial=0.0) > (most_m_s := model.layout.max_impulse_m_s) + 1e-6:
            raise InputError(f"{satellite.name} has a burn of over {most_m_s:g} m/s in one axis, which no vector holds")
    return np.clip(plan.vector(), *model.layout.bounds)


def plan_of(model: MissionModel, rows: Sequence[Row]) -> NumericalPlan:
    """It prefers the rows' own schedule."""
    plan = Plan.of_burns(model, *elements_and_burns(model, rows))
    if not (tasks := model.layout.schedule_shape.tasks):
        return plan
    directory, ends_s = Directory(model.scenario), transmission_ends_s(model.scenario, rows)
    receivers, looks = (
        {number: index for index, number in enumerate(directory.receivers)},
        looks_of_tasks(directory, rows),
    )
    for task in tasks:
        seen = [(own.satellite, own.target, own.time_s, own.time_s) for own in looks[task]]
        sent = [
            (row.satellite - 1, receivers[row.target], row.time_s, end_s)
            for row, end_s in ends_s.items()
            if directory.task(row) == task
        ]
        plan = plan.preferring(task, Preferences.of_rows(seen, sent), are_whole=True)
    return plan


def elements_and_burns(model: MissionModel, rows: Sequence[Row]) -> tuple[Floats, list[Records[Burn]]]:
    """The free elements, and each satellite's burns."""
    elements, burns = np.zeros(model.layout.element_count), []
    for satellite in range(len(model.fleet)):
        own = [row for row in rows if row.satellite == satellite + 1]
        if satellite in model.layout.free:
            _set_elements(model, satellite, np.array(own[0].position_km + own[0].velocity_km_s), elements)
        listed = trajectory_of_rows(model.scenario, own, own[-1].time_s).burns
        burns.append(_spaced(model, satellite, listed[len(model.fleet[satellite].commitments.frozen) :]))
    return elements, burns


def _set_elements(model: MissionModel, satellite: int, state: Floats, elements: Floats) -> None:
    """On the equator any node will do, so the phase counts from the one that the bounds leave."""
    layout, (outward, _, normal) = model.layout, orbit_axes(state)
    plane, (least, most) = layout.plane_place(satellite), layout.bounds
    if model.scenario.has_common_drift:  # The mean orbit, as if it were an osculating circle.
        a_km, _, i_rad, raan_rad, argp_rad, anomaly_rad = catalogue_elements(model.scenario.forces, state)
        state = state_from_elements(1.0, a_km, 0.0, i_rad, raan_rad, 0.0, argp_rad + anomaly_rad)
        outward, _, normal = orbit_axes(state)
    if satellite == next(other for other in layout.free if layout.plane_place(other) == plane):
        angles_rad = math.atan2(math.hypot(*normal[:2]), normal[2]), math.atan2(normal[0], -normal[1]) % math.tau
        elements[plane] = np.clip(angles_rad, least[plane], most[plane])
    node = np.array([math.cos(elements[plane][1]), math.sin(elements[plane][1]), 0.0])
    phase_rad = math.atan2(inner(outward, np.cross(normal, node)), inner(outward, node))
    elements[layout.phase_place(satellite)] = phase_rad % math.tau
    if (place := layout.height_place(satellite)) is not None:
        elements[place] = length(state[:3]) - model.scenario.planet.radius_km


def _spaced(model: MissionModel, satellite: int, burns: Records[Burn]) -> Records[Burn]:
    """Another program's burns may be exactly the least gap apart, where our propagator wants a millisecond more."""
    times_s, tick_s = [-math.inf], 10.0**-TIME_DECIMALS
    for time_s in np.round(burns["time_s"], TIME_DECIMALS).tolist():
        first_s = earliest_burn_s(model.numerical_fleet[satellite], times_s[-1], time_s)
        times_s.append(time_s if first_s == time_s else round(first_s + tick_s, TIME_DECIMALS))
    return burns_at(np.array(times_s[1:]), impulses_m_s(burns))
