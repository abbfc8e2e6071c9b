"""Time and memory of one beam, at ten times the width and ten times the targets: python benchmarks/scaling.py"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from cities import write_cities

from overflight import api
from overflight.models.constants import DAY_S
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.beam.budget import budget_for
from overflight.problems.observation.search.beam.partial_plans import Move, SurveyPlanner

CASES = ((200, 300), (200, 3000), (2000, 300))  # targets, and width
ANGLES_DEG = (116.0, 60.0, 0.0, 0.0)
SPAN_S = 14 * DAY_S


def one_beam(targets: Path, width: int) -> tuple[float, int]:
    """The CPU seconds and the peak bytes of planning both satellites' first two weeks."""
    scenario = api.load_campaign("ctoc11-task1", [f"scenario.targets={targets}"]).scenario
    plan, count = Plan.starting(model_of(scenario), np.radians(ANGLES_DEG)), len(scenario.targets)

    def search(width: int) -> None:
        budget = budget_for(plan, 0, 1.0, 0.0)
        planner = SurveyPlanner(0, budget, np.ones(count), 1.0, np.random.default_rng(1))
        planner.moved(planner.judge(plan, SPAN_S), Move(0, [0, 1], 2, width))

    search(1)  # compiles
    began_s = time.process_time()
    search(width)
    cpu_s = time.process_time() - began_s
    tracemalloc.start()  # The beam's kernels allocate nothing, so this sees all of its memory.
    search(width)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return cpu_s, peak_bytes


def table() -> str:
    with tempfile.TemporaryDirectory() as folder:
        measured = [one_beam(write_cities(Path(folder, f"{count}.csv"), count, 1), width) for count, width in CASES]
    lines = ["| Targets | Width | Time (s) | Times the first | Memory (MB) | Times the first |", "|---" * 6 + "|"]
    for (count, width), (cpu_s, peak_bytes) in zip(CASES, measured, strict=True):
        time_cells = f"{cpu_s:.2f} | {cpu_s / measured[0][0]:.1f}"
        memory_cells = f"{peak_bytes / 1e6:.1f} | {peak_bytes / measured[0][1]:.1f}"
        lines.append(f"| {count:,} | {width:,} | {time_cells} | {memory_cells} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table())
