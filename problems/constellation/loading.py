"""From a campaign's `scenario:` block to a `Scenario`: the two tables are read, and everything is checked."""

import math
from datetime import UTC, datetime, timedelta
from pathlib import Path

from overflight.models.constants import DAY_S, Planet
from overflight.models.earth import WGS84_FLATTENING
from overflight.models.secular import MeanOrbit
from overflight.problems.constellation.scenario import City, Piggyback, Scenario
from overflight.problems.constellation.settings import ConstellationSettings
from overflight.problems.errors import InputError
from overflight.problems.inputs.headers import ColumnKind
from overflight.problems.inputs.keys import SettingError
from overflight.problems.inputs.numeric import Columns, read_columns
from overflight.problems.inputs.places import read_places
from overflight.problems.inputs.remarks import Remarks

MJD2000_ORIGIN = datetime(2000, 1, 1, tzinfo=UTC)
MAX_CITIES = 2000
MAX_PIGGYBACKS = 2000
MAX_SAMPLES = 50_000
MAX_CITY_SAMPLES = 20_000_000
"""Cities times samples: the search keeps four bytes for each, and visits each many times."""
MAX_CITY_DAYS, _LEAST_COUNTED_CITIES = 6000, 16
"""For continuous service: the search keeps 35 kB for each, in blocks of 16 cities."""

# Only reports and exports turn the Earth at a fixed rate. GDOP uses the sidereal time of each sample.
_ROTATION_RAD_S = 7.29211585530e-5
_YEARS = range(1957, 2101)
_FARTHEST_EPOCH_DAYS = 3660.0
_ANGLE = {"rad": 1.0, "radians": 1.0, "deg": math.pi / 180, "degrees": math.pi / 180}
_PIGGYBACK_COLUMNS = (
    ColumnKind("index", ("id", "number", "no", "mission")),
    ColumnKind("mjd2000", ("epoch", "epochmjd2000"), {"mjd2000": 1.0, "days": 1.0}),
    ColumnKind("a", ("sma", "semimajoraxis"), {"km": 1.0, "m": 1e-3}),
    ColumnKind("e", ("ecc", "eccentricity")),
    ColumnKind("i", ("inc", "incl", "inclination"), _ANGLE),
    ColumnKind("raan", ("node", "ascendingnode"), _ANGLE),
    ColumnKind("argp", ("argper", "aop", "perigee", "argumentofperigee"), _ANGLE),
    ColumnKind("mean_anomaly", ("meananomaly", "manom", "ma", "m"), _ANGLE),
)


def load_scenario(settings: ConstellationSettings) -> Scenario:
    """Raises `InputError`, or a `SettingError` with a key within the block."""
    epoch = settings.epoch if settings.epoch.tzinfo else settings.epoch.replace(tzinfo=UTC)
    if epoch.year not in _YEARS:
        raise SettingError(("epoch",), f"the year {epoch.year} is outside {_YEARS[0]} to {_YEARS[-1]}")
    start_mjd2000 = (epoch - MJD2000_ORIGIN) / timedelta(days=1)
    constants = settings.constants
    planet = Planet(constants.mu_km3_s2, constants.radius_km, constants.j2, _ROTATION_RAD_S)
    remarks = Remarks()
    cities = _read_cities(settings.cities, remarks)
    piggybacks = _read_piggybacks(settings.piggybacks, planet, start_mjd2000, remarks) if settings.piggybacks else ()
    scenario = Scenario(
        planet=planet,
        cities=cities,
        piggybacks=piggybacks,
        start_mjd2000=start_mjd2000,
        service_mjd2000=start_mjd2000 + settings.construction_days,
        service_days=settings.service.days,
        step_s=settings.service.step_s,
        mask_rad=math.radians(settings.service.min_elevation_deg),
        max_gdop=settings.service.max_gdop * (1 - settings.service.gdop_margin_percent / 100),
        dry_kg=settings.satellite.dry_kg,
        fuel_kg=settings.satellite.fuel_kg,
        isp_s=settings.satellite.isp_s,
        launch_height_km=settings.carriers.launch_height_km,
        launch_seats=settings.carriers.launch_seats,
        piggyback_seats=settings.carriers.piggyback_seats,
        launch_price=settings.prices.launch,
        piggyback_price=settings.prices.piggyback,
        satellite_price=settings.prices.satellite,
        max_cost=settings.limits.max_cost,
        min_height_km=settings.limits.min_height_km,
        warnings=tuple(remarks.warnings),
        ignored_columns=tuple(remarks.ignored_columns),
        is_continuous=settings.service.continuous,
        transfer_solver=settings.transfer_solver,
        is_flown=settings.dynamics == "j2",
        flattening=WGS84_FLATTENING * (settings.earth == "wgs84"),
        has_common_drift=settings.common_drift,
        drag_area_m2=settings.satellite.drag_area_m2,
    )
    _check_size(scenario)
    _check_carriers(scenario)
    return scenario


def usable_piggybacks(scenario: Scenario) -> list[Piggyback]:
    """Those whose perigee is not below the least height."""
    return [ride for ride in scenario.piggybacks if ride.orbit.a_km * (1.0 - ride.orbit.e) >= scenario.floor_km]


