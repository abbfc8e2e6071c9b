"""Data, energy and the grid of times: from their keys, and what only the whole scenario shows to be wrong with them."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from overflight.models.power import Power
from overflight.problems.inputs.keys import SettingError
from overflight.problems.inputs.order_terms import CLOUD, DWELL, MOST_CLOUD, SENSOR_TYPE, SIZE, WantedTerms
from overflight.problems.observation.places import ImageTerms, Route, Site
from overflight.problems.observation.satellites import Satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.settings.campaign import ObservationSettings
from overflight.problems.observation.settings.resources import CloudColumnSettings, PowerSettings
from overflight.problems.observation.settings.supported import MAX_STORAGE
from overflight.problems.observation.solution.wording import named, names
from overflight.problems.observation.targets.wanted import task_targets

GB_PER_MEGABIT = 1 / 8000


def wanted_terms(settings: ObservationSettings) -> WantedTerms:
    """The targets' columns that this campaign has a use for."""
    sensors = [item.sensor for item in settings.satellites]
    uses = (
        (DWELL, any(own.dwell_s or own.slew for own in sensors)),
        (SENSOR_TYPE, any(own.type for own in sensors)),
        (SIZE, any(item.storage_gb for item in settings.satellites)),
        (MOST_CLOUD, settings.clouds is not None),
    )
    heading = settings.clouds.column if isinstance(settings.clouds, CloudColumnSettings) else None
    return WantedTerms(tuple(term for term, is_used in uses if is_used), heading)


def image_terms(terms: Mapping[str, Any]) -> ImageTerms:
    dwell_s, sensor_type, size_gb, most = (terms.get(own.column.key) for own in (DWELL, SENSOR_TYPE, SIZE, MOST_CLOUD))
    clouds = ((0.0, terms[CLOUD] / 100),) if CLOUD in terms else ()
    return ImageTerms(dwell_s, sensor_type or None, size_gb, 1.0 if most is None else most / 100, clouds)


def power_of(given: PowerSettings | None) -> Power | None:
    if given is None:
        return None
    start_wh = given.capacity_wh if given.start_wh is None else given.start_wh
    return Power(**{name: float(own) for name, own in (given.model_dump() | {"start_wh": start_wh}).items()})


def looks_held(settings: ObservationSettings, satellites: Sequence[Satellite], targets: Sequence[Site]) -> int:
    """The downlink's own count; or else about what the smallest storage holds."""
    assert settings.downlink
    for index, item in enumerate(settings.satellites):
        if item.storage_gb and not item.downlink_mbps:
            raise SettingError(("satellites", index), "with storage_gb and a downlink, it needs downlink_mbps too")
        if not (item.storage_gb or settings.downlink.storage):
            cause = (
                f"needs storage, the number of looks that a satellite holds, as satellites.{index} has no storage_gb"
            )
            raise SettingError(("downlink",), cause)
    if settings.downlink.storage:
        return settings.downlink.storage
    sizes_gb = [
        statistics.fmean([own.sensor.size_gb(place) for place in targets[:1000]] or [0.0]) for own in satellites
    ]
    counts = [(own.storage_gb or 0.0) / max(size_gb, 1e-9) for own, size_gb in zip(satellites, sizes_gb, strict=True)]
    return int(np.clip(min(counts), 1, MAX_STORAGE))


def check_resources(scenario: Scenario) -> list[str]:
    """Returns warnings."""
    places = [own for task in scenario.tasks for own in task_targets(scenario, task) if own.priority]
    kinds = list({own.image._replace(most_cloud=1.0, clouds=()): own for own in reversed(places)}.values())
    for satellite in scenario.satellites:
        if scenario.time_step_s and satellite.sensor.field_of_view.sweeps:
            cause = f"the sensor of {satellite.name} sees a target only as it sweeps over it, which no grid can time"
            raise SettingError(("time_step_s",), cause)
    for sensor, satellite in {(own.sensor, own.storage_gb is None): own for own in scenario.satellites}.items():
        for place in filter(sensor[0].suits, kinds):
            _check_image(scenario, satellite, place)
    unsuited = [own for own in scenario.wholes(places) if own.image.sensor_type]
    types = {own.sensor.type: own.sensor for own in scenario.satellites}.values()
    unsuited = [place for place in unsuited if not any(own.suits(place) for own in types)]
    warnings = [f"No sensor has the type that these targets ask for: {names(unsuited)}."] * bool(unsuited)
    shares = [share for own in scenario.targets for _, share in own.image.clouds]
    if shares and max(shares) <= 0.01 and any(0 < own < 0.01 for own in shares):
        warnings.append("No forecast of cloud is over 1%. If they are fractions, multiply them by 100.")
    return warnings


def _check_image(scenario: Scenario, satellite: Satellite, place: Site | Route) -> None:
    dwell_s, step_s = satellite.sensor.dwell_on_s(place), scenario.time_step_s
    if step_s and abs(math.remainder(dwell_s, step_s)) > 1e-9:
        cause = f"the dwell of {satellite.name} on {named(place)} is {dwell_s:g} s"
        raise SettingError(("time_step_s",), f"{cause}, and no whole number of steps of {step_s:g} s")
    if satellite.storage_gb and place.image.size_gb is None and not satellite.sensor.size_gb(place):
        cause = (
            f"{satellite.name} has storage_gb, and its look at {named(place)} has no size. Give the targets a column"
        )
        raise SettingError(("satellites",), f"{cause} size_gb, or the sensor a dwell and a data_rate_mbps")


def check_sgp4(settings: ObservationSettings) -> None:
    for index, item in enumerate(settings.satellites if settings.dynamics == "sgp4" else ()):
        if not (item.tle or item.omm) or item.count > 1:
            raise SettingError(
                ("satellites", index), "under dynamics: sgp4, each satellite needs a tle or an omm of its own"
            )
        if item.fuel_kg and 0 not in (own.max_burns for own in (settings.limits, item.limits) if own):
            cause = "SGP4 follows no burn. Give the satellite no fuel, or choose dynamics: zonal"
            raise SettingError(("satellites", index, "fuel_kg"), cause)
