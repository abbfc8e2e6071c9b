"""A more lenient campaign, in which the program can stand in for every plan of the real one.

The search's programs are stricter than the rules: they look only abeam, list few contacts, and keep every satellite up
to the end. A bound needs the opposite. So whatever they hold too tightly is dropped here, or widened by enough.

- Burns lie on a denser grid, which has turns of the plane throughout and nothing random, and no pass that they could
  make is left out: Mixtures of them then do what any burn could
- A pass may come as much sooner or later as a turned or raised orbit could make it: The search times its passes by
  the drift along the track alone
- Tanks and the largest impulse are 5% greater: The model's error must not decide whether a target is seen
- Burns are impulses, with no rule on their count, least size or times: Any finite burn is a mixture of impulses
- There is no downlink, slew, dwell, magnetic limit or return, and no limit on the orbit's height: The search lists
  only some contacts, and the rules let a satellite sink after its last row
- Windows, deadlines, light, intervals and gaps are wider by the length of a pass, and a rectangle by what the Earth
  turns in it: The search looks abeam, and the rules allow any moment of a pass
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from overflight.models.detector.sites import POLAR_RADIUS_SHARE
from overflight.models.detector.swath import SPARE_KM
from overflight.models.propagator.numerical import REENTRY_KM
from overflight.models.rocket import mass_after
from overflight.models.sensors.ground import central_angle_rad
from overflight.problems.observation.claims.bounds import MODEL_ERROR
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.detectors import WINDOW_MARGIN_S
from overflight.problems.observation.satellites import Limits, Satellite, Sensor
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.search.exact.candidates import MOST_RISE_KM_PER_M_S
from overflight.problems.observation.search.exact.linear_flight import LinearFlight

_LIMB_SHARE = 0.99  # of the Earth's radius: a line of sight that passes farther out is ruled by the horizon
_SLOWEST_SHARE = 0.85  # of the mean motion, at which a target goes by: at an apogee, with the Earth turning after it
_LIGHT_SPARE_RAD, _LIT_SPARE = 1e-3, 1e-3
_EDGE_ERROR_KM = 0.02


class Relaxation(NamedTuple):
    scenario: Scenario
    half_pass_s: float
    """How long before or after it is abeam a real look may be made."""
    leeways_km: tuple[float, ...]
    """Per satellite, by how much each edge of its swath is moved out."""


def relaxed(coasting: Sequence[LinearFlight], budgets_m_s: Sequence[float]) -> Relaxation | None:
    """For plans in which each satellite spends at most its budget. None where the rules allow what no program holds."""
    scenario = coasting[0].scenario
    budgets_m_s = [(1 + MODEL_ERROR) * own for own in budgets_m_s]
    passes = [_Pass.of(linear, budget_m_s) for linear, budget_m_s in zip(coasting, budgets_m_s, strict=True)]
    half_s = max(own.half_s for own in passes)
    if any(own.sees_limb for own in passes) or _pays_twice_on_a_pass(scenario, half_s):
        return None
    spare_s = half_s + WINDOW_MARGIN_S
    # The rows on gaps take each look at one time, however far the burns move it.
    gap_spare_s = 2 * (spare_s + max(own.most_shift_s for own in passes))

    def widened(window_s: tuple[float, float]) -> tuple[float, float]:
        return window_s[0] - spare_s, window_s[1] + spare_s

    def longer(gap_s: float | None) -> float | None:
        return gap_s and gap_s + gap_spare_s

    def lenient_limits(limits: Limits) -> Limits:
        """All that is left out does not apply."""
        return Limits(
            min_height_km=REENTRY_KM,
            max_look_height_km=limits.max_look_height_km + max(own.climb_km for own in passes),
            max_impulse_km_s=(1 + MODEL_ERROR) * limits.max_impulse_km_s,
            min_impulse_gap_s=limits.min_impulse_gap_s,
            min_look_gap_s=0.0,
            max_total_fuel_kg=math.inf,
            first_burn_s=limits.first_burn_s,
        )

    def lenient_satellite(own: Satellite, budget_m_s: float) -> Satellite:
        """Any finite burn is a mixture of impulses."""
        freed = replace(own, limits=lenient_limits(own.limits), thruster=None, unavailable_s=())
        return replace(_with_tank(freed, budget_m_s), sensor=_lenient(own.sensor, turn_rad))

    turn_rad = scenario.planet.rotation_rad_s * spare_s + _LIGHT_SPARE_RAD
    pairs = zip(scenario.satellites, budgets_m_s, strict=True)
    lenient = replace(
        scenario,
        fingerprint=hashlib.sha256(repr((scenario.fingerprint, budgets_m_s)).encode()).hexdigest(),
        targets=tuple(
            replace(own, window_s=widened(own.window_s), max_gap_s=longer(own.max_gap_s)) for own in scenario.targets
        ),
        routes=tuple(
            replace(own, wanted_s=widened(own.wanted_s), max_gap_s=longer(own.max_gap_s)) for own in scenario.routes
        ),
        satellites=tuple(lenient_satellite(own, m_s) for own, m_s in pairs),
        limits=lenient_limits(scenario.limits),
        downlink=None,
        tasks=tuple(
            replace(own, tolerance_s=own.tolerance_s + 2 * half_s, max_gap_s=own.max_gap_s + gap_spare_s)
            for own in scenario.tasks
        ),
    )
    return Relaxation(lenient, half_s, tuple(SPARE_KM + _EDGE_ERROR_KM + own.drift_km for own in passes))


class _Pass(NamedTuple):
    """The most that can happen in half a pass of one satellite, on any orbit within its budget."""

    half_s: float
    climb_km: float
    drift_km: float
    """Of a target across a view that is not round."""
    sees_limb: bool
    most_shift_s: float

    @classmethod
    def of(cls, linear: LinearFlight, budget_m_s: float) -> "_Pass":
        planet, view = linear.scenario.planet, linear.body.sensor.field_of_view
        across, ground_km = view.cross_track(), POLAR_RADIUS_SHARE * planet.radius_km
        top_km = float(linear.radii_km.max()) + MOST_RISE_KM_PER_M_S * budget_m_s
        motion_rad_s = math.tau / linear.period_s
        ahead_rad = math.atan(across.widest if across.is_round else across.along)
        half_s = float(central_angle_rad(ahead_rad, top_km, ground_km)) / (_SLOWEST_SHARE * motion_rad_s)
        target_km_s = planet.rotation_rad_s * planet.radius_km + max(
            (own.speed_km_s for own in linear.scenario.routes), default=0.0
        )
        return cls(
            half_s,
            (top_km - float(linear.radii_km.min())) * motion_rad_s * half_s + SPARE_KM,
            0.0 if across.is_round else target_km_s * half_s,
            top_km * math.sin(view.max_off_nadir_rad) > _LIMB_SHARE * ground_km,
            4e-3 * budget_m_s / (motion_rad_s * ground_km) * (linear.end_s + linear.period_s),
        )


def _pays_twice_on_a_pass(scenario: Scenario, half_pass_s: float) -> bool:
    for task in scenario.tasks:
        demand, apart_s = (
            objective_of(scenario, task).demand,
            min(own.limits.min_look_gap_s for own in scenario.satellites),
        )
        apart_s = max(apart_s, task.interval_s - task.tolerance_s) if demand is Demand.PAIR else apart_s
        if demand in (Demand.PAIR, Demand.REPEAT) and apart_s <= 2 * half_pass_s:
            return True
    return False


def _with_tank(satellite: Satellite, budget_m_s: float) -> Satellite:
    """Of the same mass, with just that delta-v. A program's fuel is linear in delta-v, and is now never too much."""
    full_kg = satellite.dry_kg + satellite.fuel_kg
    fuel_kg = full_kg - mass_after(full_kg, 1e-3 * budget_m_s, satellite.exhaust_km_s)
    exhaust_km_s = 1e-3 * budget_m_s * full_kg / fuel_kg if fuel_kg else satellite.exhaust_km_s
    dry_kg = mass_after(full_kg, 1e-3 * budget_m_s, exhaust_km_s)
    return replace(satellite, dry_kg=dry_kg, fuel_kg=full_kg - dry_kg, exhaust_km_s=exhaust_km_s)


def _lenient(sensor: Sensor, turn_rad: float) -> Sensor:
    """It needs no time to turn, and its light may be that of any moment of a pass."""

    def moved(limit: float | None, step: float, most: float = 0.5 * math.pi) -> float | None:
        return None if limit is None or abs(limit + step) >= most else limit + step

    return Sensor(
        sensor.field_of_view,
        sensor.quality,
        moved(sensor.min_sun_elevation_rad, -turn_rad),
        moved(sensor.max_sun_elevation_rad, turn_rad),
        moved(sensor.min_moon_elevation_rad, -turn_rad),
        moved(sensor.min_moon_lit_share, -_LIT_SPARE),
    )
