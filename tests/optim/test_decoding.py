import math
import re

import numpy as np

from overflight import api
from overflight.optim.decoding import DecodingAttempt, candidates, with_attempts
from overflight.optim.state import IslandState, RunState


def island(*fitness, tag=0):
    return IslandState(np.array([[value, tag] for value in fitness], float), np.array(fitness, float), ())


def valid(merit):
    return DecodingAttempt({"solution.txt": str(merit)}, api.Verdict(valid=True, merit=(merit,)))


INVALID = DecodingAttempt({"solution.txt": "bad"}, api.Verdict(valid=False, faults=("too low",), merit=(999.0,)))


def chosen_fitness(islands, state, count):
    return [candidate.fitness for candidate in candidates(islands, state, count)]


def test_candidates_are_the_best_distinct_vectors_with_a_finite_fitness():
    islands = [island(3, 1, math.inf), island(1, 2), island(2, tag=1)]
    assert chosen_fitness(islands, RunState(), 2) == [1, 2]
    assert chosen_fitness(islands, RunState(), 9) == [1, 2, 3]


def test_only_what_is_new_and_beats_the_verified_best_is_decoded(toy):
    islands = [island(1, 2, 3, 4, 5)]
    chosen = candidates(islands, RunState(), 3)
    state = with_attempts(api.load_campaign(toy), RunState(), chosen, [INVALID, valid(10), valid(20)])
    assert (state.best.files, state.best.fitness, state.rejection) == ({"solution.txt": "20"}, 3, "too low")
    assert chosen_fitness(islands, state, 9) == []
    assert chosen_fitness([*islands, island(2.5, 3.5)], state, 9) == [2.5]


def test_an_invalid_solution_is_never_written(toy, cli, tmp_path):
    overrides = ["--set=scenario.max_first=-9", "--set=scenario.has_baseline=false"]
    result = cli("run", toy, "--out", tmp_path / "run", "--jobs", 1, "--rounds", 2, *overrides)
    assert result.returncode == 1
    assert "No valid solution has been found" in result.stdout
    assert "is too great" in result.stdout
    assert not (tmp_path / "run" / "solution.txt").exists()
    assert cli("export", tmp_path / "run", "-o", tmp_path / "best.txt").returncode == 1
    assert '"best": null' in cli("status", tmp_path / "run", "--json").stdout


def test_when_every_candidate_fails_the_baseline_stands(toy, cli, tmp_path, forgiving):
    result = cli("run", toy, "--out", tmp_path / "run", "--jobs", 1, "--set=scenario.decode_raises=true")
    assert result.returncode == 0
    assert re.search(r"Warning: decoding failed on island \d in round 1: ZeroDivisionError: an odd cand", result.stderr)
    assert "nothing better than not manoeuvring" in result.stdout
    assert (tmp_path / "run" / "solution.txt").read_text() == "0.0\n" * 6
