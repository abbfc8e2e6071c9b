"""A small mission built by hand, and a browser with no network."""

import csv
import json
import shutil
from types import SimpleNamespace

import numpy as np
import pytest

from overflight.models.earth import geodetic_latitude_rad
from overflight.models.forces import ForceModel
from overflight.models.propagator.integrator import coast, sample
from overflight.models.rocket import mass_after
from overflight.optim.campaign import load_campaign
from overflight.problems.observation.solution.file import write_rows
from overflight.problems.observation.solution.rows import Action, Row

DAY_S = 86400.0
NAMES = ["<img src=x onerror=alert(1)>", "</script>", "=1+2", "北京", "a &amp; b %{x}"]
SATELLITES = ["Éclair <b>1</b>", "../@two"]
BURN_RTN_M_S = (1.0, 5.0, -2.0)
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
MISFITS = """() => {
  const outside = (inner, outer) => {
    const [a, b] = [inner, outer].map((element) => element.getBoundingClientRect());
    return a.width > 0 && Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom) > 1;
  };
  const overlap = (one, other) => {
    const [a, b] = [one, other].map((element) => element.getBoundingClientRect());
    return Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) > 1;
  };
  const boxes = [...document.querySelectorAll("html, .tile, .card, .scroll")];
  const found = boxes.filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => `wide: ${box.className}`);
  for (const plot of document.querySelectorAll(".card:not(.map) .plot")) {
    const texts = [...plot.querySelectorAll("svg text")];
    texts.forEach((text, index) => {
      if (outside(text, plot)) found.push(`cut: ${text.textContent}`);
      if (texts.slice(0, index).some((other) => overlap(text, other))) found.push(`overlaps: ${text.textContent}`);
    });
  }
  return found;
}"""


