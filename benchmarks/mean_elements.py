"""The mean-element model with detection beside heyoka's propagation alone: python benchmarks/mean_elements.py

Both fly half-day legs on the low orbits of benchmarks/propagation.py. Ours starts each leg with an impulse and finds
its looks at CTOC11's 200 targets, in a compiled loop as the search does. Times are CPU times, compilation left out.
The contenders take turns of a few milliseconds, so that whatever else the machine does slows them alike.
heyoka is timed within a metre, as a solution file must be, and within the far greater error of our model.
"""

import functools
import math
import statistics
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from propagation import DRAG_KM2_KG, INCLINATION_RAD, heyoka_leg, starting_states

from overflight import api
from overflight.models.compilation import kernel
from overflight.models.constants import DAY_S, Floats
from overflight.models.detector.leg_accesses import Environment, SiteScreen, new_screens, slot_looks, update_crossings
from overflight.models.forces import ForceModel
from overflight.models.propagator.elements import mean_elements
from overflight.models.propagator.integrator import coast
from overflight.models.propagator.leg import Leg, apsides_km, motion_at, start_leg
from overflight.models.propagator.slots import burn
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.records import Records
from overflight.problems.observation.planning.model import model_of

LEG_S = DAY_S / 2
PHASES = 500  # of each orbit, so that the legs pass different targets and no branch is learnt by heart
LARGEST_IMPULSE_M_S = 5.0

_TOLERANCES = [10.0**-power for power in range(3, 12)]
_TURNS, _HEYOKA_REPEATS = 500, 10  # the median turn counts


class Row(NamedTuple):
    what: str
    cpu_s: float
    """Of one leg."""
    remark: str


class _Contender(NamedTuple):
    what: str
    fly: Callable[[], object]
    legs: int
    remark: str


def rows() -> list[Row]:
    """Ours, for a sensor that looks at any time and for one that needs daylight; then heyoka's."""
    model = model_of(api.load_campaign("ctoc11-task1").scenario)
    contenders = [
        _ours(what, model.detectors[satellite].environments[0], model.fleet[satellite])
        for what, satellite in (("Mean-element model with detection", 1), ("The same, in daylight only", 0))
    ]
    error_km = _our_error_km(model.detectors[1].environments[0].forces)
    contenders += [
        _heyoka(_TOLERANCES, 1e-3, "the loosest within a metre"),
        _heyoka(_TOLERANCES, error_km, f"the loosest within our own error of {error_km:.1f} km"),
        _heyoka([np.finfo(float).eps], math.inf, "its default"),
    ]
    turns = [[_cpu_s(own.fly) / own.legs for own in contenders] for _ in range(_TURNS)]
    return [
        Row(own.what, statistics.median(spans_s), own.remark) for own, *spans_s in zip(contenders, *turns, strict=True)
    ]


def _cpu_s(work: Callable[[], object]) -> float:
    began_s = time.process_time()
    work()
    return time.process_time() - began_s


def _our_error_km(forces: ForceModel) -> float:
    """The root mean square of the misses at a leg's end, against the numerical model."""
    leg, misses_km = np.zeros(1, Leg.dtype)[0], []
    for state in starting_states():
        start_leg(leg, 0.0, mean_elements(tuple(state[:3]), tuple(state[3:]), forces), forces, DRAG_KM2_KG)
        misses_km.append(math.dist(motion_at(leg, LEG_S)[0], coast(state, LEG_S, forces, DRAG_KM2_KG, 5.0)[0][:3]))
    return math.hypot(*misses_km) / math.sqrt(len(misses_km))


def _heyoka(tolerances: Sequence[float], within_km: float, remark: str) -> _Contender:
    (tolerance, fly), states = heyoka_leg(LEG_S, tolerances, within_km), starting_states() * _HEYOKA_REPEATS
    return _Contender(f"heyoka alone, tolerance {tolerance:.1g}", lambda: list(map(fly, states)), len(states), remark)


def _ours(what: str, environment: Environment, spacecraft: Spacecraft) -> _Contender:
    random, states = np.random.default_rng(1), starting_states()
    parents, child = np.zeros(PHASES * len(states), Leg.dtype), np.zeros(1, Leg.dtype)
    parents["mass_kg"] = spacecraft.drag_area_km2 / DRAG_KM2_KG
    for parent, state in zip(parents, states * PHASES, strict=True):
        mean = mean_elements(tuple(state[:3]), tuple(state[3:]), environment.forces)
        mean = mean._replace(raan_rad=random.uniform(0, math.tau), phase_rad=random.uniform(0, math.tau))
        start_leg(parent, 0.0, mean._replace(i_rad=INCLINATION_RAD), environment.forces, DRAG_KM2_KG)
    screens = new_screens(environment, np.arange(len(environment.targets.spans)))
    update_crossings(environment, screens, INCLINATION_RAD, max(apsides_km(leg, 0.0)[1] for leg in parents), LEG_S / 2)
    impulses_m_s = random.uniform(-LARGEST_IMPULSE_M_S, LARGEST_IMPULSE_M_S, len(parents))
    fly = functools.partial(_fly, environment, spacecraft, screens.targets, parents, impulses_m_s, child)
    return _Contender(what, fly, len(parents), f"{fly() / len(parents):.1f} looks a leg")


@kernel
def _fly(
    environment: Environment,
    spacecraft: Spacecraft,
    screen: SiteScreen,
    parents: Records[Leg],
    impulses_m_s: Floats,
    child: Records[Leg],
) -> int:
    looks = 0
    for index in range(len(parents)):
        burn(environment.forces, spacecraft, parents[index], child[0], 0.0, (0.0, impulses_m_s[index], 0.0))
        looks += slot_looks(environment, screen, parents[index], child[0], 0.0, LEG_S)
    return looks


def table(measured: Sequence[Row]) -> str:
    lines = ["| Half a day's leg | Time (µs) | Times the first | |", "|---" * 4 + "|"]
    for what, cpu_s, remark in measured:
        lines.append(f"| {what} | {1e6 * cpu_s:.2f} | {cpu_s / measured[0].cpu_s:.1f} | {remark} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table(rows()))
