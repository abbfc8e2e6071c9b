"""A numerical trajectory, linearized in its burns."""

import functools
import math

import numpy as np

from overflight.models.constants import Floats
from overflight.models.forces import mean_rates_rad_s, oblateness_parameter
from overflight.models.propagator.burns import impulses_m_s
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.propagator.numerical import WholeTrajectory, drag_km_s2
from overflight.models.propagator.sensitivities import Drift, OrbitPoint, coast_points, fill_points, fill_sensitivities
from overflight.models.records import Record, Records, zeros

_DRAG_SAMPLES = 8


class Condition(Record):
    """At one place on the flight, a weighted sum of the changes that `sensitivities` names is at most `room`."""

    time_s: float
    shift: float
    delay: float
    left: float
    rise: float
    room: float
    spread: float
    """The share by which each burn's effect may be off. `room` has what that takes on the linearized flight."""


def conditions_at(times_s: Floats, room: Floats | float = 0.0, **weights: float) -> Records[Condition]:
    conditions = zeros(Condition, len(times_s))
    conditions["time_s"], conditions["room"] = times_s, room
    for name, weight in weights.items():
        conditions[name] = weight
    return conditions


def compile_sensitivities() -> None:
    """By calling their kernels with nothing to do."""
    drift, points = Drift(*[0.0] * len(Drift._fields)), zeros(OrbitPoint, 0)
    fill_points(Ephemeris(np.zeros(0), np.zeros((0, 6))), drift, np.zeros(0), points)
    fill_sensitivities(drift, points, np.zeros(0, np.int64), np.zeros((0, 4)), points, np.zeros((0, 0, 3)))


class LinearizedTrajectory:
    def __init__(self, trajectory: WholeTrajectory):
        self.trajectory, self.spacecraft = trajectory, trajectory.spacecraft
        self.burns, self.durations_s, self.end_s = trajectory.burns, trajectory.durations_s, trajectory.end_s

    @functools.cached_property
    def radii_km(self) -> Floats:
        """At the nodes of the ephemeris."""
        return np.sqrt((self.trajectory.ephemeris.states[:, :3] ** 2).sum(axis=1))

    @functools.cached_property
    def drift(self) -> Drift:
        forces, mu = self.trajectory.forces, self.trajectory.forces.planet.mu_km3_s2
        positions, velocities = np.hsplit(self.trajectory.ephemeris.states[::7], 2)
        momenta = np.cross(positions, velocities)
        sizes = np.sqrt((momenta**2).sum(axis=1))
        a_km = float(np.mean(1 / (2 / self.radii_km[::7] - (velocities**2).sum(axis=1) / mu)))
        eta = min(float(sizes.mean()) / math.sqrt(mu * a_km), 1.0)
        node, perigee, motion = mean_rates_rad_s(forces, a_km, eta, float(np.mean(momenta[:, 2] / sizes)))
        drag_km2_kg = self.spacecraft.drag_area_km2 / self.trajectory.arcs[-1].mass_kg
        lessening = [
            drag_km_s2(forces, radius_km - 1, drag_km2_kg) - drag_km_s2(forces, radius_km + 1, drag_km2_kg)
            for radius_km in np.quantile(self.radii_km, (np.arange(_DRAG_SAMPLES) + 0.5) / _DRAG_SAMPLES).tolist()
        ]
        oblateness = 1.5 * motion * oblateness_parameter(forces, a_km * eta**2)
        growth_per_s = max(sum(lessening) / _DRAG_SAMPLES / motion, 0.0)
        return Drift(mu, forces.planet.rotation_rad_s, node, perigee, oblateness, growth_per_s)

    @functools.cached_property
    def period_s(self) -> float:
        return math.tau * math.sqrt(float(self.radii_km.mean()) ** 3 / self.trajectory.forces.planet.mu_km3_s2)

    @property
    def burnt_kg_per_m_s(self) -> float:
        """What one more m/s burns."""
        return self.trajectory.arcs[-1].mass_kg / (1e3 * self.spacecraft.exhaust_km_s)

    @property
    def kg_per_m_s(self) -> float:
        """And what that counts for in the fleet's fuel."""
        return self.spacecraft.fuel_cost.per_kg * self.burnt_kg_per_m_s + self.spacecraft.fuel_cost.per_m_s

    @property
    def delta_v_m_s(self) -> float:
        return float(np.sqrt((impulses_m_s(self.burns) ** 2).sum(axis=1)).sum())

    def points(self, times_s: Floats) -> Records[OrbitPoint]:
        points = zeros(OrbitPoint, len(times_s))
        fill_points(self.trajectory.ephemeris, self.drift, np.ascontiguousarray(times_s), points)
        return points

    def effects(
        self,
        conditions: Records[Condition],
        times_s: Floats,
        impulses: Floats,
        durations_s: Floats | None = None,
        slide_s: float = 0.0,
    ) -> Floats:
        """A row per condition: what each of the `impulses` (m/s) adds to the sum, from its time and `slide_s` on."""
        places_s, place_of_row = np.unique(conditions["time_s"], return_inverse=True)
        # As complex numbers, a start and a length are told apart together.
        is_finite = durations_s is not None and durations_s.any()
        burns_s, burn_of_column = np.unique(times_s + 1j * durations_s if is_finite else times_s, return_inverse=True)  # type: ignore[operator]
        middles = self.points(burns_s.real + 0.5 * burns_s.imag + slide_s * (not is_finite))
        if is_finite and slide_s:  # Along the flight, its own thrust would pass for a gain by sliding.
            coast_points(self.drift, slide_s, middles)
        middles["half_burn_s"] = 0.5 * burns_s.imag
        weights = np.stack([conditions[name] for name in ("shift", "delay", "left", "rise")], axis=1)
        per_part = np.zeros((len(conditions), len(burns_s), 3))
        fill_sensitivities(self.drift, self.points(places_s), place_of_row, weights, middles, per_part)
        effects = np.zeros((len(conditions), len(times_s)))
        for part in range(3):
            used = np.flatnonzero(impulses[:, part])
            effects[:, used] += per_part[:, burn_of_column[used], part] * impulses[used, part]
        return effects

    def worst_effects(
        self, conditions: Records[Condition], times_s: Floats, impulses: Floats, durations_s: Floats | None = None
    ) -> Floats:
        effects = self.effects(conditions, times_s, impulses, durations_s)
        if conditions["spread"].any():
            effects += conditions["spread"][:, None] * np.abs(effects)
        return effects

    def own_effect(self, conditions: Records[Condition]) -> Floats:
        """What the flight's own burns add to each sum, at worst."""
        burns = self.burns["time_s"], impulses_m_s(self.burns), self.durations_s
        effect: Floats = self.worst_effects(conditions, *burns).sum(axis=1)
        return effect
