import csv
import json
from dataclasses import replace
from datetime import datetime

import erfa
import numpy as np
import pytest
from astropy.time import Time, TimeDelta
from astropy.utils import iers
from czml3 import Document
from oem import OrbitEphemerisMessage
from scipy.interpolate import BarycentricInterpolator

from overflight.optim.campaign import load_campaign
from overflight.problems.errors import InputError
from overflight.problems.observation.solution.rows import Action
from overflight.problems.observation.targets.geometry import angle_between_rad, positions_and_normals
from overflight.report.export import export_solution
from overflight.report.formats.csv import inert
from overflight.report.formats.czml import czml_text
from overflight.report.observation.flight import observation_flight


@pytest.fixture(autouse=True)
def no_downloads():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


def export(mission, format, path, scenario=None):
    return export_solution(mission.campaign.family, scenario or mission.scenario, mission.files, format, path, "small")


@pytest.fixture(scope="module")
def flight(mission):
    return observation_flight(mission.scenario, mission.files["solution.txt"])


@pytest.fixture(scope="module")
def events(mission, tmp_path_factory):
    (path,) = export(mission, "csv", tmp_path_factory.mktemp("csv") / "events.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_lists_the_events_in_order_of_time_without_fillers(mission, events):
    assert [float(event["time_s"]) for event in events] == sorted(r.time_s for r in mission.rows if r.time_s != 30000)
    assert [(event["event"], event["target"], event["task"], event["stored"]) for event in events[-4:]] == [
        ("downlink", "Dish", "1", "0"),
        ("burn", "", "2", "0"),
        ("observation", "Ferry", "2", "1"),
        ("downlink", "Relay", "2", "0"),
    ]


def test_csv_counts_a_leap_second(events):
    utc = {float(event["time_s"]): event["utc"] for event in events}
    assert utc[1000.25] == "2016-12-31T12:16:40.250Z"
    assert utc[43200.5] == "2016-12-31T23:59:60.500Z"
    assert utc[60000.0] == "2017-01-01T04:39:59.000Z"


def test_csv_keeps_names_as_text_and_negative_numbers_as_numbers(mission, events):
    seen = [event["target"] for event in events if event["event"] == "observation"]
    assert seen[:5] == ["<img src=x onerror=alert(1)>", "</script>", "'=1+2", "北京", "a &amp; b %{x}"]
    burn = next(event for event in events if event["event"] == "burn")
    parts_m_s = [float(burn[f"dv_{part}_m_s"]) for part in ("radial", "along_track", "cross_track")]
    assert parts_m_s == pytest.approx(mission.burn_rtn_m_s, abs=1e-6)
    assert float(burn["dv_m_s"]) == pytest.approx(30**0.5)


def test_csv_puts_the_satellite_over_what_it_observes(events):
    for event in (event for event in events if event["event"] == "observation"):
        tolerance_deg = 0.5 if event["target"] == "Ferry" else 1e-5
        for axis in ("lon_deg", "lat_deg"):
            assert float(event[axis]) == pytest.approx(float(event[f"target_{axis}"]), abs=tolerance_deg)


@pytest.mark.parametrize("text", ["=1+2", "+1", "-A1", "@SUM(A1)", "\t1", "\r=1", "  =1", "＝1+2"])
def test_formulas_get_an_apostrophe(text):
    assert inert(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", "a=b", "'s-Hertogenbosch", "Port-au-Prince", "北京"])
def test_other_text_is_left_alone(text):
    assert inert(text) == text


@pytest.fixture(scope="module")
def ephemerides(mission, tmp_path_factory):
    return export(mission, "oem", tmp_path_factory.mktemp("oem") / "plan.oem")


def of_epoch_km(scenario, message, time_s):
    """The outside reader's position, turned back by another precession model than the writer's."""
    epoch = Time(scenario.epoch)
    _, precession, _ = erfa.bp06(epoch.tt.jd1, epoch.tt.jd2)
    return precession @ message(epoch + TimeDelta(time_s, format="sec")).position


def test_oem_gives_a_file_for_each_satellite_and_a_segment_between_burns(ephemerides):
    assert [path.name for path in ephemerides] == ["plan.Éclair_b_1_b_.oem", "plan._two.oem"]
    first = OrbitEphemerisMessage.open(ephemerides[0])
    assert [[end.isot[11:19] for end in segment.span] for segment in first] == [
        ["12:00:00", "14:30:20"],
        ["14:30:20", "12:59:59"],
        ["12:59:59", "23:59:59"],
    ]
    before, after, _ = (list(segment.states) for segment in first)
    assert after[0].position == pytest.approx(before[-1].position, abs=1e-4)
    assert 1e3 * np.linalg.norm(after[0].velocity - before[-1].velocity) == pytest.approx(30**0.5, abs=1e-3)
    assert (after[0].frame, after[0].center) == ("EME2000", "EARTH")


def test_oem_lines_are_short_printable_ascii(mission, tmp_path):
    satellites = tuple(replace(each, name="Éclair\n" + "北京" * 100) for each in mission.scenario.satellites)
    paths = export(mission, "oem", tmp_path, replace(mission.scenario, satellites=satellites))
    assert len(set(paths)) == 2
    assert {path.parent for path in paths} == {tmp_path}
    lines = paths[0].read_text(encoding="ascii").split("\n")
    assert all(line.isprintable() and len(line) <= 254 for line in lines)
    assert any(line.startswith("OBJECT_NAME = Eclair U+5317U+4EAC") for line in lines)


def test_an_outside_reader_of_the_oem_finds_each_target_in_the_cone(mission, ephemerides):
    scenario, message = mission.scenario, OrbitEphemerisMessage.open(ephemerides[0])
    looks = [row for row in mission.rows if row.action == Action.LOOK]
    positions_km = np.array([of_epoch_km(scenario, message, row.time_s) for row in looks])
    assert positions_km == pytest.approx(np.array([row.position_km for row in looks]), abs=0.005)
    places = [*scenario.targets[:5], *scenario.routes]
    places_km, _ = positions_and_normals(scenario, places, np.array([row.time_s for row in looks]))
    assert np.all(
        angle_between_rad(positions_km, positions_km - places_km)
        < scenario.satellites[0].sensor.field_of_view.half_angle_rad
    )


def test_oem_interpolates_an_eccentric_orbit_to_metres(mission, flight, ephemerides):
    message, times_s = OrbitEphemerisMessage.open(ephemerides[1]), np.linspace(30.0, 7000.0, 25)
    positions_km = np.array([of_epoch_km(mission.scenario, message, time_s) for time_s in times_s])
    assert positions_km == pytest.approx(flight.satellites[1].states(times_s)[:, :3], abs=0.005)


@pytest.fixture(scope="module")
def packets(mission, tmp_path_factory):
    (path,) = export(mission, "czml", tmp_path_factory.mktemp("czml") / "plan.czml")
    return {packet["id"]: packet for packet in json.loads(path.read_text(encoding="utf-8"))}


def czml_position_m(interval, time_s):
    """As Cesium does it: a Lagrange polynomial through the nearest samples."""
    samples = np.reshape(interval["cartesian"], (-1, 4))
    count = interval["interpolationDegree"] + 1
    first = np.clip(np.searchsorted(samples[:, 0], time_s) - count // 2, 0, len(samples) - count)
    nearest = samples[first : first + count]
    return BarycentricInterpolator(nearest[:, 0], nearest[:, 1:])(time_s)


def test_czml_is_a_document_that_czml3_reads(flight):
    outside_leap_second = tuple(event for event in flight.events if event.time_s != 43200.5)
    document = Document.model_validate_json(czml_text(replace(flight, events=outside_leap_second), "small"))
    assert (document.packets[0].id, document.packets[0].name) == ("document", "small")
    assert len({packet.id for packet in document.packets}) == len(document.packets) == 1 + 3 + 8 + 11


def test_czml_names_are_text_and_no_description_holds_them(mission, packets):
    assert [packets[f"target-{number}"]["name"] for number in range(1, 6)] == mission.names
    assert [packets[f"target-{number}"]["label"]["text"] for number in range(1, 6)] == mission.names
    assert not any("<img" in packet.get("description", "") for packet in packets.values())


def test_czml_events_join_the_satellite_and_its_target(packets):
    look = packets["event-7"]
    assert look["availability"].startswith("2016-12-31T23:59:60.500000Z/")
    assert look["polyline"]["positions"]["references"] == ["satellite-1#position", "target-4#position"]
    lines = [packet["polyline"]["positions"]["references"] for packet in packets.values() if "polyline" in packet]
    assert len(lines) == 8
    assert all("position" in packets[end.removesuffix("#position")] for line in lines for end in line)


def test_czml_satellite_passes_over_its_target(mission, packets):
    intervals = packets["satellite-1"]["position"]
    assert [interval["referenceFrame"] for interval in intervals] == ["FIXED"] * 3
    assert datetime.fromisoformat(intervals[1]["epoch"]) == mission.scenario.epoch
    satellite_km, target = 1e-3 * czml_position_m(intervals[1], 9500.0), mission.scenario.targets[2]
    assert angle_between_rad(satellite_km, satellite_km - np.array(target.position_km)) < 1e-4
    assert packets["target-3"]["position"]["cartographicDegrees"] == [target.lon_deg, target.lat_deg, 0.0]


def test_czml_interpolates_eccentric_orbits_to_metres(flight, packets):
    times_s = np.linspace(20.0, 30000.0, 400)
    for packet_id, trajectory in (("satellite-2", flight.satellites[1]), ("relay-900", flight.relays[0].trajectory)):
        (interval,) = packets[packet_id]["position"]
        true_m = 1e3 * flight.earth_fixed(times_s, trajectory.states(times_s)[:, :3])
        assert np.array([czml_position_m(interval, time_s) for time_s in times_s]) == pytest.approx(true_m, abs=50.0)


def test_a_family_without_a_reporter_is_told_so(toy, tmp_path):
    campaign = load_campaign(toy)
    with pytest.raises(InputError, match="the toy problem has no csv export"):
        export_solution(campaign.family, campaign.scenario, {}, "csv", tmp_path / "events.csv")