def _read_cities(path: Path, remarks: Remarks) -> tuple[City, ...]:
    places, warnings, ignored = read_places(path, "city", without=("height", "min_elevation"))
    remarks.add(path, warnings, ignored)
    if len(places) > MAX_CITIES:
        raise InputError(f"{path}: {len(places):,} cities are more than the limit of {MAX_CITIES:,}")
    if not any(place.priority > 0.0 for place in places):
        raise InputError(f"{path}: every city has a weight of 0, so there is nothing to serve")
    return tuple(City(place.id, place.name, place.lon_deg, place.lat_deg, place.priority) for place in places)


def _read_piggybacks(path: Path, planet: Planet, start_mjd2000: float, remarks: Remarks) -> tuple[Piggyback, ...]:
    columns = read_columns(path, _PIGGYBACK_COLUMNS)
    remarks.add(path, columns.warnings, columns.ignored)
    if len(columns.lines) > MAX_PIGGYBACKS:
        raise InputError(f"{path}: {len(columns.lines):,} piggybacks are more than the limit of {MAX_PIGGYBACKS:,}")
    missions: dict[tuple[float, MeanOrbit], Piggyback] = {}
    lines_by_id: dict[int, int] = {}
    twins = []
    for row, line in enumerate(columns.lines):
        ride = _piggyback(columns, row, planet, start_mjd2000)
        if lines_by_id.setdefault(ride.id, line) != line:
            raise columns.error(row, "index", f"{ride.id} is also the index on line {lines_by_id[ride.id]}")
        first = missions.setdefault((ride.epoch_mjd2000, ride.orbit), ride)
        if first is not ride:
            twins.append(f"{first.id} and {ride.id}")
    if twins:
        remarks.warnings.append(f"Piggybacks on the very same orbit count as one mission: {', '.join(twins)}.")
    return tuple(missions.values())


def _piggyback(columns: Columns, row: int, planet: Planet, start_mjd2000: float) -> Piggyback:
    index, epoch_mjd2000, *elements = (columns.values[column.key][row] for column in _PIGGYBACK_COLUMNS)
    orbit = MeanOrbit(*elements)
    if index != int(index):
        raise columns.error(row, "index", f"{index:g} is not a whole number")
    if abs(epoch_mjd2000 - start_mjd2000) > _FARTHEST_EPOCH_DAYS:
        cause = f"{epoch_mjd2000:g} is over ten years from the campaign's epoch, which is MJD2000 {start_mjd2000:g}"
        raise columns.error(row, "mjd2000", cause)
    if orbit.a_km <= planet.radius_km:
        raise columns.error(row, "a", f"{orbit.a_km:g} km is inside the Earth. Is it a height, not a semi-major axis?")
    if orbit.a_km > 100 * planet.radius_km:
        raise columns.error(row, "a", f"{orbit.a_km:g} km is beyond the Moon. If it is in metres, name the column a_m")
    if not 0.0 <= orbit.e < 1.0:
        raise columns.error(row, "e", f"{orbit.e:g} is not from 0 to below 1")
    angles = zip(("i", "raan", "argp", "mean_anomaly"), orbit[2:], strict=True)
    for key, angle_rad in angles:
        if not columns.units[key] and abs(angle_rad) > (math.pi if key == "i" else math.tau) + 1e-3:
            raise columns.error(row, key, f"{angle_rad:g} is too large for radians. Name a column of degrees {key}_deg")
    if not 0.0 <= orbit.i_rad <= math.pi:
        raise columns.error(row, "i", f"{math.degrees(orbit.i_rad):g}° is not from 0° to 180°")
    return Piggyback(int(index), epoch_mjd2000, orbit)


def _check_size(scenario: Scenario) -> None:
    samples = len(scenario.service_days) * (int(DAY_S / scenario.step_s) + 1)
    most = min(MAX_SAMPLES, MAX_CITY_SAMPLES // len(scenario.cities))
    if samples > most:
        cause = f"{samples:,} samples are more than the limit of {most:,}. Sample fewer days, or at a longer step"
        raise SettingError(("service",), cause)
    most_days = MAX_CITY_DAYS // max(len(scenario.cities), _LEAST_COUNTED_CITIES)
    if scenario.is_continuous and scenario.service_days[-1] > most_days:
        cause = f"for these cities, continuous service may last up to {most_days} days. Give fewer cities or days"
        raise SettingError(("service", "days"), cause)


def _check_carriers(scenario: Scenario) -> None:
    if scenario.launch_seats and scenario.launch_height_km < scenario.min_height_km:
        cause = f"{scenario.launch_height_km:g} km is below limits.min_height_km, which is {scenario.min_height_km:g}"
        raise SettingError(("carriers", "launch_height_km"), cause)
    firsts = [scenario.cost(1, 0, 1)] * bool(scenario.launch_seats)
    firsts += [scenario.cost(0, 1, 1)] * bool(usable_piggybacks(scenario))
    if not firsts:
        raise SettingError(("carriers", "launch_seats"), "launches are ruled out, and no piggyback flies high enough")
    if min(firsts) > scenario.max_cost:
        cause = f"{scenario.max_cost:g} does not pay for one satellite and its carrier, which cost {min(firsts):g}"
        raise SettingError(("limits", "max_cost"), cause)
