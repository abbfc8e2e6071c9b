"""Targets, routes, and the relays and stations that receive data."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import cast

from overflight.models.constants import DAY_S
from overflight.models.routes import waypoint_times_s
from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import KeyPath, SettingError
from overflight.problems.inputs.order_terms import ANTENNAS, SETUP, WantedTerms
from overflight.problems.inputs.orders import Order
from overflight.problems.inputs.places import ListedPlace, read_places
from overflight.problems.inputs.remarks import Remarks
from overflight.problems.inputs.routes import Voyage, read_routes
from overflight.problems.inputs.times import CampaignSpan
from overflight.problems.observation.loading.orbits import Starts, names_of
from overflight.problems.observation.loading.resources import image_terms
from overflight.problems.observation.loading.surface import Surface
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.satellites import State
from overflight.problems.observation.scenario import Downlink, RelaySatellite, Station
from overflight.problems.observation.settings.downlink import DownlinkSettings, StationSettings
from overflight.problems.observation.settings.supported import MAX_RELAYS, MAX_ROUTES, MAX_STATIONS, MAX_TARGETS
from overflight.problems.words import counted

FIRST_RECEIVER_ID = 1001
# Rhumb lines wind without end about a pole.
MAX_ROUTE_LAT_DEG = 89.0
_LONGEST_VOYAGE_S = 36525 * DAY_S


def read_targets(
    path: Path, period: CampaignSpan, surface: Surface, remarks: Remarks, terms: WantedTerms, first_id: int = 1
) -> tuple[ListedPlace, ...]:
    found = read_places(
        path,
        first_id=first_id,
        without=("min_elevation", *surface.unused_columns),
        period=period,
        are_orders=True,
        terms=terms,
    )
    _check_list(path, "targets", [place.priority for place in found.places], MAX_TARGETS)
    remarks.add(path, found.warnings, found.ignored)
    return found.places


def new_targets(
    path: Path, found: Sequence[ListedPlace], known: Sequence[ListedPlace], next_id: int, remarks: Remarks
) -> tuple[ListedPlace, ...]:
    """Those of a further file that the campaign lacks. They are numbered anew unless their ids follow all others."""
    same = {(own.name, own.lon_deg, own.lat_deg, own.order) for own in known}
    new = [own for own in found if (own.name, own.lon_deg, own.lat_deg, own.order) not in same]
    if len(new) < len(found):
        remarks.warnings.append(f"{path}: left out {counted(len(found) - len(new), 'target')} that the campaign has.")
    if len(known) + len(new) > MAX_TARGETS:
        raise InputError(f"{path}: with these there are more targets than the limit of {MAX_TARGETS:,}")
    if any(own.id < next_id for own in new):
        remarks.warnings.append(f"{path}: its ids don't follow the campaign's, so they count from {next_id} instead.")
        new = [own._replace(id=number) for number, own in enumerate(new, next_id)]
    return tuple(new)


def target_sites(places: Sequence[ListedPlace], epoch: datetime, surface: Surface) -> tuple[Site, ...]:
    """An area is here a site at its centre."""
    return tuple(
        replace(
            site,
            window_s=_window_s(place.order, epoch),
            max_off_nadir_rad=_max_off_nadir_rad(place.order),
            max_gap_s=_max_gap_s(place.order),
            image=image_terms(place.terms),
        )
        for place, site in zip(places, surface.sites(places) if places else (), strict=True)
    )


def _window_s(order: Order, epoch: datetime) -> tuple[float, float]:
    return (
        (order.start - epoch).total_seconds() if order.start else -math.inf,
        (order.end - epoch).total_seconds() if order.end else math.inf,
    )


def _max_off_nadir_rad(order: Order) -> float:
    return math.radians(order.max_off_nadir_deg or math.inf)


def _max_gap_s(order: Order) -> float | None:
    return order.max_gap_h and 3600.0 * order.max_gap_h


def load_routes(
    path: Path, first_id: int, whole: CampaignSpan, period: CampaignSpan, surface: Surface, remarks: Remarks
) -> tuple[Route, ...]:
    """A route may have a target's id, unless a task has both: else the task says which of them a look names."""
    found = read_routes(path, first_id, whole, MAX_ROUTES)
    _check_list(path, "routes", [route.priority for route in found.routes], MAX_ROUTES)
    remarks.add(path, found.warnings, found.ignored)
    routes = (_route(voyage, period.start, surface.radius_km) for voyage in found.routes)
    sailed_s, end_s = ((own - period.start).total_seconds() for own in (whole.start, period.end))
    return tuple(_under_way(own, sailed_s, end_s, surface.radius_km) if sailed_s else own for own in routes)


def _under_way(route: Route, left_s: float, end_s: float, radius_km: float) -> Route:
    """One that goes to and fro, and left before the epoch, as a track."""
    out_s = waypoint_times_s(route.waypoints_lon_lat_deg, route.speed_km_s, radius_km).tolist()
    if route.times_s or not 0 < out_s[-1] < math.inf:
        return route
    out, lap_s = list(zip(out_s, route.waypoints_lon_lat_deg, strict=True)), 2 * out_s[-1]
    lap = [*out, *((lap_s - time_s, place) for time_s, place in out[-2:0:-1])]
    laps = range(math.floor((-DAY_S - left_s) / lap_s), math.ceil((end_s + DAY_S - left_s) / lap_s) + 1)
    fixes = {left_s + number * lap_s + time_s: place for number in laps for time_s, place in lap}
    return replace(route, waypoints_lon_lat_deg=tuple(fixes.values()), times_s=tuple(fixes))


