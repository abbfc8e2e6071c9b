"""A scenario as the model layer takes it, built once per process, with the margins that a plan keeps."""

import functools
import math
from dataclasses import dataclass, field

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.detector import Accesses, Detector
from overflight.models.detector.leg_contacts import Receivers
from overflight.models.detector.sites import Sites
from overflight.models.orbits import state_from_elements, sun_synchronous_inclination_rad
from overflight.models.propagator.catalogue_elements import circular_state
from overflight.models.propagator.mean_element import MeanElementPropagator
from overflight.models.propagator.numerical import NumericalPropagator, NumericalTrajectory
from overflight.models.propagator.spacecraft import Commitments, Spacecraft
from overflight.models.scheduler.orders import Antennas, Equipment, Resources
from overflight.models.spans import widened
from overflight.problems.observation.objectives.base import Objective
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.past import SatellitePast
from overflight.problems.observation.planning.detectors import detectors_of, starting_half_swath_km
from overflight.problems.observation.planning.layout import Layout, layout_of, period_of_s
from overflight.problems.observation.satellites import FreeOrbit, Satellite, Thruster
from overflight.problems.observation.scenario import Scenario

# The decoder follows a mean-element plan with small trims. These margins cover what is left, and the trims.
_HEIGHT_MARGIN_KM, _CEILING_MARGIN_KM = 0.3, 0.8
_IMPULSE_MARGIN_SHARE = 0.01
_TRIM_FUEL_SHARE = 0.004
GAP_MARGIN_S = 1e-3
"""Beyond the least gap between burns, against rounding. The numerical propagator insists on half of it."""
_RETURN_SHARE, _SLOT_SHARE = 0.9, 0.5
_TIME_MARGIN_S, _LEAST_BURN_FACTOR = 3.0, 1.1
_LONGEST_BURN_REVOLUTIONS = 0.25  # over more, a finite burn no longer acts as an impulse at its middle


@dataclass(frozen=True, eq=False)
class MissionModel:
    scenario: Scenario
    layout: Layout
    mean_element: MeanElementPropagator
    numerical: NumericalPropagator
    fleet: tuple[Spacecraft, ...]
    """For mean-element plans, each a margin inside its limits."""
    numerical_fleet: tuple[Spacecraft, ...]
    detectors: tuple[Detector, ...]
    """One per satellite."""
    resources: Resources
    max_total_fuel_kg: float
    """For mean-element plans."""
    coasting: dict[int, Accesses[NumericalTrajectory]] = field(default_factory=dict)
    """Of the satellites whose start is given, once they have been flown with no burn."""

    @functools.cached_property
    def carries_over(self) -> bool:
        """Whether a task leaves the next one charge or data."""
        satellites, keeps_data = self.scenario.satellites, self.scenario.downlink is None
        return len(self.scenario.tasks) > 1 and any(own.power or (own.storage_gb and keeps_data) for own in satellites)

    @property
    def has_fixed_flights(self) -> bool:
        """Whether no orbit is free and no satellite may burn."""
        return not (self.layout.free or any(own.may_burn for own in self.scenario.satellites))

    @property
    def receivers(self) -> Receivers:
        return self.detectors[0].receivers

    def sites(self, task: int) -> Sites:
        return self.detectors[0].periods[task].targets

    @functools.cached_property
    def steered(self) -> tuple[int, ...]:
        """The satellites that a search can do something with: they have fuel or a free start. If none, the first."""
        satellites = enumerate(self.scenario.satellites)
        return tuple(k for k, satellite in satellites if satellite.fuel_kg or k in self.layout.free) or (0,)

    @property
    def unsteered(self) -> list[int]:
        return [satellite for satellite in range(len(self.fleet)) if satellite not in self.steered]

    def objective(self, task: int) -> Objective:
        return objective_of(self.scenario, self.scenario.tasks[task])

    def half_swath_km(self, satellite: int) -> float:
        """From the starting height."""
        return starting_half_swath_km(self.scenario, self.scenario.satellites[satellite])

    def start_state(self, satellite: int, elements: Floats) -> Floats:
        start, planet = self.scenario.satellites[satellite].start, self.scenario.planet
        if not isinstance(start, FreeOrbit):
            return np.array(start)
        i_rad, raan_rad = (
            elements[self.layout.inclination_place(satellite)],
            elements[self.layout.plane_place(satellite)][1],
        )
        phase_rad = elements[self.layout.phase_place(satellite)]
        place = self.layout.height_place(satellite)
        radius_km = planet.radius_km + (start.height_km if place is None else elements[place])
        i_rad = sun_synchronous_inclination_rad(planet, radius_km) if start.is_sun_synchronous else i_rad
        if start.has_common_drift:
            return circular_state(self.scenario.forces, radius_km, i_rad, raan_rad, phase_rad)
        return state_from_elements(planet.mu_km3_s2, radius_km, 0.0, i_rad, raan_rad, 0.0, phase_rad)


@functools.lru_cache(maxsize=4)
def model_of(scenario: Scenario) -> MissionModel:
    layout, detectors = layout_of(scenario), detectors_of(scenario)
    fleet = tuple(_spacecraft_of(scenario, satellite, detectors[0].sky.sun) for satellite in scenario.satellites)
    return MissionModel(
        scenario,
        layout,
        MeanElementPropagator(scenario.forces, layout.edges_s),
        NumericalPropagator(scenario.forces, scenario.tasks[-1].end_s),
        tuple(_cautious(own, body, layout) for own, body in zip(fleet, scenario.satellites, strict=True)),
        fleet,
        detectors,
        _resources(scenario, layout),
        (1 - _TRIM_FUEL_SHARE) * scenario.limits.max_total_fuel_kg,
    )


