"""Algorithms, objectives and families that are not ours, on the islands."""

import csv
import json
import math

import numpy as np
import pygmo
import pytest

from overflight import api


def disc(algorithm=None, **keys):
    search = {"islands": [{"count": 2, "algorithm": algorithm}]} if algorithm else {}
    return {"problem": "disc", "scenario": keys, "search": search}


def test_a_stock_algorithm_sees_every_town_and_then_saves_fuel(tmp_path):
    overrides = {"scenario.tasks.0.objective": "least_fuel", "search.islands.0.count": 1}
    verdicts, campaign = [], api.load_campaign("starter", overrides)
    algorithm, note = pygmo.algorithm(pygmo.sade(gen=40)), lambda run: verdicts.append(run.verdict)
    api.run(campaign, tmp_path / "run", algorithm=algorithm, rounds=6, jobs=1, progress=note)
    fuels_kg = [own.figures["fuel_kg"] for own in verdicts if own and own.figures["task1_targets_done"] == 10]
    assert fuels_kg[-1] < 0.8 * fuels_kg[0]


@pytest.mark.parametrize("is_object", [True, False], ids=["from Python", "by entry point"])
def test_an_algorithm_of_ones_own_resumes_exactly(outside, toy, tmp_path, is_object):
    algorithm = outside.Jitter(trials=20) if is_object else {"name": "jitter", "trials": 20}
    unbroken = api.run(toy, tmp_path / "unbroken", algorithm=algorithm, rounds=3, jobs=2)
    api.run(toy, tmp_path / "stopped", algorithm=algorithm, rounds=1, jobs=1)
    if is_object:
        with pytest.raises(api.InputError, match=r"Jitter, was given from Python.*resume\(folder, algorithm="):
            api.resume(tmp_path / "stopped", rounds=3)
    resumed = api.resume(tmp_path / "stopped", rounds=3, jobs=1, algorithm=algorithm if is_object else None)
    assert resumed.solution == unbroken.solution
    assert unbroken.history[-1].score["total"] > unbroken.history[0].score["total"]
    assert resumed.state.islands[0].algorithms[0]["own/turns"] == 3


def test_a_class_that_no_worker_can_import_runs_too(toy):
    assert api.solve(toy, algorithm=pygmo.algorithm(Centring()), rounds=1, jobs=1).verdict.valid


class Centring:
    def evolve(self, population):
        population.set_x(population.worst_idx(), population.get_x().mean(axis=0))
        return population


def test_a_search_algorithm_of_another_package_keeps_its_state(outside, toy, tmp_path):
    run = api.run(toy, tmp_path / "run", algorithm="counting", rounds=2, jobs=1)
    assert run.state.islands[0].algorithms[0]["own/rounds"].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (lambda own: own.Forgetful(), "Forgetful.evolve returned None"),
        (lambda own: "forgetful", "forgetful.evolve returned None"),
        (lambda own: own.Hoarding, r"Hoarding.state\['archive'\] is a dict"),
        (lambda own: own.Jitter, r"Jitter is a class. Give an instance"),
        (lambda own: len, "is no pygmo algorithm"),
        (lambda own: {"name": "jitter", "trails": 3}, "jitter can't be set up.*trails"),
        (lambda own: "absent", "'absent' can't be imported from outside_package:Absent"),
        (lambda own: "jiter", "Did you mean 'jitter'"),
        (lambda own: pygmo.nsga2(), "NSGA-II can't run so.*multiobjective"),
    ],
)
def test_a_mistake_in_an_algorithm_is_named_before_a_folder_is_made(outside, toy, tmp_path, algorithm, message):
    with pytest.raises(api.InputError, match=message):
        api.run(toy, tmp_path / "run", algorithm=algorithm(outside))
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("algorithm", [{"name": "sade", "gen": 60}, {"name": "nlopt", "solver": "slsqp"}])
def test_a_family_with_a_constraint_ends_on_it(outside, algorithm):
    assert api.solve(disc(algorithm), jobs=1).verdict.score["distance"] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("name", ["nsga2", "moead"])
def test_a_family_with_two_objectives_ends_in_a_front(outside, tmp_path, name):
    run = api.run(disc({"name": name, "gen": 40}, objectives=2), tmp_path / "run", jobs=1)
    points = np.array([own.files["solution.txt"].split() for own in run.front], float)
    assert len(points) > 10
    assert 0.97 < np.median(np.hypot(*points.T)) <= np.hypot(*points.T).max() <= 1 + 1e-6
    assert np.ptp(np.arctan2(points[:, 1], points[:, 0])) > 0.8 * math.pi / 2
    assert (run.folder / "front.csv").read_text().startswith("objective_1,objective_2,")


