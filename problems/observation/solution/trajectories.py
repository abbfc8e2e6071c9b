"""A solution's rows as a trajectory, which passes through every row as the file has it."""

from collections.abc import Sequence

import numpy as np

from overflight.models.propagator.numerical import CoastArc, NumericalTrajectory
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.problems.observation.scenario import RelaySatellite, Scenario
from overflight.problems.observation.solution.rows import Row

_STEP_S = 10.0  # within a metre of the verifier's flight


def trajectory_of_rows(scenario: Scenario, rows: Sequence[Row], end_s: float) -> NumericalTrajectory:
    """Of one satellite, with an arc from each row to the next. No rule is applied."""
    body, arcs = scenario.satellites[rows[0].satellite - 1], []
    for row, until_s in zip(rows, [*(row.time_s for row in rows[1:]), end_s], strict=True):
        state, impulse_km_s = np.array(row.position_km + row.velocity_km_s), np.array(row.impulse_km_s)
        arcs.append(
            CoastArc(row.time_s, until_s, state, impulse_km_s, row.mass_kg, body.drag_area_km2 / row.mass_kg, _STEP_S)
        )
    spacecraft = Spacecraft(rows[0].mass_kg, 0.0, body.exhaust_km_s, body.drag_area_km2, float(body.drag_coefficient))
    return NumericalTrajectory(spacecraft, end_s, end_s, scenario.forces, arcs)


def trajectory_of_relay(scenario: Scenario, relay: RelaySatellite, end_s: float) -> NumericalTrajectory:
    arc = CoastArc(0.0, end_s, np.array(relay.start), np.zeros(3), 1.0, 0.0, _STEP_S)
    return NumericalTrajectory(Spacecraft(1.0, 1.0, 1.0), end_s, end_s, scenario.forces, [arc])
