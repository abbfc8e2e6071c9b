"""Searches side by side: the beam against stock algorithms, and the archipelago against its parts.

Every score is the verifier's. `python benchmarks/searches.py` takes half an hour on two cores.
"""

import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

import strict  # noqa: F401

from overflight import api

RIVAL_CAMPAIGNS = ("ctoc11-task1", "disaster-response")
RIVAL_BUDGET_S = 60
RIVALS = {
    "`beam`": ["search.islands=[{count: 2, algorithm: beam}]"],
    "`sade`": ["search.islands=[{count: 2, algorithm: {name: sade, gen: 20}}]", "search.population=20"],
    "`cmaes`": ["search.islands=[{count: 2, algorithm: {name: cmaes, gen: 5}}]", "search.population=20"],
}

ISLANDS, ROUNDS, SEEDS = 4, 4, (1, 2, 3, 4, 5)
RESTARTS = 10  # take about the CPU time of the others, as each scouts the planes anew


def narrow_islands(count: int, polish: bool = True) -> str:
    beam = f"{{name: beam, width: 32, growth: 0, tries: 1, polish: {str(polish).lower()}}}"
    return f"search.islands=[{{count: {count}, algorithm: {beam}}}]"


ARRANGEMENTS = {
    "The archipelago": (ROUNDS, [narrow_islands(ISLANDS), "search.topology=fully_connected"]),
    "Without migration": (ROUNDS, [narrow_islands(ISLANDS), "search.topology=unconnected"]),
    "Without the polish": (ROUNDS, [narrow_islands(ISLANDS, polish=False), "search.topology=fully_connected"]),
    f"{RESTARTS} restarts": (1, [narrow_islands(RESTARTS)]),
}


def searched(name: str, overrides: Sequence[str], **stopping: float) -> api.Run:
    with tempfile.TemporaryDirectory() as folder:
        return api.run(api.load_campaign(name, overrides), Path(folder, "run"), **stopping)


def rivals_table() -> str:
    lines = ["| Campaign | Algorithm | Score | Targets seen | Rounds |", "|---" * 5 + "|"]
    searched(RIVAL_CAMPAIGNS[1], [], rounds=1)  # fills the compilation cache
    for name in RIVAL_CAMPAIGNS:
        for rival, overrides in RIVALS.items():
            run = searched(name, overrides, budget=RIVAL_BUDGET_S)
            score, seen = run.verdict.score["total"], run.verdict.figures["task1_targets_done"]
            lines.append(f"| `{name}` | {rival} | {score:.1f} | {seen:.0f} | {run.rounds_done} |")
    return "\n".join(lines)


def arrangements_table() -> str:
    lines = ["| Search | Mean W1 | By seed | CPU (s) |", "|---" * 4 + "|"]
    for what, (rounds, overrides) in ARRANGEMENTS.items():
        runs = [searched("ctoc11-task1", overrides, rounds=rounds, seed=seed) for seed in SEEDS]
        scores, cpu_s = [run.verdict.score["total"] for run in runs], [run.history[-1].cpu_s for run in runs]
        by_seed = ", ".join(f"{score:.0f}" for score in scores)
        lines.append(f"| {what} | {statistics.mean(scores):.0f} | {by_seed} | {statistics.mean(cpu_s):.0f} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(rivals_table(), arrangements_table(), sep="\n\n")
