"""Each kernel that stands in for an entry point of the model layer, beside that: python benchmarks/shortcuts.py

All are timed on the starter's first satellite, in CPU time, but for the beam, which plans CTOC11's first two weeks.

Measured on two cores of an AMD EPYC, with the shortcut and then with the entry point:

- The beam: Predicts the passes of a node's 3,800 successors. 30 µs. 10,900 µs to fly them
- `exact`: Follows each target through the swath, to find the passes that burns can make. 177 passes. 126 of them,
  among 284 that no burn can make
- `refly`: Measures the margin of each planned look. 13 µs a sample. 520 µs to detect the looks, with no margin
- The decoder: Tries each trim by a bare coast. 73 µs. 148 µs for a trajectory
- `orbits`: Drops passes for which a slew or a contact is lacking. See stages.py
"""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scaling import SPAN_S, one_beam

from overflight import api
from overflight.models.detector.ephemeris_passes import FARTHEST_KM, GroundTrack, passes_within
from overflight.models.detector.swath import SAME_PASS_S
from overflight.models.propagator.burns import Burn, Manoeuvre
from overflight.models.propagator.integrator import coast
from overflight.models.propagator.numerical import NumericalPropagator
from overflight.models.records import zeros
from overflight.problems.observation.planning.flying import in_mean_elements
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.refly.events import ReflownLooks
from overflight.problems.observation.refly.flights import Tracks
from overflight.problems.observation.search.exact.reachable_passes import looks_in_reach
from overflight.problems.observation.search.exact.target_reach import _all_burns

WIDTH, SUCCESSORS, SAMPLES, HALF_A_DAY_S = 300, 3800, 200, 43_200.0


def seconds(work: Callable[[], Any], repeats: int = 20) -> float:
    work()
    began_s = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - began_s) / repeats


def predicted_passes() -> str:
    beam_s = one_beam(Path(__file__).parents[1] / "configs/ctoc11/targets.csv", WIDTH)[0]
    model = model_of(api.load_campaign("ctoc11-task1").scenario)
    elements, slots = np.radians([116.0, 60.0, 0.0, 0.0]), int(np.searchsorted(model.layout.edges_s, SPAN_S))
    coasting = zeros(Manoeuvre, model.layout.slot_count)
    leg_s = seconds(lambda: model.detectors[0].find_accesses(in_mean_elements(model, 0, elements, coasting)))
    flown_s, node_s = SUCCESSORS * leg_s / len(coasting), beam_s / (2 * slots * WIDTH)
    return f"The beam ranks a node's successors in {1e6 * node_s:.0f} µs. Flying each takes {1e6 * flown_s:,.0f} µs."


def near_accesses(model: MissionModel) -> str:
    burns = _all_burns(Plan.coasting(model, np.zeros(0)), 0, model.scenario.allowed_fuel_kg)
    linear, targets, due_s = burns.linear, np.arange(len(model.scenario.targets)), model.scenario.tasks[0].due_s
    near = looks_in_reach(linear, 0, targets, due_s, burns.reach())
    plain = passes_within(GroundTrack(linear.trajectory.ephemeris, model.sites(0), 0.0, due_s, True), FARTHEST_KM)
    same = (near["site"][:, None] == plain["site"]) & (np.abs(near["time_s"][:, None] - plain["time_s"]) < SAME_PASS_S)
    found, useless = np.count_nonzero(same.any(axis=1)), np.count_nonzero(~same.any(axis=0))
    return f"Burns can make {len(near)} passes. The widest plain search finds {found} of them, and {useless} others."


def margins_of_samples(model: MissionModel) -> str:
    plan, scenario = Plan.coasting(model, np.zeros(0)), model.scenario
    looks, flight = plan.accesses[0].looks, plan.trajectories[0]
    places, planned = [scenario.targets[site] for site in looks["site"]], Tracks.of(flight.ephemeris)
    events = ReflownLooks(scenario, scenario.satellites[0], places, looks["time_s"])
    samples = planned._replace(states=np.repeat(planned.states, SAMPLES, axis=0))
    own_s = seconds(lambda: events.on(samples, planned)) / SAMPLES
    general_s = seconds(lambda: model.detectors[0].find_accesses(flight).looks)
    return f"`refly` tests a sample's looks in {1e6 * own_s:.0f} µs. Detecting them takes {1e6 * general_s:,.0f} µs."


def trial_coast(model: MissionModel) -> str:
    start, spacecraft, forces = model.start_state(0, np.zeros(0)), model.numerical_fleet[0], model.scenario.forces
    own_s = seconds(lambda: coast(start, HALF_A_DAY_S, forces, spacecraft.drag_area_km2 / spacecraft.mass_kg, 30.0))
    propagator = NumericalPropagator(forces, HALF_A_DAY_S, 30.0, beyond_s=0.0)
    general_s = seconds(lambda: propagator.propagate(spacecraft, start, zeros(Burn, 0)))
    return f"The decoder tries a trim in {1e6 * own_s:.0f} µs. A trajectory takes {1e6 * general_s:,.0f} µs."


def lines() -> Iterator[str]:
    model = model_of(api.load_campaign("starter").scenario)
    yield from (predicted_passes(), near_accesses(model), margins_of_samples(model), trial_coast(model))


if __name__ == "__main__":
    print(*lines(), sep="\n")
