"""One satellite's flight in the full model."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overflight.models.atmosphere import density_kg_km3
from overflight.models.constants import DAY_S, Floats
from overflight.models.detector.leg_contacts import Contact
from overflight.models.detector.leg_passes import Pass
from overflight.models.linear import length
from overflight.models.orbits import elements_from_state, orbit_axes
from overflight.models.propagator.dispersion import Dispersion, FlownBurn
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris
from overflight.models.propagator.integrator import sample, tabulate
from overflight.models.records import Record, Records, zeros
from overflight.models.rocket import delta_v_between, mass_after
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.true_events import true_contacts, true_looks
from overflight.problems.observation.scenario import Scenario

STEP_S = 5.0
"""Short enough for the rows of a file: the density table's kinks defeat a longer step at a low perigee."""
LONGEST_GAP_S = 2 * DAY_S
"""Between rows. Over more, two good integrators differ by a metre at a low perigee."""
INSIDE_LIMIT = 1 - 1e-9
GAP_MARGIN_S = 1e-3
PARTS = ("radial_m_s", "along_m_s", "cross_m_s")
_LIGHT_DRAG_KM_S2, _LIGHT_DRAG_STEP_S = 5e-10, 15.0  # under this deceleration the kinks don't matter
_HEAVY_DRAG_KM_S2, _LONGEST_LIGHT_GAP_S = 1.5e-7, 30 * DAY_S  # the first is what `LONGEST_GAP_S` is for
_BEYOND_END_S = 8000.0  # an ephemeris runs on by a revolution, for passes that an impulse could bring forward
REENTRY_KM = 130.0
_DIP_KM = 0.5  # how far the height can dip or rise between two nodes of an ephemeris


class Burn(Record):
    time_s: float
    radial_m_s: float
    along_m_s: float
    cross_m_s: float


def impulses_m_s(burns: Records[Burn]) -> Floats:
    """A row for each burn."""
    return np.stack([burns[part] for part in PARTS], axis=1)


@dataclass(frozen=True, eq=False)
class CoastArc:
    """Unpowered flight from just after an impulse, which may be zero."""

    start_s: float
    end_s: float
    state: Floats
    impulse_km_s: Floats
    mass_kg: float
    may_burn: bool
    """Whether an impulse at `start_s` keeps the gap to all others."""
    step_s: float = STEP_S
    longest_gap_s: float = LONGEST_GAP_S


@dataclass(frozen=True, eq=False)
class TrueFlight:
    """Its ephemeris may end early, as that of a satellite which re-enters does. A `WholeFlight`'s does not."""

    model: MissionModel
    satellite: int
    arcs: list[CoastArc]
    ephemeris: Ephemeris
    up_until_s: float
    """When the satellite sinks below the least height, or else the mission's end. Later events don't count."""

    @functools.cached_property
    def looks(self) -> Records[Pass]:
        return true_looks(self.model, self.satellite, self.ephemeris, self.dispersion, self.up_until_s)

    @functools.cached_property
    def contacts(self) -> Records[Contact]:
        dwell_s = self.model.scenario.satellites[self.satellite].sensor.dwell_s
        return true_contacts(
            self.model, self.ephemeris, self.dispersion, self.up_until_s, self.looks["time_s"], dwell_s
        )

    @functools.cached_property
    def dispersion(self) -> Dispersion:
        scenario = self.model.scenario
        burns = [FlownBurn(arc.start_s, arc.state, arc.impulse_km_s) for arc in self.powered]
        return Dispersion(
            scenario.margins, scenario.forces, scenario.satellites[self.satellite].first_drag_km2_kg, burns
        )

    @functools.cached_property
    def powered(self) -> list[CoastArc]:
        """The arcs that start with a burn."""
        return [arc for arc in self.arcs if arc.impulse_km_s.any()]

    @functools.cached_property
    def burns(self) -> Records[Burn]:
        """As they were flown, which may be fewer and smaller than those asked for."""
        burns = zeros(Burn, len(self.powered))
        for index, arc in enumerate(self.powered):
            axes = orbit_axes(np.append(arc.state[:3], arc.state[3:] - arc.impulse_km_s))
            burns[index] = arc.start_s, *(1e3 * (axes * arc.impulse_km_s).sum(axis=1))
        return burns

    @property
    def lost(self) -> bool:
        return self.up_until_s < self.model.scenario.tasks[-1].end_s

    @functools.cached_property
    def above_km(self) -> float:
        """By how much it rises above the greatest height."""
        scenario, (times_s, states) = self.model.scenario, self.ephemeris
        if scenario.limits.max_height_km == math.inf:
            return 0.0
        top_km = math.sqrt(
            (states[times_s <= scenario.tasks[-1].end_s + NODE_STEP_S, :3] ** 2).sum(axis=1).max(initial=0)
        )
        return max(top_km + _DIP_KM - scenario.planet.radius_km - scenario.limits.max_height_km, 0.0)

    def fuel_kg(self, from_s: float = 0.0, to_s: float = math.inf) -> float:
        body = self.model.scenario.satellites[self.satellite]
        full_kg = body.dry_kg + body.fuel_kg
        first, last = (
            min((arc.mass_kg for arc in self.powered if arc.start_s < time_s), default=full_kg)
            for time_s in (from_s, to_s)
        )
        return first - last


