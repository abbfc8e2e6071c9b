"""The whole scenario."""

import dataclasses
import hashlib
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any
from warnings import catch_warnings

import numpy as np

from overflight.models.atmosphere import standard_atmosphere
from overflight.models.constants import DAY_S, STANDARD_GRAVITY_KM_S2, Atmosphere, Planet
from overflight.models.dates import OutsideTableWarning, julian_date
from overflight.models.earth import WGS84_FLATTENING
from overflight.models.field import field_strength_nt
from overflight.models.forces import EARTH_J3, EARTH_J4, ForceModel
from overflight.models.propagator.dispersion import Margins
from overflight.models.sidereal import gmst_rad
from overflight.models.timescales import convert_time, utc_from_datetime
from overflight.problems.errors import InputError
from overflight.problems.inputs.element_sets import full_designator
from overflight.problems.inputs.keys import SettingError, quoted
from overflight.problems.inputs.remarks import Remarks
from overflight.problems.inputs.times import CampaignSpan
from overflight.problems.observation.loading.clouds import with_forecasts
from overflight.problems.observation.loading.common_drift import with_common_drift
from overflight.problems.observation.loading.consistency import check_heights, check_monitors
from overflight.problems.observation.loading.density import read_density, warnings_of_range
from overflight.problems.observation.loading.drag import warnings_of_default_drag
from overflight.problems.observation.loading.history import with_commitments, with_history
from overflight.problems.observation.loading.history_file import History, read_history
from overflight.problems.observation.loading.limits import (
    fleet_limits,
    satellite_limits,
    thruster_of,
    unavailable_s,
    with_fuel_cost,
)
from overflight.problems.observation.loading.orbits import Start, Starts, names_of
from overflight.problems.observation.loading.places import (
    load_downlink,
    load_routes,
    new_targets,
    read_targets,
    target_sites,
)
from overflight.problems.observation.loading.resources import (
    GB_PER_MEGABIT,
    check_resources,
    check_sgp4,
    looks_held,
    power_of,
    wanted_terms,
)
from overflight.problems.observation.loading.sensors import load_sensor
from overflight.problems.observation.loading.surface import Surface
from overflight.problems.observation.objectives.registry import kinds_of
from overflight.problems.observation.satellites import FreeOrbit, Limits, Satellite, State
from overflight.problems.observation.scenario import LookScore, Scenario, Task
from overflight.problems.observation.settings.campaign import ObservationSettings
from overflight.problems.observation.settings.satellites import SatelliteSettings
from overflight.problems.observation.settings.supported import MAX_DAYS, MAX_DRAG_M2_KG, MAX_SATELLITES
from overflight.problems.observation.settings.tasks import TimeFactorSettings

_DEFAULT_TOLERANCE_SHARE = 0.1
_LEAST_ZONAL_J2 = 1e-3  # the mean elements take J3 as small beside J2


def scenario_from_dict(block: Mapping[str, Any]) -> Scenario:
    """The scenario of a campaign's `scenario:` block. Its paths are relative to the working folder."""
    return load_scenario(ObservationSettings.model_validate(block))


