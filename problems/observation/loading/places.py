"""Targets, routes, and the relays and stations that receive data."""

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from overflight.models.earth import horizon_normal, site_vector_km
from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import KeyPath, SettingError
from overflight.problems.inputs.places import Place, read_places
from overflight.problems.inputs.routes import read_routes
from overflight.problems.observation.loading.orbits import Starts
from overflight.problems.observation.scenario import Downlink, Relay, Route, Site, Station
from overflight.problems.observation.settings.downlink import DownlinkSettings, StationSettings
from overflight.problems.observation.settings.supported import MAX_ROUTES, MAX_STATIONS, MAX_TARGETS

FIRST_RECEIVER_ID = 1001
# Rhumb lines wind without end about a pole.
MAX_ROUTE_LAT_DEG = 89.0


class Surface(NamedTuple):
    radius_km: float
    flattening: float

    def sites(self, places: Sequence[Place]) -> tuple[Site, ...]:
        """On a sphere, places lie on the surface whatever height their table gives."""
        lon_rad, lat_rad = np.radians([[place.lon_deg for place in places], [place.lat_deg for place in places]])
        heights_km = np.array([place.height_km for place in places]) if self.flattening else 0.0
        positions_km = site_vector_km(lon_rad, lat_rad, heights_km, self.radius_km, self.flattening).tolist()
        ups = horizon_normal(lon_rad, lat_rad).tolist()
        return tuple(
            Site(place.id, place.name, place.lon_deg, place.lat_deg, tuple(position_km), tuple(up), place.priority)
            for place, position_km, up in zip(places, positions_km, ups, strict=True)
        )


def load_targets(path: Path, surface: Surface, warnings: list[str]) -> tuple[Site, ...]:
    found = read_places(path)
    _check_list(path, "targets", [place.priority for place in found.places], MAX_TARGETS)
    warnings += found.warnings
    return surface.sites(found.places)


def load_routes(path: Path, targets: Sequence[Site], warnings: list[str]) -> tuple[Route, ...]:
    """A route may have a target's id: a look names a route in a track task, and a target in any other."""
    found = read_routes(path, first_id=max((target.id for target in targets), default=0) + 1)
    _check_list(path, "routes", [route.priority for route in found.routes], MAX_ROUTES)
    warnings += found.warnings
    for route in found.routes:
        if any(abs(lat_deg) > MAX_ROUTE_LAT_DEG for _, lat_deg in route.waypoints_lon_lat_deg):
            raise InputError(f"{route.where}: the supported range of routes ends at latitude {MAX_ROUTE_LAT_DEG:g}°")
    return tuple(
        Route(route.id, route.name, route.waypoints_lon_lat_deg, route.speed_km_s, route.priority)
        for route in found.routes
    )


def load_downlink(settings: DownlinkSettings, starts: Starts, surface: Surface, warnings: list[str]) -> Downlink:
    listed = () if isinstance(settings.stations, Path) else settings.stations
    taken = _given_ids(settings, listed)
    free_ids = (number for number in itertools.count(FIRST_RECEIVER_ID) if number not in taken)
    relays = []
    for index, relay in enumerate(settings.relays):
        number, start = relay.id or next(free_ids), starts.of_relay(relay, ("downlink", "relays", index))
        relays.append(Relay(number, relay.name or f"relay {number}", start, relay.max_range_km))
    if isinstance(settings.stations, Path):
        places = _stations_from_file(settings.stations, relays, warnings)
    else:
        places = tuple(_listed_station(station, free_ids) for station in listed)
    if len(places) > MAX_STATIONS:
        raise SettingError(("downlink", "stations"), f"has {len(places):,} stations, and the limit is {MAX_STATIONS}")
    masks_deg = [settings.min_elevation_deg if p.min_elevation_deg is None else p.min_elevation_deg for p in places]
    stations = tuple(map(Station, surface.sites(places), map(math.radians, masks_deg)))
    return Downlink(settings.storage, settings.duration_s, tuple(relays), stations)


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


def _listed_station(station: StationSettings, free_ids: Iterator[int]) -> Place:
    number = station.id or next(free_ids)
    return Place(
        id=number,
        name=station.name or f"station {number}",
        lon_deg=math.remainder(station.lon_deg, 360.0),
        lat_deg=station.lat_deg,
        height_km=station.height_km,
        min_elevation_deg=station.min_elevation_deg,
    )


def _stations_from_file(path: Path, relays: Sequence[Relay], warnings: list[str]) -> tuple[Place, ...]:
    relay_ids = {relay.id for relay in relays}
    found = read_places(path, noun="station", first_id=max(relay_ids, default=FIRST_RECEIVER_ID - 1) + 1)
    warnings += found.warnings
    for place in found.places:
        if place.id in relay_ids:
            raise InputError(f"{place.where}: duplicate id: a relay has {place.id} too")
        if place.min_elevation_deg is not None and not 0.0 <= place.min_elevation_deg < 90.0:
            raise InputError(f"{place.where}: an elevation mask lies from 0° to 90°, not {place.min_elevation_deg:g}°")
    return found.places
