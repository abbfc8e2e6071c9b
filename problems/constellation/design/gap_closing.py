"""Closing the very last gaps, by sequential linear programming on the exact rules.

The smooth model asks for a little more than the rules do, and descent jitters among thousands of sharp limits. Here
each city and sample near failure names the satellites that it uses. They must stay above the mask, and their GDOP
within the limit. Both are smooth, so a linear program finds the small step of least constraint violation.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.gdop import NormalMatrices, surface_km
from overflight.models.linear import inner, product, solved
from overflight.problems.constellation.design.fleet import Fleet, survey_of, tracks_of
from overflight.problems.constellation.design.sensitivities import Sensitivities, sensitivities_of
from overflight.problems.constellation.scenario import Scenario

_STEPS = 12
_STEP_RAD = (math.radians(0.3), math.radians(0.02))
"""The greatest step of each angle, at first and at last."""
_STALLED_SHARE = 0.85
"""The steps end when one leaves this share of the constraint violation that the one before left."""
_MOST_ENTRIES = 2_000_000
"""Samples times satellites or cities. Beyond this, the derivatives would take more memory than they are worth."""
_RISE_PER_STEP = 4.0
"""A step changes an elevation by at most about this many times its size."""
_ACTIVE_SHARE = 0.8
"""Of the limit: a GDOP above this, with the mask raised by what a step can do, is near failure."""
_REPAIRABLE_SHARE = 1.3
"""Of the limit: with a GDOP above this, a city must use a satellite that has not quite risen."""
_MOST_USED = 12
_MARGIN_SINE, _MARGIN_SHARE = 1e-4, 3e-3
"""What is asked beyond the mask and the limit, for the curvature that a linear step misses."""
_SINE_WEIGHT = 10.0
"""A sine of elevation that is short by 0.01 counts as a GDOP that is a tenth too high."""
_STEP_COST = 1e-2
_DIFFERENCE_RAD = 1e-6
_RIDGE = 1e-9


class _ActiveSet(NamedTuple):
    """Pairs of a city and a sample, each with its highest satellites, the highest first."""

    samples: Ints
    ups: Floats
    satellites: Ints
    directions: Floats
    ranges_km: Floats
    sines: Floats


def close_gaps(scenario: Scenario, fleet: Fleet, cities: Ints) -> Fleet:
    """The fleet with the fewest gaps at `cities` that the steps met."""
    if len(scenario.sample_times_s) * max(fleet.size, len(cities)) > _MOST_ENTRIES:
        return fleet
    best, fewest, violation_before = fleet, _gaps(scenario, fleet, cities), math.inf
    for step_rad in np.geomspace(*_STEP_RAD, _STEPS):
        if not fewest:
            break
        fleet, violation = _stepped(scenario, fleet, cities, step_rad)
        if (gaps := _gaps(scenario, fleet, cities)) <= fewest:
            best, fewest = fleet, gaps
        if violation > _STALLED_SHARE * violation_before + _MARGIN_SHARE:
            break
        violation_before = violation
    return best


def _gaps(scenario: Scenario, fleet: Fleet, cities: Ints) -> int:
    return int(survey_of(scenario, fleet).failures[cities].sum())


def _stepped(scenario: Scenario, fleet: Fleet, cities: Ints, step_rad: float) -> tuple[Fleet, float]:
    """The fleet after the best step, and the violation of the linear constraints that is left."""
    sensitivities, tracks_km = sensitivities_of(scenario, fleet), tracks_of(scenario, fleet)
    active = _active_set(scenario, tracks_km, cities, scenario.mask_rad + _RISE_PER_STEP * step_rad)
    derivatives = _track_derivatives(scenario, fleet, sensitivities, tracks_km)
    margins, jacobian = _linear_constraints(scenario, active, derivatives, step_rad)
    least, most = np.clip(sensitivities.step_bounds_rad(fleet).reshape(2, -1) / step_rad, -1.0, 1.0)
    # The unknowns are the steps' upward and downward parts, in units of `step_rad`, and each constraint's slack.
    result = linprog(
        np.concatenate([np.full(2 * len(most), _STEP_COST * step_rad), np.ones(len(margins))]),
        A_ub=-sparse.hstack([jacobian, -jacobian, sparse.eye_array(len(margins))]),
        b_ub=margins,
        bounds=[(0.0, max(top, 0.0)) for top in (*most, *-least)] + [(0.0, None)] * len(margins),
    )
    if not result.success:
        return fleet, math.inf
    up, down = result.x[: 2 * len(most)].reshape(2, 3, -1)
    return sensitivities.moved(fleet, step_rad * (up - down)), result.fun


def _active_set(scenario: Scenario, tracks_km: Floats, cities: Ints, raised_mask_rad: float) -> _ActiveSet:
    gdop = NormalMatrices(scenario.sites_of(cities, raised_mask_rad), tracks_km).gdop()
    samples, places = np.nonzero(gdop > _ACTIVE_SHARE * scenario.max_gdop)
    ups = scenario.ups[cities[places]]
    lines_of_sight_km = (
        tracks_km[:, samples].swapaxes(0, 1) - surface_km(ups, scenario.planet.radius_km, scenario.flattening)[:, None]
    )
    ranges_km = np.linalg.norm(lines_of_sight_km, axis=2)
    sines = inner(lines_of_sight_km, ups[:, None]) / ranges_km
    highest = np.arange(len(ups))[:, None], np.argsort(-sines, axis=1, kind="stable")[:, :_MOST_USED]
    directions = lines_of_sight_km[highest] / ranges_km[highest][..., None]
    return _ActiveSet(samples, ups, highest[1], directions, ranges_km[highest], sines[highest])


def _track_derivatives(scenario: Scenario, fleet: Fleet, sensitivities: Sensitivities, tracks_km: Floats) -> Floats:
    """The tracks' derivatives (km/rad), by angle, satellite, sample and axis. Differences stay in bounds."""
    _, most_rad = sensitivities.step_bounds_rad(fleet)
    differences_rad = np.where(most_rad > _DIFFERENCE_RAD, _DIFFERENCE_RAD, -_DIFFERENCE_RAD)
    moved_km = [
        tracks_of(scenario, sensitivities.moved(fleet, differences_rad * angle[:, None])) for angle in np.eye(3)
    ]
    return (np.array(moved_km) - tracks_km) / differences_rad[..., None, None]


