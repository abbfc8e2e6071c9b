"""Orbits that have come in since a plan was made: whose each is, and its state at the moment of the replan."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from overflight.models.constants import Floats
from overflight.models.orbits import orbit_axes
from overflight.models.sgp4_fit import fit_track
from overflight.models.tle import Sgp4Elements
from overflight.problems.errors import InputError
from overflight.problems.inputs.element_sets import full_designator, read_orbits
from overflight.problems.inputs.formats.catalogue_entry import Entry
from overflight.problems.inputs.formats.state_messages import StateMessage
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.remarks import Remarks
from overflight.problems.observation.loading import states
from overflight.problems.observation.loading.orbits import USELESS_TLE_DAYS, Starts, warnings_of_message
from overflight.problems.observation.scenario import Scenario

_OTHER_PLANE_RAD, _FAR_KM, _MOST_NAMED = math.radians(2.0), 200.0, 8
_SAME_INSTANT_S = 1e-3


class Expected(NamedTuple):
    """A satellite or a relay, as the old plan has it at the moment of the replan."""

    name: str
    number: int | None
    designator: str
    state: Floats
    drag_km2_kg: float = 0.0
    mass_kg: float | None = None
    burns_s: Sequence[tuple[float, float]] = ()
    """The start and the end of each, from that moment."""


class NewOrbit(NamedTuple):
    state: Floats
    """At the moment of the replan."""
    epoch_s: float
    """Its own, from then."""
    off_km: float
    """From the expected place."""
    element_set: Sgp4Elements | None


def new_orbits(
    paths: Sequence[Path], scenario: Scenario, at: datetime, fleet: Sequence[Expected], remarks: Remarks
) -> dict[str, NewOrbit]:
    """By name. Of one satellite's orbits, that nearest in time is used which has no burn in between."""
    found: dict[str, list[Entry | StateMessage]] = {}
    for path in paths:
        owners = [(_owner(own, fleet), own) for own in read_orbits(path)]
        if not any(owner for owner, _ in owners):
            theirs = _listed([own.name or str(own.number or own.designator) for _, own in owners])
            cause = f"it has an orbit for {theirs}, and the plan has {_listed([own.name for own in fleet])}"
            raise InputError(f"{path}: {cause}. Orbits are matched by catalogue number, designator or name")
        for owner, own in owners:
            found.setdefault(owner, []).append(own)
    starts = Starts(scenario.forces, at, remarks)
    orbits = {own.name: _chosen(found[own.name], own, scenario, starts) for own in fleet if own.name in found}
    for body in (own for own in fleet if own.name in orbits):
        _check_whose(found[body.name][0].where, body, orbits[body.name], fleet, remarks)
    return orbits


def _owner(orbit: Entry | StateMessage, fleet: Sequence[Expected]) -> str:
    """Its name, or nothing. A name counts only where the numbers don't disagree."""
    tests = (
        lambda own: orbit.number is not None and own.number == orbit.number,
        lambda own: own.designator and own.designator.upper() == full_designator(orbit.designator.upper()),
        lambda own: None in (own.number, orbit.number) and _folded(own.name) == _folded(orbit.name),
    )
    for test in tests:
        if matches := [own.name for own in fleet if test(own)]:
            return next((name for name in matches if _folded(name) == _folded(orbit.name)), matches[0])
    return ""


def _folded(name: str) -> str:
    """As a CCSDS message spells it."""
    letters = (own for own in unicodedata.normalize("NFKD", name) if not unicodedata.combining(own))
    return "".join(own if own.isascii() else f"U+{ord(own):04X}" for own in letters if own not in " _-").casefold()


