"""The SGP4 propagator. It foretells a coasting satellite from its own element set better than our forces do."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from overflight.models.propagator.burns import Burn
from overflight.models.propagator.ephemeris import Ephemeris, node_times_s
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.propagator.trajectory import Propagator, TabulatedTrajectory, Trajectory
from overflight.models.records import Records
from overflight.models.tle import Sgp4Elements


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
