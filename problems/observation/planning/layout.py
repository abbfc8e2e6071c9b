"""How a mission is cut into time slots, and where each number of a plan sits in a decision vector.

A vector starts with the free elements: an inclination and a node (rad) per free plane, a phase (rad) per free
satellite, and a height (km) per satellite that has a range, or per plane if that is sun-synchronous. Under
`common_drift` there is one height, and the first inclination serves all. Then comes the open-loop switch. Then come
the tasks in turn; in each the satellites in turn; and per slot a delay (s) into the slot and the
radial, along-track and cross-track parts of an impulse (m/s).

With the switch below 1, the impulses are a mean-element plan, which the decoder follows with trims. At 1 they are
flown as written, numerically. Slots then only count the burns: a delay, as a share of its slot, is a burn's time
as a share of the mission.

Where the schedule is a real choice, the vector ends with it: see `preferences`.

The fitness is minus the total in the mean-element model, or with the switch at 1 in the numerical one. It has slopes
for missing targets, lost satellites, overdrawn fuel and a missed return.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from overflight.models.constants import Floats
from overflight.models.propagator.burns import PARTS, Burn, Manoeuvre, burns_at, has_impulse, impulses_m_s
from overflight.models.propagator.leg import LONGEST_LEG_S
from overflight.models.records import Records, in_time_order, viewed, zeros
from overflight.problems.observation.planning.preferences import ScheduleShape
from overflight.problems.observation.satellites import FreeOrbit, Satellite
from overflight.problems.observation.scenario import Scenario

# These four fix the length of a decision vector, and so are part of the checkpoint's format.
_SLACK_REVOLUTIONS = 0.42  # a slot's length beyond the impulse gap, so that burns can move round the orbit
_LEAST_REVOLUTIONS = 2.0  # one in which to place the burn, and one for it to act
_MOST_SLOTS_PER_TASK = 120  # unless slots would be longer than a leg may be
_WITH_PAUSES = 1.0, 400  # in place of the last two
_LARGEST_IMPULSE_M_S = 200.0  # more would leave the mean-element propagator's range of eccentricity
_PER_MANOEUVRE = len(Manoeuvre.dtype.descr)
TIME_DECIMALS = 5
"""Of an open-loop burn's time, so that it comes back from a decision vector as it went in."""

ManoeuvreTable = NDArray[np.void]
"""`Manoeuvre` records, with a row per satellite and a column per slot."""


@dataclass(frozen=True, eq=False)
class Layout:
    scenario: Scenario
    edges_s: Floats
    """Slot k runs from `edges_s[k]` to `edges_s[k + 1]`."""
    task_slots: tuple[range, ...]
    planes: tuple[int, ...]
    """The numbers of the free planes."""
    free: tuple[int, ...]
    """The satellites whose phase is free."""
    heights: tuple[int, ...]
    """Per free satellite, the number of its height among those that are free, or −1."""

    @property
    def slot_count(self) -> int:
        return len(self.edges_s) - 1

    @property
    def element_count(self) -> int:
        return 2 * len(self.planes) + len(self.free) + max(self.heights, default=-1) + 1

    @property
    def max_impulse_m_s(self) -> float:
        return min(1e3 * max(own.limits.max_impulse_km_s for own in self.scenario.satellites), _LARGEST_IMPULSE_M_S)

    @property
    def time_per_delay(self) -> Floats:
        """Per slot, what turns a delay into the time of an open-loop burn."""
        factors: Floats = self.edges_s[-1] / np.diff(self.edges_s)
        return factors

    def is_open_loop(self, vector: Floats) -> bool:
        return bool(vector[self.element_count] >= 1) or self.scenario.follows_sgp4

    @functools.cached_property
    def schedule_shape(self) -> ScheduleShape:
        return ScheduleShape.of(self.scenario)

    @property
    def schedule_place(self) -> slice:
        first = self.task_place(-1).stop
        return slice(first, first + len(self.schedule_shape.most))

    def plane_place(self, satellite: int) -> slice:
        """Where a free satellite's inclination and node are."""
        start = self.scenario.satellites[satellite].start
        assert isinstance(start, FreeOrbit)
        first = 2 * self.planes.index(start.plane)
        return slice(first, first + 2)

    def inclination_place(self, satellite: int) -> int:
        """Under a common drift, the first plane's inclination is that of all."""
        return 0 if self.scenario.has_common_drift else self.plane_place(satellite).start

    def phase_place(self, satellite: int) -> int:
        return 2 * len(self.planes) + self.free.index(satellite)

    def height_place(self, satellite: int) -> int | None:
        number = self.heights[self.free.index(satellite)]
        return 2 * len(self.planes) + len(self.free) + number if number >= 0 else None

    def rephased(self, elements: Floats, satellite: int, phase_rad: float) -> Floats:
        changed_rad = elements.copy()
        changed_rad[self.phase_place(satellite)] = phase_rad
        return changed_rad

    def task_place(self, task: int) -> slice:
        """A task's part of the vector. The first task's has the free elements and the switch in front."""
        slots, per_slot = self.task_slots[task], _PER_MANOEUVRE * len(self.scenario.satellites)
        head = self.element_count + 1
        return slice(head + per_slot * slots.start if task else 0, head + per_slot * slots.stop)

    def resized(self, vectors: Floats) -> Floats:
        """One vector or rows of them. Those with no schedule, or with that of other targets, get an empty one."""
        first, stop = self.schedule_place.start, self.schedule_place.stop
        if first == stop or vectors.shape[-1] == stop or vectors.shape[-1] < first:
            return vectors
        return np.concatenate([vectors[..., :first], np.zeros((*vectors.shape[:-1], stop - first))], axis=-1)

    def pack(
        self, elements: Floats, manoeuvres: ManoeuvreTable, open_loop: bool = False, schedule: Floats | None = None
    ) -> Floats:
        parts = [manoeuvres[:, slots.start : slots.stop].flatten().view(np.float64) for slots in self.task_slots]
        return np.concatenate(
            [
                elements,
                [float(open_loop)],
                *parts,
                np.zeros(len(self.schedule_shape.most)) if schedule is None else schedule,
            ]
        )

    def unpack(self, vector: Floats) -> tuple[Floats, ManoeuvreTable]:
        count = len(self.scenario.satellites)
        flat = viewed(Manoeuvre, np.array(vector[self.element_count + 1 : self.schedule_place.start], np.float64))
        parts = [flat[count * slots.start : count * slots.stop].reshape(count, -1) for slots in self.task_slots]
        return np.array(vector[: self.element_count], np.float64), np.concatenate(parts, axis=1)

    def open_loop_burns(self, manoeuvres: Records[Manoeuvre]) -> Records[Burn]:
        """One satellite's, in time order."""
        burns = burns_at(np.round(manoeuvres["delay_s"] * self.time_per_delay, TIME_DECIMALS), impulses_m_s(manoeuvres))
        return in_time_order(burns[has_impulse(burns)])

    def open_loop_manoeuvres(self, burns: Records[Burn]) -> Records[Manoeuvre]:
        """The inverse, for at most as many burns as there are slots."""
        manoeuvres = zeros(Manoeuvre, len(burns))
        manoeuvres["delay_s"] = burns["time_s"] / self.time_per_delay[: len(burns)]
        for part in PARTS:
            manoeuvres[part] = burns[part]
        return manoeuvres

    @functools.cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        least, most = np.zeros(self.element_count), np.full(self.element_count, math.tau)
        for satellite in self.free:
            start, first = self.scenario.satellites[satellite].start, self.plane_place(satellite).start
            assert isinstance(start, FreeOrbit)
            least[first], most[first] = start.inclinations_rad
            if (place := self.height_place(satellite)) is not None:
                least[place], most[place] = start.heights_km
            if start.raan_rad is not None:
                least[first + 1] = most[first + 1] = start.raan_rad
        low, high = (zeros(Manoeuvre, (len(self.scenario.satellites), self.slot_count)) for _ in range(2))
        high["delay_s"] = np.diff(self.edges_s)
        for part in PARTS:
            low[part], high[part] = -self.max_impulse_m_s, self.max_impulse_m_s
        return self.pack(least, low), self.pack(most, high, True, self.schedule_shape.most)


