"""Machines differ in their cores, processors and libraries."""

import json

import numpy as np
import pytest

from overflight import api
from overflight.optim.settings import SearchSettings


def test_auto_is_fixed_when_the_run_starts(toy, tmp_path, cli):
    keys = "--set=search.islands=[{count: auto, algorithm: walk}]"
    assert "one island a core" in cli("check", toy, keys).stdout
    started = cli("run", toy, keys, "--out", tmp_path / "run", "--jobs", 3, "--rounds", 1)
    assert "3 islands" in started.stderr
    assert "count=auto" not in started.stderr
    resumed = api.resume(tmp_path / "run", rounds=2, jobs=1)
    assert resumed.campaign.search.islands[0].count == len(resumed.history[-1].island_fitness) == 3


@pytest.mark.parametrize(("cores", "counts"), [(1, [1, 2, 1]), (7, [3, 2, 2]), (5000, [499, 2, 499])])
def test_auto_shares_the_cores_that_other_islands_leave(cores, counts):
    search = SearchSettings(islands=[{"count": count, "algorithm": "sade"} for count in ("auto", 2, "auto")])
    assert [island.count for island in search.filling(cores).islands] == counts


@pytest.mark.parametrize("count", ["all", 0, 1.5, "true"])
def test_another_count_is_refused(toy, count):
    with pytest.raises(api.InputError, match=r"count: .* is neither a whole number from 1 to 1000 nor auto"):
        api.load_campaign(toy, [f"search.islands.0.count={count}"])


def test_idle_cores_get_a_hint(toy, tmp_path, cli):
    keys = "--set=search.islands=[{algorithm: walk}]"
    result = cli("run", toy, keys, "--out", tmp_path / "run", "--jobs", 2, "--rounds", 1)
    assert "Only 1 of 2 cores get an island" in result.stderr


def test_a_resume_warns_of_other_libraries_only(finished, cli):
    assert "Warning" not in cli("resume", finished, "--rounds", 5, "--jobs", 1).stderr
    manifest = json.loads((finished / "run.json").read_text())
    assert manifest["machine"]["libraries"]["numpy"] == np.__version__
    manifest["machine"]["libraries"]["numpy"], manifest["machine"]["processor"] = "1.0", "Abacus"
    (finished / "run.json").write_text(json.dumps(manifest))
    result = cli("resume", finished, "--rounds", 6, "--jobs", 1)
    assert result.returncode == 0
    assert "processor: Abacus, now " in result.stderr
    assert f"numpy: 1.0, now {np.__version__}" in result.stderr
