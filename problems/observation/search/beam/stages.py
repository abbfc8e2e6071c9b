"""One beam search: the best manoeuvres of one satellite over a run of slots, with everything else held fixed."""

import math
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.leg_accesses import Environment, new_screens, update_crossings
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.leg import Leg, apsides_km
from overflight.models.propagator.spacecraft import Spacecraft, delta_v_left_m_s, largest_burn_m_s
from overflight.models.records import Records, zeros
from overflight.problems.observation.planning.lifetime import raising_m_s
from overflight.problems.observation.search.beam.diversity import BinDensity, DiversityBins, Successor, pick
from overflight.problems.observation.search.beam.expansion import Parentage, expand
from overflight.problems.observation.search.beam.nodes import BeamStage, Costs, empty_beam
from overflight.problems.observation.search.beam.plane_changes import PlaneChanges
from overflight.problems.observation.search.beam.pricing import Pricing
from overflight.problems.observation.search.beam.rewards import Rewards
from overflight.problems.observation.search.beam.successors import ImpulseGrid, empty_scratch, enter_successors

_WINDOW_SHARE = 0.9  # of a slot: how late in it a burn may come
_BINS_PER_NODE = 8
_LEADING_SHARES, _FLOOR_WIDTHS = (0.04, 0.2), (1.5, 2.5)
_PACING_RATIOS, _PACING_STIFFNESS = (0.2, 4.0), 2.0
_PACING_SLOTS = 3.0  # keeps the price steady over the last few slots
_MOST_TURN_RAD = 2.0  # an impulse that shifts the phase by more within a slot would confuse revolutions


@dataclass(frozen=True)
class Resolution:
    """How widely and finely a beam looks."""

    width: int
    reach_m_s: float
    step_m_s: float
    fine_track_rad: float
    fine_size_km: float
    coarse_track_rad: float
    coarse_size_km: float
    stride: int = 32
    """See `ImpulseGrid`."""
    window_revolutions: float = 1.5
    """How late in its slot a burn may come."""
    quota_share: float = 0.03
    """Of the width, which one coarse bin may hold."""


@dataclass(frozen=True)
class Pacing:
    """Makes delta-v dearer while the best node spends faster than its allowance lasts, and cheaper while slower."""

    m_s_per_slot: float
    slots: int
    """From the beam's first to the task's end."""

    def factor(self, spare_m_s: float, stage: int) -> float:
        rate = (spare_m_s + _PACING_SLOTS * self.m_s_per_slot) / (self.slots - stage + _PACING_SLOTS)
        return float(np.clip(self.m_s_per_slot / max(rate, 1e-9), *_PACING_RATIOS) ** _PACING_STIFFNESS)


@dataclass(frozen=True)
class BeamProblem:
    environment: Environment
    spacecraft: Spacecraft
    edges_s: Floats
    """Of the slots."""
    roots: Records[Leg]
    """The legs on which the first slot may begin."""
    rewards: Rewards
    costs: list[Costs]
    """Per slot."""
    incumbent: Records[Manoeuvre]
    """Manoeuvres from the first root that are kept alive, so that the result is no worse."""
    pacing: Pacing | None
    turns: PlaneChanges
    i_spread_rad: float
    """Where burns turn the plane, no path's inclination is farther than this from that of `turns`."""


@dataclass(frozen=True)
class BeamPath:
    root: int
    manoeuvres: Records[Manoeuvre]
    """Fewer than were asked for if no path stays up."""


def best_path(problem: BeamProblem, resolution: Resolution, random: np.random.Generator) -> BeamPath:
    stages, steps = _Stages(problem, resolution, random), list[Parentage]()
    while len(steps) < len(problem.costs) and (step := stages.advance(len(steps))):
        steps.append(step)
    node, manoeuvres = int(np.argmax(stages.parents.nodes["rank"])), zeros(Manoeuvre, len(steps))
    for number, step in reversed(list(enumerate(steps))):
        manoeuvres[number], node = step.manoeuvres[node], int(step.parent[node])
    return BeamPath(node, manoeuvres)


