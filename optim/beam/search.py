"""One beam search: the best manoeuvres of one satellite over a run of slots, with everything else held fixed."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.fast.leg import apsides_km
from overflight.models.fast.slot import MANOEUVRE, aim_lookout, new_lookout
from overflight.optim.beam.appraisal import Appraisal
from overflight.optim.beam.cells import OFFER, Cells, Grain, pick
from overflight.optim.beam.growth import grow
from overflight.optim.beam.home import climb_m_s
from overflight.optim.beam.nodes import Beam, Costs, empty_beam, spare_m_s
from overflight.optim.beam.offers import Scratch, Steering, make_offers
from overflight.optim.beam.sightings import SIGHTING
from overflight.problems.observation.planning.world import World

_CELLS_PER_NODE = 8
_LEADING_SHARE, _FLOOR_WIDTHS = 0.15, 1.5
_PACE_SLOTS = 3.0  # keeps the price steady over the last few slots
_MOST_TURN_RAD = 2.0  # steering that shifts the phase by more within a slot would confuse revolutions


@dataclass(frozen=True)
class Shape:
    """How widely and finely a beam looks."""

    width: int
    reach_m_s: float = 60.0
    step_m_s: float = 1.0
    places: int = 6
    stride: int = 4
    window_revolutions: float = 1.0
    fine_track_rad: float = 0.02
    fine_size_km: float = 4.0
    fine_shape_km: float = 1e6
    coarse_track_rad: float = 0.3
    coarse_size_km: float = 40.0
    coarse_shape_km: float = 1e6
    crowd_share: float = 0.01
    """The share of the width that one coarse cell may hold."""


@dataclass(frozen=True)
class Pace:
    """Makes fuel dearer while the best node spends faster than its allowance lasts, and cheaper while slower."""

    m_s_per_slot: float
    last_slot: int
    stiffness: float = 2.0

    def factor(self, spare_m_s: float, slot: int) -> float:
        rate = (spare_m_s + _PACE_SLOTS * self.m_s_per_slot) / (self.last_slot - slot + _PACE_SLOTS)
        return float(np.clip(self.m_s_per_slot / max(rate, 1e-9), 0.2, 4.0) ** self.stiffness)


@dataclass(frozen=True)
class Request:
    """What to search."""

    world: World
    task: int
    satellite: int
    slots: range
    roots: Any
    """The legs on which the first slot may begin."""
    stored: int
    appraisal: Appraisal
    wanted: Ints
    """The targets that may pay."""
    costs: list[Costs]
    """Per slot."""
    incumbent: Any = field(default_factory=lambda: np.zeros(0, MANOEUVRE))
    """Manoeuvres from the first root that are kept alive, so that the result is no worse."""
    stored_points: float = 0.0
    pace: Pace | None = None


@dataclass(frozen=True)
class Path:
    root: int
    manoeuvres: Any
    """Fewer than were asked for if no path stays up."""
    rank: float


def search(request: Request, shape: Shape, random: np.random.Generator) -> Path:
    world, appraisal = request.world, request.appraisal
    scene, craft, edges_s = world.scenes[request.task], world.crafts[request.satellite], world.layout.edges_s
    lookout = new_lookout(scene, request.wanted)
    size = max(shape.width, len(request.roots)) + 1
    beam, spare = (empty_beam(size, len(appraisal.accounts)) for _ in range(2))
    count = len(request.roots)
    beam.legs[:count], beam.accounts[:count] = request.roots, appraisal.accounts
    beam.nodes["stored"], beam.nodes["undelivered"] = request.stored, request.stored_points

    period_s = math.tau / float(request.roots["phase_rate"][0])
    changes = _changes(request, shape)
    sightings = np.zeros(len(lookout.targets.passes), SIGHTING), np.zeros(len(lookout.contacts), SIGHTING)
    scratch = Scratch(*sightings, *(np.zeros(len(changes)) for _ in range(3)))
    cells, offers = _cells(request, shape), np.zeros(shape.width + 1, OFFER)
    history: list[tuple[Ints, Any]] = []
    for stage, (slot, costs) in enumerate(zip(request.slots, request.costs, strict=True)):
        from_s, to_s = float(edges_s[slot]), float(edges_s[slot + 1])
        parents = Beam(*(column[:count] for column in beam))
        if request.pace:
            leg = parents.legs[np.argmax(parents.nodes["rank"])]
            left_m_s = spare_m_s(craft, leg, costs.min_mass_kg) - climb_m_s(
                leg["phase_rate"], *apsides_km(leg, from_s), request.costs[-1].lasting_radius_km
            )
            costs = costs._replace(per_m_s=costs.per_m_s * request.pace.factor(left_m_s, slot))
        top_km = _top_km(parents.legs, float(changes[-1]))
        aim_lookout(scene, craft, lookout, float(np.median(parents.legs["i_rad"])), top_km, 0.5 * (from_s + to_s))
        window_s = min(shape.window_revolutions * period_s, 0.9 * (to_s - from_s))
        steering = Steering(from_s, to_s, window_s, shape.places, changes, shape.stride, int(random.integers(2**40)))
        cells.ranks[:] = -np.inf
        # The best parents come first, and their offers set a floor that spares entering most of the others'.
        leaders, floor = max(int(_LEADING_SHARE * count), 1), -math.inf
        for part in (range(leaders), range(leaders, count)):
            offering = scene, craft, lookout.targets, appraisal, costs, steering, parents, scratch
            make_offers(*offering, cells._replace(floor=floor), part.start, part.stop)
            place = min(int(_FLOOR_WIDTHS * shape.width), len(cells.ranks))
            floor = float(np.partition(cells.ranks, -place)[-place])

        given = int(stage < len(request.incumbent))
        entered = np.flatnonzero(cells.ranks > -np.inf)
        best_first = entered[np.argsort(-cells.ranks[entered], kind="stable")]
        picked = pick(
            cells, best_first, math.ceil(shape.crowd_share * shape.width), offers[given : given + shape.width]
        )
        lineage, manoeuvres = np.zeros(given + picked, np.int64), np.zeros(given + picked, MANOEUVRE)
        offers["parent"][:given], manoeuvres[:given] = 0, request.incumbent[stage : stage + given]
        grown = grow(
            scene,
            craft,
            lookout,
            appraisal,
            costs,
            from_s,
            to_s,
            parents,
            offers[: given + picked],
            given,
            spare,
            lineage,
            manoeuvres,
        )
        if not (spare.nodes["rank"][:grown] > -np.inf).any():
            break
        history.append((lineage, manoeuvres))
        beam, spare, count = spare, beam, grown
    return _trace(history, beam.nodes["rank"][:count])


def _trace(history: list[tuple[Ints, Any]], ranks: Floats) -> Path:
    node, manoeuvres = int(np.argmax(ranks)), np.zeros(len(history), MANOEUVRE)
    for stage in reversed(range(len(history))):
        lineage, flown = history[stage]
        manoeuvres[stage], node = flown[node], int(lineage[node])
    return Path(node, manoeuvres, float(ranks.max()))


def _changes(request: Request, shape: Shape) -> Floats:
    """The bins, as changes of period: three times the impulse's share of the speed."""
    leg, craft, edges_s = request.roots[0], request.world.crafts[request.satellite], request.world.layout.edges_s
    per_m_s = 3e-3 / (leg["phase_rate"] * leg["a_km"])
    turn_rad = leg["phase_rate"] * (edges_s[request.slots.start + 1] - edges_s[request.slots.start])
    fuel_m_s = 1e3 * craft.exhaust_km_s * math.log(leg["mass_kg"] / craft.min_mass_kg)
    reach_m_s = min(shape.reach_m_s, craft.max_impulse_m_s, _MOST_TURN_RAD / turn_rad / per_m_s, fuel_m_s)
    bins = round(shape.reach_m_s / shape.step_m_s) if reach_m_s > 0 else 0
    return per_m_s * np.linspace(-reach_m_s, reach_m_s, 2 * bins + 1) if bins else np.zeros(1)


def _cells(request: Request, shape: Shape) -> Cells:
    size = 1 << (_CELLS_PER_NODE * shape.width).bit_length()
    storage = request.costs[0].storage
    fine = Grain(1 / shape.fine_track_rad, 1 / shape.fine_size_km, 1 / shape.fine_shape_km, 2 / storage)
    coarse = Grain(1 / shape.coarse_track_rad, 1 / shape.coarse_size_km, 1 / shape.coarse_shape_km, 2 / storage)
    return Cells(np.zeros(size), np.zeros(size, OFFER), np.zeros(size, np.int32), fine, coarse, -math.inf)


def _top_km(legs: Any, period_change: float) -> float:
    """A bound on the apogee of any child."""
    return float((legs["a_km"] * (1.002 + np.hypot(legs["ex"], legs["ey"]) + 4 / 3 * period_change)).max())
