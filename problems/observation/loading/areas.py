"""Areas: from a target's polygons or radius to the cells that stand for it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from overflight.models.cells import Cells, TooManyCellsError, cells_of
from overflight.models.regions import Region, area_km2
from overflight.models.sensors.ground import central_angle_rad
from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import SettingError
from overflight.problems.inputs.places import ListedPlace
from overflight.problems.inputs.remarks import Remarks
from overflight.problems.observation.loading.sensors import mean_radius_km
from overflight.problems.observation.loading.surface import Surface
from overflight.problems.observation.places import Area, Cell, Site
from overflight.problems.observation.satellites import Satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.settings.supported import MAX_TARGETS

AGILE_SCENE_KM = 20.0
_STEPS_PER_SWATH = 4
_CELLS_PER_AREA = 600
"""With these, the share of the cells in a swath is within 2% of the share of the area."""
_CELLS_FOR_ACCURACY = 6000  # of all areas together: beyond this, only the swath makes cells smaller
_FINEST_STEP_KM = 1.0  # the orbit is not known better than this
_COARSENING = 1.25


class _Steps(NamedTuple):
    of_areas_km: list[float]
    is_staggered: bool


def with_areas(
    scenario: Scenario,
    places: Sequence[ListedPlace],
    step_km: float | None,
    surface: Surface,
    remarks: Remarks,
    known_km: Mapping[int, float],
) -> Scenario:
    """The scenario with cells in place of each target that has a region. Their ids follow the greatest given.

    `known_km` has the steps of the areas that an earlier plan has cut, by their ids.
    """
    shaped = [index for index, place in enumerate(places) if place.region]
    if not shaped:
        return scenario
    regions = [places[index].region for index in shaped]
    steps = _steps(scenario, regions, step_km)
    if not step_km:
        pairs = zip(shaped, steps.of_areas_km, strict=True)
        steps = steps._replace(of_areas_km=[known_km.get(places[index].id, own_km) for index, own_km in pairs])
    cut, coarsening = _cut(
        regions, steps, MAX_TARGETS - len(places) + len(shaped), may_coarsen=not (step_km or known_km)
    )
    if coarsening > 1:
        remarks.warnings.append(
            f"The areas' cells are {coarsening:.2g} times as wide as the swaths call for, since a campaign has at most "
            f"{MAX_TARGETS:,} points and cells. The shares covered are rougher for it."
        )
    beside = scenario.routes if any(task.has_sites and task.has_routes for task in scenario.tasks) else ()
    next_id = max(*(place.id for place in places), *(route.id for route in beside), 0) + 1
    areas, cells_by_target = list[Area](), dict[int, list[Site]]()
    for index, cells, own_step_km in zip(shaped, cut, steps.of_areas_km, strict=True):
        whole, place = scenario.targets[index], places[index]
        points = zip(cells.lon_deg.tolist(), cells.lat_deg.tolist(), strict=True)
        sites = surface.sites([place._replace(lon_deg=lon_deg, lat_deg=lat_deg) for lon_deg, lat_deg in points])
        cells_by_target[index] = [
            replace(
                whole,
                id=next_id + number,
                lon_deg=site.lon_deg,
                lat_deg=site.lat_deg,
                position_km=site.position_km,
                up=site.up,
                priority=whole.priority * share,
                cell=Cell(len(areas), share),
                image=whole.image._replace(size_gb=whole.image.size_gb and whole.image.size_gb * share),
            )
            for number, (site, share) in enumerate(zip(sites, cells.shares.tolist(), strict=True))
        ]
        next_id += len(sites)
        shapes = tuple(shapely.to_wkb(cells.shapes).tolist())
        size_km2 = float(area_km2(place.region))
        areas.append(Area(whole, size_km2, coarsening * own_step_km, shapely.to_wkb(place.region), shapes))
    targets = (site for index, whole in enumerate(scenario.targets) for site in cells_by_target.get(index, [whole]))
    return replace(scenario, targets=tuple(targets), areas=tuple(areas))


def _steps(scenario: Scenario, regions: Sequence[Region], given_km: float | None) -> _Steps:
    """An agile satellite takes each cell as a scene of its own, so its cells are no finer than that."""
    is_agile = any(satellite.sensor.agility for satellite in scenario.satellites)
    if given_km:
        return _Steps([given_km] * len(regions), not is_agile)
    swath_km = min(_narrowest_swath_km(scenario, satellite) for satellite in scenario.satellites)
    if is_agile:
        return _Steps([min(AGILE_SCENE_KM, swath_km / _STEPS_PER_SWATH)] * len(regions), False)
    count = min(_CELLS_PER_AREA, _CELLS_FOR_ACCURACY / len(regions))
    fine_km = np.maximum(np.sqrt(area_km2(regions) / count), _FINEST_STEP_KM)
    return _Steps(np.minimum(fine_km, swath_km / _STEPS_PER_SWATH).tolist(), True)


def _narrowest_swath_km(scenario: Scenario, satellite: Satellite) -> float:
    view, ground_km = satellite.sensor.field_of_view.cross_track(), scenario.planet.radius_km
    radius_km = mean_radius_km(satellite.start, scenario.forces)
    low_rad, high_rad = central_angle_rad(np.arctan([view.low, view.high]), radius_km, ground_km)
    return ground_km * float((high_rad - low_rad).min()) or math.inf  # a strip beyond the horizon sees nothing


def _cut(regions: Sequence[Region], steps: _Steps, most: int, may_coarsen: bool) -> tuple[list[Cells], float]:
    """At most `most` cells, and the factor by which the steps had to grow for that."""
    whole_cells = float((area_km2(regions) / np.square(steps.of_areas_km)).sum())
    coarsening = max(math.sqrt(_COARSENING * whole_cells / most), 1.0) if may_coarsen else 1.0
    while coarsening * min(steps.of_areas_km) < 1e5:
        cut, room = [], most
        try:
            for region, step_km in zip(regions, steps.of_areas_km, strict=True):
                cut.append(cells_of(region, coarsening * step_km, room, steps.is_staggered))
                room -= len(cut[-1].shares)
            return cut, coarsening
        except TooManyCellsError:
            if not may_coarsen:
                cause = f"this step gives more than the limit of {MAX_TARGETS:,} points and cells. Make it larger"
                raise SettingError(("area_step_km",), cause) from None
            coarsening *= _COARSENING
    raise InputError(f"the areas have more parts than the limit of {MAX_TARGETS:,} points and cells")
