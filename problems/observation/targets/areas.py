"""What the looks at an area's cells add up to."""

import math
from collections import deque
from collections.abc import Container, Iterable

from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import Scenario

ROUNDING_GB = 1e-6


def covered_shares(scenario: Scenario, done: Container[int]) -> list[float]:
    """Per area, from the indices of the scenario's targets that are done. It is exact at 0 and at 1."""
    left: list[list[float]] = [[] for _ in scenario.areas]
    begun, finished = set(), scenario.past.finished if scenario.past and len(scenario.tasks) == 1 else ()
    for index, site in enumerate(scenario.targets):
        if site.cell and (index in done or index in finished):
            begun.add(site.cell.area)
        elif site.cell:
            left[site.cell.area].append(site.cell.share)
    return [max(1.0 - math.fsum(shares), 0.0) if area in begun else 0.0 for area, shares in enumerate(left)]


def count_whole(scenario: Scenario, wanted: Iterable[Site | Route], missed: Iterable[Site | Route]) -> int:
    """How many of the targets are done, where an area is one target and is done when none of its cells is missed."""
    return len(scenario.wholes(wanted)) - len(scenario.wholes(missed))


def size_of_cells_km2(scenario: Scenario, places: Iterable[Site | Route]) -> float:
    return math.fsum(place.cell.share * scenario.areas[place.cell.area].size_km2 for place in places if place.cell)


class Storage:
    """Counts the places that one satellite's looks fill. The cells of an area that one pass sweeps share a place."""

    def __init__(self, scenario: Scenario, satellite: int):
        self._gap_s = (
            -math.inf
            if scenario.satellites[satellite].sensor.agility
            else scenario.satellites[satellite].limits.min_look_gap_s
        )
        self._last_of_area_s: dict[int, float] = {}
        self._body, self.sizes_gb = scenario.satellites[satellite], deque[float]()
        images = self._body.past.on_board if self._body.past else ()
        self.sizes_gb.extend(own.size_gb for own in images if self._body.storage_gb)
        self.filled, self.filled_gb = len(images), math.fsum(self.sizes_gb)

    def store(self, place: Site | Route | None, time_s: float) -> bool:
        """Whether the look fills a new place."""
        is_new = True
        if self._body.storage_gb and place:
            self.sizes_gb.append(self._body.sensor.size_gb(place))
            self.filled, self.filled_gb = self.filled + 1, self.filled_gb + self.sizes_gb[-1]
            return is_new
        if place and place.cell:
            is_new = time_s - self._last_of_area_s.get(place.cell.area, -math.inf) > self._gap_s
            self._last_of_area_s[place.cell.area] = time_s
        self.filled += is_new
        return is_new

    def send(self, length_s: float) -> None:
        """The oldest images go first. A count of looks is emptied whatever the length."""
        room_gb = self._body.downlink_gb_s * length_s
        while self.sizes_gb and self.sizes_gb[0] <= room_gb + ROUNDING_GB:
            room_gb -= self.sizes_gb.popleft()
        if self.sizes_gb:
            self.sizes_gb[0] -= room_gb
        self._last_of_area_s, self.filled, self.filled_gb = {}, len(self.sizes_gb), math.fsum(self.sizes_gb)
