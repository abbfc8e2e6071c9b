"""The ways to say where satellites start."""

import json
import math
import shutil

import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import Satrec
from sgp4.io import fix_checksum

from overflight import api
from overflight.models.constants import DAY_S
from overflight.models.iers import polar_motion_rad
from overflight.models.orbits import elements_from_state
from overflight.models.propagator.integrator import sample
from overflight.models.timescales import ut1_minus_utc_s
from overflight.problems.errors import InputError
from overflight.problems.inputs.element_sets import parse_catalogue
from overflight.problems.observation.loading.scenario import scenario_from_dict

EPOCH, EPOCH_JD = "2026-11-27", 2461371.5
LINES = [
    "1 99001U 26900A   26330.31246541  .00000122  00000+0  63350-4 0  9991",
    "2 99001  98.5666  42.7844 0001211  93.4520 266.6801 14.30819936596911",
]
OMM = {
    "OBJECT_NAME": "EYE-1",
    "MEAN_ELEMENT_THEORY": "SGP4",
    "EPOCH": "2026-11-26T07:29:57.011424",
    "MEAN_MOTION": "14.30819936",
    "ECCENTRICITY": ".0001211",
    "INCLINATION": "98.5666",
    "RA_OF_ASC_NODE": "42.7844",
    "ARG_OF_PERICENTER": "93.452",
    "MEAN_ANOMALY": "266.6801",
    "NORAD_CAT_ID": "799500001",
    "BSTAR": ".6335E-4",
}
KVN = "CCSDS_OMM_VERS = 2.0\nCOMMENT made up\nORIGINATOR =\n\n" + "".join(f"{k:20}= {v}\n" for k, v in OMM.items())
XML = "<omm><body><segment><data>{}</data></segment></body></omm>".format(
    "".join(f"<{key}>{value}</{key}>" for key, value in OMM.items())
)
CSV = ",".join(OMM) + "\r\n" + ",".join(OMM.values()) + "\r\n"
FORMS = {
    "KVN": KVN,
    "KVN with units and the day of the year": KVN.replace("5666", "5666 [deg]").replace("11-26T", "330T"),
    "XML": XML,
    "XML in an NDM": f'<?xml version="1.0"?>\n<ndm xmlns="urn:ccsds:schema:ndmxml">{XML}</ndm>',
    "JSON of texts": json.dumps([OMM]),
    "one JSON object": json.dumps(OMM),
    "JSON of TLEs": json.dumps([{"tle0": "0 EYE-1", "tle1": LINES[0], "tle2": LINES[1]}]),
    "CSV": CSV,
    "CSV from a German spreadsheet": CSV.replace(",", ";").replace(".", ",").replace("T07", " 07"),
    "TLE with padding": "\r\n".join(["# made up", "EYE-1                   ", *LINES, ""]),
    "TLE from Space-Track": "\n".join(["0 EYE-1", *LINES]),
}
TEXTS = list(FORMS.values())


@pytest.fixture
def fleet(written_campaign):
    return lambda start, **keys: api.load_campaign(written_campaign(start, **{"epoch": EPOCH} | keys)).scenario


@pytest.fixture
def of_the_tle(fleet):
    return np.array(fleet({"tle": LINES}).satellites[0].start)


def assert_same_start(satellite, state):
    assert np.linalg.norm(satellite.start[:3] - state[:3]) < 1e-3
    assert np.linalg.norm(satellite.start[3:] - state[3:]) < 2e-6


def numbered(number, day="26330"):
    return [fix_checksum(line.replace("99001", number).replace("26330", day)) for line in LINES]


def flown(scenario, days):
    times_s = np.array(days) * DAY_S
    return [sample(np.array(own.start), times_s, scenario.forces, 0.0, 20.0) for own in scenario.satellites]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_an_element_set_gives_the_same_start(fleet, of_the_tle, tmp_path, form):
    (tmp_path / "set.txt").write_text(FORMS[form])
    (satellite,) = fleet({"omm": "set.txt"}).satellites
    assert satellite.name == "EYE-1"
    assert_same_start(satellite, of_the_tle)


@pytest.mark.parametrize(
    ("key", "name", "number"), [("omm", "omm.json", 100697), ("omm", "omm.csv", 100697), ("tle", "one.tle", 99001)]
)
def test_published_files(fleet, of_the_tle, published, key, name, number):
    scenario = fleet({key: published / name, "select": number})
    assert_same_start(scenario.satellites[0], of_the_tle)
    assert (scenario.satellites[0].catalogue_number, scenario.warnings) == (number, ())


