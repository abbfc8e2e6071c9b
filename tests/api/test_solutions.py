import csv
import xml.etree.ElementTree as ElementTree

import numpy as np
import pandas as pd
import pygmo
import pytest

from overflight import api

FREE = {"orbit": None, "free_orbit": {"height_km": [500, 560]}}
SEARCHES = {
    "beam": ({}, {"name": "beam", "width": 16, "tries": 1}),
    "exact": ({}, {"name": "exact", "effort": 0.5}),
    "orbits": (FREE, {"name": "orbits", "effort": 0.5}),
    "sade": (FREE, {"name": "sade", "gen": 10}),
}


def test_the_tables_are_the_rows_of_the_csv_export(planned, tmp_path):
    (path,) = api.export(planned, tmp_path / "events.csv", "csv")
    exported = pd.DataFrame(csv.DictReader(path.open(encoding="utf-8-sig")))
    for event, rows in {"burn": planned.burns, "observation": planned.looks, "downlink": planned.contacts}.items():
        ours = pd.DataFrame(rows).drop(columns=["stored_gb", "dwell_s", "cloud_percent"], errors="ignore")
        assert len(ours) > 0
        theirs = exported[exported.event == event][ours.columns].astype(ours.dtypes).reset_index(drop=True)
        pd.testing.assert_frame_equal(ours, theirs, atol=1e-6, rtol=0)
    assert sum(burn.dv_m_s for burn in planned.burns) == pytest.approx(planned.verdict.figures["dv_m_s"])


def test_verify_takes_a_solution_its_files_and_its_export(planned, tmp_path):
    for form in (planned, planned.files, *api.export(planned, tmp_path / "plan.txt")):
        assert api.verify(form, planned.campaign).score == planned.verdict.score


def test_a_solution_shows_itself_briefly_and_keeps_names_as_text(job):
    campaign = api.load_campaign(job({"name": "<b>A"}, targets=[{"name": "<i>&", "lon": 0, "lat": 0}]))
    solution = api.fly(campaign, [api.Burn("<b>A", 600, dv_along_track_m_s=1)]).schedule()
    assert repr(solution).startswith("<Solution: ") and len(repr(solution)) < 160
    shown = ElementTree.fromstring(solution._repr_html_())
    assert "<b>A" in [cell.text for cell in shown.iter("td")]
    assert [title.text for title in shown.iter("title")] == ["<i>&"]


