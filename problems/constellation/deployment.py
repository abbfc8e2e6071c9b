"""One satellite's way from its carrier to its final orbit, in Cartesian J2 motion.

The design's Keplerian transfer gives two burns and a date. The larger burn is split in two, a few revolutions apart:
the choice of the revolution to leave on, and of the split, then gives any phase. A small fourth burn between the two
parts trims the plane. Differential correction of all burns and times removes the miss that is left, at the least Δv.

The larger impulse of a transfer is split in two, four revolutions apart, which sets the phase. A small fourth impulse
trims the plane. Differential correction in Cartesian J2 motion then closes the miss at the least Δv
(`deployment.py`). joblib deploys the satellites in parallel. One for which no transfer is found is left out, and the
rest are scored.

Under `dynamics: j2` a transfer aims at the flight that keeps pace with its slot (`flown_orbits.py`), and the search
asks for a little more elevation and GDOP to cover the short-period terms. Under `common_drift` a design keeps to one
shell of the catalogue, and the best Walker pattern of each size is among the search's starts (`walker_starts.py`).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import DAY_S, Floats, Vector
from overflight.models.forces import ForceModel
from overflight.models.linear import length, solved
from overflight.models.orbits import elements_from_state, mean_from_true
from overflight.models.propagator.integrator import coast
from overflight.models.rocket import mass_after
from overflight.models.secular import MeanOrbit, drifted, secular_rates, state_after
from overflight.models.vectors import cross, dot
from overflight.problems.constellation.design.transfers import Burns
from overflight.problems.constellation.flown_orbits import STEP_S, slot_state
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.solution import Coast, Impulse, Point, Transfer

PHASING_REVOLUTIONS = 4
"""Between the two parts of the split burn. Then the split spans more phase than leaving a revolution later does."""

_BURNS = 4
_TIMES, _IMPULSES = slice(0, _BURNS), slice(_BURNS, 4 * _BURNS)
_SPLITS = (0.08, 0.92)
_TURNS_BETWEEN_SPLITS = 0.2  # of lag, between the splits that are flown: under half, so that it can be unwrapped
_STEP_S = 15.0  # keeps half a day within 1e-5 km
_SHORTEST_COAST_S = 60.0
_TRIES = 6
_MOST_LATER_S = 0.5 * DAY_S
_SAVING_STEPS = (5, 40)
"""Newton steps spent on saving Δv: these first, and the rest only if no quick plan fits the Δv budget."""
_CLOSING_STEPS = 12
_CLOSED_KM_S = 2e-8  # of the miss: about 3e-5 km, where the tolerance is 1e-3
_SMOOTHING_KM_S = 1e-3
"""|Δv| is smoothed over this much around zero, where it has no derivative."""
_VANISHING_KM_S = 0.03
_DIVERGED_RATIO = 3.0
"""A plan is given up once its Δv has grown by this factor."""
_DIFFERENCE_S, _DIFFERENCE_KM_S = 1e-2, 1e-6


class TransferLeg(NamedTuple):
    """What a deployment joins. Times count from the start of construction."""

    forces: ForceModel
    parking: MeanOrbit
    """At time 0."""
    final: MeanOrbit
    """At `construction_s`."""
    construction_s: float
    true_s: float = 0.0
    true_state: Floats = np.zeros(0)
    """Where the service is flown: the state at `true_s` that leads to the final orbit, which then stands for it."""


class DeploymentProblem:
    """A pygmo problem: the least Δv that ends on the final orbit.

    The decision vector is the time of leaving and the three coasts (s), then four impulses (km/s), each radial,
    transverse and normal. The six equality constraints are the miss, scaled to km/s.
    """

    def __init__(self, leg: TransferLeg):
        self.leg = leg

    def fitness(self, plan: Floats) -> Floats:
        return np.append(_delta_v_km_s(plan), _miss_km_s(self.leg, plan))

    def gradient(self, plan: Floats) -> Floats:
        return np.append(_delta_v_derivatives(plan)[0], _miss_and_jacobian(self.leg, plan)[1])

    def get_bounds(self) -> tuple[list[float], list[float]]:
        speed_km_s = math.sqrt(self.leg.forces.planet.mu_km3_s2 / self.leg.parking.a_km)
        lower = [0.0] + [_SHORTEST_COAST_S] * (_BURNS - 1) + [-speed_km_s] * 3 * _BURNS
        return lower, [self.leg.construction_s] * _BURNS + [speed_km_s] * 3 * _BURNS

    def get_nec(self) -> int:
        return 6

    def solved(self, plan: Floats, saving_steps: int) -> Floats | None:
        """Sequential quadratic programming from `plan`; None if the miss does not close."""
        motion_rad_s = math.sqrt(self.leg.forces.planet.mu_km3_s2 / self.leg.final.a_km**3)
        size_km_s = _delta_v_km_s(plan)
        # The miss's own curvature is left out. In its place, a radian of time or the whole Δv weighs about that Δv.
        damping = np.diag([size_km_s * motion_rad_s**2] * _BURNS + [1.0 / size_km_s] * 3 * _BURNS)
        lower, upper = self.get_bounds()
        for step in range(saving_steps + _CLOSING_STEPS):
            miss_km_s, jacobian = _miss_and_jacobian(self.leg, plan)
            if not np.isfinite(jacobian).all():
                return None
            if step >= saving_steps and np.abs(miss_km_s).max() < _CLOSED_KM_S:
                return plan
            gradient, curvature = _delta_v_derivatives(plan)
            system = np.block([[curvature + damping, jacobian.T], [jacobian, np.zeros((6, 6))]])
            wanted = np.append(gradient * (step < saving_steps), miss_km_s)
            plan = np.clip(plan - solved(system, wanted[:, None])[: len(plan), 0], lower, upper)
            if _delta_v_km_s(plan) > _DIVERGED_RATIO * size_km_s or plan[_TIMES].sum() > 2.0 * self.leg.construction_s:
                return None
        return None


def deploy(scenario: Scenario, leg: TransferLeg, burns: Burns, date_s: float, slot: int) -> Transfer | None:
    """A transfer that keeps every rule, from the Keplerian `burns` at about `date_s`; None if none is found."""
    problem = DeploymentProblem(leg)
    guesses = _first_guesses(leg, burns, date_s)
    for saving_steps in _SAVING_STEPS:
        for guess in guesses[:_TRIES]:
            plan = problem.solved(guess, saving_steps)
            transfer = None if plan is None else _flown_transfer(scenario, leg, plan, slot)
            if transfer is not None:
                return transfer
    return None


def flown_back(leg: TransferLeg, date_s: float) -> tuple[TransferLeg, float]:
    """The leg to the flight that keeps to the final orbit in Cartesian J2, and the date at which the planes meet."""
    planet, span_s = leg.forces.planet, date_s - leg.construction_s
    state = coast(slot_state(planet, leg.final), span_s, leg.forces, 0.0, 0.5 * STEP_S)[0]
    apart_rad = elements_from_state(planet.mu_km3_s2, state).raan_rad - drifted(planet, leg.final, span_s).raan_rad
    before, after = (secular_rates(planet, *orbit[:3]).raan_rad_s for orbit in (leg.parking, leg.final))
    later_s = math.remainder(apart_rad, math.tau) / (before - after or 1.0)
    return leg._replace(true_s=date_s, true_state=state), date_s + float(
        np.clip(later_s, -_MOST_LATER_S, _MOST_LATER_S)
    )


def _first_guesses(leg: TransferLeg, burns: Burns, date_s: float) -> list[Floats]:
    """Plans that arrive in phase, those with the least miss first."""
    places_rad = [burns.first_u_rad]
    if leg.final.e == 0.0:
        # Far from the equator a burn turns the node almost for free, which pays if the parking orbit is round.
        places_rad += [math.pi / 2, -math.pi / 2]
    plans = [plan for u_rad in places_rad for plan in _phased(leg, burns._replace(first_u_rad=u_rad), date_s)]
    return sorted(plans, key=lambda plan: length(_miss_km_s(leg, plan)))


def _phased(leg: TransferLeg, burns: Burns, date_s: float) -> Iterator[Floats]:
    """For each revolution near the date on which some split arrives in phase, the plan with that split."""
    before, after = (secular_rates(leg.forces.planet, *orbit[:3]) for orbit in (leg.parking, leg.final))
    period_s, final_period_s = (math.tau / (rates.mean_anomaly_rad_s + rates.argp_rad_s) for rates in (before, after))
    synodic_s = period_s * final_period_s / abs(final_period_s - period_s)
    middle_s = date_s - PHASING_REVOLUTIONS * final_period_s / 2
    reach_s = synodic_s + PHASING_REVOLUTIONS * final_period_s / 2
    for near_s in np.arange(middle_s - reach_s, middle_s + reach_s, period_s):
        leaving_s = _time_at(leg, burns.first_u_rad, near_s)
        for split in _splits_in_phase(leg, burns, leaving_s, final_period_s) if leaving_s >= 0.0 else ():
            plan = _plan(leg, burns, leaving_s, split)
            if plan[_TIMES].sum() <= leg.construction_s:
                yield plan


def _splits_in_phase(leg: TransferLeg, burns: Burns, leaving_s: float, final_period_s: float) -> Floats:
    """Where the lag is a whole number of turns. Orbits are only raised, so the lag grows with the share made early."""
    ends = [_plan(leg, burns, leaving_s, split) for split in _SPLITS]
    turns = abs(ends[1][_TIMES].sum() - ends[0][_TIMES].sum()) / final_period_s
    splits = np.linspace(*_SPLITS, 2 + int(turns / _TURNS_BETWEEN_SPLITS))
    plans = [ends[0], *(_plan(leg, burns, leaving_s, split) for split in splits[1:-1]), ends[1]]
    lags = np.unwrap([_lag_rad(leg, plan) for plan in plans]) / math.tau
    return np.interp(np.arange(math.ceil(lags[0]), lags[-1]), lags, splits)


def _time_at(leg: TransferLeg, u_rad: float, near_s: float) -> float:
    """The time nearest to `near_s` at which the carrier has that argument of latitude."""
    now = drifted(leg.forces.planet, leg.parking, near_s)
    ahead_rad = math.remainder(mean_from_true(u_rad - now.argp_rad, now.e) - now.mean_anomaly_rad, math.tau)
    return near_s + ahead_rad / secular_rates(leg.forces.planet, now.a_km, now.e, now.i_rad).mean_anomaly_rad_s


def _plan(leg: TransferLeg, burns: Burns, leaving_s: float, split: float) -> Floats:
    """The decision vector with the share `split` of the larger burn made first, and Keplerian coasting times."""
    first, second, trim = np.array(burns.first), np.array(burns.second), np.zeros(3)
    loops_rad = [math.pi / 2, PHASING_REVOLUTIONS * math.tau - math.pi / 2]
    if length(first) > length(second):
        impulses, arcs_rad = [split * first, trim, (1.0 - split) * first, second], [*loops_rad, burns.arc_rad]
    else:
        impulses, arcs_rad = [first, split * second, trim, (1.0 - split) * second], [burns.arc_rad, *loops_rad]
    coasts_s = _coasting_times_s(leg, leaving_s, np.array(impulses), np.array(arcs_rad))
    return np.concatenate([[leaving_s], coasts_s, *impulses])


def _lag_rad(leg: TransferLeg, plan: Floats) -> float:
    return float(-_miss_km_s(leg, plan)[0] / math.sqrt(leg.forces.planet.mu_km3_s2 / leg.final.a_km))


def _delta_v_km_s(plan: Floats) -> float:
    return float(np.linalg.norm(plan[_IMPULSES].reshape(-1, 3), axis=1).sum())


def _delta_v_derivatives(plan: Floats) -> tuple[Floats, Floats]:
    """The gradient and the Hessian of the Δv."""
    gradient, curvature = np.zeros(len(plan)), np.zeros((len(plan), len(plan)))
    for start in range(_IMPULSES.start, _IMPULSES.stop, 3):
        part = slice(start, start + 3)
        size_km_s = math.hypot(*plan[part], _SMOOTHING_KM_S)
        gradient[part] = plan[part] / size_km_s
        # Along a burn the true curvature is zero. A burn that is about to vanish must not overshoot, so it has some.
        along = 1.0 if size_km_s > _VANISHING_KM_S else 0.0
        curvature[part, part] = (np.eye(3) - along * np.outer(gradient[part], gradient[part])) / size_km_s
    return gradient, curvature


def _flown_transfer(scenario: Scenario, leg: TransferLeg, plan: Floats, slot: int) -> Transfer | None:
    """The plan flown over the spans that its written epochs give; None if it runs out of time, fuel or height."""
    epochs = scenario.start_mjd2000 + np.cumsum(plan[_TIMES]) / DAY_S
    state = state_after(leg.forces.planet, leg.parking, (epochs[0] - scenario.start_mjd2000) * DAY_S)
    leaving = now = Point(epochs[0], state, scenario.wet_kg)
    steps: list[Impulse | Coast] = []
    for burn, epoch in enumerate(epochs):
        if burn > 0:
            state, lowest_km = coast(now.state, (epoch - now.epoch) * DAY_S, leg.forces, 0.0, _STEP_S)
            if not lowest_km > scenario.min_height_km:
                return None
            steps.append(Coast(now, now := Point(epoch, state, now.mass_kg)))
        if burn < _BURNS - 1:
            after = _after_impulse(state, plan[_IMPULSES].reshape(-1, 3)[burn])
        else:
            arrival = _final_state(leg, (epoch - scenario.service_mjd2000) * DAY_S)
            after = np.append(state[:3], arrival[3:])
        impulse_km_s = after[3:] - state[3:]
        mass_kg = mass_after(now.mass_kg, length(impulse_km_s), scenario.exhaust_km_s)
        steps.append(Impulse(epoch, state, impulse_km_s, mass_kg))
        now = Point(epoch, np.append(state[:3], state[3:] + impulse_km_s), mass_kg)
    in_time = now.epoch <= scenario.service_mjd2000
    return Transfer(slot, leaving, tuple(steps), now) if in_time and now.mass_kg >= scenario.dry_kg else None


@compiled
def _coasting_times_s(leg: TransferLeg, leaving_s: float, impulses: Floats, arcs_rad: Floats) -> Floats:
    state, coasts_s = state_after(leg.forces.planet, leg.parking, leaving_s), np.empty(len(arcs_rad))
    for burn in range(len(arcs_rad)):
        state = _after_impulse(state, impulses[burn])
        a_km, e, _, _, _, anomaly_rad = elements_from_state(leg.forces.planet.mu_km3_s2, state)
        swept_rad = mean_from_true(anomaly_rad + arcs_rad[burn], e) - mean_from_true(anomaly_rad, e)
        coasts_s[burn] = swept_rad * math.sqrt(a_km**3 / leg.forces.planet.mu_km3_s2)
        state, _ = coast(state, coasts_s[burn], leg.forces, 0.0, 4.0 * _STEP_S)
    return coasts_s


@compiled
def _miss_and_jacobian(leg: TransferLeg, plan: Floats) -> tuple[Floats, Floats]:
    """The miss, and its Jacobian by forward differences."""
    miss_km_s, jacobian = _miss_km_s(leg, plan), np.empty((6, len(plan)))
    for column in range(len(plan)):
        moved = plan.copy()
        moved[column] += _DIFFERENCE_S if column < _BURNS else _DIFFERENCE_KM_S
        moved_km_s = _miss_km_s(leg, moved)
        for row in range(6):
            jacobian[row, column] = (moved_km_s[row] - miss_km_s[row]) / (moved[column] - plan[column])
    return miss_km_s, jacobian


@compiled
def _miss_km_s(leg: TransferLeg, plan: Floats) -> Floats:
    """The errors in phase, plane (2), angular momentum and eccentricity (2), each times the orbital speed.

    These are nearly linear in the burns, as the errors in position and velocity are not.
    """
    time_s = plan[0]
    state = state_after(leg.forces.planet, leg.parking, time_s)
    for burn in range(_BURNS):
        if burn > 0:
            state, _ = coast(state, plan[burn], leg.forces, 0.0, _STEP_S)
            time_s += plan[burn]
        state = _after_impulse(state, plan[_BURNS + 3 * burn : _BURNS + 3 * burn + 3])
    wanted = _final_state(leg, time_s - leg.construction_s)
    mu_km3_s2 = leg.forces.planet.mu_km3_s2
    (radial, transverse, _), wanted_momentum, wanted_e = _frame(mu_km3_s2, wanted)
    (outward, forward, pole), momentum, (e_outward, e_forward) = _frame(mu_km3_s2, state)
    miss = np.empty(6)
    miss[0] = math.atan2(dot(outward, transverse), dot(outward, radial))
    miss[1], miss[2], miss[3] = dot(pole, radial), dot(pole, transverse), momentum / wanted_momentum - 1.0
    miss[4] = e_outward * dot(outward, radial) + e_forward * dot(forward, radial) - wanted_e[0]
    miss[5] = e_outward * dot(outward, transverse) + e_forward * dot(forward, transverse) - wanted_e[1]
    for row in range(6):
        miss[row] *= math.sqrt(mu_km3_s2 / leg.final.a_km)
    return miss


@compiled
def _final_state(leg: TransferLeg, in_service_s: float) -> Floats:
    if len(leg.true_state):
        return coast(leg.true_state, in_service_s + leg.construction_s - leg.true_s, leg.forces, 0.0, _STEP_S)[0]
    return state_after(leg.forces.planet, leg.final, in_service_s)


@compiled
def _after_impulse(state: Floats, impulse_rtn_km_s: Floats) -> Floats:
    (radial, transverse, normal), _, _ = _frame(1.0, state)
    after, (outward, forward, sideways) = state.copy(), impulse_rtn_km_s
    for axis in range(3):
        after[3 + axis] += dot((radial[axis], transverse[axis], normal[axis]), (outward, forward, sideways))
    return after


@kernel
def _frame(mu_km3_s2: float, state: Floats) -> tuple[tuple[Vector, Vector, Vector], float, tuple[float, float]]:
    """The radial, transverse and normal axes, the angular momentum, and the eccentricity vector on the first two."""
    position, velocity = (state[0], state[1], state[2]), (state[3], state[4], state[5])
    radial, radius_km = _unit(position)
    normal, momentum = _unit(cross(position, velocity))
    eccentricity = momentum**2 / (mu_km3_s2 * radius_km) - 1.0, -momentum * dot(velocity, radial) / mu_km3_s2
    return (radial, cross(normal, radial), normal), momentum, eccentricity


@kernel
def _unit(vector: Vector) -> tuple[Vector, float]:
    length = math.sqrt(dot(vector, vector))
    return (vector[0] / length, vector[1] / length, vector[2] / length), length
