"""pygmo's own algorithms against our searches, on a small job: python benchmarks/outside_algorithms.py [one|front]

"one" gives the default search and three stock algorithms the same time on one core, with five seeds. "front" gives
`trade` and NSGA-II the same time on two cores. A front's fuel is the least with which it meets each deadline.
"""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import strict  # noqa: F401

from overflight import api

SEEDS, ONE_S, FRONT_S = range(1, 6), 20, 90
ALGORITHMS = ("auto", *({"name": name, "gen": 100} for name in ("sade", "de1220", "pso_gen")))
DEADLINES_DAYS = (1.5, 2.5, 3.5, 4.5)


def one_objective() -> Iterator[str]:
    yield "| Algorithm | Seeds that see all 10 | Median score | Median fuel (kg) | Fuel when all were first seen (kg) |"
    yield "|---" * 5 + "|"
    campaign = api.load_campaign("disaster-response", {"search.islands.0.count": 1})
    for algorithm in ALGORITHMS:
        own = campaign if algorithm == "auto" else api.load_campaign(campaign, {"search.population": 32})
        histories = [_verdicts(own, algorithm, seed) for seed in SEEDS]
        whole = [[each for each in history if each.figures["task1_targets_done"] == 10] for history in histories]
        score = statistics.median(history[-1].score["total"] for history in histories)
        fuel_kg = statistics.median(history[-1].figures["fuel_kg"] for history in histories)
        first_kg = statistics.median([each[0].figures["fuel_kg"] for each in whole if each] or [float("nan")])
        name = algorithm if algorithm == "auto" else algorithm["name"]
        yield f"| `{name}` | {sum(map(bool, whole))} | {score:.2f} | {fuel_kg:.2f} | {first_kg:.1f} |"


def _verdicts(campaign: api.Campaign, algorithm: object, seed: int) -> list[api.Verdict]:
    runs: list[api.Run] = []
    with tempfile.TemporaryDirectory() as folder:
        api.run(campaign, folder, seed=seed, budget=ONE_S, jobs=1, algorithm=algorithm, progress=runs.append)
    return [run.verdict for run in runs if run.verdict]


def fronts() -> Iterator[str]:
    yield f"| Fuel (kg) by day | {' | '.join(map(str, DEADLINES_DAYS))} |"
    yield "|---" * (len(DEADLINES_DAYS) + 1) + "|"
    with tempfile.TemporaryDirectory() as folder:
        yield _front_line(
            "`trade`", [run.verdict for run in api.trade("disaster-response", Path(folder, "t"), budget=FRONT_S)]
        )
        for seed in SEEDS[:3]:
            run = api.run("disaster-response", Path(folder, str(seed)), seed=seed, budget=FRONT_S, algorithm="nsga2")
            yield _front_line(f"`nsga2`, seed {seed}", [own.verdict for own in run.front])


def _front_line(name: str, verdicts: list[api.Verdict]) -> str:
    points = [(own.figures.get("task1_completion_day", float("inf")), own.figures["fuel_kg"]) for own in verdicts]
    least_kg = (min((kg for day, kg in points if day <= due_day), default=None) for due_day in DEADLINES_DAYS)
    return f"| {name} | {' | '.join('none' if kg is None else f'{kg:.2f}' for kg in least_kg)} |"


def table() -> str:
    return "\n".join([*one_objective(), "", *fronts()])


if __name__ == "__main__":
    for part in sys.argv[1:] or ("one", "front"):
        for line in one_objective() if part == "one" else fronts():
            print(line, flush=True)