def in_frame(frame):
    """The TLE's state, by the IAU 2006/2000A reduction, which the product does not use."""
    teme = np.array(Satrec.twoline2rv(*LINES).sgp4(EPOCH_JD, 0.0)[1:])
    ut1, tt = (EPOCH_JD, float(ut1_minus_utc_s(EPOCH_JD)) / DAY_S), (EPOCH_JD, 69.184 / DAY_S)
    turning = teme @ erfa.rz(erfa.gmst82(*ut1), np.eye(3)).T
    pole = erfa.pom00(*polar_motion_rad(EPOCH_JD - 2400000.5), 0.0)
    gcrf = turning @ erfa.c2t06a(*tt, *ut1, 0.0, 0.0)
    turning[1] -= np.cross([0, 0, 7.2921151467e-5], turning[0])
    bias, _, precession = erfa.bp06(*tt)
    by_frame = {"TEME": teme, "ITRF": turning @ pole.T, "GCRF": gcrf, "EME2000": gcrf @ bias.T}
    return (by_frame | {"MOD": gcrf @ precession.T, "TOD": gcrf @ erfa.pnm06a(*tt).T})[frame]


@pytest.mark.parametrize("frame", ["TEME", "ITRF", "GCRF", "EME2000", "MOD", "TOD"])
def test_a_state_vector_in_each_frame_gives_the_same_start(fleet, of_the_tle, frame):
    position_km, velocity_km_s = in_frame(frame).tolist()
    start = fleet({"state": {"frame": frame, "position_km": position_km, "velocity_km_s": velocity_km_s}})
    off = start.satellites[0].start - of_the_tle
    assert np.linalg.norm(off[:3]) < 5e-3 and np.linalg.norm(off[3:]) < 5e-6


def test_vallados_earth_fixed_example(fleet):
    """Vallado et al., Revisiting Spacetrack Report #3, appendix C. Polar motion alone is 16 m of this."""
    states = {
        "itrf-2014": ([-1033.4793830, 7901.2952754, 6380.3565958], [-3.225636520, -2.872451450, 5.531924446]),
        "J2000": ([5102.5096000, 6123.0115200, 6378.1363000], [-4.743219600, 0.790536600, 5.533756190]),
    }
    relays = [{"state": {"frame": frame, "position_km": r, "velocity_km_s": v}} for frame, (r, v) in states.items()]
    scenario = fleet(None, epoch="2004-04-06T07:51:28.386009", downlink={"storage": 1, "relays": relays})
    off = np.subtract(*(relay.start for relay in scenario.downlink.relays))
    assert np.linalg.norm(off[:3]) < 1e-3 and np.linalg.norm(off[3:]) < 1e-6


@pytest.mark.parametrize(("a_km", "most_km"), [(7167.128, [0.01, 0.1, 0.5]), (7167.11, [0.02, 3, 13])])
def test_mean_elements_stay_with_their_tle(fleet, a_km, most_km):
    """The first axis is the one that a catalogue lists. The second is 18 m short, which is 2.5 km a day."""
    orbit = {"a_km": a_km, "e": 0.0001211, "i_deg": 98.5666, "raan_deg": 42.7844, "argp_deg": 93.452}
    orbit |= {"mean_anomaly_deg": 266.6801, "elements": "mean"}
    tle, typed = (
        flown(fleet(start, epoch="2026-11-26T07:29:57.011Z"), [0, 1, 5])[0]
        for start in ({"tle": LINES}, {"orbit": orbit})
    )
    assert (np.linalg.norm((tle - typed)[:, :3], axis=1) < most_km).all()


@pytest.mark.parametrize("node", [{"ltan": "22:30"}, {"ltdn": "10:30 AM"}])
def test_a_sun_synchronous_orbit_keeps_its_local_time(fleet, node):
    scenario, days = fleet({"sun_synchronous": {"height_km": 550} | node}), np.array([0, 30])
    orbits = [elements_from_state(scenario.planet.mu_km3_s2, state) for state in flown(scenario, days)[0]]
    mean_sun_deg = 280.46061837 + 0.98564736629 * (EPOCH_JD + days - 2451545.0)
    local_h = (12 + (np.degrees([orbit.raan_rad for orbit in orbits]) - mean_sun_deg) / 15) % 24
    assert local_h == pytest.approx([22.5, 22.5], abs=0.01)
    assert math.degrees(orbits[0].i_rad) == pytest.approx(97.59, abs=0.02)


