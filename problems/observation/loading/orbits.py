"""Where satellites and relays start. One item of a campaign may give many of them."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from overflight.models.constants import Floats
from overflight.models.forces import ForceModel
from overflight.models.orbits import elements_from_state
from overflight.models.sgp4_fit import fit_track
from overflight.models.tle import ElementSet
from overflight.problems.inputs.element_sets import (
    by_satellite,
    parse_catalogue,
    read_catalogue,
    read_messages,
    selected,
)
from overflight.problems.inputs.formats.catalogue_entry import CatalogueEntries, Entry
from overflight.problems.inputs.formats.state_messages import StateMessage
from overflight.problems.inputs.formats.tle_text import tle_entry
from overflight.problems.inputs.histories import histories_of, nearest
from overflight.problems.inputs.keys import KeyPath, SettingError, quoted
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.remarks import Remarks
from overflight.problems.observation.loading import states
from overflight.problems.observation.loading.drag import fitted_start
from overflight.problems.observation.satellites import FreeOrbit, State
from overflight.problems.observation.settings.satellites import SatelliteSettings
from overflight.problems.observation.settings.starts import FreeOrbitSettings, SpacecraftSettings
from overflight.problems.observation.settings.supported import (
    MAX_DRAG_M2_KG,
    MAX_ECCENTRICITY,
    MAX_HEIGHT_KM,
    MAX_RELAY_DISTANCE_KM,
    MAX_RELAYS,
    MAX_SATELLITES,
    MIN_HEIGHT_KM,
)

# A low orbit's TLE drifts by kilometres a day: after some days it misplaces a narrow swath, after a month any.
STALE_TLE_DAYS = 5.0
USELESS_TLE_DAYS = 30.0
# Elements go through a state and back, and one written exactly on a bound must not fall outside it by rounding.
_ROUNDING = 1e-9
_SAME_MASS_SHARE = 0.002
_RELAY_FIT_KM = 200.0  # the Sun and the Moon move a high relay by tens of km in a week
_STATE_MAKERS: dict[str, Callable[[Any, ForceModel, datetime], Floats]] = {
    "orbit": states.from_elements,
    "sun_synchronous": states.sun_synchronous,
}


class Start(NamedTuple):
    state: State | FreeOrbit
    key: KeyPath
    """Of the block that gave it."""
    entry: Entry | None = None
    """The TLE or OMM that the state was taken from."""
    drag_area_km2: float | None = None
    """The area times the drag coefficient, if it was fitted to an element set or given by an OPM."""
    message: StateMessage | None = None
    is_true_state: bool = False

    @property
    def source(self) -> Entry | StateMessage | None:
        return self.entry or self.message


class Starts:
    """Makes the starting states of one scenario, and gathers warnings about them."""

    def __init__(self, forces: ForceModel, epoch: datetime, remarks: Remarks):
        self.forces = forces
        self.planet = forces.planet
        self.epoch = epoch
        self.remarks = remarks
        self._catalogues: dict[Path, CatalogueEntries] = {}
        self._planes: dict[object, FreeOrbit] = {}
        """The first free orbit of each plane, by its label."""

    def of_satellites(
        self, item: SatelliteSettings, key: KeyPath, min_height_km: float | None, room: int
    ) -> list[Start]:
        """Those that one item gives, `room` at most. With no least height, any orbit will do: a plan has led to it."""
        if item.count > room:
            raise SettingError(key, _too_many("satellites", MAX_SATELLITES))
        if item.free_orbit:
            return [self._free(item.free_orbit, (*key, "free_orbit"), min_height_km or 0.0) for _ in range(item.count)]
        if item.walker:
            pattern = states.walker(item.walker, item.count, self.forces)
            starts = [Start(_as_state(state), (*key, "walker")) for state in pattern]
            for start in starts:
                self._check_satellite(start, min_height_km)
            return starts
        starts = self._fixed(item, key, room, _too_many("satellites", MAX_SATELLITES))
        if item.count > 1 and len(starts) > 1:
            cause = f"there are {len(starts)} orbits here, and count repeats one. Choose among them with select"
            raise SettingError((*key, "count"), cause)
        for start in starts:
            self._check_satellite(start, min_height_km)
        if item.count > 1:
            _, *others = states.spread_round_the_orbit(np.array(starts[0].state), item.count, self.forces)
            copy = starts[0]._replace(key=(*key, "count"), entry=None, message=None)
            starts += [copy._replace(state=_as_state(other)) for other in others]
            for start in starts[1:]:
                self._check_satellite(start, min_height_km)
        return starts

    def of_relays(self, item: SpacecraftSettings, key: KeyPath, room: int) -> list[Start]:
        starts = self._fixed(item, key, room, _too_many("relays", MAX_RELAYS))
        for start in starts:
            a_km, e, *_ = elements_from_state(self.planet.mu_km3_s2, np.array(start.state))
            with _blaming(start.key, start.entry):
                self._check_perigee(a_km, e, MIN_HEIGHT_KM)
                if a_km * (1.0 + e) > MAX_RELAY_DISTANCE_KM:
                    raise ValueError(
                        f"the apogee is {a_km * (1.0 + e):,.0f} km from the Earth's centre, and the supported range of "
                        f"relays ends at {MAX_RELAY_DISTANCE_KM:,.0f} km"
                    )
        return starts

    def _free(self, given: FreeOrbitSettings, key: KeyPath, min_height_km: float) -> Start:
        heights_km = _limits(given.height_km)
        least_deg, most_deg = _limits((0.0, 180.0) if given.i_deg is None else given.i_deg)
        inclinations_rad = math.radians(least_deg), math.radians(most_deg)
        with _blaming(key):
            self._check_perigee(self.planet.radius_km + heights_km[0], 0.0, min_height_km)
            if given.sun_synchronous:
                inclinations_rad = _limits(tuple(states.sun_synchronous_i_rad(self.forces, own) for own in heights_km))
        raan_rad = None if given.raan_deg is None else math.radians(given.raan_deg % 360.0)
        label = object() if given.plane is None else given.plane
        own = FreeOrbit(heights_km, inclinations_rad, raan_rad, len(self._planes), given.sun_synchronous)
        first = self._planes.setdefault(label, own)
        if (first.inclinations_rad, first.raan_rad, first.is_sun_synchronous) != (
            inclinations_rad,
            raan_rad,
            given.sun_synchronous,
        ):
            keys = "height_km, sun_synchronous" if given.sun_synchronous or first.is_sun_synchronous else "i_deg"
            raise SettingError(
                key, f"all satellites of the plane {quoted(str(label))} need the same {keys} and raan_deg"
            )
        return Start(replace(own, plane=first.plane), key)

    def _fixed(self, item: SpacecraftSettings, key: KeyPath, room: int, too_many: str) -> list[Start]:
        way = next(way for way in item.orbit_keys if getattr(item, way) is not None)
        given, own_key = getattr(item, way), (*key, way)
        if way in ("opm", "oem"):
            messages = read_messages(given)
            with _blaming((*key, "select")):
                messages = by_satellite(selected(messages, item.select) if item.select else messages, self.epoch)
            if len(messages) > room:
                raise SettingError(own_key, f"gives {len(messages):,} orbits, and {too_many}")
            return [self._from_message(own, own_key, item) for own in messages]
        if way in (*_STATE_MAKERS, "state"):
            if not room:
                raise SettingError(key, too_many)
            with _blaming(own_key):
                if item.state:
                    state = states.from_state_vector(item.state, self.forces, self.epoch)
                    return [self._from_state(item.state.epoch or self.epoch, state, own_key, item)]
                return [Start(_as_state(_STATE_MAKERS[way](given, self.forces, self.epoch)), own_key)]
        with _blaming(own_key):
            entries = self._catalogue(given).entries
        with _blaming((*key, "select")):
            histories = histories_of(selected(entries, item.select) if item.select else entries, entries)
        if (count := len(histories)) > room:
            raise SettingError(own_key, f"gives {count:,} orbits, and {too_many}. Choose among them with select")
        if any(len(history) > 1 for history in histories):
            self.remarks.warnings.append(
                f"{given if isinstance(given, Path) else 'The lines of tle'}: a satellite comes more than once. Of its "
                "element sets, only the one nearest to the epoch is used."
            )
        return [self._from_entry(nearest(history, self.epoch), own_key, item) for history in histories]

    def _from_message(self, message: StateMessage, key: KeyPath, item: SpacecraftSettings) -> Start:
        given, drag_area_km2 = message.spacecraft, None
        if isinstance(item, SatelliteSettings):
            if item.fit_drag and "DRAG_AREA" in given:
                drag_area_km2 = 1e-6 * given["DRAG_AREA"] * given.get("DRAG_COEFF", item.drag_coefficient)
            self.remarks.warnings += warnings_of_message(message, item.dry_kg + item.fuel_kg)
        with _blaming(key):
            start = self._from_state(*states.from_message(message, self.forces, self.epoch), key, item, drag_area_km2)
        return start._replace(message=message)

    def _from_state(
        self, epoch: datetime, state: Floats, key: KeyPath, item: SpacecraftSettings, drag_area_km2: float | None = None
    ) -> Start:
        """It coasts from its own epoch to the campaign's."""
        drag_km2_kg = 0.0
        if isinstance(item, SatelliteSettings):
            own_km2 = 1e-6 * item.drag_coefficient * item.drag_area_m2 if drag_area_km2 is None else drag_area_km2
            if own_km2 > 1e-6 * MAX_DRAG_M2_KG * item.dry_kg and drag_area_km2:
                raise ValueError(f"its DRAG_AREA lies beyond the supported range, {MAX_DRAG_M2_KG:g} m²/kg")
            drag_km2_kg = own_km2 / (item.dry_kg + item.fuel_kg)
        self._warn(self._doubts_of_age(epoch, "state"), "state", item.name or "a satellite")
        state = states.coasted(state, (self.epoch - epoch).total_seconds(), self.forces, drag_km2_kg)
        return Start(_as_state(state), key, drag_area_km2=drag_area_km2, is_true_state=True)

    def _catalogue(self, given: Path | tuple[str, ...]) -> CatalogueEntries:
        if isinstance(given, Path):
            if given not in self._catalogues:
                catalogue = self._catalogues[given] = read_catalogue(given)
                self.remarks.add(given, catalogue.warnings, catalogue.ignored)
            return self._catalogues[given]
        if len(given) <= 3 and given[-1].count(",") < 2:  # not the rows of an OMM table
            return CatalogueEntries((tle_entry("".join(given[:-2]), given[-2], given[-1], where=""),))
        catalogue = parse_catalogue("\n".join(given), "the text")
        self.remarks.add(Path("tle"), catalogue.warnings, catalogue.ignored)
        return catalogue

    def _from_entry(self, entry: Entry, key: KeyPath, item: SpacecraftSettings) -> Start:
        with _blaming(key, entry):
            elements, name = entry.elements(), entry.name or item.name or "a satellite"
            self.check_elements(elements, name)
            state = elements.state_at(self.epoch)
        fit = drag_area_km2 = None
        if self.forces.is_zonal and isinstance(item, SatelliteSettings):
            fit, drag_area_km2, warning = fitted_start(elements, name, item, self.epoch, self.forces)
            self.remarks.warnings += [warning] * bool(warning)
        elif self.forces.is_zonal:
            fit = fit_track(elements.numbers, self.epoch, self.forces.without_drag(), _RELAY_FIT_KM)
        return Start(_as_state(fit.state if fit else state), key, entry, drag_area_km2)

    def _doubts_of_age(self, epoch: datetime, noun: str) -> list[str]:
        age_days = (self.epoch - epoch) / timedelta(days=1)
        age = (
            f"is of {epoch:%Y-%m-%d}, {abs(age_days):,.1f} days {'before' if age_days > 0 else 'after'} "
            f"the campaign's epoch, {self.epoch:%Y-%m-%d}"
        )
        if abs(age_days) > USELESS_TLE_DAYS:
            raise ValueError(f"the {noun} {age}. Use one within {USELESS_TLE_DAYS:g} days of it, or move the epoch")
        return [age] * (abs(age_days) > STALE_TLE_DAYS)

    def _warn(self, doubts: list[str], noun: str, name: str) -> None:
        self.remarks.warnings += [f"The {noun} of {name} {own}: its position may be tens of km off." for own in doubts]

    def check_elements(self, elements: ElementSet, name: str) -> None:
        """Raises ValueError."""
        doubts = self._doubts_of_age(elements.epoch, elements.noun)
        elements.check_sums()
        if elements.is_of_another_theory and not is_of_format(2):
            cause = "Its drag term is not B*, and SGP4 would misplace it by about 100 km a day. Use a set of type 0"
            raise ValueError(f"the {elements.noun} has the ephemeris type 4, which is for SGP4-XP. {cause}")
        doubts += ["is for SGP4-XP, and was read as for SGP4"] * elements.is_of_another_theory
        self._warn(doubts, elements.noun, name)

    def _check_satellite(self, start: Start, min_height_km: float | None) -> None:
        if min_height_km is None:
            return
        a_km, e, *_ = elements_from_state(self.planet.mu_km3_s2, np.array(start.state))
        with _blaming(start.key, start.entry):
            self._check_perigee(a_km, e, min_height_km)
            if e > MAX_ECCENTRICITY + _ROUNDING:
                raise ValueError(
                    f"the eccentricity is {e:.4g}, and the supported range of eccentricities ends at {MAX_ECCENTRICITY}"
                )
            if (height_km := a_km - self.planet.radius_km) > MAX_HEIGHT_KM + _ROUNDING:
                raise ValueError(
                    f"the mean height is {height_km:,.1f} km, and the supported range of heights ends at "
                    f"{MAX_HEIGHT_KM:,.0f} km"
                )

    def _check_perigee(self, a_km: float, e: float, min_height_km: float) -> None:
        perigee_km = a_km * (1.0 - e) - self.planet.radius_km
        if perigee_km < 0.0:
            raise ValueError(f"the perigee lies {-perigee_km:,.1f} km inside the Earth")
        if not perigee_km >= MIN_HEIGHT_KM - _ROUNDING:
            raise ValueError(
                f"the perigee is {perigee_km:.1f} km high, and the supported range of heights starts at "
                f"{MIN_HEIGHT_KM:g} km",
            )
        if perigee_km < min_height_km - _ROUNDING:
            raise ValueError(
                f"the perigee is {perigee_km:.1f} km high, below limits.min_height_km, {min_height_km:g} km"
            )