def load_scenario(settings: ObservationSettings) -> Scenario:
    """Read the files that `settings` names, and check what no single key shows. Raises `InputError`."""
    check_sgp4(settings)
    remarks = Remarks()
    planet = Planet(**settings.constants.model_dump())
    surface = Surface(planet.radius_km, WGS84_FLATTENING if settings.earth == "wgs84" else 0.0)
    tasks, limits, margins = _tasks(settings), fleet_limits(settings.limits), settings.margins
    period = CampaignSpan(settings.epoch, settings.epoch + timedelta(seconds=tasks[-1].end_s))
    history = read_history(settings.history) if settings.history else None
    # Times in the files that count from the campaign's start keep their meaning in a replan.
    whole = CampaignSpan(history.first_epoch, period.end) if history else period
    atmosphere = read_density(settings.atmosphere, remarks) if settings.atmosphere else standard_atmosphere()
    forces = _forces(settings, planet, atmosphere)
    starts = Starts(forces, settings.epoch, remarks)
    with _passing_on_warnings(remarks.warnings):
        satellites = with_fuel_cost(_satellites(settings, starts, history), settings.fuel_cost)
        satellites = with_common_drift(satellites) if settings.common_drift else satellites
        read = partial(read_targets, period=whole, surface=surface, remarks=remarks, terms=wanted_terms(settings))
        places = read(settings.targets) if settings.targets else ()
        next_id = max((place.id for place in places), default=0) + 1
        routes = load_routes(settings.routes, next_id, whole, period, surface, remarks) if settings.routes else ()
        if settings.added_targets and not any(task.has_sites for task in tasks):
            raise SettingError(("added_targets",), "these are fixed targets, and every task is one of tracking")
        for path in settings.added_targets:
            next_id = max([0, *(own.id for own in places), *(own.id for own in routes)]) + 1
            places += new_targets(path, read(path, first_id=next_id), places, next_id, remarks)
        targets = target_sites(places, settings.epoch, surface)
        if settings.clouds and not targets:
            raise SettingError(("clouds",), "a forecast is for fixed targets, and there are none")
        if isinstance(settings.clouds, Path):
            targets = with_forecasts(settings.clouds, targets, period, remarks, history)
        epoch_jd, sidereal_rad = _epoch_jd_and_sidereal_rad(settings)
        if any(satellite.sensor.min_field_nt for satellite in satellites):
            field_strength_nt(epoch_jd, (planet.radius_km, 0.0, 0.0))  # warns of an epoch that the model lacks
        downlink = None
        if settings.downlink:
            downlink = load_downlink(
                settings.downlink, looks_held(settings, satellites, targets), starts, surface, remarks
            )
    scenario = Scenario(
        fingerprint="",
        epoch=settings.epoch,
        epoch_jd=epoch_jd,
        sidereal_rad=sidereal_rad,
        forces=forces,
        flattening=surface.flattening,
        targets=targets,
        routes=routes,
        satellites=satellites,
        limits=limits,
        downlink=downlink,
        look_score=LookScore(**settings.look_score.model_dump()),
        tasks=tasks,
        time_factor=_time_factor(settings.time_factor),
        margins=Margins(margins.swath_km, margins.swath_km_per_day / DAY_S, margins.burn_percent / 100),
        is_design=any(item.free_orbit or item.walker for item in settings.satellites),
        follows_sgp4=settings.dynamics == "sgp4",
        time_step_s=float(settings.time_step_s or 0.0),
        has_clouds=settings.clouds is not None,
    )
    if any(place.region for place in places):
        from overflight.problems.observation.loading.areas import with_areas  # shapely and scipy are slow to import

        _check_areas_can_score(settings)
        scenario = with_areas(
            scenario, places, settings.area_step_km, surface, remarks, history.area_steps_km if history else {}
        )
    scenario = revised(scenario)  # What is cached goes by the fingerprint.
    scenario = revised(with_history(scenario, history)) if history else scenario
    remarks.warnings += check_monitors(scenario) + check_resources(scenario)
    check_heights(scenario)
    if settings.atmosphere:
        remarks.warnings += warnings_of_range(settings.atmosphere, scenario)
    return dataclasses.replace(
        scenario, warnings=tuple(remarks.warnings), ignored_columns=tuple(remarks.ignored_columns)
    )


def revised(scenario: Scenario, **changes: Any) -> Scenario:
    """A copy with `changes`, under a fingerprint of its own."""
    changed = dataclasses.replace(scenario, **changes)
    left_out, air = ("fingerprint", "warnings", "ignored_columns", "forces"), changed.forces.atmosphere
    facts = [getattr(changed, field.name) for field in dataclasses.fields(changed) if field.name not in left_out]
    digest = hashlib.sha256(repr([facts, changed.forces.without_drag(), air.step_km]).encode())
    digest.update(air.density_kg_km3.tobytes())
    return dataclasses.replace(changed, fingerprint=digest.hexdigest())


