"""Each stage of the searches, switched off in turn: python benchmarks/stages.py [beam] [exact] [orbits]

One island of the search runs in this process, on campaigns in which the stage could pay, with and without it. The
effort is counted and not timed, so a stage that is off leaves its work to the others. Scores and fuel are the
verifier's. Runs are paired by seed. A stage pays if the mean loss without it, in score, fuel or CPU time, is more
than the standard deviation of that loss over the seeds.

These are the means with and without a stage, on the campaign where it matters most:

- exact, annealing: 101.8 and 67.0 points on job 18
- exact, the whole fleet: 6.32 and 6.83 kg on disaster-response
- exact, branching in neighbourhoods: 7.2 and 12.2 kg on job 29
- exact, cliques of conflicts: bounds of 52.5 and 89.6 on job 24, whose plan scores 52.1
- exact, leaps: 148.3 and 130.9 points on night-lights
- exact, damping the burns: 3.1 and 9.7 CPU seconds on job 3
- orbits, patterns: 71 and 68 points on ctoc13c with six satellites and no fuel
- orbits, undelivered looks: 91.7 and 60.8 points with one free satellite and a polar station
- orbits, slew conflicts: 64.2 and 56.8 points on imaging-orders with a slow free camera
- beam, sampling an area's cells: 4.1 and 20 CPU seconds on flood-mapping

Some stages gain less than the seeds differ, and stay for another reason. Restoring the inclination, and planning a
last block or a spoilt task again, each save a task that would else score nothing. No move but that of shared planes
turns a plane that several satellites share.
"""

import functools
import itertools
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import pygmo
import strict  # noqa: F401
from random_jobs import write_job

from overflight import api
from overflight.problems.family import NOMINEE
from overflight.problems.observation.search.beam.first_guess import _narrow_plan
from overflight.problems.observation.search.beam.halving import halved
from overflight.problems.observation.search.beam.plane_changes import PlaneChanges
from overflight.problems.observation.search.beam.tuning import BeamTuning
from overflight.problems.observation.search.exact.whole_fleet import FleetSearch
from overflight.problems.observation.search.orbits.fleet import OrbitFleet

SEEDS, POPULATION = (1, 2, 3, 4), 4
ROUNDS = {"beam": 1, "exact": 2, "orbits": 2}
_LEAST_LOSSES = np.array([1e-3, 1e-2, 0.1])  # shares of score, fuel and CPU time: less is rounding or noise
_SEARCH = "overflight.problems.observation.search"
_AGILE = "half_angle_deg: 35, dwell_s: 60, slew: {rate_deg_s: 0.3, settle_s: 30}"


def _fleet(count: int, sensor: str, days: float, planes: Sequence[str] = ("null",)) -> list[str]:
    """Overrides for `count` free satellites with no fuel, in each of the named planes."""
    rest = f"count: {count}, dry_kg: 100, fuel_kg: 0, sensor: {{{sensor}}}"
    fleet = ", ".join(f"{{free_orbit: {{height_km: [500, 800], plane: {plane}}}, {rest}}}" for plane in planes)
    return [f"scenario.satellites=[{fleet}]", f"scenario.tasks.0.days={days}"]


VARIANTS = {
    "six free satellites": ("ctoc13c", ["scenario.satellites.0.count=6", "scenario.satellites.0.fuel_kg=0"]),
    "three shared planes": ("ctoc13c", _fleet(3, "half_angle_deg: 30", days=2, planes="abc")),
    "a free agile camera": ("imaging-orders", _fleet(1, _AGILE, days=0.5)),
    "a free satellite with stations": (
        "wildfire",
        [
            "scenario.common_drift=false",
            "scenario.tasks=[{kind: survey, days: 1, objective: priority}]",
            *_fleet(1, "half_angle_deg: 20", days=1),
            "scenario.downlink={storage: 30, stations: [{lon_deg: 15.4, lat_deg: 78.2}]}",
        ],
    ),
}
_JOBS = ("disaster-response", *(f"job {number}" for number in (2, 9, 17, 18, 21, 29)))
_SURVEY, _CONTEST, _WATCHES = ("ctoc11-task1",), ("ctoc11",), ("six free satellites",)
_NO_REPLANS = BeamTuning(last_block_replans=0)


class Stage(NamedTuple):
    name: str
    campaigns: Sequence[str]
    target: str
    """What is replaced to switch it off, within the search's package."""
    stand_in: Any


def _giving(value: Any) -> Callable[..., Any]:
    return lambda *_, **__: value


def _giving_argument(place: int) -> Callable[..., Any]:
    return lambda *arguments, **_: arguments[place]


def _first_planes(planner: Any, best: Any) -> Any:
    return _narrow_plan(planner, best.plan.cut(0), best.deadline_s), best.plan.elements[None, :]


def _one_tail(planner: Any, partial: Any, cut: int, width: int, _: int, shortlist: Any) -> Any:
    with mock.patch.object(planner, "tuning", replace(planner.tuning, starts_per_try=1)):
        return halved(planner, partial, cut, width, 1, shortlist)


def _never_agile(fleet: OrbitFleet, satellite: int, member: Any = OrbitFleet._member) -> Any:
    return member(fleet, satellite)._replace(is_agile=False)


