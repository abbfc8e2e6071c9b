"""Under a common drift: the best Walker pattern of each size that launches can deploy within the budget."""

import functools
import math
from collections import Counter

import numpy as np

from overflight.models.constants import Floats
from overflight.models.gdop import FIX_SATELLITES
from overflight.models.secular import MeanOrbit, secular_rates
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet, cost_of, failures_of, mid_service_s
from overflight.problems.constellation.design.layout import best_layout, option_table_for
from overflight.problems.constellation.design.problem import most_satellites
from overflight.problems.constellation.design.requirements import wanted_cities
from overflight.problems.constellation.design.transfers import final_orbit
from overflight.problems.constellation.patterns import best_pattern, pattern_orbits
from overflight.problems.constellation.scenario import Scenario

_LAYOUTS, _LAYOUT_STEPS, _SHAPES = 6, 150, 2
_LEAST_SHARE = 0.9  # a pattern with less availability is no start


@functools.lru_cache(maxsize=2)
def walker_fleets(scenario: Scenario) -> list[tuple[float, Fleet]]:
    """Each with its availability. They are on the orbits of the transfers that the best layouts of rings use most."""
    table, rng = option_table_for(scenario, wanted_cities(scenario)), np.random.default_rng(0)
    budgets = np.linspace(0.4, 1.0, _LAYOUTS) * scenario.max_cost
    chosen = [table.options[k].transfer for own in budgets for k in best_layout(table, own, rng, _LAYOUT_STEPS)]
    shapes = Counter(_shape(scenario, transfer) for transfer in chosen)
    found = []
    for shape, _ in shapes.most_common(_SHAPES):
        alike = [k for k in range(len(catalogue_of(scenario).transfers)) if _shape(scenario, k) == shape]
        first, count = _orbit(scenario, alike[0], "earliest_s"), FIX_SATELLITES
        while (count := count + 1) <= most_satellites(scenario):
            share, pattern = best_pattern(scenario, first, count)
            count += round(count * max(_LEAST_SHARE - share, 0.0) / 2)
            fleet = _deployed(scenario, alike, pattern_orbits(pattern, first)) if share >= _LEAST_SHARE else None
            if fleet is not None and cost_of(scenario, fleet) <= scenario.max_cost:
                found.append((share, fleet))
                if not failures_of(scenario, fleet)[wanted_cities(scenario)].any():
                    break
    return found


def _shape(scenario: Scenario, transfer: int) -> tuple[int, float]:
    catalogue = catalogue_of(scenario)
    return int(catalogue.shell_of_transfer[transfer]), float(catalogue.transfers[transfer]["burn_parameters"][0])


def _orbit(scenario: Scenario, transfer: int, date: str) -> MeanOrbit:
    own = catalogue_of(scenario).transfers[transfer]
    return final_orbit(scenario.planet, own, own["max_a_km"], own[date], scenario.construction_s)


def _deployed(scenario: Scenario, transfers: list[int], orbits: Floats) -> Fleet | None:
    """Each launch takes as many of the next satellites as its seats and its dates allow. None if a plane has none."""
    catalogue, first = catalogue_of(scenario), MeanOrbit(*orbits[0])
    records, seats = (
        catalogue.transfers[transfers],
        catalogue.carriers[catalogue.carrier_of_transfer[transfers[0]]].seats,
    )
    _, perigee_rad_s, anomaly_rad_s = own_rates = secular_rates(scenario.planet, *first[:3])
    node_rad_s = secular_rates(scenario.planet, *records[0]["parking"][:3]).raan_rad_s - own_rates.raan_rad_s
    orbits = orbits[np.argsort((orbits[:, 3] - first.raan_rad) * np.sign(node_rad_s) % math.tau, kind="stable")]
    nodes_rad = np.array([[_orbit(scenario, transfer, "earliest_s").raan_rad] for transfer in transfers])
    waits_s = ((orbits[:, 3] - nodes_rad) * np.sign(node_rad_s) + 1e-9) % math.tau / max(abs(node_rad_s), 1e-15)
    dates_s = records["earliest_s"][:, None] + waits_s
    in_time, rows = dates_s <= records["latest_s"][:, None], list[int]()
    while len(rows) < len(orbits):
        counts = np.logical_and.accumulate(in_time[:, len(rows) : len(rows) + seats], axis=1).sum(axis=1)
        if not counts.any():
            return None
        rows += [int(counts.argmax())] * counts.max()
        in_time[rows[-1]] = False
    phases_rad = orbits[:, 4] + orbits[:, 5] + (perigee_rad_s + anomaly_rad_s) * mid_service_s(scenario)
    return Fleet(np.array(transfers)[rows], records["max_a_km"][rows], dates_s[rows, np.arange(len(rows))], phases_rad)
