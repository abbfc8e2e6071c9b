"""Which carriers to take and where their planes go, before any phase is chosen.

Satellites evenly spaced in a ring are seen in nearly constant numbers, so a ring is judged by the mean number in view
at a few cities and hours. With the rings' phases unknown, the chance of a gap at one of these goes as the product of
each ring's mean of exp(−β × number in view). A layout is good if the sum of these products is small.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import DAY_S, Floats, Ints, Planet
from overflight.models.secular import MeanOrbit, secular_rates, state_after
from overflight.problems.constellation.design.arrays import Singles
from overflight.problems.constellation.design.catalogue import Carrier, catalogue_of
from overflight.problems.constellation.design.fleet import NO_FLEET, Fleet
from overflight.problems.constellation.design.transfers import final_orbit
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.settings import MAX_SATELLITES

RING_SEATS = 8
"""A larger carrier fills several rings."""

_NODE_STEP_RAD = math.radians(8)
_MOST_DATES = 24
_RING_SPACINGS = (0.25, 0.5, 0.8)
"""For a carrier of several rings: the shares of the construction time that lie between the first and the last."""
_CITIES = 6
_DAYS = 4
_HOURS = 24
_RING_POINTS = 36
_STEEPNESS = 0.7  # β
_DEPTH_SHARES = (0.0005, 0.0035)
"""A ring starts this share below its transfer's highest orbit, which leaves room for any phase a month on."""
_LAYOUT_NOISE = 0.05
_LAYOUT_TEMPERATURE = 0.05
"""At first, a layout whose chance of a gap is greater by about this share is taken all the same."""
_MOST_TAKEN_OUT = 3
_EDGE = 0.06
"""A point of a ring fades out of view over this much of the cosine of its distance, which hides the points' spacing."""


class CarrierOption(NamedTuple):
    """One way to use a carrier."""

    carrier: int
    transfer: int
    dates_s: tuple[float, ...]
    """One a ring."""


class OptionTable(NamedTuple):
    options: tuple[CarrierOption, ...]
    carriers: Ints
    prices: Floats
    """With every seat taken."""
    seats: Ints
    shells: Ints
    factors: Singles
    """By city and hour, and option: the factor by which the option cuts the chance of a gap."""


def spread_cities(ups: Floats, count: int) -> Ints:
    """Up to `count` of the unit vectors `ups`, each as far as can be from those before. The edges come first."""
    nearness = (ups * ups.mean(axis=0)).sum(axis=1)
    chosen: list[int] = []
    for _ in range(min(count, len(ups))):
        chosen.append(int(nearness.argmin()))
        to_last = (ups * ups[chosen[-1]]).sum(axis=1)
        nearness = np.maximum(nearness, to_last) if len(chosen) > 1 else to_last
        nearness[chosen] = np.inf
    return np.array(chosen)


def option_table_for(scenario: Scenario, cities: Ints) -> OptionTable:
    """Every option, judged for serving `cities`."""
    return _option_table(scenario, tuple(cities[spread_cities(scenario.ups[cities], _CITIES)].tolist()))


@functools.lru_cache(maxsize=4)
def _option_table(scenario: Scenario, cities: tuple[int, ...]) -> OptionTable:
    catalogue = catalogue_of(scenario)
    days = np.array(scenario.service_days)
    days = days[np.unique(np.linspace(0, len(days) - 1, _DAYS).round().astype(int))]
    hours = np.arange(_HOURS)[:, None] + np.arange(len(days)) / len(days)
    times_s = ((days - 1 + hours / _HOURS) * DAY_S).ravel()
    ups = scenario.ups[list(cities)]
    samples = _Samples(ups, times_s, scenario.sidereal_rad(times_s), scenario.mask_rad, _STEEPNESS)
    options = [
        option for index, carrier in enumerate(catalogue.carriers) for option in _options(scenario, index, carrier)
    ]
    factors = np.ones((len(options), len(samples.ups) * len(times_s)), np.float32)
    for option, row in zip(options, factors, strict=True):
        transfer, seats = catalogue.transfers[option.transfer], catalogue.carriers[option.carrier].seats
        for date_s, size in zip(option.dates_s, _ring_sizes(seats), strict=True):
            orbit = final_orbit(scenario.planet, transfer, transfer["max_a_km"], date_s, scenario.construction_s)
            _apply_ring(scenario.planet, orbit, size, samples, row)
    carrier_indices = np.array([option.carrier for option in options])
    seats_of = np.array([carrier.seats for carrier in catalogue.carriers])[carrier_indices]
    carrier_prices = np.array([carrier.price for carrier in catalogue.carriers])[carrier_indices]
    prices = carrier_prices + seats_of * scenario.satellite_price
    shells = catalogue.shell_of_transfer[[option.transfer for option in options]]
    return OptionTable(tuple(options), carrier_indices, prices, seats_of, shells, np.ascontiguousarray(factors.T))


