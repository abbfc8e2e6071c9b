"""A satellite that starts from an OPM, an OEM, or a state with an epoch of its own."""

import numpy as np
import pytest

from overflight import api

OPM = """CCSDS_OPM_VERS = 3.0
COMMENT From an orbit determination
CREATION_DATE = 2026-060T01:00:00
ORIGINATOR = FDS

OBJECT_NAME = DOVE 2
OBJECT_ID = 2021-006D
CENTER_NAME = EARTH
REF_FRAME = J2000
TIME_SYSTEM = UTC
EPOCH = 2026-060T00:00:00.000
X = 6878.0 [km]
Y = 0.0 [km]
Z = 0.0 [km]
X_DOT = 0.0 [km/s]
Y_DOT = 4.6 [km/s]
Z_DOT = 6.07 [km/s]
MASS = 5.0 [kg]
DRAG_AREA = 0.08 [m**2]
DRAG_COEFF = 2.5
"""
STATE = {"frame": "EME2000", "position_km": [6878, 0, 0], "velocity_km_s": [0, 4.6, 6.07]}


def load(epoch="2026-03-01T00:00:00Z", **keys):
    satellite = {"dry_kg": 5, "fuel_kg": 0, "sensor": {"half_angle_deg": 30}} | keys
    scenario = {"epoch": epoch, "targets": [{"lon": 10, "lat": 5}], "satellites": [satellite]}
    return api.load_campaign(
        {"problem": "observation", "scenario": scenario | {"tasks": [{"kind": "survey", "days": 2}]}}
    )


def start(campaign):
    return np.array(campaign.scenario.satellites[0].start)


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "dove.opm").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        return path

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_opm_gives_the_start_the_names_and_the_drag(saved, encoding):
    campaign = load(opm=saved(OPM, encoding))
    (own,) = campaign.scenario.satellites
    assert (own.name, own.designator, own.drag_area_km2) == ("DOVE 2", "2021-006D", pytest.approx(0.2e-6))
    assert np.allclose(start(campaign), start(load(state=STATE)))
    assert not campaign.scenario.warnings
    assert load(opm=saved(OPM), drag_area_m2=0.5).scenario.satellites[0].drag_area_km2 == pytest.approx(1.1e-6)


@pytest.mark.parametrize(("system", "clock"), [("GPS", "00:00:18"), ("TAI", "00:00:37"), ("TT", "00:01:09.184")])
def test_other_time_systems(saved, system, clock):
    text = OPM.replace("= UTC", f"= {system}").replace("2026-060T00:00:00.000", f"2026-03-01T{clock}")
    assert np.allclose(start(load(opm=saved(text))), start(load(state=STATE)), atol=1e-3)


def test_a_state_coasts_from_its_own_epoch_either_way():
    given = {"state": STATE | {"epoch": "2026-03-01T00:00:00Z"}, "drag_area_m2": 0.1}
    flown = api.fly(load(**given)).states([21600])[0, 0]
    assert np.allclose(start(load("2026-03-01T06:00:00Z", **given)), flown, atol=2e-3)
    back = api.fly(load("2026-02-28T18:00:00Z", **given)).states([21600])[0, 0]
    assert np.allclose(back, start(load(**given)), atol=2e-3)


@pytest.mark.parametrize(("kind", "name"), [("oem", "own.oem"), ("opm", "own.xml")])
def test_our_own_exports_read_back(tmp_path, kind, name):
    campaign = load(state=STATE, drag_area_m2=0.1)
    (path,) = api.export(api.fly(campaign).schedule(), tmp_path / name, kind)
    later = start(load("2026-03-01T07:00:31Z", drag_area_m2=0.1, **{kind: path}))
    assert np.allclose(later, api.fly(campaign).states([7 * 3600 + 31])[0, 0], atol=3e-3)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("6878.0 [km]", "6878000 [m]", "dove.opm, line 6: its X is in 'm', and must be in km"),
        ("6878.0 [km]", "6878000", "Is it metres"),
        ("Z = 0.0 [km]", "", "it has no Z"),
        ("= EARTH", "= MOON", "only EARTH"),
        ("= J2000", "= RTN", "REF_FRAME is 'RTN'"),
        ("= UTC", "= MET", "TIME_SYSTEM is 'MET'"),
        ("2026-060T00", "2025-060T00", "365.0 days before the campaign's epoch"),
        ("= 6.07", "= nan", "no possible value"),
        ("CCSDS_OPM_VERS", "VERSION", "no OPM or OEM"),
        ("MASS =", "MASS", "line 18: expected KEYWORD = value"),
    ],
)
def test_a_faulty_message_is_refused(saved, old, new, words):
    with pytest.raises(api.InputError, match=words):
        load(opm=saved(OPM.replace(old, new)))


def test_a_default_drag_area_is_warned_of_where_it_matters():
    (warning,) = load(state=STATE).scenario.warnings
    assert "drag_area_m2 is left out" in warning and "Satellite 1 by" in warning
    assert not load(state=STATE, drag_area_m2=1).scenario.warnings
    assert not load(state=STATE, dry_kg=5000).scenario.warnings
