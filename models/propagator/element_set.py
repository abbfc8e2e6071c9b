"""The SGP4 propagator. It foretells a coasting satellite from its own element set better than our forces do."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

import numpy as np

from overflight.models.constants import Floats
from overflight.models.forces import ForceModel
from overflight.models.propagator.burns import Burn
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris, node_times_s
from overflight.models.propagator.numerical import FlownArc, NumericalTrajectory
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.propagator.trajectory import Propagator, TabulatedTrajectory, Trajectory
from overflight.models.records import Records, zeros
from overflight.models.tle import Sgp4Elements


@dataclass(frozen=True, eq=False)
class Sgp4Trajectory(NumericalTrajectory):
    """One that stands where a numerical coast would."""

    states_at: Callable[[Floats], Floats] = field(kw_only=True)

    def states(self, times_s: Floats) -> Floats:
        return self.states_at(times_s)


@dataclass(frozen=True)
class Sgp4Propagator(Propagator[Sgp4Elements]):
    epoch: datetime
    end_s: float

    def propagate(self, spacecraft: Spacecraft, start: Sgp4Elements, burns: Records[Burn]) -> Trajectory:
        """Raises `ValueError` if there is any burn, which mean elements of SGP4 can't follow."""
        if len(burns):
            raise ValueError("SGP4 flies no burn")
        times_s = node_times_s(0.0, self.end_s)
        states = start.states(self.epoch, times_s)
        is_up = np.logical_and.accumulate(np.linalg.norm(states[:, :3], axis=1) >= spacecraft.min_radius_km)
        up_until_s = float(times_s[is_up].max(initial=0.0))
        return TabulatedTrajectory(spacecraft, self.end_s, up_until_s, burns, Ephemeris(times_s[is_up], states[is_up]))

    def as_coast(self, spacecraft: Spacecraft, start: Sgp4Elements, forces: ForceModel) -> NumericalTrajectory:
        flown, states_at = self.propagate(spacecraft, start, zeros(Burn, 0)), partial(start.states, self.epoch)
        arc = FlownArc(
            0.0, self.end_s, states_at(np.zeros(1))[0], np.zeros(3), spacecraft.mass_kg, 0.0, NODE_STEP_S, math.inf
        )
        return Sgp4Trajectory(
            spacecraft, self.end_s, flown.up_until_s, forces, [arc], flown.ephemeris, states_at=states_at
        )
