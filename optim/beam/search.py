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

_PLACES, _STRIDE = 6, 4  # see `Steering`
_WINDOW_REVOLUTIONS, _WINDOW_SHARE = 1.5, 0.9  # of a slot: how late in it a burn may come
_CELLS_PER_NODE = 8
_CROWD_SHARE = 0.03  # of the width, which one coarse cell may hold
_SHAPE_CELL_KM = 1e6  # one cell for all eccentricities: telling them apart gains nothing on CTOC11
_LEADING_SHARE, _FLOOR_WIDTHS = 0.15, 1.5
_PACE_RATIOS, _PACE_STIFFNESS = (0.2, 4.0), 2.0
_PACE_SLOTS = 3.0  # keeps the price steady over the last few slots
_MOST_TURN_RAD = 2.0  # steering that shifts the phase by more within a slot would confuse revolutions


@dataclass(frozen=True)
class Shape:
    """How widely and finely a beam looks."""

    width: int
    reach_m_s: float
    step_m_s: float
    fine_track_rad: float
    fine_size_km: float
    coarse_track_rad: float
    coarse_size_km: float


@dataclass(frozen=True)
class Pace:
    """Makes fuel dearer while the best node spends faster than its allowance lasts, and cheaper while slower."""

    m_s_per_slot: float
    last_slot: int

    def factor(self, spare_m_s: float, slot: int) -> float:
        rate = (spare_m_s + _PACE_SLOTS * self.m_s_per_slot) / (self.last_slot - slot + _PACE_SLOTS)
        return float(np.clip(self.m_s_per_slot / max(rate, 1e-9), *_PACE_RATIOS) ** _PACE_STIFFNESS)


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
    stages, history = _Stages(request, shape, random), []
    for stage in range(len(request.slots)):
        if (step := stages.advance(stage)) is None:
            break
        history.append(step)
    return _trace(history, stages.parents.nodes["rank"])


class _Stages:
    """The beam, and the room that its kernels work in."""

    def __init__(self, request: Request, shape: Shape, random: np.random.Generator):
        self._request, self._shape, self._random = request, shape, random
        self._scene, self._craft = request.world.scenes[request.task], request.world.crafts[request.satellite]
        self._lookout, self._changes = new_lookout(self._scene, request.wanted), _changes(request, shape)
        self._cells, self._offers = _cells(request, shape), np.zeros(shape.width + 1, OFFER)
        self._scratch = Scratch(
            np.zeros(len(self._lookout.targets.passes), SIGHTING),
            np.zeros(len(self._lookout.contacts), SIGHTING),
            *(np.zeros(len(self._changes)) for _ in range(3)),
        )
        size, accounts = max(shape.width, len(request.roots)) + 1, request.appraisal.accounts
        self._beam, self._spare = (empty_beam(size, len(accounts)) for _ in range(2))
        self.parents = _first(self._beam, len(request.roots))
        self.parents.legs[:], self.parents.accounts[:] = request.roots, accounts
        self.parents.nodes["stored"], self.parents.nodes["undelivered"] = request.stored, request.stored_points

    def advance(self, stage: int) -> tuple[Ints, Any] | None:
        """Grow the beam by a slot. Returns each new node's parent and manoeuvre, or None if no path stays up."""
        request, slot = self._request, self._request.slots[stage]
        from_s, to_s = request.world.layout.edges_s[slot : slot + 2].tolist()
        costs = self._paced(request.costs[stage], slot, from_s)
        self._enter_offers(costs, from_s, to_s)

        given = int(stage < len(request.incumbent))
        count = given + self._pick(self._offers[given : given + self._shape.width])
        lineage, manoeuvres = np.zeros(count, np.int64), np.zeros(count, MANOEUVRE)
        self._offers["parent"][:given], manoeuvres[:given] = 0, request.incumbent[stage : stage + given]
        setting = self._scene, self._craft, self._lookout, request.appraisal, costs, from_s, to_s
        grown = grow(*setting, self.parents, self._offers[:count], given, self._spare, lineage, manoeuvres)
        if not (self._spare.nodes["rank"][:grown] > -np.inf).any():
            return None
        self._beam, self._spare, self.parents = self._spare, self._beam, _first(self._spare, grown)
        return lineage, manoeuvres

    def _paced(self, costs: Costs, slot: int, time_s: float) -> Costs:
        if self._request.pace is None:
            return costs
        leg, lasting_km = (
            self.parents.legs[np.argmax(self.parents.nodes["rank"])],
            self._request.costs[-1].lasting_radius_km,
        )
        held_back_m_s = climb_m_s(leg["phase_rate"], *apsides_km(leg, time_s), lasting_km)
        left_m_s = spare_m_s(self._craft, leg, costs.min_mass_kg) - held_back_m_s
        return costs._replace(per_m_s=costs.per_m_s * self._request.pace.factor(left_m_s, slot))

    def _enter_offers(self, costs: Costs, from_s: float, to_s: float) -> None:
        legs, cells = self.parents.legs, self._cells
        i_rad, top_km = float(np.median(legs["i_rad"])), _top_km(legs, float(self._changes[-1]))
        aim_lookout(self._scene, self._craft, self._lookout, i_rad, top_km, 0.5 * (from_s + to_s))
        period_s = math.tau / float(self._request.roots["phase_rate"][0])
        window_s = min(_WINDOW_REVOLUTIONS * period_s, _WINDOW_SHARE * (to_s - from_s))
        steering = Steering(from_s, to_s, window_s, _PLACES, self._changes, _STRIDE, int(self._random.integers(2**40)))
        setting = self._scene, self._craft, self._lookout.targets, self._request.appraisal, costs, steering

        # The best parents come first, and their offers set a floor that spares entering most of the others'.
        cells.ranks[:], leaders = -np.inf, max(int(_LEADING_SHARE * len(legs)), 1)
        make_offers(*setting, self.parents, self._scratch, cells, 0, leaders)
        place = min(int(_FLOOR_WIDTHS * self._shape.width), len(cells.ranks))
        floor = float(np.partition(cells.ranks, -place)[-place])
        make_offers(*setting, self.parents, self._scratch, cells._replace(floor=floor), leaders, len(legs))

    def _pick(self, picked: Any) -> int:
        entered = np.flatnonzero(self._cells.ranks > -np.inf)
        best_first = entered[np.argsort(-self._cells.ranks[entered], kind="stable")]
        return pick(self._cells, best_first, math.ceil(_CROWD_SHARE * self._shape.width), picked)


def _first(beam: Beam, count: int) -> Beam:
    return Beam(*(column[:count] for column in beam))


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
    fine = Grain(1 / shape.fine_track_rad, 1 / shape.fine_size_km, 1 / _SHAPE_CELL_KM, 2 / storage)
    coarse = Grain(1 / shape.coarse_track_rad, 1 / shape.coarse_size_km, 1 / _SHAPE_CELL_KM, 2 / storage)
    return Cells(np.zeros(size), np.zeros(size, OFFER), np.zeros(size, np.int32), fine, coarse, -math.inf)


def _top_km(legs: Any, period_change: float) -> float:
    """A bound on the apogee of any child."""
    return float((legs["a_km"] * (1.002 + np.hypot(legs["ex"], legs["ey"]) + 4 / 3 * period_change)).max())