def _campaign(folder, targets, route, station):
    """A leap second falls 12 hours into it. The second satellite is polar, and only coasts."""
    with (folder / "targets.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("id", "name", "lon_deg", "lat_deg"), *targets])
    waypoints = "".join(f"7,Ferry,{lon},{lat},0.5\n" for lon, lat in route)
    (folder / "routes.csv").write_text(f"id,name,lon_deg,lat_deg,speed_m_s\n{waypoints}")
    craft = {"dry_kg": 100, "fuel_kg": 10, "isp_s": 220, "drag_area_m2": 1, "sensor": {"half_angle_deg": 10}}
    orbits = [{"a_km": 6900, "e": 0.004, "i_deg": 53, "raan_deg": 20}, {"a_km": 7600, "e": 0.09, "i_deg": 90}]
    relay = {"id": 900, "name": "Relay", "orbit": {"a_km": 16763, "e": 0.59, "i_deg": 63.4, "argp_deg": 270}}
    scenario = {
        "epoch": "2016-12-31T12:00:00Z",
        "targets": "targets.csv",
        "routes": "routes.csv",
        "satellites": [{"name": name, "orbit": orbit, **craft} for name, orbit in zip(SATELLITES, orbits, strict=True)],
        "downlink": {
            "storage": 9,
            "duration_s": 10,
            "relays": [relay],
            "stations": [{"id": 901, "name": "Dish", "lon_deg": station[0], "lat_deg": station[1]}],
        },
        "tasks": [
            {"kind": "survey", "days": 1},
            {"kind": "track", "days": 1},
            {"kind": "revisit", "days": 0.5, "interval_days": 0.2},
        ],
    }
    (folder / "small.yaml").write_text(json.dumps({"problem": "observation", "scenario": scenario}))
    return load_campaign(folder / "small.yaml")


def _start(scenario, number):
    state = scenario.satellites[number - 1].start
    return Row(number, Action.START, 0.0, state[:3], state[3:], (0.0, 0.0, 0.0), 110.0, 0)


def _next(scenario, row, time_s, action, target=0, rtn_m_s=(0.0, 0.0, 0.0)):
    satellite = scenario.satellites[row.satellite - 1]
    forces = scenario.forces, satellite.drag_area_km2 / row.mass_kg
    state, _ = coast(np.array(row.position_km + row.velocity_km_s), time_s - row.time_s, *forces, 5.0)
    radial, cross = (axis / np.linalg.norm(axis) for axis in (state[:3], np.cross(state[:3], state[3:])))
    impulse = 1e-3 * np.array(rtn_m_s) @ [radial, np.cross(cross, radial), cross]
    mass_kg = mass_after(row.mass_kg, float(np.linalg.norm(impulse)), satellite.exhaust_km_s)
    vectors = (tuple(vector.tolist()) for vector in (state[:3], state[3:] + impulse, impulse))
    return Row(row.satellite, action, time_s, *vectors, mass_kg, target)


def _beneath_deg(scenario, time_s, position_km):
    x, y, z = position_km
    lon_rad = np.arctan2(y, x) - scenario.sidereal_rad - scenario.planet.rotation_rad_s * time_s
    lat_rad = geodetic_latitude_rad(np.arctan2(z, np.hypot(x, y)), scenario.flattening)
    return (np.degrees(lon_rad) + 180.0) % 360.0 - 180.0, np.degrees(lat_rad)


def _ahead(scenario, row):
    """Times over the next two revolutions, and about where the satellite then is."""
    spans_s = np.arange(600.0, 13000.0, 10.0)
    states = sample(np.array(row.position_km + row.velocity_km_s), spans_s, ForceModel(scenario.planet), 0.0, 10.0)
    return row.time_s + spans_s, states[:, :3]


def _just_west_of_date_line_s(scenario, row):
    times_s, positions_km = _ahead(scenario, row)
    lon_deg, _ = _beneath_deg(scenario, times_s, positions_km.T)
    return float(times_s[np.argmin(np.abs(lon_deg - 177.0))])


def _facing_relay_s(scenario, row):
    times_s, positions_km = _ahead(scenario, row)
    relay = sample(np.array(scenario.downlink.relays[0].start), times_s, ForceModel(scenario.planet), 0.0, 10.0)
    return float(times_s[np.argmax(np.vecdot(positions_km, relay[:, :3]))])


@pytest.fixture(scope="session")
def mission(tmp_path_factory):
    """A valid solution, made by flying first and then putting the targets, the ship and the station beneath."""
    folder = tmp_path_factory.mktemp("mission")
    scenario = _campaign(folder, [(1, "draft", 0, 0)], [(0, 0), (1, 1)], (0, 0)).scenario
    rows = [_start(scenario, 1)]
    for step in [
        (1000.25, Action.LOOK, 1),
        (9000.0, Action.LOOK, 2),
        (9020.0, Action.IMPULSE, 0, BURN_RTN_M_S),
        (9500.0, Action.LOOK, 3),
        (30000.0, Action.IMPULSE),  # Zero, a filler.
        (43200.5, Action.LOOK, 4),  # Within the leap second.
        (60000.0, Action.LOOK, 5),
        (80000.0, Action.TRANSMIT, 901),
        (90000.0, Action.IMPULSE, 0, (0.0, -3.0, 0.0)),
    ]:
        rows.append(_next(scenario, rows[-1], *step))
    rows.append(_next(scenario, rows[-1], _just_west_of_date_line_s(scenario, rows[-1]), Action.LOOK, 7))
    rows.append(_next(scenario, rows[-1], _facing_relay_s(scenario, rows[-1]), Action.TRANSMIT, 900))
    *places, (ship_lon, ship_lat) = (
        _beneath_deg(scenario, row.time_s, row.position_km) for row in rows if row.action == Action.LOOK
    )
    targets = [(number, name, *place) for number, (name, place) in enumerate(zip(NAMES, places, strict=True), 1)]
    station = _beneath_deg(scenario, rows[8].time_s, rows[8].position_km)
    route = [(ship_lon - 0.4, ship_lat), (-150.0, ship_lat + 5.0)]
    campaign = _campaign(folder, [*targets, (6, "Nowhere", 10.0, 80.0)], route, station)
    rows.append(_start(scenario, 2))
    files = {"solution.txt": write_rows(rows)}
    (folder / "solution.txt").write_text(files["solution.txt"])
    verdict = campaign.family.verify(campaign.scenario, files)
    assert verdict.valid, verdict.faults
    return SimpleNamespace(
        campaign=campaign,
        scenario=campaign.scenario,
        rows=rows,
        files=files,
        solution=folder / "solution.txt",
        verdict=verdict,
        names=NAMES,
        satellites=SATELLITES,
        burn_rtn_m_s=BURN_RTN_M_S,
    )


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        yield launched
        launched.close()


@pytest.fixture
def open_page(browser):
    """Open a report offline. The test fails if the page complains, opens a dialog or asks for anything."""
    pages, troubles = [], []

    def opened(path, width=1280, is_dark=False):
        theme = "dark" if is_dark else "light"
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True, color_scheme=theme)
        pages.append(page)
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type in ("error", "warning") and troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(error.stack))
        page.on("dialog", lambda dialog: (troubles.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda request: request.url != path.as_uri() and troubles.append(f"request: {request.url}"))
        page.goto(path.as_uri())
        assert not troubles
        page.wait_for_selector("body[data-state=ready]")
        return page

    yield opened
    for page in pages:
        page.close()
    assert not troubles


@pytest.fixture
def misfits():
    """What overflows, is cut off or overlaps on a page."""
    return lambda page: page.evaluate(MISFITS)
