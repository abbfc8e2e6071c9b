"""The closing of a survey that pays only for all its targets: exchanges of passes take turns with new last slots.

The exchanges place the targets that fit in somewhere, and their premiums tell the beam which ones it must see itself.
"""

from dataclasses import replace

import numpy as np

from overflight.models.linear import inner
from overflight.problems.observation.search.beam.near_misses import Assignment
from overflight.problems.observation.search.beam.partial_plans import Move, PartialPlan, SurveyPlanner, in_random_order


class Tightening:
    """The deadline moves out until nothing is left out, and from then on moves in."""

    def __init__(self, planner: SurveyPlanner, partial: PartialPlan, width: int):
        self._planner, self._width, self._steps = planner, width, 0
        self._partial = planner.judge(partial.plan, partial.deadline_s)
        self._premiums, self._waits = np.zeros((2, len(partial.left_out)))
        self._task = planner.objective(partial.plan).task
        self.closed: PartialPlan | None = None
        """The best plan so far that leaves nothing out."""
        self._note()

    @property
    def standing(self) -> float:
        """What it promises."""
        own = self._partial
        doubt = self._planner.tuning.left_out_doubt * inner(own.left_out, self._planner.worth(own.plan, own.deadline_s))
        return max(own.value - float(doubt), self.closed.value if self.closed else -np.inf)

    def advance(self, steps: int) -> None:
        for _ in range(steps):
            if self._steps:
                self._move_deadline()
                self._vary_last_slots()
            self._exchange()
            self._steps += 1

    def finished(self) -> PartialPlan:
        """Closed if that can be done, and polished."""
        planner, tuning = self._planner, self._planner.tuning
        while not self.closed and self._steps < tuning.most_steps:
            self.advance(1)
        best = self.closed or self._partial
        own = Assignment.of(planner, best, tuning.least_premium)
        for _ in range(tuning.last_sweeps):
            own = own.swept(tuning.moves // 2)
        return max(best, own.settled(), key=lambda one: (-one.left_out.sum(), one.value))

    def _note(self) -> None:
        own = self._partial
        if not own.left_out.any() and own.finish_s > self._task.start_s:
            own = self._planner.with_deadline(own, own.finish_s)
            self.closed = max(self.closed or own, own, key=lambda one: one.value)

    def _move_deadline(self) -> None:
        own, tuning, start_s = self._partial, self._planner.tuning, self._task.start_s
        if not own.left_out.any():
            deadline_s = own.finish_s - tuning.pull_step * (own.finish_s - start_s)
        elif not self.closed:
            step = tuning.push_step * own.left_out.sum() ** 0.5 * tuning.push_growth**self._steps
            deadline_s = own.deadline_s + step * (own.deadline_s - start_s)
        else:
            return
        self._partial = self._planner.with_deadline(own, float(np.clip(deadline_s, start_s + 1.0, self._task.end_s)))

    def _vary_last_slots(self) -> None:
        planner, tuning, own = self._planner, self._planner.tuning, self._partial
        self._waits = tuning.wait_memory * self._waits + own.left_out
        extra = tuning.beam_premium * self._premiums + tuning.wait_premium * self._waits
        dearer, random = extra * planner.worth(own.plan, own.deadline_s), planner.random
        start, end = own.plan.model.layout.task_slots[planner.task].start, planner.end_slot(own.plan, own.deadline_s)
        for _ in range(tuning.tails_per_step):
            cut, satellites = (
                max(end - int(random.integers(*tuning.last_slots)), start),
                in_random_order(own.plan, random),
            )
            tried = planner.moved(
                own, Move(cut, satellites, len(satellites), self._width, 1 + extra, random.random() < 0.5)
            )
            own = max(own, tried, key=lambda one: one.value - inner(one.left_out, dearer))
        self._partial = own

    def _exchange(self) -> None:
        tuning, least = self._planner.tuning, self._planner.tuning.least_premium
        own, best = Assignment.of(self._planner, self._partial, least + self._premiums), None
        for _ in range(tuning.sweeps if self._steps else tuning.first_sweeps):
            own = own.swept(tuning.moves, tuning.premium_per_try)
            self._premiums = tuning.premium_per_sweep * (own.premiums - least)
            own = replace(own, premiums=least + self._premiums)
            best = own if best is None or own.is_left_out.sum() <= best.is_left_out.sum() else best
            if self._steps and not own.is_left_out.any():
                break
        tried = (best or own).settled()
        if tried.left_out.sum() <= self._partial.left_out.sum() and not tried.plan.penalty_on_the_way:
            self._partial = tried
        self._note()
