"""What an island finds within a round. Its own worker verifies that at once, so a round that is cut short loses little.

The clock decides which finds are verified. The search never hears of it, and a round that ends is judged without them.
"""

import math
import time
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.optim.decoding import DecodingAttempt, digest_of
from overflight.optim.executors.messages import tell_parent

_TIME_SHARE = 0.04  # of an island's, for verifying
_LEFT_SHARE = 0.25  # of the time that is left: no find waits longer
_LONGEST_WAIT_S = 30.0


class StageBegun(NamedTuple):
    round: int
    island: int
    stage: str


class Found(NamedTuple):
    round: int
    attempt: DecodingAttempt


class Finds:
    def __init__(
        self,
        round_number: int,
        judge: Callable[[Floats], DecodingAttempt] | None = None,
        to_beat: float = math.inf,
        tried: Collection[str] = (),
        left_s: float = math.inf,
    ):
        """`to_beat` and `tried` are the run's own, as for `candidates`. With no `judge`, nothing is verified."""
        self._round, self._judge = round_number, judge
        self._to_beat, self._tried = to_beat, set(tried)
        self._deadline_s = time.time() + left_s  # by the wall clock, as a worker may be on another machine
        self._waiting: Callable[[], Floats] | None = None
        self._started_s = self._offered_s = self._verified_s = self._cost_s = 0.0
        self.longest_step_s = 0.0
        """Between two offers. Less time than this may bring no find."""

    @property
    def left_s(self) -> float:
        return self._deadline_s - time.time()

    def begin_round(self) -> None:
        self._started_s = self._offered_s = time.monotonic()

    def begin_stage(self, island: int, name: str) -> None:
        tell_parent(StageBegun(self._round, island, name))
        self._verify()

    def offer(self, vector: Callable[[], Floats]) -> None:
        self._note(vector)
        wait_s = min(self._cost_s / _TIME_SHARE, _LEFT_SHARE * self.left_s, _LONGEST_WAIT_S)
        if time.monotonic() >= self._verified_s + wait_s:
            self._verify()

    def end_stage(self, population: Any, nominee: Floats | None) -> None:
        """Its best vector is verified when the next stage begins."""
        fitness = np.nan_to_num(population.get_f()[:, 0], nan=math.inf)
        best, is_better = population.get_x()[fitness.argmin()], fitness.min() < self._to_beat
        self._to_beat = min(self._to_beat, fitness.min())
        if nominee is not None and digest_of(nominee) not in self._tried:
            self._note(nominee.copy)
        else:
            self._note(best.copy if is_better else self._waiting)

    def end_round(self) -> None:
        """The run decodes it anyway, unless the deadline comes while a slower island is still at work."""
        if self.left_s < time.monotonic() - self._started_s:
            self._verify()
        self._waiting = self._judge = None  # They need not travel back to the parent.

    def _note(self, vector: Callable[[], Floats] | None) -> None:
        now_s = time.monotonic()
        self._waiting, self._offered_s, step_s = vector, now_s, now_s - self._offered_s
        self.longest_step_s = max(self.longest_step_s, step_s)

    def _verify(self) -> None:
        make, self._waiting, started_s = self._waiting, None, time.monotonic()
        if make is None or self._judge is None or (digest := digest_of(vector := make())) in self._tried:
            return
        self._tried.add(digest)
        outcome = self._judge(vector)
        if outcome.verdict.valid:
            tell_parent(Found(self._round, outcome))
        self._verified_s = time.monotonic()
        self._cost_s = self._verified_s - started_s
