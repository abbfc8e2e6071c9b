"""A mission's manoeuvres as trajectories, and those as accesses."""

import functools
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.detector import Accesses, Detector, Given
from overflight.models.propagator.burns import Burn, Manoeuvre
from overflight.models.propagator.element_set import Sgp4Propagator
from overflight.models.propagator.mean_element import MeanTrajectory
from overflight.models.propagator.numerical import NumericalTrajectory, states_along
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records, viewed, zeros
from overflight.problems.observation.planning.model import MissionModel

_REMEMBERED = 64  # most of a search's plans differ in a satellite or two


def propagate(model: MissionModel, vector: Floats, last_task: int = -1) -> list[Trajectory]:
    """By the propagator that the vector's switch names. Mean elements are flown only to the end of `last_task`."""
    layout, (elements, manoeuvres) = model.layout, model.layout.unpack(vector)
    if layout.is_open_loop(vector):
        return [numerically(model, k, elements, layout.open_loop_burns(own)) for k, own in enumerate(manoeuvres)]
    return [
        in_mean_elements(model, k, elements, own[: layout.task_slots[last_task].stop])
        for k, own in enumerate(manoeuvres)
    ]


def in_mean_elements(
    model: MissionModel, satellite: int, elements: Floats, manoeuvres: Records[Manoeuvre] | None = None
) -> MeanTrajectory:
    """With no manoeuvres, it is the satellite as it starts."""
    planned = zeros(Manoeuvre, 0) if manoeuvres is None else manoeuvres
    spacecraft, start = model.fleet[satellite], model.start_state(satellite, elements)
    if len(spacecraft.commitments.frozen):  # It starts as if it had always been on the orbit that they lead to.
        arcs = [arc for arc in _coasting(model, satellite).trajectory.arcs if not arc.burn_s]
        after = next((arc for arc in arcs if arc.start_s >= spacecraft.commitments.last_frozen_s), arcs[-1])
        start = states_along(model.scenario.forces, [after], np.zeros(1))[0]
    return model.mean_element.propagate(spacecraft, start, planned)


def numerically(model: MissionModel, satellite: int, elements: Floats, burns: Records[Burn]) -> NumericalTrajectory:
    if not len(burns) and satellite not in model.layout.free:
        return _coasting(model, satellite).trajectory
    return _remembered_trajectory(model, satellite, model.start_state(satellite, elements).tobytes(), burns.tobytes())


def find_accesses(model: MissionModel, trajectories: Sequence[Given]) -> tuple[Accesses[Given], ...]:
    return tuple(accesses_of(model, satellite, own) for satellite, own in enumerate(trajectories))


def accesses_of(model: MissionModel, satellite: int, trajectory: Given) -> Accesses[Given]:
    if isinstance(trajectory, MeanTrajectory):
        return model.detectors[satellite].find_accesses(trajectory)
    if (coasting := model.coasting.get(satellite)) and coasting.trajectory is trajectory:
        return cast(Accesses[Given], coasting)
    return _remembered_accesses(model.detectors[satellite], trajectory)


def _coasting(model: MissionModel, satellite: int) -> Accesses[NumericalTrajectory]:
    if satellite not in model.coasting:
        scenario, spacecraft = model.scenario, model.numerical_fleet[satellite]
        body, end_s = scenario.satellites[satellite], scenario.tasks[-1].end_s
        if scenario.follows_sgp4 and body.element_set:
            flown = Sgp4Propagator(scenario.epoch, end_s).as_coast(spacecraft, body.element_set, scenario.forces)
        else:
            flown = model.numerical.propagate(spacecraft, np.array(body.start), zeros(Burn, 0))
        model.coasting[satellite] = model.detectors[satellite].find_accesses(flown)
    return model.coasting[satellite]


@functools.lru_cache(maxsize=_REMEMBERED)
def _remembered_trajectory(model: MissionModel, satellite: int, start: bytes, burns: bytes) -> NumericalTrajectory:
    asked = viewed(Burn, np.frombuffer(burns).copy())
    return model.numerical.propagate(model.numerical_fleet[satellite], np.frombuffer(start).copy(), asked)


@functools.lru_cache(maxsize=_REMEMBERED)
def _remembered_accesses(detector: Detector, trajectory: Trajectory) -> Accesses[Any]:
    return detector.find_accesses(trajectory)