def test_solve_leaves_nothing_behind(job, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    solution = api.solve(job(), algorithm="pso", rounds=1, jobs=1)
    assert list(tmp_path.iterdir()) == []
    assert api.verify(solution, solution.campaign).valid


@pytest.mark.parametrize("search", SEARCHES)
def test_a_plan_of_any_search_comes_back_from_its_vector(job, search):
    satellite, algorithm = SEARCHES[search]
    campaign = api.load_campaign(job(satellite), "search.islands.0.count=1")
    solution = api.solve(campaign, algorithm=algorithm, rounds=1, jobs=1)
    assert solution.verdict.score["total"] > 30
    assert api.decode(campaign, api.encode(campaign, solution)) == solution
    vector, (least, most) = api.encode(campaign, solution.files), api.problem(campaign).get_bounds()
    assert (least <= vector).all() and (vector <= most).all()
    again = api.decode(campaign, vector).verdict
    assert again.score == pytest.approx(solution.verdict.score, abs=1e-5)
    assert again.figures["fuel_kg"] == pytest.approx(solution.verdict.figures["fuel_kg"], abs=1e-9)


def test_a_run_from_a_solution_file_never_ends_worse(planned, tmp_path, cli):
    (path,) = api.export(planned, tmp_path / "plan.txt")
    starts = {"file": path, "solution": planned, "vector": api.encode(planned.campaign, path)}
    for name, start in starts.items():
        run = api.run(planned.campaign, tmp_path / name, algorithm="pso", start=start, rounds=1, jobs=1)
        assert run.verdict.score["total"] >= planned.verdict.score["total"] - 1e-5 * (name == "vector")
        assert min(run.history[0].island_fitness) < 0.2 - planned.verdict.score["total"]
    done = cli("run", tmp_path / "file", "--out", tmp_path / "again", "--set", f"search.start_from={path}", "--jobs", 1)
    assert done.returncode == 0, done.stderr
    assert api.open_run(tmp_path / "again").verdict.score["total"] >= planned.verdict.score["total"]


def test_a_start_keeps_its_score_where_less_fuel_would_win_within_the_slack(job, tmp_path):
    soonest = api.solve(job(tasks=[{"kind": "survey", "days": 2, "slack_min": 0}]), rounds=1, jobs=1)
    patient = job(tasks=[{"kind": "survey", "days": 2, "slack_min": 1400}])
    run = api.run(patient, tmp_path / "run", start=soonest.files, rounds=1, jobs=1)
    assert run.verdict.score["total"] >= soonest.verdict.score["total"]
    cheaper = api.verify(run.folder / "alternatives" / "less-fuel", patient)
    assert cheaper.figures["fuel_kg"] < run.verdict.figures["fuel_kg"]


def test_a_start_that_is_not_valid_is_refused_before_a_folder_is_made(planned, job, tmp_path):
    with pytest.raises(api.InputError, match="start is no valid solution of this campaign: line 1"):
        api.run(job({"dry_kg": 90}), tmp_path / "run", start=planned)
    assert not (tmp_path / "run").exists()


def test_the_fitness_prefers_less_fuel_at_the_same_score(planned):
    campaign, last_s = planned.campaign, planned.contacts[-1].time_s
    wasteful = api.fly(campaign, [*planned.burns, api.Burn("A", max(last_s + 300, 169_000), 0, 0, 10)]).schedule()
    assert wasteful.verdict.score == pytest.approx(planned.verdict.score)
    lean, fat = (api.problem(campaign).fitness(api.encode(campaign, own.files))[0] for own in (planned, wasteful))
    assert lean + 1e-3 < fat < lean + 100 * 10 / (2 * 1440)


def test_evaluate_agrees_with_the_verifier_and_makes_the_objectives(planned):
    campaign, verdict = planned.campaign, planned.verdict
    figures = api.evaluate(campaign, vector := api.encode(campaign, planned))
    names = ("fuel_kg", "dv_m_s", "task1_completion_day", "task1_targets_done")
    assert figures == pytest.approx([verdict.score["total"], *(verdict.figures[name] for name in names)], abs=1e-3)
    problem = api.problem(campaign, objectives=["score", "fuel_kg"], constraints=[lambda own: own.dv_m_s - 5])
    assert (problem.get_nobj(), problem.get_nic()) == (2, 1)
    assert problem.fitness(vector).tolist() == [-figures.score, figures.fuel_kg, figures.dv_m_s - 5]
    coasting = api.evaluate(campaign, np.zeros(len(vector)))
    assert coasting.targets_done < 3 and coasting.completion_day >= 2 * (3 - coasting.targets_done)


@pytest.mark.parametrize(
    ("objectives", "message"),
    [(["fuel"], "'fuel' is neither a function nor a figure. Did you mean 'fuel_kg'"), ([str], "str returned")],
)
def test_a_wrong_objective_is_named(planned, objectives, message):
    with pytest.raises(api.InputError, match=message):
        pygmo.population(api.problem(planned.campaign, objectives=objectives), 1)


def test_the_smooth_problem_has_no_cliff_at_any_bound(planned):
    problem = api.problem(planned.campaign, objectives=["fuel_kg"], smooth=True)
    genes = pygmo.population(problem, 1, seed=3).champion_x * 0.7
    for place in range(len(genes)):
        for bound, inward in zip(problem.get_bounds(), (1e-9, -1e-9), strict=True):
            at, near = (np.r_[genes[:place], bound[place] + step, genes[place + 1 :]] for step in (0, inward))
            if place % 4:  # A delay that reaches the end of its slot drops the burn.
                assert problem.fitness(at) == pytest.approx(problem.fitness(near), abs=1e-6)
    assert api.evaluate(planned.campaign, genes).fuel_kg == problem.fitness(genes)[0]
    assert api.decode(planned.campaign, genes).verdict.figures["fuel_kg"] == pytest.approx(
        problem.fitness(genes)[0], rel=0.05
    )
    assert api.evaluate(planned.campaign, np.full(len(genes), 0.2)).fuel_kg == 0


@pytest.mark.parametrize("keywords", [{}, {"task": 1}, {"smooth": True, "objectives": ["score", "fuel_kg"]}])
def test_a_batch_has_the_fitness_of_its_vectors(planned, keywords):
    problem = api.problem(planned.campaign, **keywords)
    population = pygmo.population(problem, 5, seed=1)
    assert problem.has_batch_fitness()
    assert pygmo.bfe()(problem, population.get_x().ravel()).tolist() == population.get_f().ravel().tolist()
