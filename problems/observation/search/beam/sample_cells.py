"""The beam would be slow with all of an area's cells, so it takes a sample. Its plan is judged by all."""

from dataclasses import replace

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.search.beam.rewards import Rewards

_LEAST_SAMPLES = 24
_SAMPLES_PER_SWATH = 3  # across its width
_DEAREST_SHARE = 0.25  # of the samples go to the cells that have been left out most


def on_sample_cells(
    model: MissionModel, task: int, satellite: int, rewards: Rewards, random: np.random.Generator
) -> Rewards:
    """Each sample pays for the wanted cells that are nearest to it."""
    scenario, objective = model.scenario, model.objective(task)
    if (
        not scenario.areas
        or not objective.task.has_sites
        or objective.demand is Demand.GAPS
        or scenario.satellites[satellite].sensor.agility
    ):
        return rewards
    (areas, shares), prices = objective.cells, rewards.model.prices
    wanted = rewards.wanted[prices[rewards.wanted] > 0]
    points = model.sites(task).waypoints
    positions_km = np.column_stack([points["x_km"], points["y_km"], points["z_km"]])
    view = model.detectors[satellite].sensor.cross_track
    swath_km = model.half_swath_km(satellite) * (view.high[0] - view.low[0]) / view.widest
    factors, kept = np.ones(len(prices)), [wanted[areas[wanted] < 0]]
    for area in np.unique(areas[wanted][areas[wanted] >= 0]):
        cells = wanted[areas[wanted] == area]
        samples, nearest = _spread(positions_km[cells], prices[cells] / shares[cells], swath_km, random)
        factors[cells[samples]] = np.bincount(nearest, prices[cells], len(samples)) / prices[cells[samples]]
        kept.append(cells[samples])
    chosen = np.sort(np.concatenate(kept))
    cells_per_sample = max(len(wanted), 1) / max(len(chosen), 1)
    return replace(
        rewards,
        model=rewards.model._replace(prices=prices * factors, per_second=rewards.model.per_second * cells_per_sample),
        earned=(rewards.earned * np.resize(factors, len(rewards.earned))).astype(np.float32),
        wanted=chosen,
        per_stored=rewards.per_stored * cells_per_sample,
        stored=int(np.ceil(rewards.stored / cells_per_sample)),
        looks_to_come=rewards.looks_to_come / cells_per_sample,
        looks_per_place=1 / (shares.mean() * cells_per_sample),
    )


def _spread(positions_km: Floats, values: Floats, swath_km: float, random: np.random.Generator) -> tuple[Ints, Ints]:
    """The samples, and each cell's nearest among them.

    Each is the cell farthest from those before, so that the corners come first, and no swath fits between the samples.
    """
    count = len(values)
    dearest = np.argsort(-values * random.uniform(0.99, 1.0, count))[: round(_DEAREST_SHARE * _LEAST_SAMPLES)]
    samples, nearest, distances_km = list[int](), np.zeros(count, np.int64), np.full(count, np.inf)
    while len(samples) < count and (
        len(samples) < _LEAST_SAMPLES or distances_km.max() > swath_km / _SAMPLES_PER_SWATH
    ):
        samples.append(int(dearest[len(samples)] if len(samples) < len(dearest) else distances_km.argmax()))
        own_km = np.linalg.norm(positions_km - positions_km[samples[-1]], axis=1)
        nearest[own_km < distances_km], distances_km = len(samples) - 1, np.minimum(distances_km, own_km)
    return np.array(samples), nearest