def _linear_constraints(
    scenario: Scenario, active: _ActiveSet, derivatives: Floats, step_rad: float
) -> tuple[Floats, sparse.csr_array]:
    """The margins of the constraints that a step could violate, and their Jacobian by a whole step of each angle."""
    used, gdop, by_direction = _satellites_used(scenario, active)
    moves = step_rad * derivatives[:, active.satellites, active.samples[:, None]] / active.ranges_km[..., None]
    turns = moves - active.directions * inner(moves, active.directions)[..., None]
    columns = np.arange(3)[:, None, None] * derivatives.shape[1] + active.satellites
    # limit/GDOP is nearly linear where the geometry turns singular, as GDOP is not.
    by_gdop = inner(turns, by_direction) * (-scenario.max_gdop / gdop**2)[:, None]
    by_sine = _SINE_WEIGHT * inner(turns, active.ups[:, None])[:, used]
    jacobian = sparse.vstack(
        [_rows(by_gdop, columns, derivatives), _rows(by_sine[..., None], columns[:, used, None], derivatives)], "csr"
    )
    above = active.sines[used] - math.sin(scenario.mask_rad) - _MARGIN_SINE
    margins = np.concatenate([scenario.max_gdop / gdop - 1.0 - _MARGIN_SHARE, _SINE_WEIGHT * above])
    in_reach = margins < abs(jacobian).sum(axis=1)
    return margins[in_reach], jacobian[in_reach]


def _rows(values: Floats, columns: Ints, derivatives: Floats) -> sparse.coo_array:
    """A sparse matrix from entries by angle, row and satellite of the row."""
    rows = np.broadcast_to(np.arange(values.shape[1])[:, None], values.shape)
    shape = values.shape[1], derivatives.shape[0] * derivatives.shape[1]
    return sparse.coo_array((values.ravel(), (rows.ravel(), columns.ravel())), shape)


def _satellites_used(scenario: Scenario, active: _ActiveSet) -> tuple[Flags, Floats, Floats]:
    """Which satellites each city and sample uses, their GDOP, and its derivatives by their directions.

    They are the fewest of the highest that leave a margin; or all in view; or, failing that, the next to rise too.
    """
    rows = np.insert(active.directions, 3, 1.0, axis=2)
    inverses = solved(np.cumsum(rows[..., None] * rows[..., None, :], axis=1) + _RIDGE * np.eye(4), np.eye(4))
    gdops = np.sqrt(np.abs(np.trace(inverses, axis1=2, axis2=3)))
    in_view = active.sines > math.sin(scenario.mask_rad)
    places = np.arange(rows.shape[1])
    all_in_view = places >= in_view.sum(axis=1, keepdims=True) - 1
    enough = gdops <= scenario.max_gdop * np.where(all_in_view, _REPAIRABLE_SHARE, _ACTIVE_SHARE)
    last = np.arange(len(rows)), np.where(enough.any(axis=1), enough.argmax(axis=1), places[-1])
    used = places <= last[1][:, None]
    # With Q = (HᵀH)⁻¹, the derivative of GDOP by a row h is −Q²h/GDOP.
    by_row = -product(product(rows, inverses[last]), inverses[last]) / gdops[last][:, None, None]
    return used, gdops[last], by_row[..., :3] * used[..., None]
