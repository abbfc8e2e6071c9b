"""The clock of a run. It decides where the search stops, and nothing about the way there."""

import math
import time

from overflight.optim.run_folder import StopRule

_CLOSING_SHARE, _MOST_CLOSING_S = 0.03, 1.0
"""The part of a budget that is kept for the last checkpoint, and for ending the workers and the process."""
_ROUNDS_JUDGED = 2


class Pace:
    def __init__(self, goal: StopRule, earlier_wall_s: float, started_s: float, is_firm: bool = False):
        """`started_s` is when this process began its work, by `time.monotonic`.

        A firm deadline always holds. Any other waits in the first round until there is a valid solution.
        """
        self.is_firm = is_firm
        self._rounds = math.inf if goal.rounds is None else goal.rounds
        self._zero_s = started_s - earlier_wall_s
        budget_s = math.inf if goal.wall_s is None else goal.wall_s - earlier_wall_s
        self._deadline_s = started_s + budget_s - min(_CLOSING_SHARE * abs(budget_s), _MOST_CLOSING_S)
        self._steps_s: list[float] = []

    @property
    def wall_s(self) -> float:
        """Since the run's first start, less the time for which it lay stopped."""
        return time.monotonic() - self._zero_s

    @property
    def left_s(self) -> float:
        return self._deadline_s - time.monotonic()

    def note_round(self, step_s: float) -> None:
        """`step_s` is how long an island went on without a chance of a find: for many algorithms, the whole round."""
        self._steps_s.append(step_s)

    def allows_round(self, number: int, is_settled: bool = False) -> bool:
        """Whether to start the round `number`, counted from 1. The first is tried at any time.

        The guess is hopeful: a round that meets the deadline is cut short, and what it has found is kept.
        A search that `is_settled` goes on only if rounds alone were asked for.
        """
        if is_settled and (self._deadline_s < math.inf or self._rounds == math.inf):
            return False
        step_s = min(self._steps_s[1:][-_ROUNDS_JUDGED:], default=0.0)  # the first round includes compiling
        return number <= self._rounds and (number == 1 or step_s < self.left_s)