class TestMany:
    def names(self, scenario):
        return [satellite.name for satellite in scenario.satellites]

    @pytest.mark.parametrize(
        ("keys", "names"),
        [
            ({}, ["LAND-A", "WIDE-A"]),
            ({"select": ["wide-a", 99003]}, ["WIDE-A", "LAND-A"]),
            ({"select": "WIDE*"}, ["WIDE-A"]),
            ({"select": ["2026-900A"], "name": "Eye"}, ["Eye-1", "Eye-2"]),
            ({"select": [99001], "count": 2}, ["WIDE-A-1", "WIDE-A-2"]),
        ],
    )
    def test_a_file_gives_satellites_with_the_items_keys(self, fleet, published, keys, names):
        scenario = fleet({"tle": published / "fleet.tle", "dry_kg": 77} | keys)
        assert self.names(scenario) == names
        assert {satellite.dry_kg for satellite in scenario.satellites} == {77}

    @pytest.mark.parametrize("name_line", ["WIDE-A", "0 WIDE-A"])
    def test_pasted_lines_keep_their_name_in_a_runs_copy(self, written_campaign, name_line):
        campaign = api.load_campaign(written_campaign({"tle": "\n".join([name_line, *LINES])}, epoch=EPOCH))
        assert self.names(scenario_from_dict(campaign.settings.model_dump(mode="json"))) == ["WIDE-A"]

    def test_repeated_names_missing_names_and_numbers_past_99999(self, fleet, tmp_path):
        lines = ["TBA", *numbered("A0697"), "TBA", *numbered("99002"), *numbered("99003")]
        (tmp_path / "new.tle").write_text("\n".join(lines))
        assert self.names(fleet({"tle": "new.tle"})) == ["TBA", "TBA (2)", "99003"]
        assert fleet({"tle": "new.tle", "select": 100697}).satellites[0].catalogue_number == 100697

    def test_of_a_history_the_nearest_set_is_used(self, fleet, of_the_tle):
        scenario = fleet({"tle": [*numbered("99001", "26100"), *LINES, *numbered("99001", "26340")]})
        (satellite,), (warning,) = scenario.satellites, scenario.warnings
        assert_same_start(satellite, of_the_tle)
        assert "nearest to the epoch" in warning

    def test_a_damaged_set_matters_only_if_it_is_chosen(self, fleet, refused, tmp_path):
        (tmp_path / "sats.tle").write_text("\n".join(["A", *numbered("99002"), "B", LINES[0], LINES[1][:-1] + "0"]))
        assert self.names(fleet({"tle": "sats.tle", "select": "A"})) == ["A"]
        assert "sats.tle, line 5 (B): line 2 of the TLE ends in the checksum" in refused(
            {"tle": "sats.tle"}, epoch=EPOCH
        )

    def test_counted_satellites_keep_equal_steps(self, fleet):
        scenario = fleet({"orbit": {"a_km": 7000, "i_deg": 60}, "count": 4})
        ups = np.array([states[0, :3] / np.linalg.norm(states[0, :3]) for states in flown(scenario, [5])])
        assert np.degrees(np.arccos(np.vecdot(ups, np.roll(ups, 1, axis=0)))) == pytest.approx([90] * 4, abs=0.3)

    def test_counted_free_orbits_have_planes_of_their_own(self, fleet):
        scenario = fleet({"free_orbit": {"height_km": 500}, "count": 3})
        assert [satellite.start.plane for satellite in scenario.satellites] == [0, 1, 2]

    def test_relays_from_a_file(self, fleet, published):
        relays = fleet(None, downlink={"storage": 1, "relays": [{"tle": published / "fleet.tle"}]}).downlink.relays
        assert [(relay.id, relay.name) for relay in relays] == [(1001, "LAND-A"), (1002, "WIDE-A")]

    def test_two_hundred_of_which_one_is_steered(self, written_campaign, tmp_path):
        coasting = {"dry_kg": 10, "fuel_kg": 0, "sensor": {"half_angle_deg": 0.001}, "count": 199}
        steered = {"dry_kg": 100, "fuel_kg": 20, "sensor": {"half_angle_deg": 3}}
        items = [item | {"orbit": {"a_km": 6978, "i_deg": 50}} for item in (coasting, steered)]
        path = written_campaign(satellites=items, tasks=[{"kind": "survey", "days": 2}])
        campaign = api.load_campaign(
            path, ["search={population: 2, migrants: 0, islands: [{algorithm: {name: beam, width: 8}}]}"]
        )
        run = api.run(campaign, tmp_path / "run", rounds=1, jobs=1)
        assert (run.baseline.figures["task1_targets_done"], run.verdict.figures["task1_targets_done"]) == (0, 1)
        assert run.verdict.figures["satellite200_fuel_kg"] == run.verdict.figures["fuel_kg"]


