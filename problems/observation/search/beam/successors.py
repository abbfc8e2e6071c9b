"""Successors: the children that each node could have, ranked by a linear estimate without being flown.

Of some thousand impulses, only those are ranked in full whose gain could lift them above the floor.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Ints
from overflight.models.propagator.leg import Leg, angles_at, apsides_km, shape_at
from overflight.models.propagator.spacecraft import Spacecraft, delta_v_left_m_s, earliest_burn_s, largest_burn_m_s
from overflight.models.records import Records, zeros
from overflight.problems.observation.search.beam.diversity import DiversityBins, enter, scramble
from overflight.problems.observation.search.beam.gains import (
    LANES,
    BurnPlace,
    GridRow,
    Hope,
    Intervals,
    Response,
    mark_intervals,
    sum_up,
)
from overflight.problems.observation.search.beam.nodes import (
    Beam,
    BeamNode,
    BeamStage,
    Costs,
    delta_v_points,
    storage_cost,
)
from overflight.problems.observation.search.beam.plane_changes import PlaneChanges, drawn_turn_rad
from overflight.problems.observation.search.beam.predicted_passes import (
    Encounter,
    PredictedPass,
    predict_encounters,
    predict_passes,
)
from overflight.problems.observation.search.beam.reference_orbit import cost_to_go_m_s

_AIM_SHARE = 0.7  # of the slot: where a child is held to its estimate, which halves the worst error of the estimate
_LINK_OFFSETS = (0.0, -0.6, 0.6)  # of the interval that meets a relay
_PLAIN_LANES = 5  # one in so many never turns the plane. The first is among them, and stands for coasting too.
_FLOOR_MARGIN_KM = 0.3
_LARGEST_ECCENTRICITY = 0.12  # the mean-element model's series hold to about here


class ImpulseGrid(NamedTuple):
    """The impulses that are tried in one slot."""

    window_s: float
    """Burns lie within this of the slot's start."""
    middle: int
    step: float
    """The changes of period are up to `middle` times this, either way."""
    stride: int
    """A power of 2: see `Hope`."""
    salt: int
    revolutions_per_day: float
    """The phase that moves a ground track as far as one radian of node does."""
    turns: PlaneChanges


class SuccessorSpace(NamedTuple):
    """Room for one node's predictions, and for its impulses."""

    passes: Records[PredictedPass]
    encounters: Records[Encounter]
    places: Records[BurnPlace]
    rows: Records[GridRow]
    intervals: Records[Intervals]
    hopeful: Ints


class _CoastingNode(NamedTuple):
    """A node without a burn, at the slot's end, and the terms of its rank."""

    parent: int
    from_s: float
    end_s: float
    a_km: float
    ex: float
    ey: float
    short_period_km: float
    track_rad: float
    node_factor: float
    base: float
    per_look: float
    room: float
    spare_m_s: float
    most_m_s: float


def empty_scratch(passes: int, encounters: int, middle: int) -> SuccessorSpace:
    predictions, rows = (zeros(PredictedPass, passes), zeros(Encounter, encounters)), zeros(GridRow, 2 * middle + 2)
    return SuccessorSpace(
        *predictions, zeros(BurnPlace, LANES), rows, zeros(Intervals, 1), np.zeros(len(rows), np.int64)
    )


