"""The rule on margins: each look and transmission keeps its distance from the edge, even if the burns are off."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.earth import sight_line_radius_km
from overflight.models.propagator.dispersion import Dispersion, FlownBurn, SiteGeometry
from overflight.models.propagator.integrator import sample
from overflight.models.sensors.field_of_view import Sight
from overflight.models.sensors.ground import edge_margin_km, mask_margin_km
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.satellites import Satellite
from overflight.problems.observation.scenario import RelaySatellite, Scenario, Station
from overflight.problems.observation.solution.events import Directory, transmission_ends_s
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.solution.trajectories import trajectory_of_rows
from overflight.problems.observation.solution.wording import named
from overflight.problems.observation.targets.geometry import elevation_rad, positions_and_normals
from overflight.problems.observation.verifier.downlink import RELAY_STEP_S
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.flight import state_of

_APPROACH_STEPS, _OTHER_STARTS = 4, 17


def check_margins(directory: Directory, satellite: Satellite, rows: Sequence[ListedRow], faults: Faults) -> None:
    """For rows that keep every other rule."""
    scenario = directory.scenario
    if not any(scenario.margins):
        return
    flight = trajectory_of_rows(scenario, [entry.row for entry in rows], rows[-1].row.time_s)
    burns = [*map(FlownBurn.of_numbers, satellite.past.unmeasured if satellite.past else ()), *flight.dispersion.burns]
    dispersion = Dispersion(scenario.margins, scenario.forces, satellite.first_drag_km2_kg, burns)
    looks = [(line, row, place) for line, _, row in rows if (place := directory.place(row))]
    if looks:
        _check_looks(scenario, satellite, dispersion, looks, faults)
    ends_s = transmission_ends_s(scenario, (entry.row for entry in rows))
    sent = [entry for entry in rows if entry.row in ends_s]
    for number in sorted({entry.row.target for entry in sent}):
        receiver, own = directory.receivers[number], [entry for entry in sent if entry.row.target == number]
        instants_s = np.outer([ends_s[entry.row] - entry.row.time_s for entry in own], (0.0, 0.5, 1.0))
        if isinstance(receiver, RelaySatellite):
            _check_relay(scenario, receiver, dispersion, own, instants_s, faults)
        else:
            _check_station(scenario, receiver, dispersion, own, instants_s, faults)


def _check_looks(
    scenario: Scenario,
    satellite: Satellite,
    dispersion: Dispersion,
    looks: Sequence[tuple[int, Row, Site | Route]],
    faults: Faults,
) -> None:
    lines, rows, places = zip(*looks, strict=True)
    geometry = _geometry(scenario, places, np.array([row.time_s for row in rows]), np.array([*map(state_of, rows)]))
    inside_km = edge_margin_km(
        satellite.sensor.field_of_view.cross_track(),
        Sight.of(geometry.satellite_km, geometry.satellite_km_s, geometry.site_km),
        np.linalg.norm(geometry.satellite_km, axis=1),
        np.linalg.norm(geometry.site_km, axis=1),
        np.array([place.max_off_nadir_rad for place in places]),
    )
    for line, place, has_km, needs_km in zip(lines, places, inside_km, dispersion.needed_km(geometry), strict=True):
        _hold(faults, line, f"{named(place)} is inside the edge of the view", has_km, needs_km)


def _check_station(
    scenario: Scenario,
    station: Station,
    dispersion: Dispersion,
    sent: Sequence[ListedRow],
    instants_s: Floats,
    faults: Faults,
) -> None:
    """`instants_s` has a row for each transmission: from its start to its start, its middle and its end."""
    offsets_s, sites = instants_s.T, [station.site] * len(sent)
    states = np.array(
        [_coasted(dispersion, state_of(own.row), own_s) for own, own_s in zip(sent, instants_s, strict=True)]
    )
    times_s, inside_km = np.array([row.time_s for _, _, row in sent]), np.full(len(sent), math.inf)
    for instant, offset_s in enumerate(offsets_s):
        (site_km, up), satellite_km = positions_and_normals(scenario, sites, times_s + offset_s), states[:, instant, :3]
        radii_km = (np.linalg.norm(vector, axis=1) for vector in (satellite_km, site_km))
        own_km = mask_margin_km(elevation_rad(satellite_km, site_km, up), station.min_elevation_rad, *radii_km)
        inside_km = np.minimum(inside_km, own_km)
    needed_km = dispersion.needed_km(_geometry(scenario, sites, times_s + offsets_s[1], states[:, 1]), True)
    for (line, _, _), has_km, needs_km in zip(sent, inside_km, needed_km, strict=True):
        _hold(faults, line, f"the satellite is within the reach of {named(station.site)}", has_km, needs_km)


def _check_relay(
    scenario: Scenario,
    relay: RelaySatellite,
    dispersion: Dispersion,
    sent: Sequence[ListedRow],
    instants_s: Floats,
    faults: Faults,
) -> None:
    times_s = np.array([row.time_s for _, _, row in sent]) + instants_s[:, 1]
    states = np.array(
        [_coasted(dispersion, state_of(own.row), own_s)[1] for own, own_s in zip(sent, instants_s, strict=True)]
    )
    relay_states = sample(np.array(relay.start), times_s, scenario.forces.without_drag(), 0.0, RELAY_STEP_S)
    delays_s, needed_km = dispersion.of_links(times_s, states[:, :3], states[:, 3:])
    for index, (line, _, _) in enumerate(sent):
        link = _Link(scenario, relay, states[index], relay_states[index], instants_s[index])
        kept_km = [link.best_clearance_km(delay_s) for delay_s in (-delays_s[index], delays_s[index]) if delay_s]
        words = f"the link to {named(relay)}, with the satellite up to {delays_s[index]:.1f} s early or late, holds"
        _hold(faults, line, words, min([link.clearance_km(0.0, 0.0), *kept_km]), needed_km[index])


class _Link:
    """A satellite and a relay about the middle of a transmission. Drag does nothing in so short a time."""

    def __init__(self, scenario: Scenario, relay: RelaySatellite, own: Floats, other: Floats, instants_s: Floats):
        self._scenario, self._relay, self._states, self._instants_s = scenario, relay, (own, other), instants_s

    def clearance_km(self, delay_s: float, later_s: float) -> float:
        """Of the range and the line of sight, if the satellite is `delay_s` late and sends `later_s` later."""
        instants_s = self._instants_s
        own, other = (states[:, :3] for states in self._flown(delay_s, later_s + instants_s - instants_s[1]))
        above_km = sight_line_radius_km(own, other).min() - self._scenario.planet.radius_km
        return float(min(self._relay.max_range_km - np.linalg.norm(own - other, axis=1).max(), above_km))

    def best_clearance_km(self, delay_s: float) -> float:
        """The transmission moves to the closest approach, or by up to twice the delay."""
        nearest_s = 0.0
        for _ in range(_APPROACH_STEPS):
            apart_km, closing_km_s = np.subtract(*self._flown(delay_s, np.array([nearest_s]))).reshape(2, 3)
            step_s = -(apart_km * closing_km_s).sum() / ((closing_km_s**2).sum() + 1e-12)
            nearest_s = float(np.clip(nearest_s + step_s, -600 - 4 * abs(delay_s), 600 + 4 * abs(delay_s)))
        laters_s = [nearest_s, *(delay_s * np.linspace(-2, 2, _OTHER_STARTS))]
        return max(self.clearance_km(delay_s, later_s) for later_s in laters_s)

    def _flown(self, delay_s: float, spans_s: Floats) -> tuple[Floats, Floats]:
        (own, other), forces = self._states, self._scenario.forces.without_drag()
        return sample(own, spans_s - delay_s, forces, 0.0, RELAY_STEP_S), sample(
            other, spans_s, forces, 0.0, RELAY_STEP_S
        )


def _hold(faults: Faults, line: int, words: str, has_km: float, needs_km: float) -> None:
    if not has_km >= needs_km:
        faults.add(line, Rule.MARGIN, f"{words} by {has_km:.3f} km; the margins ask for {needs_km:.3f} km")


def _coasted(dispersion: Dispersion, state: Floats, spans_s: Floats) -> Floats:
    return sample(state, spans_s, dispersion.forces, dispersion.drag_km2_kg, RELAY_STEP_S)


def _geometry(scenario: Scenario, places: Sequence[Site | Route], times_s: Floats, states: Floats) -> SiteGeometry:
    site_km, a_second_on_km = (positions_and_normals(scenario, places, times_s + step_s)[0] for step_s in (0.0, 1.0))
    return SiteGeometry(times_s, states[:, :3], states[:, 3:], site_km, a_second_on_km - site_km)