@functools.lru_cache(maxsize=8)
def layout_of(scenario: Scenario) -> Layout:
    period_s = max(period_of_s(scenario, satellite) for satellite in scenario.satellites)
    # A thruster that must pause often needs a slot for each revolution.
    pauses = any(
        own.thruster and (own.thruster.is_sunlit_only or own.thruster.max_burn_s < period_s)
        for own in scenario.satellites
    )
    revolutions, most_slots = _WITH_PAUSES if pauses else (_LEAST_REVOLUTIONS, _MOST_SLOTS_PER_TASK)
    spacing_s = min(own.limits.min_impulse_gap_s for own in scenario.satellites) + _SLACK_REVOLUTIONS * period_s
    spacing_s /= math.ceil(spacing_s / LONGEST_LEG_S)
    edges_s, task_slots = [0.0], []
    for task in scenario.tasks:
        duration_s = task.end_s - task.start_s
        slot_s = min(max(spacing_s, revolutions * period_s, duration_s / most_slots), LONGEST_LEG_S)
        count = math.ceil(duration_s / slot_s - 1e-9)
        task_slots.append(range(len(edges_s) - 1, len(edges_s) - 1 + count))
        edges_s += list(np.linspace(task.start_s, task.end_s, count + 1)[1:])
    free = {k: s.start for k, s in enumerate(scenario.satellites) if isinstance(s.start, FreeOrbit)}
    planes = tuple(sorted({start.plane for start in free.values()}))
    owners = {
        k: () if own.has_common_drift else (own.plane, -1 if own.is_sun_synchronous else k)
        for k, own in free.items()
        if np.ptp(own.heights_km)
    }
    numbers = {owner: number for number, owner in enumerate(dict.fromkeys(owners.values()))}
    heights = tuple(numbers[owners[k]] if k in owners else -1 for k in free)
    return Layout(scenario, np.array(edges_s), tuple(task_slots), planes, tuple(free), heights)


def semi_major_axis_km(scenario: Scenario, satellite: Satellite) -> float:
    """Osculating, at the start."""
    start, planet = satellite.start, scenario.planet
    if isinstance(start, FreeOrbit):
        return planet.radius_km + start.height_km
    return 1 / (2 / math.hypot(*start[:3]) - math.hypot(*start[3:]) ** 2 / planet.mu_km3_s2)


def period_of_s(scenario: Scenario, satellite: Satellite) -> float:
    return math.tau * math.sqrt(semi_major_axis_km(scenario, satellite) ** 3 / scenario.planet.mu_km3_s2)
