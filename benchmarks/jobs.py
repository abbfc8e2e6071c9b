"""The default search against `beam` alone and `cmaes` alone, on seeded random jobs: python benchmarks/jobs.py [JOB ...]

Each run has one island on one core for the same time, or until it has nothing left to gain.
The job `sandy`, a published case, gets a minute. Every figure is the verifier's.
A rival is ahead if it has the greater score, beyond what `slack_min` may give up for fuel.
"""

import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import strict  # noqa: F401
from random_jobs import write_job

from overflight import api

JOBS, SEEDS, BUDGET_S = (*range(1, 31), "sandy"), (1, 2, 3), 20
SANDY, SANDY_BUDGET_S = Path(__file__).parent / "campaigns/sandy/campaign.yaml", 60
RIVALS = {
    "beam": ["search.islands=[{algorithm: beam}]"],
    "cmaes": ["search.islands=[{algorithm: {name: cmaes, gen: 5}}]", "search.population=20"],
}
HEADINGS = "Job | Satellites | Targets | Objective | Default | Fuel (kg) | Spread | To the bound | `beam` | `cmaes`"
SAME_SCORE = 1e-5


def searched(path: Path, overrides: list[str], seed: int) -> api.Run:
    with tempfile.TemporaryDirectory() as folder:
        budget_s = SANDY_BUDGET_S if path == SANDY else BUDGET_S
        terms = ["search.islands=[{algorithm: auto}]", f"search.budget={budget_s}s", "search.rounds=10000"]
        return api.run(api.load_campaign(path, [*terms, *overrides]), Path(folder, "run"), seed=seed, jobs=1)


def is_ahead(campaign: api.Campaign, rival: api.Verdict, own: api.Verdict) -> bool:
    tasks = campaign.scenario.tasks
    slack = sum(100 * t.weight * t.slack_s / (t.end_s - t.start_s) for t in tasks if t.objective == "earliest")
    lead = rival.score["total"] - own.score["total"] * (1 + SAME_SCORE)
    done = [sum(n for name, n in verdict.figures.items() if name.endswith("_done")) for verdict in (rival, own)]
    buys_fuel = done[0] <= done[1] and own.figures["fuel_kg"] < rival.figures["fuel_kg"]
    return lead > slack * buys_fuel


def gap_to_bound(run: api.Run) -> str:
    """In the fuel where that is what counts, and else in the score. It is negative where the plan beats the bound."""
    fuel_kg, total = run.verdict.figures["fuel_kg"], run.verdict.score["total"]
    scope = f", among {run.bound['scope']}" if run.bound.get("scope") else ""
    if "fuel_kg" in run.bound and fuel_kg:
        return f"{100 * (1 - run.bound['fuel_kg'] / fuel_kg):.1f}% of the fuel{scope}"
    return f"{100 * (1 - total / run.bound['total']):.1f}%{scope}" if run.bound.get("total") else "none"


def lines(jobs: Iterable[int | str]) -> Iterator[str]:
    yield from (f"| {HEADINGS} |", "|---" * 10 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for warming in (2, 6):  # fills the compilation cache
            api.run(api.load_campaign(write_job(warming, Path(folder))), Path(folder, f"{warming}"), rounds=2, jobs=1)
        for job in jobs:
            path = SANDY if job == "sandy" else write_job(int(job), Path(folder))
            own = [searched(path, [], seed) for seed in SEEDS]
            totals, first, scenario = [run.verdict.score["total"] for run in own], own[0], own[0].campaign.scenario
            cells = [job, len(scenario.satellites), len(scenario.targets), scenario.tasks[0].objective]
            cells += [f"{totals[0]:.2f}", f"{first.verdict.figures['fuel_kg']:.3g}"]
            cells += [f"{100 * (1 - min(totals) / (max(totals) or 1)) * any(totals):.1f}%", gap_to_bound(first)]
            for overrides in RIVALS.values():
                try:
                    rival = searched(path, overrides, SEEDS[0])
                except api.InputError:  # cmaes refuses a problem of very many variables
                    cells.append("refuses")
                    continue
                cells.append(
                    f"{rival.verdict.score['total']:.2f}"
                    + " (ahead)" * is_ahead(first.campaign, rival.verdict, first.verdict)
                )
            yield f"| {' | '.join(map(str, cells))} |"


def table() -> str:
    return "\n".join(lines(JOBS))


if __name__ == "__main__":
    for line in lines(sys.argv[1:] or JOBS):
        print(line, flush=True)
