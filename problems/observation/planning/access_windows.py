"""Every access that a flight has to see a target, whether or not a plan takes it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.detector.ephemeris_passes import GroundTrack, motions_at, passes_within
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.sites import Sites
from overflight.models.detector.visibility import LONGEST_HALF_PASS_S, Viewing, visibilities
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris
from overflight.models.records import Record, Records, joined, zeros
from overflight.models.sensors.field_of_view import Sight, half_swath_km
from overflight.models.sky import sun_elevations_rad
from overflight.problems.errors import InputError
from overflight.problems.observation.planning.model import limits_of, model_of, target_sites
from overflight.problems.observation.planning.true_events import POLAR_RADIUS_SHARE, top_radius_km
from overflight.problems.observation.planning.true_flight import Burn, fly_burns
from overflight.problems.observation.scenario import FreeOrbit, Route, Scenario, Site

MAX_ACCESSES = 2_000_000
_SITE_DAYS_AT_ONCE = 200_000  # which bounds the memory


class AccessWindow(Record):
    """A stretch of time in which every rule on a look holds. For an area, it is one pass over any of its cells."""

    satellite: int
    target: int
    """An index into `WindowFinder.targets`."""
    start_s: float
    nearest_s: float
    end_s: float
    off_nadir_rad: float
    """Negative to the right. It and the Sun are those of the nearest moment."""
    sun_elevation_rad: float
    share: float
    """Of an area, how much is in view on this pass; else 1."""


class TooManyAccessesError(InputError):
    pass


class WindowFinder:
    """Finds the accesses of one scenario's satellites, and keeps their number within the limit."""

    def __init__(self, scenario: Scenario):
        self.scenario, self._count = scenario, 0
        self.targets: list[Site | Route] = [*scenario.wholes(scenario.targets), *scenario.routes]
        places: list[Site | Route] = [*scenario.targets, *scenario.routes]
        fixed = {site.id: index for index, site in enumerate(self.targets) if isinstance(site, Site)}
        owners = [fixed[scenario.wholes([site])[0].id] for site in scenario.targets]
        self._owners = np.array([*owners, *range(len(fixed), len(self.targets))])
        self._shares = np.array([place.cell.share if place.cell else math.nan for place in places])
        self._sites, self._sky = target_sites(scenario, places, 0.0), model_of(scenario).environments[0].sky

    def coasting(self) -> Records[AccessWindow]:
        """With no burn, in the order of their starts. A satellite whose orbit the search is to pick has none."""
        found = [zeros(AccessWindow, 0)]
        for index, satellite in enumerate(self.scenario.satellites):
            if not isinstance(satellite.start, FreeOrbit):
                found.append(self.of_flight(index, *_coasting_flight(self.scenario, index)))
        accesses = joined(found)
        return accesses[np.argsort(accesses["start_s"], kind="stable")]

    def of_flight(self, satellite: int, ephemeris: Ephemeris, until_s: float) -> Records[AccessWindow]:
        """From the epoch on, in no order. Raises `TooManyAccessesError`."""
        scenario, sensor = self.scenario, self.scenario.satellites[satellite].sensor
        view, ground_km = sensor.field_of_view.cross_track(), scenario.planet.radius_km
        # A rectangle's corner can pass over a site that is not in view when abeam.
        circle = view._replace(widest=view.widest if view.is_round else math.hypot(view.widest, view.along))
        reach_km = 1.01 * half_swath_km(circle, top_radius_km(ephemeris), POLAR_RADIUS_SHARE * ground_km) + 1.0
        limits, top_km = limits_of(sensor, cautious=False), ground_km + scenario.limits.max_look_height_km
        points, areas = [], zeros(AccessWindow, 0)
        for first, sites in self._batches(until_s):
            track = GroundTrack(ephemeris, sites, 0.0, until_s, view.is_round)
            accesses = self._of_sites(Viewing(track, view, self._sky, limits, top_km, 0.0), reach_km, first)
            if not sensor.field_of_view.sweeps:
                accesses = accesses[accesses["end_s"] - accesses["start_s"] >= sensor.dwell_s]
            is_cell = ~np.isnan(accesses["share"])
            points.append(accesses[~is_cell])
            areas = _by_pass(joined([areas, accesses[is_cell]]))
            self._add_to_count(len(points[-1]))
        self._add_to_count(len(areas))
        accesses = joined([*points, areas])
        accesses["satellite"], accesses["share"] = satellite, np.fmin(accesses["share"], 1.0)
        return accesses

    def _batches(self, until_s: float) -> Iterator[tuple[int, Sites]]:
        size = math.ceil(_SITE_DAYS_AT_ONCE * DAY_S / until_s) if until_s > 0 else 0
        for first in range(0, len(self._owners), size) if size else ():
            yield first, self._sites._replace(spans=self._sites.spans[first : first + size])

    def _of_sites(self, viewing: Viewing, reach_km: float, first: int) -> Records[AccessWindow]:
        passes = passes_within(viewing.track, reach_km)
        seen = visibilities(viewing, passes)
        nearest, accesses = zeros(Pass, len(seen)), zeros(AccessWindow, len(seen))
        nearest["time_s"], nearest["site"] = seen["nearest_s"], passes["site"][seen["of_pass"]]
        positions_km, velocities_km_s, places_km = motions_at(viewing.track, nearest)
        sight, sites = Sight.of(positions_km, velocities_km_s, places_km), first + nearest["site"]
        for field in ("start_s", "nearest_s", "end_s"):
            accesses[field] = seen[field]
        accesses["target"], accesses["off_nadir_rad"] = (
            self._owners[sites],
            np.copysign(sight.off_nadir_rad, sight.left),
        )
        accesses["share"] = self._shares[sites] * (np.diff(seen["of_pass"], prepend=-1) != 0)
        ups = places_km * (1.0, 1.0, viewing.track.sites.normal_stretch)
        accesses["sun_elevation_rad"] = sun_elevations_rad(self._sky, seen["nearest_s"], ups)
        return accesses

    def _add_to_count(self, count: int) -> None:
        self._count += count
        if self._count > MAX_ACCESSES:
            raise TooManyAccessesError(
                f"there are more accesses than the limit of {MAX_ACCESSES:,}. Ask for fewer days, satellites or targets"
            )


