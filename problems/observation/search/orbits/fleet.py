"""The fleet as the search of orbits holds it: each satellite's elements, burns and passes."""

import math

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.detector.crossings import empty_crossings
from overflight.models.detector.leg_accesses import MOST_PASSES, new_screens
from overflight.models.detector.leg_passes import Pass
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.leg import Leg
from overflight.models.records import zeros
from overflight.models.sensors.agility import Agility
from overflight.models.sensors.field_of_view import half_swath_km
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.planning.detectors import WINDOW_MARGIN_S, sites_of
from overflight.problems.observation.planning.flying import in_mean_elements
from overflight.problems.observation.planning.layout import semi_major_axis_km
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.satellites import CIRCULAR_RISE_KM, FreeOrbit
from overflight.problems.observation.search.orbits.annealing import (
    AnnealingSpace,
    Others,
    PassTable,
    Turn,
    anneal,
    gather,
)
from overflight.problems.observation.search.orbits.flights import (
    HEIGHT,
    NODE,
    PHASE,
    FleetMember,
    FlightSpace,
    Mission,
    OrbitAndBurns,
)
from overflight.problems.observation.search.orbits.moves import Steps
from overflight.problems.observation.search.orbits.requirements import TIME_BINS, NearPass, Weights, requirements_of

_CLIMB_KM = 100.0
_PASSES_PER_KM_AND_DAY = 0.006
_OPERATIONS_PER_S, _CALL_S, _LEAST_MOVE_S = 1.1e9, 6e-5, 3e-6
_HIGH_SHARE = 0.9