@kernel
def enter_successors(
    stage: BeamStage, grid: ImpulseGrid, beam: Beam, scratch: SuccessorSpace, bins: DiversityBins, first: int, stop: int
) -> None:
    """Enter the successors of the nodes from `first` up to `stop` into `bins`."""
    environment, spacecraft, _, _, costs, from_s, to_s = stage
    reach, places = grid.middle * grid.step, scratch.places
    for parent in range(first, stop):
        node, leg, jitter = beam.nodes[parent], beam.legs[parent], scramble(grid.salt + parent)
        earliest_s = earliest_burn_s(spacecraft, leg.last_impulse_s, from_s)
        span_s = min(from_s + grid.window_s - earliest_s, math.tau / leg.phase_rate)
        coast, can_burn = _coast(stage, grid, node, leg, parent), span_s > 0 and reach > 0
        passes = scratch.passes[: predict_passes(stage, leg, beam.earned[parent], reach, scratch.passes)]
        contact_points, met = storage_cost(costs, node), 0
        if contact_points > 0 and can_burn:
            met = predict_encounters(environment.receivers, leg, from_s, to_s, reach, scratch.encounters)
        for lane in range(LANES):
            _fill_place(leg, earliest_s + span_s * (lane + (jitter & 255) / 256) / LANES, places[lane])
            if grid.turns.most_rad and lane % _PLAIN_LANES:
                places[lane].turn_rad = drawn_turn_rad(grid.turns, leg.i_rad, places[lane].cos_u, jitter + lane)
            places[lane].across_m_s = 1e3 * leg.phase_rate * leg.a_km * places[lane].turn_rad
        mark_intervals(scratch.rows, scratch.intervals[0], passes, places, _response(stage, grid, leg, coast))
        hope = _hope(costs, grid, leg, coast, bins.floor, jitter >> 8)
        hopeful = sum_up(scratch.rows, places, hope, scratch.hopeful)
        rank = _rank(spacecraft, costs, grid, leg, coast, scratch, grid.middle, 0)
        _enter(bins, leg, coast, from_s, 0.0, 0.0, rank, node.stored, to_s)
        for row in scratch.hopeful[: hopeful * can_burn]:
            for lane in range(LANES):
                if not scratch.rows[row].is_hopeful[lane]:
                    continue
                rank, time_s = _rank(spacecraft, costs, grid, leg, coast, scratch, row, lane), places[lane].time_s
                if rank > bins.floor:
                    stored = node.stored + int(scratch.rows[row].looks[lane])
                    aim_s = time_s + _AIM_SHARE * (to_s - time_s)
                    change = (row - grid.middle) * grid.step
                    _enter(bins, leg, coast, time_s, change, places[lane].across_m_s, rank, stored, aim_s)
        for seen in scratch.encounters[:met]:
            _enter_encounter(spacecraft, costs, grid, leg, coast, scratch, bins, seen, contact_points)


@inlined
def _coast(stage: BeamStage, grid: ImpulseGrid, node: BeamNode, leg: Leg, parent: int) -> _CoastingNode:
    environment, spacecraft, _, _, costs, from_s, to_s = stage
    (a, ex, ey), (raan, phase) = shape_at(leg, to_s), angles_at(leg, to_s)
    # Turning the plane moves the ground track as a delay does, and a slower orbit's node also drifts more slowly.
    spin = environment.forces.planet.rotation_rad_s - leg.raan_rate
    needs_contact = costs.looks_to_come - node.taken + node.stored > costs.storage
    return _CoastingNode(
        parent,
        from_s,
        to_s,
        a,
        ex,
        ey,
        apsides_km(leg, to_s)[0] - a * (1 - math.sqrt(ex * ex + ey * ey)),
        phase + raan * grid.revolutions_per_day,
        1 + 7 / 3 * leg.raan_rate / spin,
        node.points - storage_cost(costs, node),
        costs.per_stored * (0.5 + node.stored / costs.storage) * needs_contact,
        float(costs.storage - node.stored),
        delta_v_left_m_s(spacecraft, leg.mass_kg, costs.min_mass_kg),
        largest_burn_m_s(spacecraft, leg.mass_kg),
    )


@inlined
def _fill_place(leg: Leg, time_s: float, place: BurnPlace) -> None:
    phase = angles_at(leg, time_s)[1]
    cos, sin = math.cos(phase), math.sin(phase)
    lead = 2 * (leg.ex * sin - leg.ey * cos)
    place.time_s, place.cos_u, place.sin_u = time_s, cos - lead * sin, sin + lead * cos


@inlined
def _response(stage: BeamStage, grid: ImpulseGrid, leg: Leg, coast: _CoastingNode) -> Response:
    return Response(
        grid.step * coast.node_factor,
        grid.step * 4 / 3 / leg.phase_rate,
        grid.step * 2 / 3 * leg.a_km,
        stage.environment.sensor.max_radius_km,
        stage.spacecraft.margins.burn_share,
        stage.environment.forces.planet.radius_km,
        1.5 * leg.gamma * leg.phase_rate * leg.sin_i**2,
    )


@inlined
def _hope(costs: Costs, grid: ImpulseGrid, leg: Leg, coast: _CoastingNode, floor: float, jitter: int) -> Hope:
    reference, middle_km = costs.reference, coast.a_km + coast.short_period_km
    swing_km, ey_km = coast.a_km * math.sqrt(coast.ex**2 + coast.ey**2), coast.a_km * coast.ey
    to_go_m_s = cost_to_go_m_s(reference, leg.phase_rate, middle_km - swing_km, middle_km + swing_km, ey_km)
    per_step = costs.per_m_s * 1e3 / 3 * leg.phase_rate * coast.a_km * grid.step
    return Hope(
        1 - costs.undelivered_share,
        coast.per_look,
        coast.room,
        costs.per_m_s,
        per_step,
        per_step * (max(reference.below, reference.above) + abs(reference.aside)),
        costs.per_m_s * to_go_m_s,
        floor - coast.base - costs.per_m_s * (coast.spare_m_s - to_go_m_s),
        grid.stride,
        jitter,
    )


