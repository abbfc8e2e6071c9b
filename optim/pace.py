"""The clock of a run. It decides how many rounds are run, and nothing about what they do."""

import math
import time
from itertools import pairwise

from overflight.optim.run_folder import StopRule

_CLOSING_SHARE, _MOST_CLOSING_S = 0.05, 3.0
"""The part of a budget that is kept for ending the workers and the process."""
_ROUNDS_JUDGED = 2


class Pace:
    def __init__(self, goal: StopRule, earlier_wall_s: float, started_s: float, is_firm: bool = False):
        """`started_s` is when this process began its work, by `time.monotonic`.

        A firm deadline holds even in the first round. Any other waits for that, so that the run has a result.
        """
        self._is_firm = is_firm
        self._rounds = goal.rounds or math.inf
        self._zero_s = started_s - earlier_wall_s
        budget_s = math.inf if goal.wall_s is None else goal.wall_s - earlier_wall_s
        self._deadline_s = started_s + budget_s - min(_CLOSING_SHARE * abs(budget_s), _MOST_CLOSING_S)
        self._evolved_at_s: list[float] = []
        self._decoding_s = 0.0

    @property
    def wall_s(self) -> float:
        """Since the run's first start, less the time for which it lay stopped."""
        return time.monotonic() - self._zero_s

    @property
    def left_s(self) -> float:
        return self._deadline_s - time.monotonic()

    def note_evolved(self) -> None:
        self._evolved_at_s = [*self._evolved_at_s[-_ROUNDS_JUDGED:], time.monotonic()]

    def note_decoded(self) -> None:
        # The first decoding includes compiling, and says little of the next.
        self._decoding_s = time.monotonic() - self._evolved_at_s[-1] if len(self._evolved_at_s) > 1 else 0.0

    def may_abandon(self, number: int) -> bool:
        """Whether the deadline ends the round `number`, counted from 1."""
        return self._is_firm or number > 1

    def allows_round(self, number: int, is_settled: bool = False) -> bool:
        """Whether to start the round `number`, counted from 1. The first is always tried.

        The guess is hopeful: a round that meets the deadline is abandoned, which costs only its CPU time.
        A search that `is_settled` goes on only if rounds alone were asked for.
        """
        if is_settled and (self._deadline_s < math.inf or self._rounds == math.inf):
            return False
        period_s = min((end - start for start, end in pairwise(self._evolved_at_s)), default=0.0)
        return number == 1 or (number <= self._rounds and period_s + self._decoding_s < self.left_s)