def _resources(scenario: Scenario, layout: Layout) -> Resources:
    downlink, satellites = scenario.downlink, scenario.satellites
    return Resources(
        downlink.storage if downlink else math.inf,
        min(own.limits.min_look_gap_s for own in satellites),
        tuple(map(_equipment, satellites)),
        tuple(Antennas(own.antennas, own.setup_s) for own in (downlink.receivers if downlink else ())),
        scenario.time_step_s,
        layout.schedule_shape.most_contacts,
    )


def _equipment(own: Satellite) -> Equipment:
    images = own.past.on_board if own.past else ()
    stored = (math.fsum(image.size_gb for image in images), 0) if own.storage_gb else (0.0, len(images))
    return Equipment(own.storage_gb, own.downlink_gb_s, own.sensor.data_gb_s, own.power, *stored)


def _commitments(past: SatellitePast | None) -> Commitments:
    if past is None:
        return Commitments()
    frozen = np.array([(own.time_s, own.duration_s, *own.delta_v_m_s) for own in past.frozen]).reshape(-1, 5)
    homes = np.array([past.first_state, past.slot_state])
    return Commitments(
        frozen,
        past.frozen_kg,
        homes,
        past.first_mass_kg,
        past.has_burned,
        past.is_away,
        np.reshape(past.unmeasured, (-1, 15)),
    )


def _spacecraft_of(scenario: Scenario, satellite: Satellite, sun: Floats) -> Spacecraft:
    limits, ground_km, thruster = satellite.limits, scenario.planet.radius_km, satellite.thruster or Thruster(math.inf)
    commitments, busy_s = _commitments(satellite.past), np.reshape(satellite.unavailable_s, (-1, 2))
    if satellite.quiet_s >= 0:
        busy_s = np.concatenate([busy_s, widened(commitments.frozen_s, satellite.quiet_s)])
    return Spacecraft(
        mass_kg=float(satellite.dry_kg + satellite.fuel_kg),
        min_mass_kg=float(satellite.least_mass_kg),
        exhaust_km_s=satellite.exhaust_km_s,
        drag_area_km2=satellite.drag_area_km2,
        drag_coefficient=float(satellite.drag_coefficient),
        min_radius_km=ground_km + limits.min_height_km,
        max_radius_km=ground_km + limits.max_height_km,
        max_impulse_m_s=1e3 * limits.max_impulse_km_s,
        min_impulse_gap_s=limits.min_impulse_gap_s + 0.5 * GAP_MARGIN_S,
        first_burn_s=limits.first_burn_s or -math.inf,
        return_within_km=float(limits.return_within_km),
        margins=scenario.margins,
        thrust_n=thruster.thrust_n,
        min_burn_s=thruster.min_burn_s,
        max_burn_s=thruster.max_burn_s * (1 - 1e-6),
        sun=np.ascontiguousarray(sun if thruster.is_sunlit_only else sun[:0]),
        min_impulse_m_s=1e3 * limits.min_impulse_km_s,
        max_burns=limits.max_burns,
        quiet_s=limits.burn_quiet_s,
        unavailable_s=widened(busy_s, GAP_MARGIN_S),
        return_to_slot_km=float(limits.return_to_slot_km),
        fuel_cost=satellite.fuel_cost,
        commitments=commitments,
    )


def _cautious(own: Spacecraft, body: Satellite, layout: Layout) -> Spacecraft:
    """A thruster's burn is an impulse here, which is kept short and has room for its length on both sides."""
    most_m_s, least_m_s, burn_s = min(own.max_impulse_m_s, layout.max_impulse_m_s), own.min_impulse_m_s, 0.0
    if own.has_thruster:
        burn_s = min(
            own.max_burn_s,
            body.power.longest_burn_s if body.power else math.inf,
            own.burn_s(own.mass_kg, most_m_s),
            _LONGEST_BURN_REVOLUTIONS * period_of_s(layout.scenario, body),
        )
        most_m_s = min(most_m_s, own.thrust_n / own.mass_kg * burn_s)
        least_m_s = max(least_m_s, own.thrust_n / own.min_mass_kg * own.min_burn_s)
        own = own._replace(first_burn_s=max(own.first_burn_s, 0.0), quiet_s=max(own.quiet_s, 0.0))
    return own._replace(
        min_mass_kg=own.min_mass_kg + _TRIM_FUEL_SHARE * (own.mass_kg - own.min_mass_kg),
        min_radius_km=own.min_radius_km + _HEIGHT_MARGIN_KM,
        max_radius_km=own.max_radius_km - _CEILING_MARGIN_KM,
        max_impulse_m_s=(1 - _IMPULSE_MARGIN_SHARE) * most_m_s,
        min_impulse_gap_s=body.limits.min_impulse_gap_s + GAP_MARGIN_S + burn_s,
        first_burn_s=own.first_burn_s + GAP_MARGIN_S + 0.5 * burn_s,
        return_within_km=_RETURN_SHARE * own.return_within_km,
        thrust_n=math.inf,
        min_burn_s=0.0,
        max_burn_s=math.inf,
        min_impulse_m_s=_LEAST_BURN_FACTOR * least_m_s,
        quiet_s=own.quiet_s + 0.5 * burn_s + _TIME_MARGIN_S,
        unavailable_s=widened(own.unavailable_s, 0.5 * burn_s + _TIME_MARGIN_S),
        return_to_slot_km=_SLOT_SHARE * own.return_to_slot_km,
    )