def warnings_of_message(message: StateMessage, mass_kg: float) -> list[str]:
    warnings = [f"{message.where}: its manoeuvres are not read, only its state."] * message.has_manoeuvres
    if abs((given_kg := message.spacecraft.get("MASS", mass_kg)) - mass_kg) > _SAME_MASS_SHARE * mass_kg:
        warnings.append(
            f"{message.where}: its MASS is {given_kg:g} kg. dry_kg and fuel_kg give {mass_kg:g} kg, which is used."
        )
    return warnings


def names_of(starts: list[Start], item_name: str | None) -> list[str | None]:
    """The item's name, numbered where it gives several; or else the catalogue's. None where there is neither."""
    entry = starts[0].source
    if shared := item_name or (entry.name if entry and starts[-1].source is None else None):
        return [f"{shared}-{number}" for number in range(1, len(starts) + 1)] if len(starts) > 1 else [shared]
    return [_own_name(start.source) if start.source else None for start in starts]


def _own_name(entry: Entry | StateMessage) -> str | None:
    return entry.name or (str(entry.number) if entry.where and entry.number else None)


@contextmanager
def _blaming(key: KeyPath, entry: Entry | None = None) -> Iterator[None]:
    """Give a cause its key and, for one of many element sets, the satellite and its line."""
    try:
        yield
    except SettingError as error:
        raise SettingError((*key, *error.key), error.cause) from None
    except ValueError as error:
        place = f"{entry.where} ({_own_name(entry) or 'unnamed'}): " if entry and entry.where else ""
        raise SettingError(key, f"{place}{error}") from None


def _too_many(noun: str, most: int) -> str:
    return f"with these there are more {noun} than the limit of {most}"


def _as_state(state: Floats) -> State:
    return cast(State, tuple(state.tolist()))


def _limits(given: float | tuple[float, ...]) -> tuple[float, float]:
    return (given[0], given[-1]) if isinstance(given, tuple) else (given, given)