def lasting_until(scenario: Scenario, end_s: float, **changes: Any) -> Scenario:
    """A copy whose last task ends then, and has these other `changes`."""
    *earlier, last = scenario.tasks
    return revised(scenario, tasks=(*earlier, dataclasses.replace(last, end_s=end_s, look_span_s=math.inf, **changes)))


def _forces(settings: ObservationSettings, planet: Planet, atmosphere: Atmosphere) -> ForceModel:
    if settings.dynamics != "zonal":
        return ForceModel(planet, atmosphere)
    if planet.j2 < _LEAST_ZONAL_J2:
        cause = f"dynamics: zonal adds the Earth's J3 and J4, and needs its J2 too: at least {_LEAST_ZONAL_J2:g}"
        raise SettingError(("constants", "j2"), cause)
    return ForceModel(planet, atmosphere, EARTH_J3, EARTH_J4)


@contextmanager
def _passing_on_warnings(warnings: list[str]) -> Iterator[None]:
    with catch_warnings(record=True, action="always", category=OutsideTableWarning) as caught:
        yield
    outside = (warning for warning in caught if warning.category is OutsideTableWarning)
    warnings += dict.fromkeys(f"About the epoch: {warning.message}." for warning in outside)


def _epoch_jd_and_sidereal_rad(settings: ObservationSettings) -> tuple[float, float]:
    epoch = settings.epoch
    date = julian_date(*epoch.timetuple()[:5], epoch.second + epoch.microsecond / 1e6)
    ut1 = date if settings.earth == "sphere" else convert_time(utc_from_datetime(epoch), "utc", "ut1")
    return float(date.jd), float(gmst_rad(ut1))


def _tasks(settings: ObservationSettings) -> tuple[Task, ...]:
    tasks: list[Task] = []
    for index, task in enumerate(settings.tasks):
        needs = "routes" if task.kind == "track" or (task.kind == "monitor" and settings.routes) else "targets"
        if getattr(settings, needs) is None:
            raise SettingError(("tasks", index), f"a {task.kind} task needs a file of {needs}: give scenario.{needs}")
        _check_objective(index, task.objective, task.kind)
        if (task.interval_days or 0.0) >= task.days and (index or not settings.history):  # else it began earlier
            cause = f"an interval of {task.interval_days:g} days does not fit in a task of {task.days:g} days"
            raise SettingError(("tasks", index), cause)
        start_s = tasks[-1].end_s if tasks else 0.0
        end_s = start_s + task.days * DAY_S
        if end_s > MAX_DAYS * DAY_S:
            raise SettingError(
                ("tasks", index, "days"), f"the mission would last {end_s / DAY_S:g} days; the limit is {MAX_DAYS:,g}"
            )
        interval_s = (task.interval_days or 0.0) * DAY_S
        tolerance_s = task.tolerance_days * DAY_S if task.tolerance_days else _DEFAULT_TOLERANCE_SHARE * interval_s
        penalty = task.imbalance_penalty or 0.0
        numbers = task.weight, interval_s, tolerance_s, penalty, 60.0 * task.slack_min
        spans_s = (task.due_days or math.inf) * DAY_S, (task.max_gap_h or math.inf) * 3600.0
        tasks.append(Task(task.kind, task.objective, start_s, end_s, *numbers, *spans_s))
    return tuple(tasks)


def _check_objective(index: int, name: str, kind: str) -> None:
    try:
        kinds = kinds_of(name)
    except InputError as error:
        raise SettingError(("tasks", index, "objective"), str(error)) from None
    if kind not in kinds:
        raise SettingError(("tasks", index, "objective"), f"{name} is like an objective that no {kind} task takes")


def _check_areas_can_score(settings: ObservationSettings) -> None:
    for index, task in enumerate(settings.tasks):
        if task.kind != "track" and task.objective == "ctoc11":
            cause = "the contest's formulas score points, and the targets include areas. Choose another objective"
            raise SettingError(("tasks", index, "objective"), cause)