class WholeFlight(TrueFlight):
    """Its ephemeris runs through the mission and a revolution beyond. It may still sink below the least height."""


def flight_of_arcs(model: MissionModel, satellite: int, arcs: list[CoastArc]) -> TrueFlight:
    """For arcs that were flown already, and stay up."""
    parts = [_tabulated(model.scenario, satellite, arc)[0] for arc in arcs if arc.end_s > arc.start_s]
    return TrueFlight(model, satellite, arcs, _joined(parts), arcs[-1].end_s if parts else 0.0)


def fly_burns(model: MissionModel, satellite: int, start: Floats, burns: Records[Burn]) -> TrueFlight:
    """Fly `burns`, which are in time order, as they are written. Each is cut to what the limits and the tank allow.

    The flight is whole unless it re-enters, or climbs so far that its revolutions outlast the ephemeris.
    """
    scenario, body = model.scenario, model.scenario.satellites[satellite]
    limits, end_s = scenario.limits, scenario.tasks[-1].end_s
    allowed_m_s = _allowed_impulses(scenario, burns)
    state, mass_kg, up_until_s = start, body.dry_kg + body.fuel_kg, end_s
    arcs, parts, mean_km = list[CoastArc](), list[Ephemeris](), 0.0
    for start_s, stop_s, may_burn in _spans(scenario, list(allowed_m_s)):
        most_km_s = INSIDE_LIMIT * min(
            limits.max_impulse_km_s, delta_v_between(mass_kg, body.dry_kg, body.exhaust_km_s)
        )
        impulse = (capped(1e-3 * allowed_m_s.get(start_s, np.zeros(3)), most_km_s) * orbit_axes(state).T).sum(axis=1)
        state = np.concatenate([state[:3], state[3:] + impulse])
        mass_kg = max(mass_after(mass_kg, length(impulse), body.exhaust_km_s), body.dry_kg)
        precision = _precision(scenario, state, body.drag_area_km2 / mass_kg)
        arcs.append(CoastArc(start_s, stop_s, state, impulse, mass_kg, may_burn, *precision))
        part, lowest_km = _tabulated(scenario, satellite, arcs[-1], _BEYOND_END_S * (stop_s == end_s))
        heights_km = np.linalg.norm(part.states[:, :3], axis=1) - scenario.planet.radius_km
        if not lowest_km >= limits.min_height_km:
            low = np.argmin(heights_km >= limits.min_height_km + _DIP_KM)
            up_until_s = min(up_until_s, float(part.times_s[max(int(low) - 1, 0)]))
        if not (heights_km > REENTRY_KM).all():
            kept = max(int(np.argmin(heights_km > REENTRY_KM)), 2)
            parts.append(Ephemeris(part.times_s[:kept], part.states[:kept]))
            return TrueFlight(model, satellite, arcs, _joined(parts), min(up_until_s, float(part.times_s[kept - 1])))
        parts.append(part)
        state, mean_km = part.states[-1], max(mean_km, float(heights_km.mean()))
    period_s = math.tau * math.sqrt((scenario.planet.radius_km + mean_km) ** 3 / scenario.planet.mu_km3_s2)
    return (WholeFlight if period_s < _BEYOND_END_S else TrueFlight)(model, satellite, arcs, _joined(parts), up_until_s)