def _listed(names: Sequence[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(map(quoted, names[:_MOST_NAMED])) + " and more" * (len(names) > _MOST_NAMED)


def _chosen(orbits: Sequence[Entry | StateMessage], body: Expected, scenario: Scenario, starts: Starts) -> NewOrbit:
    def rank(orbit: Entry | StateMessage) -> tuple[bool, float]:
        return _burn_between(body, epochs_s[id(orbit)]) is not None, abs(epochs_s[id(orbit)])

    at, epochs_s, orbit = starts.epoch, dict[int, float](), orbits[0]
    try:
        for orbit in orbits:
            epoch = orbit.elements().epoch if isinstance(orbit, Entry) else orbit.nearest_state(at)[0]
            epochs_s[id(orbit)] = (epoch - at).total_seconds()
        epoch_s = epochs_s[id(orbit := min(orbits, key=rank))]
        if (burn_s := _burn_between(body, epoch_s)) is not None:
            own, burn = (f"{at + timedelta(seconds=time_s):%Y-%m-%d %H:%M:%S} UTC" for time_s in (epoch_s, burn_s))
            if epoch_s < 0:
                raise ValueError(f"it is of {own}, before a burn that was flown at {burn}. Give a later orbit, or none")
            raise ValueError(
                f"it is of {own}, after the burn of {burn}, which is yet to come. Replan from a later time"
            )
        state, numbers = _state_at(orbit, epoch_s, body, scenario, starts)
    except ValueError as error:
        raise InputError(f"{orbit.where} ({body.name}): {str(error).removeprefix(f'{orbit.where}: ')}") from None
    return NewOrbit(state, epoch_s, math.dist(state[:3], body.state[:3]), numbers)


def _burn_between(body: Expected, epoch_s: float) -> float | None:
    if abs(epoch_s) <= _SAME_INSTANT_S:
        return None
    from_s, to_s = sorted((epoch_s, 0.0))
    return next((start_s for start_s, end_s in reversed(body.burns_s) if end_s >= from_s and start_s < to_s), None)


def _state_at(
    orbit: Entry | StateMessage, epoch_s: float, body: Expected, scenario: Scenario, starts: Starts
) -> tuple[Floats, Sgp4Elements | None]:
    forces, at = scenario.forces, starts.epoch
    if isinstance(orbit, Entry):
        starts.check_elements(elements := orbit.elements(), body.name)
        fit = fit_track(elements.numbers, at, forces) if forces.is_zonal else None
        return fit.state if fit else elements.state_at(at), elements.numbers
    if scenario.follows_sgp4 and body.mass_kg:
        raise ValueError("under dynamics: sgp4, a new orbit must be a TLE or an OMM")
    if abs(epoch_s) > timedelta(days=USELESS_TLE_DAYS).total_seconds():
        raise ValueError(f"its epoch lies more than {USELESS_TLE_DAYS:g} days from the replan's")
    starts.remarks.warnings += warnings_of_message(orbit, body.mass_kg) if body.mass_kg else []
    return states.coasted(states.from_message(orbit, forces, at)[1], -epoch_s, forces, body.drag_km2_kg), None


def _check_whose(where: str, body: Expected, orbit: NewOrbit, fleet: Sequence[Expected], remarks: Remarks) -> None:
    """A burn that failed can leave a satellite far from its place, but not in another plane or in another's place."""
    far = f"this orbit puts {body.name} {orbit.off_km:,.0f} km from where the plan has it"
    apart_km: Mapping[str, float] = {own.name: math.dist(own.state[:3], orbit.state[:3]) for own in fleet}
    nearest = min(apart_km, key=apart_km.__getitem__)
    if (turn := math.dist(orbit_axes(orbit.state)[2], orbit_axes(body.state)[2])) > _OTHER_PLANE_RAD:
        turn_deg = math.degrees(2 * math.asin(min(turn / 2, 1)))
        raise InputError(f"{where}: {far}, in a plane {turn_deg:.1f}° off. Is it another satellite's?")
    if orbit.off_km > _FAR_KM and apart_km[nearest] < 0.1 * orbit.off_km:
        raise InputError(f"{where}: {far}, and {apart_km[nearest]:,.1f} km from {nearest}. Is it that satellite's?")
    if orbit.off_km > _FAR_KM:
        remarks.warnings.append(f"{where}: {far}. If a burn was not flown, set its fuel_kg too.")
