"""A solution as records. Epochs are MJD2000, and `line` is the place in the file that a record was read from."""

from typing import Literal, NamedTuple

from overflight.models.constants import Floats
from overflight.models.secular import MeanOrbit


class Slot(NamedTuple):
    """A satellite's final orbit."""

    number: int
    epoch: float
    orbit: MeanOrbit
    line: int = 0


class Point(NamedTuple):
    epoch: float
    state: Floats
    """Position (km) and velocity (km/s)."""
    mass_kg: float
    line: int = 0


class Impulse(NamedTuple):
    epoch: float
    state_before: Floats
    delta_v_km_s: Floats
    mass_after_kg: float
    line: int = 0


class Coast(NamedTuple):
    start: Point
    end: Point


class Transfer(NamedTuple):
    """One satellite's way from its carrier to the slot of that number."""

    slot: int
    leaving: Point
    steps: tuple[Impulse | Coast, ...]
    injection: Point
    line: int = 0


class CarrierTask(NamedTuple):
    """A carrier in its parking orbit, and the satellites that leave it."""

    kind: Literal["Launch", "Carry"]
    epoch: float
    parking: MeanOrbit
    mass_kg: float
    transfers: tuple[Transfer, ...]
    line: int = 0


class ConstellationSolution(NamedTuple):
    slots: tuple[Slot, ...]
    tasks: tuple[CarrierTask, ...]

    @property
    def launches(self) -> int:
        return sum(task.kind == "Launch" for task in self.tasks)

    @property
    def piggybacks(self) -> int:
        return len(self.tasks) - self.launches
