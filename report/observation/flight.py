"""An observation solution as a `Flight`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from overflight.models.constants import Floats
from overflight.models.orbits import orbit_axes
from overflight.problems.errors import InputError
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution import events
from overflight.problems.observation.solution.file import read_listed_rows
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.targets.geometry import lon_lat_rad
from overflight.problems.observation.targets.wanted import task_targets
from overflight.problems.observation.verifier.burns import burns_in
from overflight.problems.observation.verifier.faults import Faults
from overflight.problems.observation.verifier.layout import rows_of_satellites
from overflight.problems.words import counted
from overflight.report.flight import Event, Flight, Place, Relay
from overflight.report.observation.look_geometry import COLUMNS, look_geometry
from overflight.report.observation.trajectories import relay_trajectory, satellite_trajectory

_KINDS = {
    Action.START: "start",
    Action.IMPULSE: "burn",
    Action.LOOK: "observation",
    Action.TRANSMIT: "downlink",
    Action.IGNITION: "burn",
}


def observation_flight(scenario: Scenario, text: str) -> Flight:
    """Rows that the verifier can't fly are left out. Raises `InputError` if that leaves none."""
    flown = [[entry.row for entry in own] for own in rows_of_satellites(scenario, read_listed_rows(text), Faults())]
    if not any(flown):
        raise InputError("the solution has no row that can be flown")
    downlink = scenario.downlink
    targets = _targets(scenario)
    ships = tuple(_moving(scenario, route) for route in scenario.routes)
    stations = tuple(_fixed("station", station.site) for station in downlink.stations) if downlink else ()
    relays = tuple(Relay(r.id, r.name, relay_trajectory(scenario, r)) for r in downlink.relays) if downlink else ()
    receivers: dict[int, Place | Relay] = {each.id: each for each in stations} | {each.id: each for each in relays}
    of_tasks = [[*(targets if task.has_sites else ()), *(ships if task.has_routes else ())] for task in scenario.tasks]

    def partner(event: events.RowEvent) -> Place | Relay | None:
        if event.target is not None:
            return of_tasks[event.task][event.target]
        return receivers.get(event.row.target) if event.row.action == Action.TRANSMIT else None

    cutoffs = {burn.row: burn.end for own in flown for burn in burns_in(own)}
    rows = [row for own in flown for row in own if row.action not in (Action.IMPULSE, Action.CUTOFF) or row.is_burn]
    cutoffs |= {row: row._replace(time_s=end_s) for row, end_s in events.transmission_ends_s(scenario, rows).items()}
    listed = [event for event in events.list_events(scenario, rows) if event.row.action != Action.SIGN_OFF]
    listed.sort(key=lambda event: event.row.time_s)
    looks = [(event, event.target) for event in listed if event.target is not None]
    seen = [task_targets(scenario, scenario.tasks[event.task])[target] for event, target in looks]
    views = iter(look_geometry(scenario, [event.row for event, _ in looks], seen))
    held, sent = dict[int, int](), list[int]()
    for event in listed:
        sent.append(held.get(event.row.satellite, 0) - event.stored)
        held[event.row.satellite] = event.stored
    return Flight(
        epoch=scenario.epoch,
        sidereal_rad=scenario.sidereal_rad,
        planet=scenario.planet,
        satellites=tuple(
            replace(
                satellite_trajectory(scenario, satellite.name, own),
                catalogue_number=satellite.catalogue_number,
                designator=satellite.designator,
                drag=(1e6 * satellite.drag_area_km2 / (satellite.drag_coefficient or 1.0), satellite.drag_coefficient),
            )
            for satellite, own in zip(scenario.satellites, flown, strict=True)
        ),
        events=tuple(
            _event(
                scenario,
                event,
                partner(event),
                {} if event.target is None else next(views),
                count,
                cutoffs.get(event.row, event.row),
            )
            for event, count in zip(listed, sent, strict=True)
        ),
        places=tuple(dict.fromkeys(place.whole or place for place in targets)) + ships + stations,
        relays=relays,
        flattening=scenario.flattening,
        view_columns=COLUMNS,
        is_teme=scenario.follows_sgp4,
    )


def _event(
    scenario: Scenario,
    event: events.RowEvent,
    partner: Place | Relay | None,
    view: Mapping[str, str | float],
    sent: int,
    end: Row,
) -> Event:
    """`end` is at the end of a finite burn or a transmission, and else the event's own row."""
    row, duration_s, impulse_km_s = event.row, end.time_s - event.row.time_s, event.row.impulse_km_s
    if row.action == Action.IGNITION:
        x, y, z = (orbit_axes(np.array(row.position_km + row.velocity_km_s)).T * impulse_km_s).sum(axis=1).tolist()
        impulse_km_s = x, y, z
    remark = f"{view['off_nadir_deg']:.1f}° off nadir, Sun at {view['sun_elevation_deg']:z.0f}°" if view else ""
    if row.action == Action.START:
        remark = f"{event.fuel_left_kg:.4g} kg of fuel"
    elif row.action == Action.TRANSMIT and scenario.downlink:
        remark = f"sends {counted(sent, 'look')}" if event.stored_gb is None else f"completes {counted(sent, 'image')}"
        duration_s = scenario.downlink.duration_s if event.stored_gb is None else duration_s
    details: dict[str, str | float] = {
        "task": event.task + 1,
        "fuel_left_kg": round(event.fuel_left_kg + (end.mass_kg - row.mass_kg), 6),
    }
    if scenario.downlink:
        details["stored"] = event.stored
    if event.stored_gb is not None:
        details["stored_gb"] = round(event.stored_gb, 6)
    if row.action == Action.LOOK and (scenario.has_resources and event.target is not None):
        place = task_targets(scenario, scenario.tasks[event.task])[event.target]
        details["dwell_s"] = scenario.satellites[row.satellite - 1].sensor.dwell_on_s(place)
        if place.image.clouds:
            details["cloud_percent"] = round(100 * place.image.cloud_at(row.time_s), 3)
    return Event(
        kind=_KINDS[Action(row.action)],
        time_s=row.time_s,
        satellite=row.satellite - 1,
        position_km=row.position_km,
        velocity_km_s=row.velocity_km_s,
        mass_kg=end.mass_kg,
        impulse_km_s=impulse_km_s if row.is_burn else None,
        partner=partner,
        details=details,
        view=view,
        duration_s=duration_s,
        remark=remark,
    )


def _targets(scenario: Scenario) -> list[Place]:
    """One for each of the scenario's points and cells."""
    areas = [replace(_fixed("target", area.site), region=shapely.from_wkb(area.region_wkb)) for area in scenario.areas]
    shapes = (shape for area in scenario.areas for shape in shapely.from_wkb(area.cells_wkb))
    return [
        replace(_fixed("target", site), region=next(shapes), whole=areas[site.cell.area], share=site.cell.share)
        if site.cell
        else _fixed("target", site)
        for site in scenario.targets
    ]


def _fixed(kind: str, site: Site) -> Place:
    return Place(kind, site.id, site.name, site.lon_deg, site.lat_deg)


def _moving(scenario: Scenario, route: Route) -> Place:
    moves, span_s = partial(_route_deg, scenario, route), route.window_s if route.times_s else None
    return Place("ship", route.id, route.name, *route.waypoints_lon_lat_deg[0], moves, span_s)


def _route_deg(scenario: Scenario, route: Route, times_s: Floats) -> tuple[Floats, Floats]:
    lon_rad, lat_rad = lon_lat_rad(scenario, route, times_s)
    return np.degrees(lon_rad), np.degrees(lat_rad)