def gap_chance(table: OptionTable, chosen: list[int]) -> float:
    return float(table.factors[:, chosen].prod(axis=1, dtype=np.float64).mean())


def filled(table: OptionTable, chosen: list[int], budget: float, rng: np.random.Generator, noise: float) -> list[int]:
    """Add the options that gain most for their price, with that `noise`, while `budget` pays for a whole one."""
    chosen = list(chosen)
    while True:
        allowed = (table.prices <= budget - table.prices[chosen].sum() + 1e-9) & ~np.isin(
            table.carriers, table.carriers[chosen]
        )
        allowed &= table.seats <= MAX_SATELLITES - table.seats[chosen].sum()
        if table.shells.any():
            allowed &= table.shells == (table.shells[chosen[0]] if chosen else rng.choice(np.unique(table.shells)))
        if not allowed.any():
            return chosen
        gaps = table.factors[:, chosen].prod(axis=1, dtype=np.float64)
        left = _weighted_sums(table.factors, (gaps / gaps.sum()).astype(np.float32))
        gain_per_price = -np.log(left) / table.prices * (1.0 + noise * rng.standard_normal(len(left)))
        chosen.append(int(np.where(allowed, gain_per_price, -np.inf).argmax()))


def best_layout(table: OptionTable, budget: float, rng: np.random.Generator, steps: int) -> list[int]:
    """Options that cost at most `budget` together, found by taking a few out and filling up again, `steps` times."""
    best = current = filled(table, [], budget, rng, _LAYOUT_NOISE)
    least = chance = gap_chance(table, current)
    for step in range(steps):
        kept = list(rng.permutation(current)[rng.integers(_MOST_TAKEN_OUT) + 1 :])
        trial = filled(table, kept, budget, rng, _LAYOUT_NOISE * rng.random())
        trial_chance = gap_chance(table, trial)
        if trial_chance < chance * math.exp(_LAYOUT_TEMPERATURE * (1.0 - step / steps) * rng.exponential()):
            current, chance = trial, trial_chance
        if chance < least:
            best, least = current, chance
    return best


def rings_of(scenario: Scenario, option: CarrierOption, rng: np.random.Generator) -> Fleet:
    """Every seat of an option, evenly spaced in rings of random phase, a little below the highest orbit."""
    catalogue = catalogue_of(scenario)
    transfer, fleet = catalogue.transfers[option.transfer], NO_FLEET
    a_km = max(transfer["max_a_km"] * (1.0 - rng.uniform(*_DEPTH_SHARES)), transfer["min_a_km"])
    for date_s, size in zip(option.dates_s, _ring_sizes(catalogue.carriers[option.carrier].seats), strict=True):
        phases_rad = math.tau * (np.arange(size) + rng.random()) / size
        ring = Fleet(np.full(size, option.transfer), np.full(size, a_km), np.full(size, date_s), phases_rad)
        fleet = fleet.joined(ring)
    return fleet


def option_like(table: OptionTable, satellites: Fleet) -> int:
    """The option that is most like what the satellites of one carrier do."""
    transfer, date_s = np.bincount(satellites.transfer).argmax(), satellites.date_s.mean()
    alike = [index for index, option in enumerate(table.options) if option.transfer == transfer]
    return min(alike, key=lambda index: abs(np.mean(table.options[index].dates_s) - date_s))


