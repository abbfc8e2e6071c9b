"""What a verdict says of valid solutions, of other programs' files, and of files that make no sense."""

import json
import math
import subprocess
import sys

import pytest

from overflight.models.constants import DAY_S
from overflight.optim.campaign import load_campaign
from overflight.problems.observation.solution.events import list_events
from overflight.problems.observation.solution.file import read_rows
from overflight.problems.observation.verifier.faults import MOST_FAULTS_LISTED
from overflight.problems.observation.verifier.verdict import verify

OPTICAL, INFRARED = 1, 2


@pytest.fixture
def survey(mission):
    """One task of two days, in which two targets are seen after a burn."""
    mission.change(tasks=mission.scenario.tasks[:1])
    mission.burn(INFRARED, 10.0, along_m_s=10)
    mission.look(INFRARED, DAY_S / 4)
    mission.look(INFRARED, DAY_S / 2)
    mission.transmit(INFRARED, DAY_S)
    return mission


def test_score_and_figures_of_a_whole_survey(survey):
    survey.change(time_factor=1.2)
    verdict = survey.assert_valid()
    first, second = (0.8 * (5 - 0.01 * (math.hypot(*row.position_km) - 6378.137)) for row in survey.rows[3:5])
    expected = 14 * 2 / 0.5 * (first / (0.5 + 0.25**2) + second / (0.5 + 0.5**2))
    fuel_kg = 550 * (1 - math.exp(-10 / (300 * 9.80665)))
    assert verdict.score == pytest.approx({"W1": expected, "total": 1.2 * expected})
    assert verdict.merit == (verdict.score["total"], 2)
    figures = dict(verdict.figures)
    assert 330 < figures.pop("satellite2_end_perigee_km") < 360
    assert figures == pytest.approx(
        {"fuel_kg": fuel_kg, "dv_m_s": 10, "satellite1_fuel_kg": 0, "satellite2_fuel_kg": fuel_kg}
        | {"task1_targets_done": 2, "task1_completion_day": 0.5}
    )
    assert [note.partition(" ends at heights")[0] for note in verdict.notes] == ["Infrared"]


def test_fuel_is_charged_to_the_task_that_burns_it(mission):
    mission.change(downlink=None)
    mission.change_tasks(objective="least_fuel", weight=1.0)
    mission.look(INFRARED, 100.0)
    burn = mission.burn(INFRARED, 4 * DAY_S, along_m_s=30)
    mission.look(INFRARED, 5 * DAY_S)
    score = mission.assert_valid().score
    assert (score["W1"], score["W3"]) == pytest.approx((200, 200 - 100 * (550 - burn.mass_kg) / 500))


def test_missed_targets_are_named_with_the_cause(survey):
    survey.add_target(10.0, 75.0, "Ice camp")
    survey.add_target(10.0, 20.0, "Oasis")
    verdict = survey.assert_valid()
    assert verdict.merit == (0.0, 2)
    assert "task1_completion_day" not in verdict.figures
    head, north, other, _ = verdict.notes
    assert head == "Task 1 (survey) misses 2 of 4 targets, and therefore scores zero."
    assert "beyond the latitude" in north and north.endswith("(about 57.5°): Ice camp (3).")
    assert other.endswith("not reached by this plan: Oasis (4).")


def test_a_partial_plan_scores_where_the_objective_allows(survey):
    survey.change_tasks(objective="priority")
    survey.add_target(10.0, 20.0, "Oasis")
    survey.add_target(10.0, 30.0, "Unwanted", priority=0.0)
    verdict = survey.assert_valid()
    assert verdict.score["W1"] > 0
    assert verdict.notes[0] == "Task 1 (survey) misses 1 of 3 targets."
    assert "Unwanted" not in str(verdict.notes)


def test_the_other_causes_of_a_miss(mission):
    mission.change(tasks=mission.scenario.tasks[:2])
    mission.change_sensors(min_sun_elevation_rad=math.radians(20))
    mission.add_target(0.0, 55.0, "Winter")
    mission.add_target(0.0, -10.0, "Summer")
    look = mission.look(INFRARED, mission.time_of_sun(INFRARED, 2 * DAY_S, 30))
    mission.transmit(INFRARED, look.time_s + 100)
    notes = "\n".join(mission.assert_valid().notes)
    assert "1 target never lit as the sensors need when an orbit passes over in this period: Winter (1)." in notes
    assert "Task 1 (survey), 2 targets not reached by this plan, which has no downlink in this period: Summer" in notes
    assert "Task 2 (revisit), 1 target seen only once: target 3." in notes


def test_a_satellite_that_comes_down_after_its_last_row_is_noted(survey):
    survey.burn(OPTICAL, 0.0, along_m_s=-40)
    note, *_ = survey.assert_valid().notes
    assert note.startswith("Optical has its last row on day 0.0. Left alone after that, it sinks below 200 km by day")


