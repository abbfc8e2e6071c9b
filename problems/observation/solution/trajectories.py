"""A solution's rows as a trajectory, which passes through every row as the file has it."""

from collections.abc import Sequence

import numpy as np

from overflight.models.forces import Thrust
from overflight.models.propagator.element_set import Sgp4Propagator
from overflight.models.propagator.numerical import FlownArc, NumericalTrajectory
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.problems.observation.scenario import RelaySatellite, Scenario
from overflight.problems.observation.solution.rows import Action, Row

_STEP_S = 10.0  # within a metre of the verifier's flight


def trajectory_of_rows(scenario: Scenario, rows: Sequence[Row], end_s: float) -> NumericalTrajectory:
    """Of one satellite, with an arc from each row to the next. No rule is applied."""
    body, arcs = scenario.satellites[rows[0].satellite - 1], []
    spacecraft = Spacecraft(rows[0].mass_kg, 0.0, body.exhaust_km_s, body.drag_area_km2, float(body.drag_coefficient))
    if scenario.follows_sgp4 and body.element_set:
        return Sgp4Propagator(scenario.epoch, end_s).as_coast(spacecraft, body.element_set, scenario.forces)
    for row, until_s in zip(rows, [*(row.time_s for row in rows[1:]), end_s], strict=True):
        state, thrust = np.array(row.position_km + row.velocity_km_s), thrust_after(scenario, row)
        impulse_km_s = np.array(row.impulse_km_s) * (row.action != Action.IGNITION)
        drag_km2_kg = body.drag_area_km2 / row.mass_kg
        arcs.append(
            FlownArc(row.time_s, until_s, state, impulse_km_s, row.mass_kg, drag_km2_kg, _STEP_S, thrust=thrust)
        )
    return NumericalTrajectory(spacecraft, end_s, end_s, scenario.forces, arcs)


def thrust_after(scenario: Scenario, row: Row) -> Thrust:
    """The satellite's thruster, along the row's delta-v, if the row lights it."""
    body = scenario.satellites[row.satellite - 1]
    if row.action != Action.IGNITION or body.thruster is None:
        return Thrust()
    return Thrust.along(row.impulse_km_s, body.thruster.thrust_n, row.mass_kg, body.exhaust_km_s)


def trajectory_of_relay(scenario: Scenario, relay: RelaySatellite, end_s: float) -> NumericalTrajectory:
    arc = FlownArc(0.0, end_s, np.array(relay.start), np.zeros(3), 1.0, 0.0, _STEP_S)
    return NumericalTrajectory(Spacecraft(1.0, 1.0, 1.0), end_s, end_s, scenario.forces, [arc])
