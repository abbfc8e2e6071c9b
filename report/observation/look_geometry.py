"""How each look sees its target: the last columns of the CSV."""

from collections.abc import Sequence

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.sensors.field_of_view import Sight
from overflight.models.sensors.ground import edge_margin_km
from overflight.models.sun import sun_elevation_rad
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.targets.geometry import positions_and_normals

COLUMNS = ("off_nadir_deg", "side", "sun_elevation_deg", "edge_margin_km")


def look_geometry(
    scenario: Scenario, rows: Sequence[Row], places: Sequence[Site | Route]
) -> list[dict[str, str | float]]:
    if not rows:
        return []
    times_s, positions_km = np.array([row.time_s for row in rows]), np.array([row.position_km for row in rows])
    places_km, ups = positions_and_normals(scenario, places, times_s)
    sight = Sight.of(positions_km, np.array([row.velocity_km_s for row in rows]), places_km)
    radii_km = np.linalg.norm(positions_km, axis=1), np.linalg.norm(places_km, axis=1)
    columns = (
        np.degrees(sight.off_nadir_rad).round(4).tolist(),
        np.where(sight.left > 0, "left", "right").tolist(),
        np.degrees(sun_elevation_rad(scenario.epoch_jd + times_s / DAY_S, ups)).round(4).tolist(),
        _margins_km(scenario, rows, places, sight, *radii_km).round(3).tolist(),
    )
    return [dict(zip(COLUMNS, cells, strict=True)) for cells in zip(*columns, strict=True)]


def _margins_km(
    scenario: Scenario,
    rows: Sequence[Row],
    places: Sequence[Site | Route],
    sight: Sight,
    radii_km: Floats,
    ground_km: Floats,
) -> Floats:
    margins_km, satellites = np.zeros(len(rows)), np.array([row.satellite - 1 for row in rows])
    limits_rad = np.array([place.max_off_nadir_rad for place in places])
    for satellite in np.unique(satellites):
        own, view = satellites == satellite, scenario.satellites[satellite].sensor.field_of_view.cross_track()
        own_sight = Sight(*(part[own] for part in sight))
        margins_km[own] = edge_margin_km(view, own_sight, radii_km[own], ground_km[own], limits_rad[own])
    return margins_km
