"""Plot the verified score of runs against their CPU time: python benchmarks/progress.py PICTURE RUN [RUN ...]"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from overflight import api

PUBLISHED_TOTAL = 635


def plot(runs: Sequence[api.Run], picture: Path) -> None:
    figure = Figure(figsize=(7, 3.8), dpi=130, layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="CPU time (s)", ylabel="Verified total")
    for run in runs:
        cpu_s, totals = zip(*((each.cpu_s, each.score["total"]) for each in run.history if each.score), strict=True)
        axes.step(cpu_s, totals, ".-", where="post", label=f"seed {run.campaign.search.seed}")
    axes.axhline(PUBLISHED_TOTAL, color="grey", linestyle="--")
    remark = "Best published: over 16,000,000 CPU s, on the official targets and ships (ours are rebuilt and assumed)"
    axes.text(0.01, PUBLISHED_TOTAL + 8, remark, transform=axes.get_yaxis_transform(), color="dimgrey", fontsize=8)
    axes.grid(alpha=0.3, which="both")
    axes.legend(loc="center right", frameon=False)
    figure.savefig(picture)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("runs", type=Path, nargs="+", metavar="RUN")
    arguments = parser.parse_args()
    plot([api.open_run(folder) for folder in arguments.runs], arguments.picture)