def within_tasks(
    scenario: Scenario, targets: Sequence[Site | Route], accesses: Records[AccessWindow]
) -> Records[AccessWindow]:
    """Those that fall in a task which asks for their target."""
    ends_s: Floats = np.array([task.end_s for task in scenario.tasks])
    tasks = np.minimum(np.searchsorted(ends_s, accesses["nearest_s"]), len(ends_s) - 1)
    asks = np.array([(task.has_sites, task.has_routes) for task in scenario.tasks])
    return accesses[asks[tasks, np.array([isinstance(target, Route) for target in targets], int)[accesses["target"]]]]


def _coasting_flight(scenario: Scenario, index: int) -> tuple[Ephemeris, float]:
    """The flight, and until when it stays above the least height.

    An element set is followed by SGP4, whose elements they are: it foretells that satellite better than our model does.
    """
    satellite, end_s = scenario.satellites[index], scenario.tasks[-1].end_s
    if satellite.element_set is None:
        flight = fly_burns(model_of(scenario), index, np.array(satellite.start), zeros(Burn, 0))
        return flight.ephemeris, flight.up_until_s
    times_s = np.linspace(0.0, end_s, math.ceil(end_s / NODE_STEP_S) + 1)
    states = satellite.element_set.states(scenario.epoch, times_s)
    heights_km = np.linalg.norm(states[:, :3], axis=1) - scenario.planet.radius_km
    is_up = np.logical_and.accumulate(heights_km >= scenario.limits.min_height_km)
    return Ephemeris(times_s[is_up], states[is_up]), float(times_s[is_up].max(initial=0.0))


def _by_pass(cells: Records[AccessWindow]) -> Records[AccessWindow]:
    """One access for each area and pass, with the nearest moment of its least oblique cell."""
    if not len(cells):
        return cells
    cells = cells[np.lexsort((cells["start_s"], cells["target"]))]
    is_first = np.append(
        True, (np.diff(cells["target"]) != 0) | (cells["start_s"][1:] - cells["end_s"][:-1] > LONGEST_HALF_PASS_S)
    )
    firsts = np.flatnonzero(is_first)
    passes = cells[np.lexsort((np.abs(cells["off_nadir_rad"]), np.cumsum(is_first)))[firsts]]
    passes["start_s"], passes["end_s"] = cells["start_s"][firsts], np.maximum.reduceat(cells["end_s"], firsts)
    passes["share"] = np.add.reduceat(cells["share"], firsts)
    return passes