def _route(voyage: Voyage, epoch: datetime, radius_km: float) -> Route:
    waypoints = voyage.waypoints_lon_lat_deg
    if any(abs(lat_deg) > MAX_ROUTE_LAT_DEG for _, lat_deg in waypoints):
        raise InputError(f"{voyage.where}: the supported range of routes ends at latitude {MAX_ROUTE_LAT_DEG:g}°")
    times_s, speed_km_s = [(time - epoch).total_seconds() for time in voyage.times], voyage.speed_km_s
    if speed_km_s is None:
        speed_km_s = float(waypoint_times_s(waypoints, 1.0, radius_km)[-1]) / (times_s[-1] - times_s[0])
    elif times_s:
        times_s = (times_s[0] + waypoint_times_s(waypoints, speed_km_s, radius_km)).tolist()
        if times_s[-1] - times_s[0] > _LONGEST_VOYAGE_S:
            raise InputError(f"{voyage.where}: at {1e3 * speed_km_s:g} m/s the route would take over a century")
    limits = _window_s(voyage.order, epoch), _max_off_nadir_rad(voyage.order), _max_gap_s(voyage.order)
    return Route(voyage.id, voyage.name, waypoints, speed_km_s, voyage.priority, tuple(times_s) or None, *limits)


def load_downlink(
    settings: DownlinkSettings, storage: int, starts: Starts, surface: Surface, remarks: Remarks
) -> Downlink:
    listed = () if isinstance(settings.stations, Path) else settings.stations
    taken = _given_ids(settings, listed)
    free_ids = (number for number in itertools.count(FIRST_RECEIVER_ID) if number not in taken)
    relays: list[RelaySatellite] = []
    for index, item in enumerate(settings.relays):
        key = ("downlink", "relays", index)
        own = starts.of_relays(item, key, MAX_RELAYS - len(relays))
        if item.id and len(own) > 1:
            raise SettingError((*key, "id"), f"one id can't serve {len(own)} relays. Leave it out, or select one")
        for start, name in zip(own, names_of(own, item.name), strict=True):
            number, state = item.id or next(free_ids), cast(State, start.state)
            relays.append(
                RelaySatellite(
                    number,
                    name or f"relay {number}",
                    state,
                    item.max_range_km,
                    start.is_true_state,
                    item.antennas,
                    item.setup_s,
                )
            )
    if isinstance(settings.stations, Path):
        places = _stations_from_file(settings.stations, relays, surface, remarks)
    else:
        places = tuple(_listed_station(station, free_ids) for station in listed)
    if len(places) > MAX_STATIONS:
        raise SettingError(("downlink", "stations"), f"has {len(places):,} stations, and the limit is {MAX_STATIONS}")
    masks_deg = [settings.min_elevation_deg if p.min_elevation_deg is None else p.min_elevation_deg for p in places]
    antennas = [int(own.terms.get(ANTENNAS.column.key) or 0) or None for own in places]
    setups_s = [float(own.terms.get(SETUP.column.key, 0.0)) for own in places]
    stations = tuple(map(Station, surface.sites(places), map(math.radians, masks_deg), antennas, setups_s))
    return Downlink(storage, settings.duration_s, tuple(relays), stations)


def _check_list(path: Path, noun: str, priorities: Sequence[float], most: int) -> None:
    if len(priorities) > most:
        raise InputError(f"{path}: has {len(priorities):,} {noun}, and the limit is {most:,}")
    if not any(priorities):
        raise InputError(f"{path}: none of the {noun} has a priority above zero")


def _given_ids(settings: DownlinkSettings, stations: Sequence[StationSettings]) -> set[int]:
    given: list[tuple[KeyPath, int | None]] = [(("relays", n), relay.id) for n, relay in enumerate(settings.relays)]
    given += [(("stations", n), station.id) for n, station in enumerate(stations)]
    taken: set[int] = set()
    for key, number in given:
        if number in taken:
            raise SettingError(("downlink", *key, "id"), f"duplicate id: another relay or station has {number}")
        if number is not None:
            taken.add(number)
    return taken


def _listed_station(station: StationSettings, free_ids: Iterator[int]) -> ListedPlace:
    number = station.id or next(free_ids)
    return ListedPlace(
        id=number,
        name=station.name or f"station {number}",
        lon_deg=math.remainder(station.lon_deg, 360.0),
        lat_deg=station.lat_deg,
        height_km=station.height_km,
        min_elevation_deg=station.min_elevation_deg,
        terms={ANTENNAS.column.key: station.antennas, SETUP.column.key: station.setup_s},
    )


def _stations_from_file(
    path: Path, relays: Sequence[RelaySatellite], surface: Surface, remarks: Remarks
) -> tuple[ListedPlace, ...]:
    relay_ids = {relay.id for relay in relays}
    first_id = max(relay_ids, default=FIRST_RECEIVER_ID - 1) + 1
    found = read_places(
        path, "station", first_id, without=("priority", *surface.unused_columns), terms=WantedTerms((ANTENNAS, SETUP))
    )
    remarks.add(path, found.warnings, found.ignored)
    for place in found.places:
        if place.id in relay_ids:
            raise InputError(f"{place.where}: duplicate id: a relay has {place.id} too")
        if place.min_elevation_deg is not None and not 0.0 <= place.min_elevation_deg < 90.0:
            raise InputError(f"{place.where}: an elevation mask lies from 0° to 90°, not {place.min_elevation_deg:g}°")
    return found.places