STAGES = {
    "beam": [
        Stage("Comparing planes", _SURVEY, "first_guess._best_planes", _first_planes),
        Stage("Successive halving", _SURVEY, "surveys.halved", _one_tail),
        Stage("Best responses", _SURVEY, "surveys.best_responses", _giving_argument(1)),
        Stage("Exchanges of passes", _SURVEY, "algorithm.BeamSearch.tuning", BeamTuning(moves=0)),
        Stage("Growing prices", _SURVEY + _CONTEST, "stages.Pricing", _giving(None)),
        Stage("Plane changes", _SURVEY, "replanning._plane_turns", _giving(PlaneChanges(0.0, 0.0))),
        Stage("Restoring the inclination", _CONTEST, "closing.with_inclination_restored", _giving_argument(0)),
        Stage("The working orbit", _CONTEST, "rolling.working_orbit", _giving(None)),
        Stage("Pacing the delta-v", _CONTEST, "replanning.Pacing", _giving(None)),
        Stage("Planning the last block again", _CONTEST, "algorithm.BeamSearch.tuning", _NO_REPLANS),
        Stage("Planning a spoilt task again", _CONTEST, "algorithm._first_spoilt_task", _giving(None)),
        Stage("Learning the price of delta-v", _SURVEY, "partial_plans.SurveyPlanner.learn", _giving(None)),
        Stage("Sampling an area's cells", ("flood-mapping",), "replanning.on_sample_cells", _giving_argument(3)),
    ],
    "exact": [
        Stage("Annealing", _JOBS, "algorithm.search_by_annealing", _giving(False)),
        Stage("Leaps", ("night-lights",), "algorithm.search_sooner", _giving(None)),
        Stage("The whole fleet", _JOBS, "algorithm.search_whole_fleet", _giving(FleetSearch(next_kg=np.inf))),
        Stage("Branching in neighbourhoods", _JOBS, "algorithm.search_neighbourhood", lambda *own: _idle(*own)),
        Stage("Cliques of conflicts", ("job 22", "job 24"), "selection.conflict_cliques", _giving([])),
        Stage("Damping the burns", ("job 3", "job 5"), "burn_program.BurnProgram.damp", _giving(None)),
    ],
    "orbits": [
        Stage("Patterns", _WATCHES, "algorithm.search_patterns", _giving(None)),
        Stage("Shared planes", ("three shared planes",), "algorithm.search_elements", _giving(None)),
        Stage("Slew conflicts", ("a free agile camera",), "fleet.OrbitFleet._member", _never_agile),
        Stage("Undelivered looks", ("a free satellite with stations",), "fleet.new_screens", _giving(None)),
    ],
}


def _idle(planner: Any, _: Any, most_passes: float) -> float:
    planner.effort.spent_s += 0.01  # so that a round ends where annealing has nothing to do
    return most_passes


def campaign_named(name: str, folder: Path) -> api.Campaign:
    if name.startswith("job "):
        return api.load_campaign(write_job(int(name.split()[1]), folder))
    return api.load_campaign(*VARIANTS.get(name, (name, [])))


def searched(search: str, name: str, seed: int) -> tuple[float, float, float]:
    """The score, the fuel in kg, and the CPU seconds."""
    with tempfile.TemporaryDirectory() as folder:
        campaign = campaign_named(name, Path(folder))
    family, scenario, state, started_s = campaign.family, campaign.scenario, {}, time.process_time()
    kind, population = family.algorithms()[search], pygmo.population(api.problem(campaign), seed=seed)
    own = kind.first_vectors(scenario, POPULATION)
    for vector in family.first_vectors(scenario, POPULATION, seed) if own is None else own:
        population.push_back(vector)
    for round_index in range(ROUNDS[search]):
        algorithm = kind(kind.options_model(), 100 * seed + round_index, 0, round_index, state)
        population, state = algorithm.evolve(population), algorithm.state
    cpu_s, best = time.process_time() - started_s, population.get_x()[np.argmin(population.get_f())]
    verdict = api.decode(campaign, state.get(NOMINEE, best)).verdict
    return (verdict.score["total"], verdict.figures["fuel_kg"], cpu_s) if verdict.valid else (0.0, 0.0, cpu_s)


@functools.cache
def with_all_stages(search: str, name: str) -> np.ndarray:
    searched(search, name, 0)  # fills the compilation cache
    return np.array([searched(search, name, seed) for seed in SEEDS])


def lines(search: str) -> Iterator[str]:
    for stage in STAGES[search]:
        for name in stage.campaigns:
            whole = with_all_stages(search, name)
            with mock.patch(f"{_SEARCH}.{search}.{stage.target}", stage.stand_in):
                without = np.array([searched(search, name, seed) for seed in SEEDS])
            losses = (without - whole) * (-1, 1, 1)
            pays = losses.mean(axis=0) > np.maximum(losses.std(axis=0, ddof=1), _LEAST_LOSSES * whole.mean(axis=0))
            figures = [f"{whole[:, k].mean():.4g}, {without[:, k].mean():.4g}" + "*" * int(pays[k]) for k in range(3)]
            yield f"| `{search}` | {stage.name} | {name} | {' | '.join(figures)} |"


def table(searches: Sequence[str] = tuple(STAGES)) -> Iterator[str]:
    """Each cell has the mean with the stage, and the mean without. A star marks where it pays."""
    heading = ["| Search | Stage | Campaign | Score | Fuel (kg) | CPU (s) |", "|---" * 6 + "|"]
    return itertools.chain(heading, *map(lines, searches))


if __name__ == "__main__":
    for line in table(sys.argv[1:] or tuple(STAGES)):
        print(line, flush=True)