class OrbitFleet:
    """`elements` has a row per satellite, of the four that `flights` names."""

    def __init__(self, model: MissionModel, weights: Weights, vector: Floats):
        self.model, self.weights, scenario, layout = model, weights, model.scenario, model.layout
        count, places = len(model.fleet), list[Site | Route]([*scenario.targets, *scenario.routes])
        requirements, numbers = requirements_of(model)
        self._sites = sites_of(scenario, places, WINDOW_MARGIN_S)
        sites = np.unique(requirements["site"])
        self.mission = Mission(
            sites[sites < len(scenario.targets)],
            sites[sites >= len(scenario.targets)],
            layout.edges_s,
            np.array([task.end_s for task in scenario.tasks]),
            np.array([task.due_s for task in scenario.tasks]),
            numbers,
            TIME_BINS / float(layout.edges_s[-1]),
        )
        self._vector_elements = layout.unpack(vector)[0]
        self.members = [self._member(satellite) for satellite in range(count)]
        self.planes = [
            [k for k in layout.free if layout.plane_place(k).start == 2 * plane] for plane in range(len(layout.planes))
        ]
        reach_km = max(member.half_swath_km for member in self.members) + weights.near_km
        days = float(layout.edges_s[-1]) / DAY_S
        room = 64 + round(len(sites) * min(_PASSES_PER_KM_AND_DAY * reach_km, 16.0) * (days + 1))
        self.table = PassTable(
            requirements, zeros(NearPass, (count, room)), np.zeros(count, np.int64), *np.zeros((2, count))
        )
        self._scratch = self._new_scratch(len(places), room)
        self._screens = new_screens(self.members[0].environment, sites[:0]) if scenario.downlink else None
        self.elements, self.manoeuvres = np.zeros((count, 4)), zeros(Manoeuvre, (count, layout.slot_count))
        self._flown = [b""] * count
        self._best = OrbitAndBurns(np.zeros(4), zeros(Manoeuvre, layout.slot_count))
        self.standings = np.zeros((2, len(self._scratch.standing)))
        self.timed_tasks = [task for task in range(len(scenario.tasks)) if model.objective(task).rough_score().per_s]
        self._flight_s, self._first_spans_s = 0.0, requirements["span_s"].copy()
        self.load(vector)

    @property
    def lasts_s(self) -> Floats:
        """Per requirement in the last `standing`: when it is done, or else its longest gap."""
        return self._scratch.others.tallies[:, 2]

    @property
    def has_deadlines(self) -> bool:
        """Whether a plan has done everything, and others must now be sooner."""
        requirements = self.table.requirements
        return bool((requirements["span_s"] < self._first_spans_s).any()) or any(
            (requirements["until_s"][requirements["task"] == task] < self.mission.dues_s[task]).any()
            for task in self.timed_tasks
        )

    @property
    def shares_elements(self) -> bool:
        """Whether there are elements that no satellite's own turn can move."""
        return self.model.scenario.has_common_drift or any(len(plane) > 1 for plane in self.planes)

    def flight_s(self) -> float:
        """About the work of one move."""
        if not self._flight_s:
            started_s = self.spent_s
            self.standing(afresh=True)
            self._flight_s = (self.spent_s - started_s - _CALL_S) / len(self.members) - _CALL_S + _LEAST_MOVE_S
        return self._flight_s

    def scatter(self, random: np.random.Generator) -> None:
        """Draw the free orbits at random, each high in its range, and take out the burns."""
        layout = self.model.layout
        (least, most), vector = layout.bounds, np.zeros(len(layout.bounds[0]))
        vector[: layout.element_count] = random.uniform(least[: layout.element_count], most[: layout.element_count])
        self.load(vector)
        top_km = min(own.limits.max_height_km for own in self.model.scenario.satellites) - CIRCULAR_RISE_KM
        for satellite in layout.free:
            member = self.members[satellite]
            high_km = member.least[HEIGHT] + _HIGH_SHARE * (min(member.most[HEIGHT], top_km) - member.least[HEIGHT])
            self.elements[satellite, HEIGHT] = high_km

    @property
    def spent_s(self) -> float:
        """The work so far, in about the seconds that it takes."""
        return float(self._scratch.flight.operations[0]) / _OPERATIONS_PER_S

    def charge(self, spent_s: float) -> None:
        self._scratch.flight.operations[0] += spent_s * _OPERATIONS_PER_S

    def load(self, vector: Floats) -> None:
        """Of an open-loop plan it takes only the free elements."""
        layout = self.model.layout
        elements, self.manoeuvres[:] = layout.unpack(vector)
        if layout.is_open_loop(vector):
            self.manoeuvres[:] = 0
        for satellite in layout.free:
            place = layout.height_place(satellite)
            height_km = self.members[satellite].most[HEIGHT] if place is None else elements[place]
            self.elements[satellite] = (
                height_km,
                elements[layout.inclination_place(satellite)],
                elements[layout.plane_place(satellite)][1],
                elements[layout.phase_place(satellite)],
            )

    def vector(self, satellite: int = -1) -> Floats:
        """With the path that the `satellite` had at the best of its last turn."""
        layout, own, manoeuvres = self.model.layout, self.elements.copy(), self.manoeuvres.copy()
        if satellite >= 0:
            own[satellite], manoeuvres[satellite] = self._best
        elements = np.zeros(layout.element_count)
        for free in layout.free:
            elements[layout.plane_place(free)] = own[free, 1:PHASE]
            elements[layout.phase_place(free)] = own[free, PHASE]
            if (place := layout.height_place(free)) is not None:
                elements[place] = own[free, HEIGHT]
        return np.clip(layout.pack(elements, manoeuvres), *layout.bounds)

    def standing(self, afresh: bool = False) -> Floats:
        """Only the satellites that have changed since they were last flown are flown again."""
        for satellite in range(len(self.members)):
            if afresh or self._flown[satellite] != self._key(satellite):
                self.anneal(Turn(satellite, 0, 0.0, 0.0, 0.0, 0), Steps(1.0, 1.0, 0.0))
        gather(self.mission, self.weights, self.table, len(self.members), self._scratch)
        self.charge(_CALL_S)
        return self._scratch.others.standing.copy()

    def reweigh(self, weights: Weights) -> None:
        self.weights = weights
        self.standing(afresh=True)

    def anneal(self, turn: Turn, steps: Steps) -> bool:
        """Returns whether the best standing, the second of `standings`, was bettered. The others must be flown."""
        member, paths = self.members[turn.satellite], (self._path(turn.satellite), self._best)
        shares_plane = any(turn.satellite in plane for plane in self.planes if len(plane) > 1)
        if shares_plane or member.has_mean_elements:
            shared = slice(
                0 if member.is_sun_synchronous or member.has_mean_elements else 1, PHASE if shares_plane else NODE
            )
            member = member._replace(least=member.least.copy(), most=member.most.copy())
            member.least[shared] = member.most[shared] = self.elements[turn.satellite, shared]
        is_better = anneal(
            self.mission,
            member,
            self.weights,
            steps,
            turn,
            self.table,
            self._scratch,
            paths,
            self.standings,
            self._screens,
        )
        self._flown[turn.satellite] = self._key(turn.satellite)
        self.charge(_CALL_S)
        return is_better

    def _path(self, satellite: int) -> OrbitAndBurns:
        return OrbitAndBurns(self.elements[satellite], self.manoeuvres[satellite, :])

    def _key(self, satellite: int) -> bytes:
        return self.elements[satellite].tobytes() + self.manoeuvres[satellite, :].tobytes()

    def _member(self, satellite: int) -> FleetMember:
        model, scenario = self.model, self.model.scenario
        body, least, most = scenario.satellites[satellite], np.zeros(4), np.zeros(4)
        if isinstance(start := body.start, FreeOrbit):
            nodes_rad = (0.0, math.tau) if start.raan_rad is None else (start.raan_rad, start.raan_rad)
            least[:], most[:] = np.transpose([start.heights_km, start.inclinations_rad, nodes_rad, (0.0, math.tau)])
        leg = in_mean_elements(model, satellite, self._vector_elements).legs
        top_km = semi_major_axis_km(scenario, body) * (1 + math.hypot(leg["ex"][0], leg["ey"][0]) * (not most.any()))
        view = model.detectors[satellite].sensor.cross_track
        return FleetMember(
            model.fleet[satellite],
            model.detectors[satellite].environments[0]._replace(targets=self._sites),
            body.sensor.agility or Agility(0.0),
            body.sensor.agility is not None,
            bool(most.any()),
            isinstance(start, FreeOrbit) and start.is_sun_synchronous,
            isinstance(start, FreeOrbit) and start.has_common_drift,
            least,
            most,
            leg,
            half_swath_km(view, top_km + _CLIMB_KM * (body.fuel_kg > 0), scenario.planet.radius_km),
        )

    def _new_scratch(self, sites: int, room: int) -> AnnealingSpace:
        requirements = len(self.table.requirements)
        slots = self.model.layout.slot_count
        whole = room * len(self.members)
        crossings = empty_crossings(sites), empty_crossings(sites), empty_crossings(len(self.mission.moving))
        found = zeros(Pass, MOST_PASSES * sites + 1)
        flight = FlightSpace(crossings, np.zeros((3, 3)), zeros(Leg, slots + 1), found, np.zeros(1))
        bins = np.zeros(sites, np.int64), np.full(sites, -1)
        others = Others(
            np.zeros(requirements + 1, np.int64),
            np.zeros(whole),
            np.zeros(whole),
            np.zeros((requirements, 3)),
            *bins,
            np.zeros(5),
        )
        return AnnealingSpace(
            flight,
            others,
            zeros(NearPass, room + 1),
            np.zeros(requirements, np.int64),
            np.zeros(room, np.int64),
            np.zeros(whole),
            np.zeros(whole),
            OrbitAndBurns(np.zeros(4), zeros(Manoeuvre, slots)),
            np.zeros(5),
        )
