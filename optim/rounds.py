"""The loop of a run: evolve, decode, verify and checkpoint, round after round.

An island ranks by one number. Constraints and further objectives belong to the algorithm that can take them, which
keeps its own population in its state. So migration, decoding and checkpoints are the same for every problem.

Decoding never feeds back into the search. So the next round starts while the last one's candidates are being decoded,
and the order in which tasks end can't change the result. The one exception is an island's claim that nothing is left
to gain: the next round then waits for the verdicts, which may take that claim back.

The clock only decides what is looked at. A worker verifies some of its island's finds, and tells the parent. Nothing
goes back, and a round that ends is judged without them. So a budget keeps them, and a run by rounds still repeats.

The same workers evolve and decode. A user-defined pygmo island hands its work to the executor, and joblib is given a
back end on the same processes, local or Dask's. Each process starts and compiles once. The local workers are not a
stock pool, as those lose every running task when one worker dies, and outlive a killed parent.

The parent only coordinates. It runs no search kernel, so it is always free to answer a signal or a deadline.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from overflight.optim.archipelago import Archipelago
from overflight.optim.checkpoints import write_checkpoint
from overflight.optim.decoding import (
    attempt_vector,
    candidates,
    concluded,
    fitness_to_beat,
    start_decoding,
    with_attempts,
)
from overflight.optim.derived_problems import INFEASIBLE, island_problem
from overflight.optim.errors import RunError
from overflight.optim.executors.base import Executor
from overflight.optim.finds import Finds
from overflight.optim.first_state import first_state
from overflight.optim.interim import Activity, Listener
from overflight.optim.pace import Pace
from overflight.optim.run import Run
from overflight.optim.solution_files import write_result
from overflight.optim.state import Interim, RoundRecord, RunState
from overflight.optim.steps import Step

Progress = Callable[[Run], None]

_MOST_FAILED_ROUNDS = 3
"""In a row, in which no stage of any island gets through. Each round has other seeds, so one may well do."""
_POLL_S = 0.1


class _OutOfTimeError(Exception):
    pass


class Rounds:
    """Takes a run, whose folder the caller has locked, from its checkpoint to its goal."""

    def __init__(
        self,
        run: Run,
        steps: Sequence[tuple[Step, ...]],
        executor: Executor,
        pace: Pace,
        progress: Progress,
        watch: Callable[[Activity], None],
    ):
        self._run = run
        self._campaign = run.campaign
        self._steps = steps
        self._executor = executor
        self._pace = pace
        self._progress = progress
        self._cpu_zero_s = time.process_time() + executor.cpu_s - run.state.cpu_s
        self._listener = executor.listener = Listener(run.campaign, run.state, watch)
        self._failed_rounds, self._last_failure = 0, ""
        problem = island_problem(run.campaign.family, run.campaign.scenario)
        self._archipelago = Archipelago(problem, self._steps, run.campaign.search, executor)

    def run(self) -> Run:
        """If it reaches its goal, the executor can serve another run."""
        is_idle, ended = False, threading.Event()
        threading.Thread(target=self._keep_deadline, args=(ended,), daemon=True).start()
        try:
            if not self._run.state.islands:
                self._begin()
            self._loop()
            is_idle = True
        except _OutOfTimeError:
            state = self._listener.state.upgraded(self._campaign.family, self._campaign.scenario)
            self._save(self._with_interim(state))
        finally:
            ended.set()
            if not is_idle:
                self._executor.abort(_OutOfTimeError())
            self._archipelago.close()
        if self._failed_rounds and self._failed_rounds >= min(_MOST_FAILED_ROUNDS, self._run.rounds_done):
            raise RunError(f"no stage of the search gets through. The last was this: {self._last_failure}")
        return self._run

    def _begin(self) -> None:
        def goes_on(state: RunState) -> bool:
            self._listener.note_state(replace(state, interim=self._run.state.interim))
            return self._pace.allows_round(1, state.is_settled)

        state = first_state(self._campaign, self._steps, self._executor, goes_on, self._pace.allows_round(1))
        self._save(replace(state, interim=self._run.state.interim) if state.islands else self._with_interim(state))

    def _loop(self) -> None:
        state = self._run.state.upgraded(self._campaign.family, self._campaign.scenario)
        evolving = self._start_round(state, state.rounds_done + 1)
        while evolving:
            evolved = self._archipelago.finish_round()
            state = replace(state, islands=evolved.islands).with_failures(evolved.failures)
            self._failed_rounds = 0 if evolved.stages_completed else self._failed_rounds + 1
            self._last_failure = str(evolved.failures[-1]) if evolved.failures else ""
            self._pace.note_round(evolved.step_s)
            chosen = candidates(state.islands, state, self._campaign.search.candidates)
            attempts = start_decoding(self._campaign, self._executor, chosen)
            # The next round can take every worker that is free, unless a claim to be settled awaits the verdicts.
            awaits_verdicts = state.is_settled
            evolving = not awaits_verdicts and self._start_round(state, state.rounds_done + 2)
            state = with_attempts(self._campaign, state, chosen, attempts)
            evolving = self._start_round(state, state.rounds_done + 2) if awaits_verdicts else evolving
            state = replace(state, history=(*state.history, self._record(state)), interim=None)
            self._save(state)

    def _start_round(self, state: RunState, number: int) -> bool:
        allowed = self._failed_rounds < _MOST_FAILED_ROUNDS and self._pace.allows_round(number, state.is_settled)
        if allowed:
            judge = partial(attempt_vector, self._campaign.family, self._campaign.scenario)
            finds = Finds(number, judge, fitness_to_beat(state), state.tried, self._pace.left_s)
            self._archipelago.start_round(state.islands, number - 1, finds)
        return allowed

    def _keep_deadline(self, ended: threading.Event) -> None:
        wait_s = self._pace.left_s
        while not ended.wait(min(wait_s, threading.TIMEOUT_MAX)):
            if self._pace.is_firm or self._run.rounds_done or self._listener.with_finds().best:
                return self._executor.abort(_OutOfTimeError())
            wait_s = _POLL_S

    def _with_interim(self, state: RunState) -> RunState:
        found = concluded(self._campaign, self._listener.with_finds())
        cpu_s = self._cpu_s + self._executor.untaken_cpu_s
        return replace(state, interim=Interim(found.solutions, found.conclusion, self._pace.wall_s, cpu_s))

    def _record(self, state: RunState) -> RoundRecord:
        least = (float(island.fitness.min()) for island in state.islands)
        return RoundRecord(
            round=state.rounds_done + 1,
            island_fitness=tuple(own if own < INFEASIBLE else math.inf for own in least),
            score=state.best.verdict.score if state.best else {},
            wall_s=self._pace.wall_s,
            cpu_s=self._cpu_s,
        )

    @property
    def _cpu_s(self) -> float:
        return self._executor.cpu_s + time.process_time() - self._cpu_zero_s

    def _save(self, state: RunState) -> None:
        folder = self._run.folder
        try:
            write_checkpoint(folder, state, self._run.manifest.digest)
            write_result(state, folder)
        except OSError as error:
            raise RunError(f"can't save round {state.rounds_done} in {folder}: {error.strerror}") from error
        self._run = replace(self._run, state=state)
        self._listener.note_state(state)
        self._progress(self._run)
