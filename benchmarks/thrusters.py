"""Finite burns against impulses, on the jobs of jobs.py: python benchmarks/thrusters.py [JOB ...]

Each job is planned with impulses and with a thruster of 1,000 N, for which the two must agree. Both get the same rounds
on one island.
"""

import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import joblib
import strict  # noqa: F401
from jobs import JOBS, SANDY
from random_jobs import write_job

from overflight import api

ROUNDS, THRUST_N = 3, 1000


def line(job: int | str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path, island = (
            SANDY if job == "sandy" else write_job(int(job), Path(folder)),
            "search.islands=[{algorithm: auto}]",
        )
        impulsive = api.load_campaign(path, [island])
        thrusts = [
            f"scenario.satellites.{k}.thruster.thrust_n={THRUST_N}" for k in range(len(impulsive.scenario.satellites))
        ]
        finite = api.load_campaign(path, [island, *thrusts])
        plans = [api.solve(own, seed=1, rounds=ROUNDS, budget=600, jobs=1) for own in (impulsive, finite)]
    cells = [f"{own.verdict.score['total']:.3f} on {own.verdict.figures['fuel_kg']:.4g}" for own in plans]
    return f"| {job} | {' | '.join(cells)} |"


def lines(jobs: Iterable[int | str]) -> Iterator[str]:
    yield from ("| Job | Impulses | 1,000 N |", "|---" * 3 + "|")
    yield from joblib.Parallel(-1, return_as="generator", batch_size=1)(map(joblib.delayed(line), jobs))


if __name__ == "__main__":
    for own in lines(sys.argv[1:] or JOBS):
        print(own, flush=True)
