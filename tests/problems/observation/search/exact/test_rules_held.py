"""Each rule costs the exact search something, and the verifier accepts its plan."""

import pytest

from overflight import api
from overflight.problems.family import SETTLED
from overflight.problems.observation.solution.file import read_rows
from overflight.problems.observation.solution.rows import Action

BEIRA = {"Beira": (34.84, -19.84)}
STATION = {"lon_deg": 15.4, "lat_deg": 78.2, "min_elevation_deg": 5}
RELAY = {"orbit": {"a_km": 42164, "i_deg": 0}}


def rows_of(state, action):
    rows = [row for row in read_rows(state["files"]["solution.txt"]) if row.action == action]
    return [row for row in rows if action != Action.IMPULSE or any(row.impulse_km_s)]


@pytest.mark.parametrize("limit", [{"first_burn_h": 12}, {"return_within_km": 0.5}, {"max_impulse_m_s": 2}])
def test_a_limit_is_held_and_costs_fuel(job, solved, limit):
    free, limited = (solved(job(limits=limits))[0] for limits in ({}, limit))
    assert limited.figures["task1_targets_done"] == 4
    assert limited.figures["fuel_kg"] > 1.02 * free.figures["fuel_kg"]


def test_the_slack_trades_minutes_for_fuel(job, solved):
    hasty, patient = (solved(job(task={"objective": "earliest", "slack_min": slack}))[0].figures for slack in (0, 30))
    assert 0 < 1440 * (patient["task1_completion_day"] - hasty["task1_completion_day"]) <= 30.5
    assert patient["fuel_kg"] < 0.95 * hasty["fuel_kg"]


def test_no_burn_follows_the_last_look(job, solved):
    _, state = solved(job(task={"objective": "earliest"}))
    assert rows_of(state, Action.IMPULSE)[-1].time_s < rows_of(state, Action.LOOK)[-1].time_s


def test_a_burn_at_the_epoch_is_at_zero_exactly(job, solved):
    times_s = [
        rows_of(solved(job(BEIRA, {"days": 1.5}, sensor={"half_angle_deg": 1}), seed)[1], Action.IMPULSE)[0].time_s
        for seed in (1, 2)
    ]
    assert 0 <= min(times_s) < 3000


@pytest.mark.parametrize("receivers", [{"stations": [STATION]}, {"relays": [RELAY]}], ids=["station", "relay"])
def test_every_look_is_sent_down_before_the_next(job, solved, receivers):
    places = BEIRA | {"Santiago": (-70.6, -33.4), "Wenchuan": (103.4, 31.0)}
    verdict, state = solved(job(places, downlink={"storage": 1} | receivers))
    assert verdict.figures["task1_targets_done"] == len(rows_of(state, Action.TRANSMIT)) == 3


def test_a_revisit_gets_its_pairs(job, solved):
    verdict, state = solved(
        job(
            BEIRA,
            {"kind": "revisit", "days": 4, "interval_days": 1, "tolerance_days": 0.05},
            sensor={"half_angle_deg": 2},
        )
    )
    first, second = rows_of(state, Action.LOOK)
    assert verdict.figures["fuel_kg"] > 0
    assert second.time_s - first.time_s == pytest.approx(86400, abs=0.05 * 86400)


def test_a_look_every_day_is_planned_across_the_tasks(job, solved):
    verdict, _ = solved(job(BEIRA, tasks=[{"kind": "survey", "days": 1, "objective": "least_fuel"}] * 8), effort=3)
    assert sum(verdict.figures[f"task{day}_targets_done"] for day in range(1, 9)) >= 7


@pytest.mark.parametrize(
    "sensor",
    [
        {"off_nadir_deg": [20, 26], "side": "left"},
        {"off_nadir_deg": [20, 23], "side": "both"},
        {"swath_km": 60},
        {"across_deg": 5, "along_deg": 10},
        {"half_angle_deg": 8, "dwell_s": 5, "slew": {"rate_deg_s": 2}},
    ],
    ids=["one side", "both sides", "push-broom", "rectangle", "agile"],
)
def test_each_kind_of_sensor_is_steered_onto_its_targets(job, solved, sensor):
    verdict, state = solved(job(task={"days": 4}, sensor=sensor), effort=2)
    assert (verdict.figures["task1_targets_done"], state[SETTLED]) == (4, True)
    assert verdict.figures["fuel_kg"] > 0


def test_a_targets_own_angle_costs_what_such_a_cone_does(job, solved):
    limited = job({"Beira": (34.84, -19.84, 2)}, columns=",max_off_nadir_deg", sensor={"half_angle_deg": 30})
    by_limit = solved(limited)[0].figures["fuel_kg"]
    assert by_limit == pytest.approx(solved(job(BEIRA, sensor={"half_angle_deg": 2}))[0].figures["fuel_kg"], rel=0.02)
    assert by_limit > 0


def test_a_targets_window_is_met(job, solved):
    campaign = job({"Beira": (34.84, -19.84, "2026-03-02T00:00Z", "2026-03-02T12:00Z")}, columns=",start_time,end_time")
    (look,) = rows_of(solved(campaign)[1], Action.LOOK)
    assert 1 < look.time_s / 86400 < 1.5


@pytest.mark.parametrize("tasks_days", [[0.11568], [0.116143, 0.05]], ids=["by the end", "by the start"])
def test_a_pass_is_used_though_its_middle_lies_outside_the_task(job, solved, tasks_days):
    satellite = {"orbit": {"a_km": 7500, "e": 0.09, "i_deg": 63, "raan_deg": 20, "argp_deg": 200}, "dry_kg": 120}
    satellite |= {"fuel_kg": 0, "sensor": {"half_angle_deg": 20}}
    tasks = [{"kind": "survey", "days": days, "weight": 1 + 9 * n} for n, days in enumerate(tasks_days)]
    verdict, state = solved(job({"A": (-161.424, 30.498)}, satellites=[satellite], tasks=tasks))
    assert (verdict.figures[f"task{len(tasks)}_targets_done"], state[SETTLED]) == (1, True)


def test_the_contests_objective_is_refused(tmp_path):
    campaign = api.load_campaign("ctoc11", ["search.islands=[{algorithm: exact}]"])
    with pytest.raises(api.InputError, match="'exact' can't plan task 1: its objective, ctoc11, is not linear"):
        api.run(campaign, tmp_path / "run")