class _Stages:
    """The beam, and the room that its kernels work in."""

    def __init__(self, problem: BeamProblem, resolution: Resolution, random: np.random.Generator):
        self._problem, self._width, self._random, rewards = problem, resolution.width, random, problem.rewards
        self._resolution = resolution
        self._screens = new_screens(problem.environment, rewards.wanted, problem.i_spread_rad)
        self._middle, self._step = _changes(problem, resolution)
        self._bins, self._picked = _bins(resolution, problem.costs[0].storage), zeros(Successor, self._width + 1)
        passes = problem.environment.sensor.cross_track.intervals * len(self._screens.targets.passes)
        self._scratch = empty_scratch(passes, len(self._screens.contacts), self._middle)
        self._pricing = Pricing(rewards.schedule, rewards.model, rewards.earned) if rewards.schedule else None
        size = max(self._width, len(problem.roots)) + 1
        self._beam, self._spare = (empty_beam(size, len(rewards.earned)) for _ in range(2))
        self.parents = self._beam.first(len(problem.roots))
        self.parents.legs[:], self.parents.earned[:] = problem.roots, rewards.earned
        self.parents.nodes["stored"], self.parents.nodes["undelivered"] = rewards.stored, rewards.stored_points

    def advance(self, number: int) -> Parentage | None:
        """Grow the beam by a slot. Returns None if no path stays up."""
        problem = self._problem
        from_s, to_s = problem.edges_s[number : number + 2].tolist()
        costs = self._paced_costs(number, from_s)
        rewards = self._pricing.repriced(self.parents, from_s, to_s) if self._pricing else problem.rewards.model
        stage = BeamStage(problem.environment, problem.spacecraft, self._screens, rewards, costs, from_s, to_s)
        self._enter_successors(stage)

        given = int(number < len(problem.incumbent))
        count = given + self._pick(self._picked[given : given + self._width])
        step = Parentage(np.zeros(count, np.int64), zeros(Manoeuvre, count))
        self._picked["parent"][:given], step.manoeuvres[:given] = 0, problem.incumbent[number : number + given]
        flown = expand(stage, self.parents, self._picked[:count], given, self._spare, step)
        if not (self._spare.nodes["rank"][:flown] > -np.inf).any():
            return None
        self._beam, self._spare, self.parents = self._spare, self._beam, self._spare.first(flown)
        return step

    def _paced_costs(self, number: int, time_s: float) -> Costs:
        problem, costs = self._problem, self._problem.costs[number]
        if problem.pacing is None:
            return costs
        leg = self.parents.legs[np.argmax(self.parents.nodes["rank"])]
        held_back_m_s = raising_m_s(leg["phase_rate"], *apsides_km(leg, time_s), problem.costs[-1].lasting_radius_km)
        left_m_s = delta_v_left_m_s(problem.spacecraft, leg["mass_kg"], costs.min_mass_kg) - held_back_m_s
        return costs._replace(per_m_s=costs.per_m_s * problem.pacing.factor(left_m_s, number))

    def _enter_successors(self, stage: BeamStage) -> None:
        legs, bins, from_s, to_s = self.parents.legs, self._bins, stage.from_s, stage.to_s
        turns, top_km = self._problem.turns, _top_km(legs, self._middle * self._step)
        i_rad = turns.i_rad if turns.most_rad else float(np.median(legs["i_rad"]))
        update_crossings(stage.environment, stage.screens, i_rad, top_km, 0.5 * (from_s + to_s))
        root, rotation_rad_s = self._problem.roots[0], stage.environment.forces.planet.rotation_rad_s
        period_s, per_day = math.tau / root["phase_rate"], root["phase_rate"] / (rotation_rad_s - root["raan_rate"])
        window_s = min(self._resolution.window_revolutions * period_s, _WINDOW_SHARE * (to_s - from_s))
        salt = int(self._random.integers(2**40))
        grid = ImpulseGrid(window_s, self._middle, self._step, self._resolution.stride, salt, per_day, turns)

        # The best parents come first, and their successors set a floor that spares entering most of the others'.
        bins.ranks[:], first = -np.inf, 0
        for share, widths in zip(_LEADING_SHARES, _FLOOR_WIDTHS, strict=True):
            if (stop := int(share * len(legs))) > first + 1:
                enter_successors(stage, grid, self.parents, self._scratch, bins, first, stop)
                place = min(int(widths * self._width), len(bins.ranks))
                floor = float(np.partition(bins.ranks, -place)[-place])
                bins, first = bins._replace(floor=max(floor, bins.floor)), stop
        enter_successors(stage, grid, self.parents, self._scratch, bins, first, len(legs))

    def _pick(self, picked: Records[Successor]) -> int:
        entered = np.flatnonzero(self._bins.ranks > -np.inf)
        best_first = entered[np.argsort(-self._bins.ranks[entered], kind="stable")]
        return pick(self._bins, best_first, math.ceil(self._resolution.quota_share * self._width), picked)


def _changes(problem: BeamProblem, resolution: Resolution) -> tuple[int, float]:
    """The grid's steps either way, and each one's change of period: three times the impulse's share of the speed."""
    leg, spacecraft = problem.roots[0], problem.spacecraft
    per_m_s = 3e-3 / (leg["phase_rate"] * leg["a_km"])
    turn_rad = leg["phase_rate"] * (problem.edges_s[1] - problem.edges_s[0])
    reach_m_s = min(
        resolution.reach_m_s, largest_burn_m_s(spacecraft, leg["mass_kg"]), _MOST_TURN_RAD / turn_rad / per_m_s
    )
    steps = round(resolution.reach_m_s / resolution.step_m_s) if reach_m_s > 0 else 0
    return steps, float(per_m_s * reach_m_s / steps) if steps else 1.0


def _bins(resolution: Resolution, storage: int) -> DiversityBins:
    size = 1 << (_BINS_PER_NODE * resolution.width).bit_length()
    fine = BinDensity(1 / resolution.fine_track_rad, 1 / resolution.fine_size_km, 2 / storage)
    coarse = BinDensity(1 / resolution.coarse_track_rad, 1 / resolution.coarse_size_km, 2 / storage)
    return DiversityBins(np.zeros(size), zeros(Successor, size), np.zeros(size, np.int32), fine, coarse, -math.inf)


def _top_km(legs: Records[Leg], period_change: float) -> float:
    """A bound on the apogee of any child."""
    return float((legs["a_km"] * (1.002 + np.hypot(legs["ex"], legs["ey"]) + 4 / 3 * period_change)).max())
