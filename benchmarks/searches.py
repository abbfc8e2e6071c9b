"""Searches side by side: the beam against stock algorithms, and the archipelago against separate runs.

Every score is the verifier's. `python benchmarks/searches.py` takes 40 minutes on two cores.
"""

import tempfile
from collections.abc import Iterator, Sequence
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

ISLANDS, ROUNDS, SEEDS = 8, 4, (221, 222, 223)
_SAME_CPU_SHARE = 0.97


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


def archipelago_lines() -> Iterator[str]:
    """Unconnected islands are separate runs, of which a run keeps the best. They get as much CPU time."""
    yield "| Seed | Archipelago | CPU (s) | Best of the separate runs | CPU (s) |\n" + "|---" * 5 + "|"
    for seed in SEEDS:
        overrides = [f"search.islands.0.count={ISLANDS}", f"search.seed={seed}"]
        together = searched("ctoc11", [*overrides, "search.topology=fully_connected"], rounds=ROUNDS)
        with tempfile.TemporaryDirectory() as folder:
            campaign = api.load_campaign("ctoc11", [*overrides, "search.topology=unconnected"])
            apart = api.run(campaign, Path(folder, "run"), rounds=ROUNDS)
            while apart.history[-1].cpu_s < _SAME_CPU_SHARE * together.history[-1].cpu_s:
                apart = api.resume(apart.folder, rounds=apart.rounds_done + 1)
        cells = [f"{own.verdict.score['total']:.0f} | {own.history[-1].cpu_s:.0f}" for own in (together, apart)]
        yield f"| {seed} | {' | '.join(cells)} |"


def archipelago_table() -> str:
    return "\n".join(archipelago_lines())


if __name__ == "__main__":
    print(rivals_table(), archipelago_table(), sep="\n\n")