STATE = {"frame": "EME2000", "position_km": [7000, 0, 0], "velocity_km_s": [0, 7.5, 0]}


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"orbit": {"x_km": 6503.5, "frame": "EME2000"}}, "a state vector goes under state: {frame"),
        ({"orbit": {"altitude_km": 550, "ltan": "10:30"}}, "goes under sun_synchronous: {height_km"),
        ({"state": STATE | {"position_km": [7e6, 0, 0]}}, "position_km: 7e+06 km from the Earth's centre is outside"),
        ({"state": STATE | {"velocity_km_s": [0, 7500, 0]}}, "Is it m/s?"),
        ({"state": STATE | {"velocity_km_s": [0, 0, 0]}}, "falls straight down"),
        ({"state": STATE | {"velocity_km_s": [0, 7, 0]}}, "inside the Earth"),
        ({"state": STATE | {"frame": "ECI"}}, "expected 'EME2000'"),
        ({"state": STATE, "select": "A"}, "does not go with state"),
        ({"sun_synchronous": {"height_km": 550, "ltan": 10.30}}, "is not a time of day"),
        ({"sun_synchronous": {"height_km": 550}}, "exactly one of ltan and ltdn"),
        (
            {"tle": "fleet.tle", "select": "WIDE"},
            "select: no satellite has the name or number 'WIDE'. Did you mean 'WIDE-A'",
        ),
        ({"tle": "fleet.tle", "count": 2}, "count repeats one"),
        ({"tle": "nowhere.tle"}, "nowhere.tle: there is no such file"),
        ({"tle": "beira.csv"}, "holds neither TLEs nor OMMs"),
        ({"tle": [line for n in range(201) for line in numbered(f"{n + 1:05}")]}, "gives 201 orbits"),
        ({"tle": ["A", LINES[0], "B", *LINES]}, "line 2: line 2 of this TLE does not follow it"),
        ({"tle": KVN.replace("= SGP4", "= DSST")}, "its MEAN_ELEMENT_THEORY is 'DSST'"),
        ({"tle": KVN.replace("5666", "5666 [rad]")}, "must be in deg"),
        ({"tle": KVN.replace("T07:29:57.011424", " 07:29")}, "has lost its seconds"),
        ({"tle": KVN.replace("MEAN_ANOMALY", "TRUE_ANOMALY")}, "has no MEAN_ANOMALY"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_faults(refused, published, tmp_path, start, message):
    shutil.copy(published / "fleet.tle", tmp_path)
    assert message in refused(start, epoch=EPOCH)


def test_a_bare_file_of_satellites_is_told_what_it_lacks(refused):
    assert "write [{tle: sats.tle, dry_kg" in refused(satellites="sats.tle")


def test_a_spacecrafts_own_drag_in_an_omm_is_warned_of(checked, tmp_path):
    (tmp_path / "set.kvn").write_text(KVN + "DRAG_AREA = 12 [m**2]\n")
    shown = checked({"omm": "set.kvn"}, epoch=EPOCH)
    assert "DRAG_AREA" in shown["ignored_columns"] and "'DRAG_AREA'" in shown["warnings"][0]


@given(st.sampled_from(TEXTS), st.integers(0, 600), st.integers(0, 9), st.text('01-.,e= \n<>"[]{}:', max_size=3))
def test_a_damaged_element_set_gives_a_state_or_a_cause(text, start, length, patch):
    start %= len(text)
    try:
        entries = parse_catalogue(text[:start] + patch + text[start + length :], "sets").entries
    except InputError as error:
        assert str(error).startswith("sets")
        return
    for entry in entries:
        try:
            elements = entry.elements()
            state = elements.state_at(elements.epoch)
        except ValueError:
            continue
        assert np.isfinite(state).all()
