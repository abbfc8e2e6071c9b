"""The transfers to ellipses, which a local search shapes."""

import os
import subprocess
import sys

import pytest

from overflight.problems.constellation.design.catalogue import catalogue_of

PRINT_CATALOGUE = """
from overflight import api
from overflight.problems.constellation.design.catalogue import catalogue_of
print(catalogue_of(api.load_campaign("ctoc9b").scenario).transfers["burn_parameters"].tolist())
"""


def test_both_solvers_reach_the_same_heights(scenario_with):
    ours, scipys = (catalogue_of(scenario_with(transfer_solver=name)).transfers for name in ("nlopt", "scipy"))
    assert ours["elliptic"].any() and ours["elliptic"].tolist() == scipys["elliptic"].tolist()
    assert ours["max_a_km"] == pytest.approx(scipys["max_a_km"], rel=0.005)


def test_the_kernels_of_openblas_change_no_transfer():
    command = [sys.executable, "-P", "-c", PRINT_CATALOGUE]
    own, oldest = (
        subprocess.run(command, env=os.environ | kernels, capture_output=True, check=True).stdout
        for kernels in ({}, {"OPENBLAS_CORETYPE": "Nehalem"})
    )
    assert own.splitlines() == oldest.splitlines() != []