def test_two_objectives_are_refused_to_an_algorithm_for_one_before_a_folder_is_made(outside, tmp_path):
    with pytest.raises(api.InputError, match=r"sade can't run so.*Multiple objectives"):
        api.run(disc(objectives=2), tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_nsga2_ends_in_a_verified_front_of_time_against_fuel_as_trade_does(job, tmp_path, cli):
    campaign = job(tasks=[{"kind": "survey", "days": 3}])
    run = api.run(campaign, tmp_path / "run", algorithm={"name": "nsga2", "gen": 40}, rounds=1, jobs=1)
    (run.folder / "front.csv").unlink()
    resumed = cli("resume", run.folder, "--rounds", 3, "--jobs", 1)
    assert "Fuel (kg)" in resumed.stdout and (run.folder / "trade.html").is_file()
    rows = list(csv.DictReader((run.folder / "front.csv").open()))
    assert list(rows[0]) == ["completion_day", "fuel_kg", "dv_m_s", "burns", "run"]
    days, fuels_kg = np.array([[row["completion_day"], row["fuel_kg"]] for row in rows], float).T
    assert len(rows) > 1 and (np.diff(days) > 0).all() and (np.diff(fuels_kg) < 0).all()
    assert {row["run"] for row in rows} == {f"front/{path.name}" for path in (run.folder / "front").iterdir()}
    for row, day, fuel_kg in zip(rows, days, fuels_kg, strict=True):
        figures = api.verify(run.folder / row["run"], campaign).figures
        assert (figures["task1_completion_day"], figures["fuel_kg"]) == pytest.approx((day, fuel_kg))
    assert len(json.loads(cli("status", run.folder, "--json").stdout)["front"]) == len(rows)
    assert cli("report", run.folder / rows[0]["run"], "-o", tmp_path / "point.html").returncode == 0


def test_objectives_that_no_algorithm_takes_are_refused(cli):
    result = cli("check", "starter", "--set", "search.objectives=[score, fuel_kg]")
    assert result.returncode == 2 and "no island has an algorithm for several objectives" in result.stderr


def test_trade_gives_the_runs_of_its_front(job, tmp_path):
    runs = api.trade(job({"sensor": {"half_angle_deg": 50}, "fuel_kg": 0}), tmp_path / "front", jobs=1)
    assert [run.solution.verdict.figures["task1_targets_done"] for run in runs] == [3]
    assert (tmp_path / "front" / "trade.html").is_file()


def test_an_objective_of_ones_own_is_searched_exported_and_reported(outside, job, tmp_path, cli):
    campaign = api.load_campaign(job(tasks=[{"kind": "survey", "days": 2, "objective": "freshness"}]))
    run = api.run(api.load_campaign(campaign, "search.islands.0.count=1"), tmp_path / "run", rounds=1, jobs=1)
    points = sum(10 * 0.9 ** (look.time_s / 86400) for look in run.solution.looks)
    assert run.verdict.score["total"] == pytest.approx(points - run.verdict.figures["fuel_kg"])
    for objective in ("earliest", "least_fuel"):
        ours = api.solve(job(tasks=[{"kind": "survey", "days": 2, "objective": objective}]), rounds=1, jobs=1)
        assert run.verdict.score["total"] >= api.verify(ours, campaign).score["total"] - 0.01
    assert run.bound == {}
    assert cli("export", run.folder, "-o", tmp_path / "plan.csv", "--format", "csv").returncode == 0
    assert cli("report", run.folder, "-o", tmp_path / "plan.html").returncode == 0


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ("freshnes", "objective: unknown objective 'freshnes'. Did you mean 'freshness'"),
        ("shapeless", "must be a subclass of overflight.api.Objective"),
        ("wordless", r"'wordless' \(Wordless\): score returned None"),
    ],
)
def test_a_mistake_in_an_objective_is_named(outside, job, objective, message):
    campaign = job({"sensor": {"half_angle_deg": 50}}, tasks=[{"kind": "survey", "days": 2, "objective": objective}])
    with pytest.raises(api.InputError, match=message):
        api.solve(campaign, rounds=1, jobs=1)
