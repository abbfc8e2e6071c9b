"""Plan random campaigns and check the plans: python benchmarks/random_scenarios.py [SEED ...], by default 1 to 30.

A run falls back on coasting, which would hide a bad search. So the checks are made on the search's own best vector:

1. Decoded, it passes the verifier, and so does the solution that only coasts.
2. It is no worse than coasting, and scores what the mean-element model said.
3. The planned overflights are those that dense sampling of the decoded flight finds, and the other way round.

The search is one round of a narrow beam on one island, in this process. The table gives each solution's total, and
in brackets how many targets it does.
"""

import argparse
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pygmo
import strict  # noqa: F401
from dense_overflights import Overflight, overflights
from random_campaigns import write_campaign

from overflight import api
from overflight.models.constants import Floats
from overflight.models.dates import OutsideTableWarning
from overflight.optim.algorithms import IslandAlgorithm
from overflight.optim.steps import island_steps
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.problems.observation.solution.rows import Action, Row

# How far the two models may disagree. An overflight nearer than this to the swath's edge may count in either.
EDGE_KM, EDGE_SHARE = 1.5, 0.02
SAME_PASS_S = 60.0
SLANT_S_PER_KM = 0.03  # the Earth turns, so a far target is nearest a while before or after it is abeam of the orbit
SCORE_SHARE = 0.005  # trims cost a little fuel, and true looks come a little earlier or later
MOST_SAMPLED = 20  # satellites of a large fleet, since sampling takes seconds for each
WIDTH, POPULATION = 8, 4
COLUMNS = (
    "Seed",
    "Satellites",
    "Coasting",
    "Plan",
    "Mean-element model",
    "Impulses",
    "Overflights",
    "Search (s)",
    "Faults",
)


class Outcome(NamedTuple):
    seed: int
    satellites: int
    coasting: tuple[float, ...]
    planned: tuple[float, ...]
    """Merits: the total, and the targets done."""
    foreseen: float
    """The plan's total in the mean-element model."""
    impulses: int
    """Zero, if the search found nothing better than coasting."""
    overflights: int
    """How many were compared."""
    search_cpu_s: float
    faults: list[str]


def check_seed(seed: int, folder: Path, width: int = WIDTH) -> Outcome:
    with warnings.catch_warnings(action="ignore", category=OutsideTableWarning):
        campaign = api.load_campaign(write_campaign(seed, folder), [one_beam(width)])
        began_s = time.process_time()
        return _check(seed, campaign, search(campaign, seed), time.process_time() - began_s)


def one_beam(width: int) -> str:
    """The override that leaves a campaign one island."""
    return f"search.islands=[{{count: 1, algorithm: {{name: beam, width: {width}}}}}]"


def search(campaign: api.Campaign, seed: int) -> Floats:
    """The best vector after one round of the first island."""
    population = pygmo.population(campaign.family.problem(campaign.scenario), seed=seed)
    for vector in campaign.family.first_vectors(campaign.scenario, POPULATION, seed):
        population.push_back(vector)
    steps = island_steps(campaign)[0]
    population = IslandAlgorithm(steps, tuple({} for _ in steps), seed, 0, 0).evolve(population)
    return population.get_x()[population.best_idx()]


def _check(seed: int, campaign: api.Campaign, vector: Floats, search_cpu_s: float) -> Outcome:
    family, scenario = campaign.family, campaign.scenario
    plan = Plan.from_vector(model_of(scenario), vector)
    solutions = {"coasting": family.baseline(scenario), "plan": family.decode(scenario, vector)}
    verdicts = {name: family.verify(scenario, files or {SOLUTION_NAME: ""}) for name, files in solutions.items()}
    faults = [f"{name}: {verdict.faults[0]}" for name, verdict in verdicts.items() if not verdict.valid]
    coasting, planned, compared = verdicts["coasting"].merit, verdicts["plan"].merit, 0
    foreseen = sum(outcome.score for outcome in plan.outcomes)
    if verdicts["plan"].valid and (files := solutions["plan"]):
        if np.round(planned, 3).tolist() < np.round(coasting, 3).tolist():
            faults.append(f"the plan's merit, {planned}, is below coasting's, {coasting}")
        if planned[0] < (1 - SCORE_SHARE) * foreseen:
            faults.append(f"the plan scores {planned[0]:.2f}, and {foreseen:.2f} in the mean-element model")
        for agrees, what in _compare_overflights(scenario, plan, read_rows(files[SOLUTION_NAME])):
            compared += 1
            faults += [] if agrees else [what]
    impulses = sum(len(np.unique(flight.legs["last_impulse_s"])) - 1 for flight in plan.trajectories)
    return Outcome(
        seed, len(scenario.satellites), coasting, planned, foreseen, impulses, compared, search_cpu_s, faults
    )


def _compare_overflights(scenario: Scenario, plan: Plan, rows: Sequence[Row]) -> Iterator[tuple[bool, str]]:
    """Up to each satellite's last listed look, which is as far as the decoder holds it to the plan."""
    for number, accesses in enumerate(plan.accesses[:MOST_SAMPLED], 1):
        own = [row for row in rows if row.satellite == number]
        until_s = max((row.time_s + SAME_PASS_S for row in own if row.action == Action.LOOK), default=0.0)
        for task in (task for task in scenario.tasks if task.start_s < until_s):
            dense = overflights(scenario, task, own, beyond_km=EDGE_KM)
            fast = [
                (look["time_s"], look["site"]) for look in accesses.looks if task.start_s <= look["time_s"] < task.end_s
            ]
            for time_s, target in fast:
                if task.start_s + SAME_PASS_S < time_s < min(until_s, task.end_s - SAME_PASS_S):
                    agrees = any(_is_same(true, time_s, target) for true in dense)
                    yield agrees, f"satellite {number}: the plan alone sees target index {target} at {time_s:.0f} s"
            for true in dense:
                if true.time_s < until_s and true.clear and true.miss_km < (1 - EDGE_SHARE) * true.swath_km - EDGE_KM:
                    agrees = any(_is_same(true, *look) for look in fast)
                    yield agrees, f"satellite {number}: the mean-element model misses {true}"


def _is_same(true: Overflight, time_s: float, target: int) -> bool:
    return true.target == target and abs(true.time_s - time_s) < SAME_PASS_S + SLANT_S_PER_KM * true.miss_km


def _merit(merit: tuple[float, ...]) -> str:
    return f"{merit[0]:.1f} ({merit[1]:.0f})" if merit else "invalid"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("seeds", type=int, nargs="*", default=range(1, 31))
    parser.add_argument("--width", type=int, default=WIDTH)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the campaigns")
    arguments = parser.parse_args()
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        for seed in arguments.seeds:
            outcome = check_seed(seed, (arguments.keep or Path(scratch)) / str(seed), arguments.width)
            failed += bool(outcome.faults)
            cells = (seed, outcome.satellites, _merit(outcome.coasting), _merit(outcome.planned))
            figures = (
                f"{outcome.foreseen:.1f} | {outcome.impulses} | {outcome.overflights} | {outcome.search_cpu_s:.1f}"
            )
            print("|", " | ".join(map(str, cells)), f"| {figures} | {len(outcome.faults)} |", flush=True)
            for fault in outcome.faults[:3]:
                print(f"seed {seed}: {fault}", file=sys.stderr)
    print(f"\n{len(arguments.seeds) - failed} of {len(arguments.seeds)} passed.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
