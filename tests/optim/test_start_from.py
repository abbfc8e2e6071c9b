"""Seeding a campaign from an earlier run."""

import shutil

import pytest

from overflight import api

IDLE_ISLANDS = "search.islands=[{count: 2, algorithm: {name: walk, steps: 0}}]"


def test_a_new_search_goes_on_from_the_old_populations_and_needs_them_no_more(toy, finished, unbroken, tmp_path):
    overrides = [f"search.start_from={finished}", IDLE_ISLANDS, "search.population=30"]
    run = api.run(api.load_campaign(toy, overrides), tmp_path / "run", rounds=1, jobs=1)
    old, new = ({row.tobytes() for island in each.state.islands for row in island.vectors} for each in (unbroken, run))
    assert old < new
    assert [island.vectors.shape for island in run.state.islands] == [(30, 6)] * 2
    assert run.verdict == unbroken.verdict

    shutil.rmtree(finished)
    shutil.rmtree(run.folder / "checkpoints")
    assert api.resume(run.folder, jobs=1).files == unbroken.files


def test_in_another_scenario_the_old_vectors_and_solution_are_judged_afresh(toy, unbroken, tmp_path):
    (tmp_path / "centre.txt").write_text("0 0 0 0 0 0")
    overrides = [f"search.start_from={unbroken.folder}", IDLE_ISLANDS, f"scenario.centre={tmp_path / 'centre.txt'}"]
    run = api.run(api.load_campaign(toy, overrides), tmp_path / "run", rounds=1, jobs=1)
    problem, island = run.campaign.family.problem(run.campaign.scenario), run.state.islands[0]
    assert island.fitness.tolist() == [problem.fitness(vector)[0] for vector in island.vectors]
    assert run.verdict.score == {"total": 100}


def test_a_start_that_does_not_fit_is_refused(toy, unbroken, tmp_path):
    (tmp_path / "centre.txt").write_text("0 0")
    overrides = [f"search.start_from={unbroken.folder}", f"scenario.centre={tmp_path / 'centre.txt'}"]
    with pytest.raises(api.InputError, match=r"search.start_from: .* 6 entries, and this scenario's have 2"):
        api.run(api.load_campaign(toy, overrides), tmp_path / "run")
    for start, message in ((tmp_path, "is not a run folder"), (toy, "neither a run folder nor")):
        with pytest.raises(api.InputError, match=message):
            api.run(api.load_campaign(toy, [f"search.start_from={start}"]), tmp_path / "run")
