import csv
import dataclasses
import math

import numpy as np
import pytest

from overflight.models.constants import DAY_S
from overflight.models.looks import Look
from overflight.optim.campaign import load_campaign
from overflight.problems.observation.loading.scenario import revised
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.scenario import Task

OPTICAL, INFRARED = 0, 1


@pytest.fixture(scope="module")
def contest():
    return load_campaign("ctoc11").scenario


@pytest.fixture(scope="module")
def three(contest):
    """Three targets and three ships, with priorities 1, 2 and 5."""

    def ranked(places):
        return tuple(dataclasses.replace(place, priority=p) for place, p in zip(places, (1, 2, 5), strict=False))

    return revised(contest, targets=ranked(contest.targets), routes=ranked(contest.routes))


def task_score(scenario, task, looks, fuel_kg):
    return objective_of(scenario, task).score(looks, fuel_kg)


def look(day, target, satellite=OPTICAL, height_km=300.0):
    return Look(day * DAY_S, satellite, target, height_km)


def test_the_published_task_1_solution_scores_386_6(contest, shared):
    with (shared / "data/ctoc11/published-task1-events.csv").open() as file:
        events = [event for event in csv.DictReader(file) if event["event"] == "obs"]
    # The score needs each look's time and height, and only that the targets differ.
    looks = [look(float(e["t_day"]), n, int(e["sat"]) - 1, float(e["h_km"])) for n, e in enumerate(events)]
    assert task_score(contest, contest.tasks[0], looks, 0.0) == pytest.approx(386.6, abs=0.05)


def test_contest_survey_takes_each_first_look_and_needs_them_all(three):
    looks = [look(1, 0), look(2, 1, INFRARED, 250.0), look(4, 2), look(50, 0, height_km=200.0)]
    assert task_score(three, three.tasks[0], looks, 0.0) == pytest.approx(14 * 60 / 4 * (2 / 5 + 2 / 8 + 2 / 20))
    assert task_score(three, three.tasks[0], looks[:2], 0.0) == 0


def test_contest_survey_done_at_once_is_finite(three):
    assert math.isfinite(task_score(three, three.tasks[0], [look(0, target) for target in range(3)], 0.0))


def test_contest_revisit_takes_the_first_two_looks_and_needs_them_all(three):
    looks = [look(61, 0), look(91, 0, height_km=400.0), look(61, 1), look(94, 1), look(61, 2), look(62, 2), look(91, 2)]
    expected = 4 / (3 * math.sqrt(math.tau)) * (1.5 + 2 * math.exp(-0.5) + 2 * math.exp(-(29**2) / 18))
    assert task_score(three, three.tasks[1], looks, 0.0) == pytest.approx(expected)
    assert task_score(three, three.tasks[1], looks[1:], 0.0) == 0


def test_contest_track_counts_a_ship_never_seen_in_the_imbalance(three):
    looks = [look(181, 0), look(182, 0), look(183, 0), look(184, 1, INFRARED)]
    expected = 10 * 7.6 / ((1 + 0.1 * np.std([3, 1, 0])) * 2)
    assert task_score(three, three.tasks[2], looks, 0.0) == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["survey", "track"])
def test_earliest_counts_time_from_the_tasks_start(three, kind):
    task, looks = Task(kind, "earliest", 10 * DAY_S, 20 * DAY_S, weight=2.0), [look(11, 0), look(12, 1), look(13, 2)]
    assert task_score(three, task, [*looks, look(19, 0)], 400.0) == pytest.approx(200 * 1.7)
    assert task_score(three, task, looks[1:], 400.0) == pytest.approx(200 * (7 + 0.7 / 2) / 8)
    assert task_score(three, task, [], 0.0) == 0


@pytest.mark.parametrize("objective", ["earliest", "least_fuel", "priority"])
def test_one_more_target_outweighs_any_time_or_fuel(three, objective):
    task = Task("survey", objective, 0.0, DAY_S)
    assert task_score(three, task, [look(1, 0), look(1, 2)], 500.0) > task_score(three, task, [look(0, 2)], 0.0)


def test_least_fuel_rewards_the_share_of_fuel_left(three):
    looks = [look(0.5, target) for target in range(3)]
    assert task_score(three, Task("survey", "least_fuel", 0.0, DAY_S), looks, 125.0) == pytest.approx(175)


def test_a_revisit_is_done_within_the_tolerance(three):
    task = Task("revisit", "priority", 0.0, 10 * DAY_S, interval_s=2 * DAY_S, tolerance_s=0.5 * DAY_S)
    looks = [look(1, 0), look(1, 1), look(3.5, 1), look(1, 2), look(3.6, 2)]
    assert task_score(three, task, looks, 500.0) == pytest.approx(100 * 2 / 8)
    pairs = [[look(1, 0), look(1 + days, 0)] for days in (1.4, 1.5, 2.5, 2.6)]
    assert [task_score(three, task, pair, 0.0) > 0 for pair in pairs] == [False, True, True, False]


def test_tracking_by_priority_rewards_further_looks_less(three):
    looks = [*(look(day, 1) for day in range(4)), look(1, 2)]
    assert task_score(three, Task("track", "priority", 0.0, 5 * DAY_S), looks, 0.0) == pytest.approx(2 * 2 + 5)