def _satellites(settings: ObservationSettings, starts: Starts, history: History | None) -> tuple[Satellite, ...]:
    satellites, guessed = list[Satellite](), list[Satellite]()
    given_names = {item.name for item in settings.satellites}
    for index, item in enumerate(settings.satellites):
        limits = satellite_limits(settings.limits, item, index)
        record = history.satellites.get(item.name or "") if history else None
        floor_km = None if record else limits.min_height_km
        own = starts.of_satellites(item, ("satellites", index), floor_km, MAX_SATELLITES - len(satellites))
        if item.designator and len(own) > 1:
            raise SettingError(("satellites", index, "designator"), f"one designator can't serve {len(own)} satellites")
        for start, name in zip(own, names_of(own, item.name), strict=True):
            number, taken = len(satellites) + 1, {satellite.name for satellite in satellites}
            if name and not item.name and name in taken | given_names:  # catalogues repeat names, such as TBA
                name = f"{name} ({number})"
            name = name or f"Satellite {number}"
            if name in taken:
                raise SettingError(("satellites", index, "name"), f"another satellite is named {quoted(name)} too")
            own_one = _satellite(
                item, index, name, start, starts, limits, record.first_state if record else start.state
            )
            own_one = with_commitments(own_one, record, name in history.mean_starts) if history and record else own_one
            satellites.append(own_one)
            if "drag_area_m2" not in item.model_fields_set and start.drag_area_km2 is None and not start.entry:
                guessed.append(own_one)
            if settings.dynamics == "sgp4" and own_one.element_set:
                teme = own_one.element_set.states(settings.epoch, np.zeros(1))[0]
                satellites[-1] = dataclasses.replace(own_one, start=tuple(teme.tolist()))
    end_s = DAY_S * sum(task.days for task in settings.tasks)
    starts.remarks.warnings += warnings_of_default_drag(guessed, starts.forces, end_s)
    return tuple(satellites)


def _satellite(
    item: SatelliteSettings,
    index: int,
    name: str,
    start: Start,
    starts: Starts,
    limits: Limits,
    first: State | FreeOrbit,
) -> Satellite:
    """A swath's width holds at the height of its `first` orbit."""
    drag_area_m2 = item.drag_coefficient * item.drag_area_m2
    if drag_area_m2 > MAX_DRAG_M2_KG * item.dry_kg:
        raise SettingError(
            ("satellites", index, "drag_area_m2"),
            f"drag coefficient × area / dry mass is {drag_area_m2 / item.dry_kg:.3g} m²/kg, and the supported "
            f"range ends at {MAX_DRAG_M2_KG:g} m²/kg",
        )
    return Satellite(
        name=name,
        start=start.state,
        dry_kg=item.dry_kg,
        fuel_kg=item.fuel_kg,
        exhaust_km_s=item.isp_s * STANDARD_GRAVITY_KM_S2,
        drag_area_km2=drag_area_m2 / 1e6 if start.drag_area_km2 is None else start.drag_area_km2,
        sensor=load_sensor(item.sensor, ("satellites", index, "sensor"), first, starts.forces),
        limits=limits,
        drag_coefficient=item.drag_coefficient,
        catalogue_number=start.source.number if start.source else None,
        designator=item.designator or full_designator(start.source.designator if start.source else ""),
        item=index,
        element_set=start.entry.elements().numbers if start.entry else None,
        has_fitted_drag=start.drag_area_km2 is not None and not start.is_true_state,
        start_is_true_state=start.is_true_state,
        thruster=thruster_of(item, limits, index),
        unavailable_s=unavailable_s(item, starts.epoch),
        storage_gb=item.storage_gb and float(item.storage_gb),
        downlink_gb_s=GB_PER_MEGABIT * (item.downlink_mbps or 0.0),
        power=power_of(item.power),
    )


def _time_factor(dates: TimeFactorSettings | None) -> float:
    if dates is None:
        return 1.0
    return 1.0 + dates.bonus * ((dates.closes - dates.submitted) / (dates.closes - dates.opens))
