"""The round in progress, as the parent hears of it."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from overflight.optim.campaign import Campaign
from overflight.optim.decoding import DecodingAttempt, with_solution, with_solutions
from overflight.optim.finds import Found, StageBegun
from overflight.optim.state import RunState
from overflight.problems.family import Verdict


class Activity(NamedTuple):
    stages: tuple[str, ...]
    """Those that the islands are in."""
    verdict: Verdict | None
    """Of the best verified solution, be it of a round that has not ended."""


class Listener:
    """Takes the workers' messages, on any thread."""

    def __init__(self, campaign: Campaign, state: RunState, watch: Callable[[Activity], None]):
        self._campaign, self._watch, self._lock = campaign, watch, threading.Lock()
        self.state = state
        self._stages: dict[int, str] = {}
        self._finds: list[Found] = []

    def __call__(self, message: object) -> None:
        with self._lock:
            if isinstance(message, StageBegun):
                self._stages[message.island] = message.stage
            elif isinstance(message, Found) and message.round > self.state.rounds_done:
                self._finds = self._contending([*self._finds, message])
            self._tell()

    def note_state(self, state: RunState) -> None:
        with self._lock:
            self.state = state
            self._finds = [find for find in self._finds if find.round > state.rounds_done]
            self._tell()

    def with_finds(self) -> RunState:
        """The state, with all that has been found since among its solutions."""
        with self._lock:
            return self._with([find.attempt for find in self._finds])

    def _with(self, attempts: list[DecodingAttempt]) -> RunState:
        state = self.state
        if state.interim:
            state = with_solutions(self._campaign, replace(state, interim=None), state.interim.solutions)
        for attempt in attempts:
            state = with_solution(self._campaign, state, attempt)
        return state

    def _contending(self, finds: list[Found]) -> list[Found]:
        kept = [id(own.files) for own in self._with([find.attempt for find in finds]).solutions]
        return [find for find in finds if id(find.attempt.files) in kept]

    def _tell(self) -> None:
        best = self._with([find.attempt for find in self._finds]).best
        self._watch(Activity(tuple(sorted(set(self._stages.values()))), best.verdict if best else None))