@inlined
def _enter_encounter(
    spacecraft: Spacecraft,
    costs: Costs,
    grid: ImpulseGrid,
    leg: Leg,
    coast: _CoastingNode,
    scratch: SuccessorSpace,
    bins: DiversityBins,
    seen: Encounter,
    contact_points: float,
) -> None:
    """Enter the impulses that meet a relay. These aim finer than the grid."""
    reach = grid.middle * grid.step
    for lane in range(coast.parent & 1, LANES, 2):
        time_s, cos_u, sin_u = scratch.places[lane].time_s, scratch.places[lane].cos_u, scratch.places[lane].sin_u
        cos, sin = seen.cos_u * cos_u + seen.sin_u * sin_u, seen.sin_u * cos_u - seen.cos_u * sin_u
        delay_s, rise_km = seen.coast_s - time_s - 4 / 3 * sin / leg.phase_rate, 2 / 3 * leg.a_km * (1 - cos)
        if seen.coast_s <= time_s or abs(seen.delay_s) >= reach * delay_s:
            continue
        room2 = seen.range_km**2 - (seen.above_km - rise_km * seen.delay_s / delay_s) ** 2
        for offset in _LINK_OFFSETS:
            change = (seen.delay_s + offset * math.sqrt(max(room2, 0.0)) / seen.miss_per_s) / delay_s
            if room2 > 0 and abs(change) < reach:
                row = grid.middle + round(change / grid.step)
                rank = _rank(spacecraft, costs, grid, leg, coast, scratch, row, lane) + contact_points
                _enter(bins, leg, coast, time_s, change, scratch.places[lane].across_m_s, rank, 0, seen.coast_s)


@inlined
def _rank(
    spacecraft: Spacecraft,
    costs: Costs,
    grid: ImpulseGrid,
    leg: Leg,
    coast: _CoastingNode,
    scratch: SuccessorSpace,
    row: int,
    lane: int,
) -> float:
    steps, gains, a = row - grid.middle, scratch.rows[row], coast.a_km
    change, looks = steps * grid.step, gains.looks[lane]
    grown, along_m_s = 2 / 3 * change, 1e3 / 3 * leg.phase_rate * a * change * (1 - change)
    impulse_m_s = math.sqrt(along_m_s**2 + scratch.places[lane].across_m_s ** 2)
    ey = coast.ey + grown * scratch.places[lane].sin_u
    e = math.sqrt((coast.ex + grown * scratch.places[lane].cos_u) ** 2 + ey**2)
    perigee_km = a * (1 + grown) * (1 - e) + coast.short_period_km
    apogee_km = a * (1 + grown) * (1 + e) + coast.short_period_km
    is_allowed = (impulse_m_s <= coast.most_m_s and apogee_km <= spacecraft.max_radius_km) or impulse_m_s == 0
    if not is_allowed or perigee_km < spacecraft.min_radius_km + _FLOOR_MARGIN_KM or e >= _LARGEST_ECCENTRICITY:
        return -math.inf
    gain = (1 - costs.undelivered_share) * (gains.points[lane] + gains.per_step[lane] * steps) - coast.per_look * looks
    gain = gain * min(coast.room / looks, 1.0) if looks else 0.0
    orbit = delta_v_points(costs, leg.phase_rate, coast.spare_m_s - impulse_m_s, perigee_km, apogee_km, a * ey)
    return float(coast.base + gain + orbit)


@inlined
def _enter(
    bins: DiversityBins,
    leg: Leg,
    coast: _CoastingNode,
    time_s: float,
    change: float,
    across_m_s: float,
    rank: float,
    stored: int,
    aim_s: float,
) -> None:
    lag_rad = leg.phase_rate * (coast.end_s - time_s) * coast.node_factor * change * (1 - change)
    place = enter(bins, rank, coast.track_rad - lag_rad, coast.a_km * (1 + 2 / 3 * change), stored)
    if place >= 0:
        successor = bins.successors[place]
        successor.parent, successor.delay_s = coast.parent, time_s - coast.from_s
        successor.period_change, successor.across_m_s, successor.aim_s = change, across_m_s, aim_s
