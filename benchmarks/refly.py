"""`refly`'s time, and its probabilities against direct flights: python benchmarks/refly.py RUN [--samples N]

`refly` flies each sample of the errors in the numerical model. Here the same samples are also flown one by one in
the high-fidelity model, which takes about half a second for each satellite and day.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import strict  # noqa: F401

from overflight import api
from overflight.problems.observation.refly.reflight import ReflightRequest, high_fidelity_flights
from overflight.problems.observation.refly.result import Errors
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("run", type=Path)
    parser.add_argument("--samples", type=int, default=60)
    options = parser.parse_args()
    began_s = time.perf_counter()
    command = [Path(sys.executable).with_name("overflight"), "refly", options.run, "--jobs", "1"]
    subprocess.run(command, check=True, capture_output=True)
    print(f"The command, on one core: {time.perf_counter() - began_s:.0f} s")

    run, request = api.open_run(options.run), ReflightRequest(options.samples, 1, Errors(), exact_start=False)
    assert run.files
    rows = read_rows(run.files[SOLUTION_NAME])
    parts, relays = high_fidelity_flights(
        run.campaign.scenario, rows, request, lambda _, tasks: [task() for task in tasks]
    )
    print("\n| Satellite | Day | Probability | By direct flights | Spread of the margin (km) | Apart by up to (km) |")
    print("|---" * 6 + "|")
    for part in parts:
        samples = part.draw(request, range(options.samples))
        own, direct = part.sampled(samples, relays), [part.flown(relays, sample) for sample in samples]
        holds, margins_km = (np.concatenate([getattr(one, key) for one in direct]) for key in ("holds", "margin_km"))
        for event, row in enumerate(part.events):
            print(
                f"| {row.satellite} | {row.time_s / 86400:.2f} | {own.holds[:, event].mean():.1%} | "
                f"{holds[:, event].mean():.1%} | {margins_km[:, event].std():.2f} | "
                f"{np.abs(own.margin_km - margins_km)[:, event].max():.3f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