def states_at(scenario: Scenario, satellite: int, arc: CoastArc, times_s: Floats) -> Floats:
    """The states at ascending `times_s`, integrated and not interpolated."""
    drag_km2_kg = scenario.satellites[satellite].drag_area_km2 / arc.mass_kg
    return sample(arc.state, times_s - arc.start_s, scenario.forces, drag_km2_kg, arc.step_s)


def capped(impulse: Floats, most: float) -> Floats:
    size = length(impulse)
    return impulse * (max(most, 0.0) / size) if size > max(most, 0.0) else impulse


def drag_km_s2(scenario: Scenario, radius_km: float, drag_km2_kg: float) -> float:
    """The deceleration on a circular orbit."""
    density = float(density_kg_km3(scenario.forces.atmosphere, radius_km - scenario.planet.radius_km))
    return 0.5 * drag_km2_kg * density * scenario.planet.mu_km3_s2 / radius_km


def _allowed_impulses(scenario: Scenario, burns: Records[Burn]) -> dict[float, Floats]:
    """By time. A burn that comes too soon is left out."""
    allowed, next_s = {}, scenario.limits.first_burn_s
    for time_s, *impulse_m_s in burns.tolist():
        if any(impulse_m_s) and next_s <= time_s < scenario.tasks[-1].end_s:
            allowed[time_s] = np.array(impulse_m_s)
            next_s = time_s + scenario.limits.min_impulse_gap_s + 0.5 * GAP_MARGIN_S
    return allowed


def _spans(scenario: Scenario, burns_s: list[float]) -> list[tuple[float, float, bool]]:
    """Each arc's start and end, and whether it may start with an impulse. Long ones are split for filler rows."""
    gap_s, end_s = scenario.limits.min_impulse_gap_s + GAP_MARGIN_S, scenario.tasks[-1].end_s
    spans = []
    for start_s, stop_s in itertools.pairwise([*sorted({0.0, *burns_s}), end_s]):
        cuts_s = np.arange(start_s, stop_s - 1.0, max(0.5 * LONGEST_GAP_S, gap_s)).tolist() or [start_s]
        for cut_s, next_s in itertools.pairwise([*cuts_s, stop_s]):
            clear = cut_s > start_s and (stop_s == end_s or stop_s - cut_s >= gap_s)
            spans.append((cut_s, next_s, cut_s in burns_s or clear))
    return spans


def _precision(scenario: Scenario, state: Floats, drag_km2_kg: float) -> tuple[float, float]:
    """The step of an arc, and the longest gap between its rows."""
    a_km, e, *_ = elements_from_state(scenario.planet.mu_km3_s2, state)
    braking_km_s2 = drag_km_s2(scenario, max(a_km * (1 - e), scenario.planet.radius_km), drag_km2_kg)
    gap_s = LONGEST_GAP_S * max(math.sqrt(_HEAVY_DRAG_KM_S2 / (braking_km_s2 + 1e-30)) / 3, 1.0)
    return _LIGHT_DRAG_STEP_S if braking_km_s2 < _LIGHT_DRAG_KM_S2 else STEP_S, min(gap_s, _LONGEST_LIGHT_GAP_S)


def _tabulated(scenario: Scenario, satellite: int, arc: CoastArc, beyond_s: float = 0.0) -> tuple[Ephemeris, float]:
    """The arc's ephemeris, and its lowest height."""
    drag_km2_kg, end_s = scenario.satellites[satellite].drag_area_km2 / arc.mass_kg, arc.end_s + beyond_s
    nodes = math.ceil((end_s - arc.start_s) / NODE_STEP_S)
    stride = round(NODE_STEP_S / arc.step_s)
    states, lowest_km = tabulate(arc.state, end_s - arc.start_s, scenario.forces, drag_km2_kg, nodes, stride)
    return Ephemeris(np.linspace(arc.start_s, end_s, nodes + 1), states), lowest_km


def _joined(parts: Sequence[Ephemeris]) -> Ephemeris:
    empty = Ephemeris(np.zeros(0), np.zeros((0, 6)))
    return Ephemeris(*(np.concatenate(column) for column in zip(empty, *parts, strict=True)))
