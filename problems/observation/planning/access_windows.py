"""Every access that a flight has to a target, whether or not a plan takes it."""

import functools
import logging
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.detector.contact_windows import ContactWindow, windows_of_relay, windows_of_stations
from overflight.models.detector.sites import Sites
from overflight.models.detector.windows import AccessWindow, by_area_pass
from overflight.models.propagator.burns import Burn
from overflight.models.propagator.element_set import Sgp4Propagator
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records, joined, zeros
from overflight.problems.errors import InputError
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.planning.detectors import sites_of, suited
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.satellites import FreeOrbit
from overflight.problems.observation.scenario import RelaySatellite, Scenario
from overflight.problems.observation.solution.trajectories import trajectory_of_relay
from overflight.problems.observation.solution.wording import moment

MAX_ACCESSES = 2_000_000
_SITE_DAYS_AT_ONCE = 200_000  # which bounds the memory

log = logging.getLogger(__name__)

Flights = Iterable[tuple[int, Trajectory]]
"""Each with the index of its satellite."""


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
        self._places, self._sites = places, sites_of(scenario, places, 0.0)

    def coasting(self) -> Records[AccessWindow]:
        """With no burn, in the order of their starts. A satellite whose orbit the search is to pick has none."""
        return self.of_fleet(coasting_flights(self.scenario))

    def of_fleet(self, flights: Flights) -> Records[AccessWindow]:
        """In the order of their starts."""
        found, scenario = [zeros(AccessWindow, 0)], self.scenario
        for satellite, trajectory in flights:
            found.append(self.of_flight(satellite, trajectory))
            if trajectory.lost:
                name, when = scenario.satellites[satellite].name, moment(scenario, trajectory.up_until_s)
                log.warning(
                    "%s sinks below %g km on %s, and has no access after that.",
                    name,
                    scenario.satellites[satellite].limits.min_height_km,
                    when,
                )
        accesses = joined(found)
        return accesses[np.argsort(accesses["start_s"], kind="stable")]

    def of_flight(self, satellite: int, trajectory: Trajectory) -> Records[AccessWindow]:
        """From the epoch on, in no order. Each `target` is an index into `targets`. Raises `TooManyAccessesError`."""
        detector, points, areas = model_of(self.scenario).detectors[satellite], [], zeros(AccessWindow, 0)
        sensor = self.scenario.satellites[satellite].sensor
        dwells_s = np.array([sensor.dwell_on_s(place) for place in self._places])
        for first, sites in self._batches(suited(self._sites, self._places, sensor), trajectory.up_until_s):
            windows = detector.find_windows(trajectory, sites, dwells_s[first:])
            windows["share"] *= self._shares[first + windows["target"]]
            windows["target"], is_cell = self._owners[first + windows["target"]], ~np.isnan(windows["share"])
            points.append(windows[~is_cell])
            areas = by_area_pass(joined([areas, windows[is_cell]]))
            self._add_to_count(len(points[-1]))
        self._add_to_count(len(areas))
        windows = joined([*points, areas])
        windows["satellite"], windows["share"] = satellite, np.fmin(windows["share"], 1.0)
        return windows

    def _batches(self, sites: Sites, until_s: float) -> Iterator[tuple[int, Sites]]:
        size = math.ceil(_SITE_DAYS_AT_ONCE * DAY_S / until_s) if until_s > 0 else 0
        for first in range(0, len(self._owners), size) if size else ():
            yield first, sites._replace(spans=sites.spans[first : first + size])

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


def contact_windows(scenario: Scenario, satellite: int, trajectory: Trajectory) -> Records[ContactWindow]:
    """By the true limits, however short. Relays are numbered first, and then stations."""
    if scenario.downlink is None or trajectory.up_until_s <= 0:
        return zeros(ContactWindow, 0)
    detector, relays, parts = model_of(scenario).detectors[satellite], scenario.downlink.relays, []
    for number, relay in enumerate(relays):
        path = _relay_path(scenario, relay)
        parts.append(windows_of_relay(trajectory, path, number, relay.max_range_km, scenario.planet.radius_km))
    if scenario.downlink.stations:
        parts.append(windows_of_stations(trajectory, detector.receivers.stations, detector.station_masks_rad))
        parts[-1]["receiver"] += len(relays)
    return joined(parts)


@functools.lru_cache(maxsize=16)
def _relay_path(scenario: Scenario, relay: RelaySatellite) -> Trajectory:
    return trajectory_of_relay(scenario, relay, scenario.tasks[-1].end_s)


def coasting_flights(scenario: Scenario) -> Flights:
    given = (index for index, own in enumerate(scenario.satellites) if not isinstance(own.start, FreeOrbit))
    return ((index, coasting_flight(scenario, index)) for index in given)


def coasting_flight(scenario: Scenario, index: int) -> Trajectory:
    """An element set is followed by SGP4, whose elements they are."""
    model, satellite, no_burns = model_of(scenario), scenario.satellites[index], zeros(Burn, 0)
    if satellite.element_set is None:
        return model.numerical.propagate(model.numerical_fleet[index], np.array(satellite.start), no_burns)
    propagator = Sgp4Propagator(scenario.epoch, scenario.tasks[-1].end_s)
    return propagator.propagate(model.numerical_fleet[index], satellite.element_set, no_burns)
