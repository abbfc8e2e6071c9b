"""The design of a constellation as a pygmo problem."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.batch import BatchFitness
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet, carriers_of, cost_of, failures_of
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.settings import MAX_SATELLITES

_LOWER, _UPPER = (-1.0, 0.0, 0.0, 0.0), (1.0, 1.0, 1.0, 1.0)
_WEIGHT_RESOLUTION = 0.01
"""Serving this share of the lightest city's weight more outranks any saving."""


class DesignProblem(BatchFitness):
    """Serve the greatest weight of cities, and then cost the least.

    The decision vector has four genes for each satellite that the budget could buy:

        transfer  below 0: no satellite; from 0 to 1: a place in the catalogue of carriers and their transfers
        height    from the lowest to the highest semi-major axis of that transfer
        date      from its earliest to its latest date, which sets the node
        phase     in turns

    Every vector is a constellation that can be deployed: satellites are taken in order, and one that finds no seat, or
    that the budget does not pay for, is left out. Under a common drift, so is one outside the first's shell.

    The fitness is the cost if all cities are served. Otherwise the weight not served comes first, and the share of
    samples without a good fix gives the steps a slope.
    """

    def __init__(self, scenario: Scenario):
        self.scenario = scenario

    def __deepcopy__(self, memo: dict[int, object]) -> "DesignProblem":
        return self  # it never changes, and pygmo copies it at every turn

    def fitness(self, vector: Floats) -> list[float]:
        scenario, weights = self.scenario, self.scenario.weights
        fleet = fleet_from(scenario, vector)
        failures = failures_of(scenario, fleet)
        missed, cost = weights[failures > 0].sum(), cost_of(scenario, fleet)
        failed_share = (weights * failures).sum() / (weights.sum() * len(scenario.checked_times_s))
        steps = missed / (_WEIGHT_RESOLUTION * weights[weights > 0].min()) * scenario.max_cost
        if not weights[failures == 0].any():
            return [steps + scenario.max_cost * (1.0 + failed_share)]  # until a city is served, saving leads nowhere
        return [steps + cost + scenario.satellite_price * failed_share]

    def get_bounds(self) -> tuple[Floats, Floats]:
        satellites = most_satellites(self.scenario)
        return np.tile(_LOWER, satellites), np.tile(_UPPER, satellites)

    def get_name(self) -> str:
        return "Constellation design"


def most_satellites(scenario: Scenario) -> int:
    """A bound on what the budget buys."""
    seat_prices = [scenario.piggyback_price / scenario.piggyback_seats] * bool(scenario.piggybacks)
    seat_prices += [scenario.launch_price / max(scenario.launch_seats, 1)] * bool(scenario.launch_seats)
    return min(math.floor(scenario.max_cost / (scenario.satellite_price + min(seat_prices)) + 1e-6), MAX_SATELLITES)


def fleet_from(scenario: Scenario, vector: Floats) -> Fleet:
    catalogue = catalogue_of(scenario)
    genes = np.clip(np.reshape(vector, (-1, len(_LOWER))), _LOWER, _UPPER)
    place, height, date, phase = genes[genes[:, 0] >= 0.0].T
    numbers = np.minimum(place * len(catalogue.transfers), len(catalogue.transfers) - 1).astype(np.int64)
    transfers = catalogue.transfers[numbers]
    fleet = Fleet(
        numbers,
        transfers["min_a_km"] + height * (transfers["max_a_km"] - transfers["min_a_km"]),
        transfers["earliest_s"] + date * (transfers["latest_s"] - transfers["earliest_s"]),
        phase * math.tau,
    )
    shells = catalogue.shell_of_transfer[numbers]
    fleet = fleet.only(shells == shells[:1])
    return fleet.only(_with_seats(scenario, carriers_of(scenario, fleet).tolist()))


def vector_from(scenario: Scenario, fleet: Fleet) -> Floats:
    """Satellites for which the vector has no room are left out."""
    catalogue, fleet = catalogue_of(scenario), fleet.only(slice(most_satellites(scenario)))
    transfers = catalogue.transfers[fleet.transfer]
    genes = np.tile(_LOWER, (most_satellites(scenario), 1))
    genes[: fleet.size] = np.transpose(
        [
            (fleet.transfer + 0.5) / len(catalogue.transfers),
            (fleet.a_km - transfers["min_a_km"]) / np.maximum(transfers["max_a_km"] - transfers["min_a_km"], 1e-9),
            (fleet.date_s - transfers["earliest_s"]) / (transfers["latest_s"] - transfers["earliest_s"]),
            fleet.phase_rad / math.tau % 1.0,
        ]
    )
    return np.clip(genes, _LOWER, _UPPER).ravel()


def _with_seats(scenario: Scenario, wanted: list[int]) -> list[int]:
    """Which satellites, wanting those carriers, get a seat within the budget."""
    carriers = catalogue_of(scenario).carriers
    aboard: dict[int, int] = {}
    seated: list[int] = []
    launches = 0
    for satellite, index in enumerate(wanted):
        new = index not in aboard
        launch = new and carriers[index].piggyback is None
        cost = scenario.cost(launches + launch, len(aboard) + new - launches - launch, len(seated) + 1)
        if aboard.get(index, 0) < carriers[index].seats and cost <= scenario.max_cost:
            aboard[index], launches = aboard.get(index, 0) + 1, launches + launch
            seated.append(satellite)
    return seated