def test_events_carry_names_scores_and_storage(survey):
    events = list_events(survey.scenario, survey.rows)
    assert [(event.name, event.stored, event.counts) for event in events[2:]] == [
        ("", 0, False),
        ("target 1", 1, True),
        ("target 2", 2, True),
        ("relay 1001", 0, False),
    ]
    assert events[3].score == pytest.approx(0.8 * (5 - 0.01 * events[3].height_km))
    assert (events[0].satellite_name, events[0].fuel_left_kg, events[0].score) == ("Optical", 250, None)


def test_a_file_reads_back_exactly(survey):
    assert read_rows(survey.text()) == survey.rows


def as_fortran(text):
    return "\n".join(" ".join(f"{float(cell):25.17E}" for cell in line.split()) for line in text.splitlines())


SAVED_AGAIN = {
    "header": lambda text: "Line Sat Action Time(s) rx ry rz vx vy vz dvx dvy dvz m(kg) Target\n" + text,
    "tabs and CRLF": lambda text: text.replace(" ", "\t").replace("\n", "\r\n"),
    "commas": lambda text: text.replace(" ", ","),
    "decimal commas": lambda text: text.replace(" ", ";").replace(".", ","),
    "Fortran": lambda text: as_fortran(text).replace("E", "D"),
    "comments and blank lines": lambda text: "# my plan\n\n" + text.replace("\n", "\n\n"),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("way", SAVED_AGAIN)
def test_other_programs_files_get_the_same_verdict(survey, tmp_path, way, encoding):
    from overflight.optim.solution_files import read_solution
    from overflight.problems.observation.family import ObservationFamily

    path, family = tmp_path / "theirs.txt", ObservationFamily()
    path.write_bytes(SAVED_AGAIN[way](survey.text()).encode(encoding))
    expected = family.verify(survey.scenario, {"solution.txt": survey.text()})
    assert expected.valid
    assert family.verify(survey.scenario, read_solution(family, path)) == expected


def test_a_fault_names_the_line_of_the_file_not_the_number_of_the_row(survey):
    survey.edit(survey.rows[-1], target=7)
    (fault,) = verify(survey.scenario, "A title\n\n" + survey.text()).faults
    assert fault == "line 8: receiver: the campaign has no relay or station 7"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", ["nan", "inf", "1e308", "-1e308", "1e18", "5e-324", "-7.5", "x"])
def test_nonsense_in_any_column_of_any_row_gives_a_verdict(survey, value):
    survey.assert_valid()
    lines = survey.text().splitlines()
    for row in (1, 2, 3, 5):
        for column in range(15):
            cells = lines[row].split()
            was, cells[column] = cells[column], value
            verdict = verify(survey.scenario, "\n".join([*lines[:row], " ".join(cells), *lines[row + 1 :]]))
            if not (value == "5e-324" and was == "0.0"):
                assert not verdict.valid and verdict.score["total"] == 0
                assert verdict.faults[0].startswith("line ")


@pytest.mark.parametrize("position_km", [(0.0, 0.0, 0.0), (10.0, 20.0, 30.0)])
def test_a_state_inside_the_earth_is_a_fault(survey, position_km):
    survey.assert_only_fault(survey.edit(survey.rows[3], position_km=position_km), "state")


@pytest.mark.parametrize("text", ["", "\n\n", "no numbers here", "\0\0\0"])
def test_a_file_with_no_rows_is_invalid(survey, text):
    verdict = verify(survey.scenario, text)
    assert not verdict.valid and verdict.faults


def test_times_that_jump_back_and_forth_are_not_flown_again_and_again(survey):
    last = survey.rows[-1]
    survey.rows += [last._replace(time_s=time_s) for time_s in (1.0, 2 * DAY_S)] * 2000
    faults = survey.verdict().faults
    assert len(faults) == MOST_FAULTS_LISTED + 1 and faults[-1].endswith("more faults")
    assert sum("dynamics" in fault for fault in faults) <= 1


def test_the_example_solution_scores_as_the_referee_says(shared):
    data = shared / "data/ctoc11"
    campaign = load_campaign("ctoc11", [f"scenario.atmosphere={data / 'density.csv'}"])
    verdict = verify(campaign.scenario, (data / "example-solution.txt").read_text())
    command = [sys.executable, "-B", shared / "referee/ctoc11.py", data / "example-solution.txt", "--json"]
    referee = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert verdict.faults == ()
    assert verdict.score == pytest.approx({key: referee[key] for key in ("W1", "W2", "W3", "total")}, abs=1e-6)
    assert verdict.figures["fuel_kg"] == pytest.approx(sum(referee["fuel_used_kg"]))