def _ring_sizes(seats: int) -> list[int]:
    rings = math.ceil(seats / RING_SEATS)
    return [(seats + ring) // rings for ring in range(rings)]


def _options(scenario: Scenario, index: int, carrier: Carrier) -> list[CarrierOption]:
    options = []
    rings = len(_ring_sizes(carrier.seats))
    for number in carrier.transfers:
        transfer = catalogue_of(scenario).transfers[number]
        first_s, span_s = transfer["earliest_s"], transfer["latest_s"] - transfer["earliest_s"]
        if rings > 1:
            patterns = [0.5 + spacing * np.linspace(-0.5, 0.5, rings) for spacing in _RING_SPACINGS]
        else:
            a_km, e, i_rad = transfer["parking"][:3]
            rates = (
                secular_rates(scenario.planet, size_km, e, i_rad).raan_rad_s for size_km in (a_km, transfer["max_a_km"])
            )
            dates = min(1 + int(np.ptp(list(rates)) * span_s / _NODE_STEP_RAD), _MOST_DATES)
            patterns = list((np.arange(dates)[:, None] + 0.5) / dates)
        options += [CarrierOption(index, number, tuple(first_s + span_s * shares)) for shares in patterns]
    return options


class _Samples(NamedTuple):
    ups: Floats
    times_s: Floats
    sidereal_rad: Floats
    mask_rad: float
    steepness: float


@compiled
def _apply_ring(planet: Planet, orbit: MeanOrbit, size: int, samples: _Samples, factors: Singles) -> None:
    """Multiply `factors`, by city and time, by the ring's mean of exp(−β × number in view)."""
    points, edges = np.empty((3, _RING_POINTS)), np.empty(_RING_POINTS)
    for point in range(_RING_POINTS):
        at_point = MeanOrbit(orbit.a_km, orbit.e, orbit.i_rad, 0.0, orbit.argp_rad, math.tau * point / _RING_POINTS)
        x, y, z = state_after(planet, at_point, 0.0)[:3]
        radius_km = math.sqrt(x * x + y * y + z * z)
        points[0, point], points[1, point], points[2, point] = x / radius_km, y / radius_km, z / radius_km
        edges[point] = math.cos(math.acos(planet.radius_km / radius_km * math.cos(samples.mask_rad)) - samples.mask_rad)
    one = math.exp(-samples.steepness)
    raan_rad_s = secular_rates(planet, orbit.a_km, orbit.e, orbit.i_rad).raan_rad_s
    for time in range(len(samples.times_s)):
        turn_rad = samples.sidereal_rad[time] - orbit.raan_rad - raan_rad_s * samples.times_s[time]
        cos_turn, sin_turn = math.cos(turn_rad), math.sin(turn_rad)
        for city in range(len(samples.ups)):
            up_x, up_y, z = samples.ups[city]
            x, y = up_x * cos_turn - up_y * sin_turn, up_x * sin_turn + up_y * cos_turn
            seen = 0.0
            for point in range(_RING_POINTS):
                cosine = x * points[0, point] + y * points[1, point] + z * points[2, point]
                seen += min(max(0.5 + (cosine - edges[point]) * (1.0 / _EDGE), 0.0), 1.0)
            factors[city * len(samples.times_s) + time] *= _mean_factor(seen * size / _RING_POINTS, one)


@kernel
def _mean_factor(in_view: float, one: float) -> float:
    """The mean of exp(−β × number) when the number is one of the two whole ones around `in_view`."""
    whole = int(in_view)
    return one**whole * (1.0 - (in_view - whole) * (1.0 - one))


@compiled
def _weighted_sums(factors: Singles, weights: Singles) -> Singles:
    """weights @ factors, summed in a fixed order and on one thread."""
    sums = np.zeros(factors.shape[1], np.float32)
    for cell in range(len(factors)):
        weight, row = weights[cell], factors[cell]
        for option in range(len(row)):
            sums[option] += weight * row[option]
    return sums
