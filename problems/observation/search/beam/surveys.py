"""A turn of the beam at a task that wants each target once.

Past some hundreds of paths, a wider beam gains little, as it can't see what the other satellites will leave to it. So
a survey takes many narrow beams.

1. A first guess finds a deadline, and compares 48 free planes of both directions.
2. Tails are grown from one slot, and the better half are planned again, each satellite against the others' looks.
3. The best tail's satellites are planned again in turn, from ever later slots, while the deadline moves to fit.
4. The last slots are varied until nothing is missing, and then the deadline is pulled in.

Where one lost target loses all, tightening.py closes several tails in a race, in place of step 4. Once a plan is
closed, the race is among its children. Most keep every flight but one, since the exchanges have fitted those to their
targets better than a beam can. A child that trails its parent too far is dropped, and most are after one step.
Some plans have no better child, and then fresh starts take most of the turns.

All along, the fuel that a satellite will need to stay up until the task ends counts as spent.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.beam.budget import DeltaVBudget
from overflight.problems.observation.search.beam.closing import close, deliver
from overflight.problems.observation.search.beam.first_guess import first_guess
from overflight.problems.observation.search.beam.halving import best_responses, halved
from overflight.problems.observation.search.beam.partial_plans import Move, PartialPlan, SurveyPlanner
from overflight.problems.observation.search.beam.tightening import Tightening
from overflight.problems.observation.search.beam.width import narrower


@dataclass
class SurveyTurn:
    planner: SurveyPlanner
    first_width: float
    most_width: int
    growth: float
    """Of this round's effort over the first's."""
    tries: int
    state: dict[str, np.ndarray]
    """The algorithm's. It keeps the planes that are worth trying."""

    def planned(self, plan: MeanPlan, cut_share: float | None) -> MeanPlan:
        """With no `cut_share`, nothing of the plan's own survey is kept."""
        planner, tuning, tries = self.planner, self.planner.tuning, self.tries
        partial = self._guessed(plan) if cut_share is None else self._reopened(plan, tuning.span_shares)
        cut, width = self._cut(partial, cut_share or 0.0), self._width(partial, self.growth**tuning.survey_growth)
        partial = halved(planner, partial, cut, width, tries, self._planes(plan))
        partial = best_responses(planner, partial, cut, width, tries)
        return deliver(
            planner, close(planner, partial, narrower(width, tuning.closing_width), tuning.patience_per_try * tries)
        )

    def raced(self, plan: MeanPlan, afresh: bool) -> MeanPlan:
        """Where children have failed to better a plan that a fresh start could match, most turns start afresh."""
        tuning, task = self.planner.tuning, self.planner.task
        name, score = f"race_scores_{task}", 0.0 if afresh else plan.outcome(task).score
        parent_score, fresh_score = self.state.get(name, np.array([0.0, math.inf]))
        is_stalled = score < min((1 + tuning.least_child_gain) * parent_score, (1 + tuning.fresh_reach) * fresh_score)
        afresh = afresh or (is_stalled and self.planner.random.random() < tuning.restart_chance)
        plan = self._race(plan, afresh)
        self.state[name] = np.array([parent_score, plan.outcome(task).score] if afresh else [score, fresh_score])
        return plan

    def _race(self, plan: MeanPlan, afresh: bool) -> MeanPlan:
        """Where one lost target loses all, the closing is most of the work. Many race, and the better half go on."""
        planner, tuning = self.planner, self.planner.tuning
        base = self._guessed(plan) if afresh else self._reopened(plan, (1.0, 1.0))
        budget, width = planner.budget, self._width(base, tuning.racing_width)
        if not budget.later_per_m_s and planner.task < len(plan.model.scenario.tasks) - 1:
            guess = (
                tuning.later_share * planner.worth(plan, base.deadline_s).sum() / max(budget.allowance_m_s.sum(), 1e-3)
            )
            budget = replace(budget, later_per_m_s=float(guess))
        is_new, closing_width = afresh or bool(base.left_out.any()), narrower(width, tuning.tightening_width)
        effort = self.tries * self.growth**tuning.closings_growth
        if is_new:
            starts = [
                self._new_tail(base, budget, width, afresh) for _ in range(math.ceil(tuning.closings_per_try * effort))
            ]
        else:
            starts = [self._child(base, budget, width) for _ in range(math.ceil(tuning.children_per_try * effort))]
        # At one price of delta-v, plans with other deadlines compare fairly.
        budget = replace(budget, later_per_m_s=planner.per_m_s(plan, starts[-1].deadline_s))
        closer = replace(planner, budget=budget, delta_v_factor=0.0)
        racing = [Tightening(closer, own, closing_width) for own in starts]
        to_beat = -math.inf if is_new else closer.judge(base.plan, base.deadline_s).value
        worth = closer.worth(plan, base.deadline_s).max()
        for number, (steps, behind) in enumerate(tuning.racing_rungs if is_new else tuning.child_rungs):
            racing = racing[: (len(racing) + 1) // 2] if number else racing
            for own in racing:
                own.advance(math.ceil(steps * min(self.tries / tuning.full_tries, 1.0)))
            racing = sorted(
                (own for own in racing if own.standing >= to_beat - behind * worth), key=lambda own: -own.standing
            )
        closed = (own.finished() for own in racing)
        best = max(closed, key=lambda own: (-own.left_out.sum(), own.value), default=None)
        return plan if best is None or (best.value <= to_beat and not is_new) else deliver(closer, best)

    def _new_tail(self, base: PartialPlan, budget: DeltaVBudget, width: int, afresh: bool) -> PartialPlan:
        """The deadline is learnt: it is one at which beams leave out as many targets as exchanges can place."""
        planner, tuning, name = self.planner, self.planner.tuning, f"span_{self.planner.task}"
        task, random = planner.objective(base.plan).task, planner.random
        span_s = float(self.state.get(name, (base.deadline_s - task.start_s) * (tuning.guessed_span if afresh else 1)))
        partial = planner.with_deadline(base, task.start_s + span_s)
        cut = self._cut(partial, 0.0 if afresh else max(random.uniform(*tuning.racing_cuts), 0.0))
        partial = self._grown(partial, budget, cut, width)
        span_s *= 1 + tuning.deadline_gain * min(
            planner.share_left(partial) - tuning.left_to_exchanges, tuning.left_to_exchanges
        )
        self.state[name] = np.array(min(span_s, task.end_s - task.start_s))
        return partial

    def _child(self, parent: PartialPlan, budget: DeltaVBudget, width: int) -> PartialPlan:
        """Of a plan that leaves nothing out. One satellite or all fly anew from some slot, to a sooner deadline."""
        planner, tuning, random = self.planner, self.planner.tuning, self.planner.random
        start_s = planner.objective(parent.plan).task.start_s
        partial = planner.with_deadline(
            parent, start_s + (parent.deadline_s - start_s) * random.uniform(*tuning.child_spans)
        )
        if random.random() >= tuning.lone_chance:
            return self._grown(partial, budget, self._cut(partial, random.uniform(*tuning.child_cuts)), width)
        # The fewer looks a satellite has to make again, the likelier a new flight makes them all.
        steered, cut = parent.plan.model.steered, self._cut(partial, max(random.uniform(*tuning.lone_cuts), 0.0))
        odds = np.array([1 / (1 + np.sum(parent.accesses.satellite[parent.chosen] == own)) ** 2 for own in steered])
        alone = replace(planner, budget=budget, delta_v_factor=1.0)
        move = Move(cut, [int(random.choice(steered, p=odds / odds.sum()))], 1, width)
        return max((alone.moved(partial, move) for _ in range(tuning.lone_beams)), key=lambda own: own.value)

    def _grown(self, partial: PartialPlan, budget: DeltaVBudget, cut: int, width: int) -> PartialPlan:
        """With new flights from the slot `cut`, which leave some fuel to the closing."""
        planner = self.planner
        planner.budget = budget.holding_back(partial.plan, planner.task, cut, planner.tuning.first_share)
        partial = halved(planner, replace(partial, value=-math.inf), cut, width, 1, self._planes(partial.plan))
        return best_responses(planner, partial, cut, width, 1, fits_deadline=False)

    def _guessed(self, plan: MeanPlan) -> PartialPlan:
        start = plan.model.layout.task_slots[self.planner.task].start
        partial, self.state[f"shortlist_{self.planner.task}"] = first_guess(self.planner, plan.cut(start))
        return partial

    def _planes(self, plan: MeanPlan) -> np.ndarray:
        return self.state.get(f"shortlist_{self.planner.task}", plan.elements[None, :])

    def _reopened(self, plan: MeanPlan, span_shares: tuple[float, float]) -> PartialPlan:
        """The plan's survey as a partial plan that any new one replaces, due earlier if it is whole and time pays."""
        planner, objective = self.planner, self.planner.objective(plan)
        start_s, partial = objective.task.start_s, planner.judge(plan, objective.task.end_s)
        if objective.rewards_early_finish and not partial.left_out.any():
            outcome = plan.outcome(planner.task)
            span_s = outcome.accesses.time_s[outcome.chosen].max(initial=start_s) - start_s
            partial = planner.with_deadline(partial, start_s + span_s * planner.random.uniform(*span_shares))
        return replace(partial, value=-math.inf)

    def _cut(self, partial: PartialPlan, share: float) -> int:
        start = partial.plan.model.layout.task_slots[self.planner.task].start
        return start + int(share * (self.planner.end_slot(partial.plan, partial.deadline_s) - start))

    def _width(self, partial: PartialPlan, factor: float) -> int:
        """One that ends early can afford more paths. It grows slowly: more tries gain more than wider ones."""
        tuning, slots = self.planner.tuning, partial.plan.model.layout.task_slots[self.planner.task]
        span_share = max((self._cut(partial, 1.0) - slots.start) / len(slots), tuning.least_span_share)
        afforded = tuning.survey_share * min(self.first_width / span_share, self.most_width)
        return math.ceil(factor * max(afforded, self.first_width))
