"""A satellite's drag: from its area, or from its element set where the start was fitted to that."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from overflight.models.atmosphere import density_kg_km3
from overflight.models.constants import DAY_S
from overflight.models.forces import ForceModel
from overflight.models.orbits import elements_from_state
from overflight.models.sgp4_fit import SPANS_S, Fit, decay_of, fit_track
from overflight.models.tle import ElementSet
from overflight.problems.observation.satellites import FreeOrbit, Satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.settings.satellites import SatelliteSettings
from overflight.problems.observation.settings.supported import MAX_DRAG_M2_KG
from overflight.problems.words import DEFAULT_USED

_DISAGREEMENT_KM = 10.0  # along the track, which is about 0.7 km to the side of it on the ground
_MOST_NAMED = 3


class FittedStart(NamedTuple):
    fit: Fit | None = None
    drag_area_km2: float | None = None
    """The area times the drag coefficient, if it is the element set's."""
    warning: str = ""


def fitted_start(
    elements: ElementSet, name: str, item: SatelliteSettings, epoch: datetime, forces: ForceModel
) -> FittedStart:
    """The fit always has a drag of its own, so that the start is right at the epoch whichever drag is flown."""
    subject, numbers = f"The {elements.noun} of {name}", elements.numbers
    fit, area = fit_track(numbers, epoch, forces), f"drag_area_m2, {item.drag_area_m2:g} m², is used"
    if fit is None:
        used = "Its state at the epoch is taken as it is" + f", and {area}" * item.fit_drag
        return FittedStart(warning=f"{subject} has a track that no flight follows for half a day. {used}.")
    if not (item.fit_drag and item.drag_coefficient):
        return FittedStart(fit)
    term, drag_area_km2 = f"drag term, B* = {numbers.bstar:.3g}", fit.drag_km2_kg * (item.dry_kg + item.fuel_kg)
    if drag_area_km2 < 0:
        # A slightly negative term is the noise of a satellite that hardly feels the air.
        free = fit_track(numbers, epoch, forces.without_drag())
        if free and free.span_s == SPANS_S[0]:
            return FittedStart(free, 0.0)
        return FittedStart(fit, warning=f"{subject} has a negative {term}, as after a manoeuvre, so {area}.")
    if 1e6 * drag_area_km2 > MAX_DRAG_M2_KG * item.dry_kg:
        cause = f"that would take {1e6 * fit.drag_km2_kg:.3g} m²/kg, as after a manoeuvre or in a storm"
        return FittedStart(fit, warning=f"{subject} has a {term}, {cause}, so {area}.")
    if fit.span_s < SPANS_S[0]:
        span = f"{fit.span_s / 3600:g} hours"
        return FittedStart(fit, drag_area_km2, f"{subject} has a {term}, so high that SGP4 is a guide for only {span}.")
    return FittedStart(fit, drag_area_km2)


def warnings_of_reentry(scenario: Scenario) -> list[str]:
    epoch, end_s = scenario.epoch, scenario.tasks[-1].end_s
    times_s = {own.name: own.element_set.reentry_s(epoch, end_s) for own in scenario.satellites if own.element_set}
    return [
        f"{name} re-enters about {epoch + timedelta(seconds=time_s):%Y-%m-%d %H:%M} UTC, by its element set."
        for name, time_s in times_s.items()
        if time_s is not None
    ]


def warnings_of_drag(scenario: Scenario) -> list[str]:
    """One warning, of the satellites whose area takes them far from their element sets' tracks by the end."""
    epoch, forces, end_s, apart = scenario.epoch, scenario.forces, scenario.tasks[-1].end_s, []
    for satellite in scenario.satellites:
        if satellite.element_set is None or satellite.has_fitted_drag:
            continue
        decay, mass_kg = decay_of(satellite.element_set, epoch, forces), satellite.dry_kg + satellite.fuel_kg
        lead_km = decay.lead_km(decay.per_drag * satellite.drag_area_km2 / mass_kg - decay.by_sgp4_km_s, end_s)
        is_plausible = 0 < 1e6 * decay.drag_km2_kg <= MAX_DRAG_M2_KG
        if abs(lead_km) > _DISAGREEMENT_KM and (is_plausible or not forces.is_zonal):
            area_m2 = 1e6 * decay.drag_km2_kg * mass_kg / (satellite.drag_coefficient or 1.0)
            term = f"is that of {area_m2:.2g} m²" if is_plausible else "fits no area"
            how_far = f"{abs(lead_km):,.0f} km" if abs(lead_km) < 1e4 else "far"
            where = f"{how_far} {'ahead of' if lead_km > 0 else 'behind'}"
            apart.append((abs(lead_km), f"{satellite.name} ends {where} SGP4's track, as its drag term {term}"))
    if not apart:
        return []
    listed = [words for _, words in sorted(apart, reverse=True)[:_MOST_NAMED]]
    listed += [f"so do {len(apart) - _MOST_NAMED} more"] * (len(apart) > _MOST_NAMED)
    advice = "Leave out drag_area_m2" if forces.is_zonal else "Set dynamics: zonal and leave out drag_area_m2"
    return [
        f"drag_area_m2 disagrees with the drag of the TLE or OMM. In {end_s / DAY_S:g} days, {'; '.join(listed)}. "
        f"{advice} to take the drag from there."
    ]


def warnings_of_default_drag(satellites: Sequence[Satellite], forces: ForceModel, end_s: float) -> list[str]:
    """Of those whose area was left out, the ones that its drag moves far along the track by the end."""
    leads = []
    for own in satellites:
        if isinstance(own.start, FreeOrbit):
            continue  # A design has no place to keep to yet.
        a_km, e, *_ = elements_from_state(forces.planet.mu_km3_s2, np.array(own.start))
        heights_km = a_km * (1 - e * np.cos(np.linspace(0.0, np.pi, 9))) - forces.planet.radius_km
        density = float(density_kg_km3(forces.atmosphere, heights_km).mean())
        lead_km = 0.75 * density * own.first_drag_km2_kg * forces.planet.mu_km3_s2 / a_km * end_s**2
        leads += [(lead_km, own.name)] * (lead_km > _DISAGREEMENT_KM)
    listed = [f"{name} by {f'{km:,.0f} km' if km < 1e4 else 'far'}" for km, name in sorted(leads, reverse=True)]
    more = f", and {len(listed) - _MOST_NAMED} more" * (len(listed) > _MOST_NAMED)
    warning = (
        f"drag_area_m2 {DEFAULT_USED} of 1 m² is flown. In {end_s / DAY_S:g} days its drag moves "
        f"{', '.join(listed[:_MOST_NAMED])}{more} along the track. Give the real area."
    )
    return [warning] * bool(listed)
