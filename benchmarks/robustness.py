"""The default search on generated campaigns: python benchmarks/robustness.py [SEED ...], by default 1 to 150.

Each campaign of mixed_campaigns.py gets three rounds of the default algorithm at its full effort: on both default
islands for every fourth seed, and else on one. It fails if a stage does, if the rounds outlast the patience, or if its
file does not verify. Every bound that any round proved is then attacked by the plans of rival_plans.py, and fails if
one within its scope beats it by more than the model's error, or sees a target that was called out of reach.

"Beyond" is the most by which any such plan, the run's own too, uses less fuel than a bound: the model's measured error.
"""

import argparse
import math
import sys
import tempfile
import traceback
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import joblib
import strict  # noqa: F401
from mixed_campaigns import is_mid_size, write_mixed_campaign
from rival_plans import gridded_plans, searched_verdicts

from overflight import api
from overflight.models.dates import OutsideTableWarning
from overflight.problems.observation.claims.bounds import Bound, PlanFigures, Quantity, bounds_in, within_reach
from overflight.problems.observation.search.exact.proof import figures_of

ROUNDS, PATIENCE_S = 3, 900
COLUMNS = ("Seed", "Size", "Total", "CPU (s)", "Bound", "Settled", "Rivals in scope", "Beyond", "Faults")


class Checked(NamedTuple):
    seed: int
    faults: list[str]
    total: float = math.nan
    cpu_s: float = math.nan
    scope: str = "none"
    """Of the printed bound: none, some or all."""
    is_settled: bool = False
    rivals: int = 0
    beyond_share: float = -math.inf

    def line(self) -> str:
        beyond = f"{self.beyond_share:.1%}" if self.beyond_share > -math.inf else ""
        cells = [self.seed, "mid" if is_mid_size(self.seed) else "small", f"{self.total:.3f}", f"{self.cpu_s:.0f}"]
        cells += [self.scope, "yes" * self.is_settled, self.rivals, beyond, "; ".join(self.faults[:2])]
        return f"| {' | '.join(map(str, cells))} |"


def check_seed(seed: int, folder: Path, rounds: int) -> Checked:
    with warnings.catch_warnings(action="ignore", category=OutsideTableWarning):
        overrides = [] if seed % 4 == 0 else ["search.islands=[{algorithm: auto}]"]
        campaign = api.load_campaign(write_mixed_campaign(seed, folder), overrides)
        run = api.run(campaign, folder / "run", seed=seed, rounds=rounds, budget=PATIENCE_S, jobs=1)
        if run.rounds_done < rounds and not run.state.is_settled:
            return Checked(seed, [f"{run.rounds_done} rounds in {PATIENCE_S} s"])
        if run.verdict is None or api.verify(run.folder, run.campaign).score != run.verdict.score:
            return Checked(seed, [f"no valid plan: {run.state.rejection}"])
        scope = "none" if not run.bound else "some" if run.bound["scope"] else "all"
        checked = Checked(seed, [], run.verdict.score["total"], run.state.cpu_s, scope, run.state.is_settled)
        return attacked(run, checked)


def attacked(run: api.Run, checked: Checked) -> Checked:
    scenario, faults = run.campaign.scenario, list[str]()
    bounds = [bound for state in run.state.algorithm_states for bound in bounds_in(state)]
    if run.bound.get("error_percent") == 0:
        total, any_plan = run.bound["total"], (0.0,) * len(scenario.tasks)
        bounds.append(Bound(Quantity.TOTAL, total, total * (1 + 1e-9), total, math.inf, any_plan))
    rivals, beyond = 0, -math.inf
    for name, plan in _valid_plans(run, bounds, faults) if bounds else ():
        covering = [bound for bound in bounds if bound.covers(scenario, plan)]
        rivals += bool(covering) and name != "the run"
        faults += [f"{name} beats {bound} with {plan}" for bound in covering if bound.is_beaten_by(plan)]
        fuels = [bound.figure for bound in covering if bound.quantity is Quantity.FUEL_KG]
        beyond = max([beyond, *(1 - sum(plan.fuels_kg) / least_kg for least_kg in fuels)])
    return checked._replace(faults=faults, rivals=rivals, beyond_share=beyond)


def _valid_plans(run: api.Run, bounds: Sequence[Bound], faults: list[str]) -> Iterator[tuple[str, PlanFigures]]:
    """A plan of the grid is flown numerically, and goes to the verifier if it seems to beat a bound."""
    scenario, scope_m_s = run.campaign.scenario, max(bound.scope_m_s for bound in bounds)
    for name, verdict in [("the run", run.verdict), *searched_verdicts(run, scope_m_s)]:
        if verdict.valid:
            yield name, PlanFigures.of_verdict(scenario, verdict)
    for plan in gridded_plans(run, scope_m_s):
        if plan.penalty:
            continue
        for task, outcome in enumerate(plan.outcomes):
            needed = outcome.objective.needed
            if (outcome.counts.astype(bool) & ~within_reach(scenario, task))[needed].any():
                faults.append(f"the grid does a target of task {task + 1} that is called out of reach")
        figures = figures_of(plan)
        if not any(bound.covers(scenario, figures) and bound.is_beaten_by(figures) for bound in bounds):
            yield "the grid", figures
        elif (verdict := api.decode(run.campaign, plan.vector()).verdict).valid:
            yield "the grid", PlanFigures.of_verdict(scenario, verdict)


def _checked_in(seed: int, folder: Path, rounds: int) -> Checked:
    try:
        return check_seed(seed, folder / str(seed), rounds)
    except Exception as error:  # so that one run lists every seed that fails
        print(f"seed {seed}: {traceback.format_exc()}", file=sys.stderr, flush=True)
        return Checked(seed, [str(error).strip().splitlines()[-1] if str(error).strip() else repr(error)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("seeds", type=int, nargs="*", default=range(1, 151))
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    parser.add_argument("--jobs", type=int, default=-1, help="how many campaigns to run at once")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the campaigns and their runs")
    arguments, results = parser.parse_args(), list[Checked]()
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        tasks = (joblib.delayed(_checked_in)(seed, folder, arguments.rounds) for seed in arguments.seeds)
        for checked in joblib.Parallel(arguments.jobs, return_as="generator_unordered", batch_size=1)(tasks):
            results.append(checked)
            print(checked.line(), flush=True)
    failed, scopes = sum(bool(own.faults) for own in results), [own.scope for own in results]
    print(
        f"\n{len(results) - failed} of {len(results)} passed, {sum(is_mid_size(own.seed) for own in results)} mid-size."
    )
    print(f"{len(scopes) - scopes.count('none')} had a bound, and {scopes.count('all')} of those cover every plan.")
    print(f"No plan is more than {max(own.beyond_share for own in results):.1%} beyond a bound on fuel.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
