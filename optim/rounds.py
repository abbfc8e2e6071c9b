"""The loop of a run: evolve, decode, verify and checkpoint, round after round."""

import logging
import shlex
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from overflight.optim.algorithms import island_steps
from overflight.optim.archipelago import Archipelago
from overflight.optim.checkpoints import write_checkpoint
from overflight.optim.decoding import candidates, start_decoding, with_attempts
from overflight.optim.errors import RunError
from overflight.optim.executors.base import Executor
from overflight.optim.first_state import first_state
from overflight.optim.pace import Pace
from overflight.optim.run import Run
from overflight.optim.solution_files import write_solution
from overflight.optim.state import RoundRecord, RunState

Progress = Callable[[Run], None]

_MOST_FAILED_ROUNDS = 3
"""In a row, in which no stage of any island gets through. Each round has other seeds, so one may well do."""

log = logging.getLogger(__name__)


class _OutOfTimeError(Exception):
    pass


class Rounds:
    """Takes a run, whose folder the caller has locked, from its checkpoint to its goal."""

    def __init__(self, run: Run, executor: Executor, pace: Pace, progress: Progress):
        self._run = run
        self._campaign = run.campaign
        self._steps = island_steps(run.campaign)
        self._executor = executor
        self._pace = pace
        self._progress = progress
        self._cpu_zero_s = time.process_time() + executor.cpu_s - run.state.cpu_s
        self._alarm: threading.Timer | None = None
        self._failed_rounds, self._last_failure = 0, ""
        problem = run.campaign.family.problem(run.campaign.scenario)
        self._archipelago = Archipelago(problem, self._steps, run.campaign.search, executor)

    def run(self) -> Run:
        """If it reaches its goal, the executor can serve another run."""
        is_idle = False
        try:
            if not self._run.state.islands:
                self._set_alarm(1)
                self._save(first_state(self._campaign, self._steps, self._executor))
            self._loop()
            is_idle = True
        except _OutOfTimeError:
            if self._run.rounds_done:
                log.info("Round %d was abandoned: the time is up.", self._run.rounds_done + 1)
            else:
                resume = f"overflight resume {shlex.quote(str(self._run.folder))}"
                cause = "the budget was too short for the first round, which on a new machine includes compiling"
                log.warning("%s. To finish that round: %s", cause, resume)
        finally:
            if self._alarm:
                self._alarm.cancel()
            if not is_idle:
                self._executor.abort(_OutOfTimeError())
            self._archipelago.close()
        if self._failed_rounds and self._failed_rounds >= min(_MOST_FAILED_ROUNDS, self._run.rounds_done):
            raise RunError(f"no stage of the search gets through. The last was this: {self._last_failure}")
        return self._run

    def _loop(self) -> None:
        state = self._run.state.upgraded(self._campaign.family, self._campaign.scenario)
        evolving = self._start_round(state, state.rounds_done + 1)
        while evolving:
            self._set_alarm(state.rounds_done + 1)
            evolved = self._archipelago.finish_round()
            state = replace(state, islands=evolved.islands).with_failures(evolved.failures)
            self._failed_rounds = 0 if evolved.stages_completed else self._failed_rounds + 1
            self._last_failure = str(evolved.failures[-1]) if evolved.failures else ""
            self._pace.note_evolved()
            chosen = candidates(state.islands, state, self._campaign.search.candidates)
            attempts = start_decoding(self._campaign, self._executor, chosen)
            # The next round can take every worker that is free, unless a claim to be settled awaits the verdicts.
            awaits_verdicts = state.is_settled
            evolving = not awaits_verdicts and self._start_round(state, state.rounds_done + 2)
            state = with_attempts(self._campaign, state, chosen, attempts)
            self._pace.note_decoded()
            evolving = self._start_round(state, state.rounds_done + 2) if awaits_verdicts else evolving
            state = replace(state, history=(*state.history, self._record(state)))
            self._save(state)

    def _start_round(self, state: RunState, number: int) -> bool:
        allowed = self._failed_rounds < _MOST_FAILED_ROUNDS and self._pace.allows_round(number, state.is_settled)
        if allowed:
            self._archipelago.start_round(state.islands, number - 1)
        return allowed

    def _set_alarm(self, number: int) -> None:
        if self._alarm is None and self._pace.may_abandon(number) and self._pace.left_s < threading.TIMEOUT_MAX:
            self._alarm = threading.Timer(self._pace.left_s, self._executor.abort, [_OutOfTimeError()])
            self._alarm.daemon = True
            self._alarm.start()

    def _record(self, state: RunState) -> RoundRecord:
        return RoundRecord(
            round=state.rounds_done + 1,
            island_fitness=tuple(float(island.fitness.min()) for island in state.islands),
            score=state.best.verdict.score if state.best else {},
            wall_s=self._pace.wall_s,
            cpu_s=self._executor.cpu_s + time.process_time() - self._cpu_zero_s,
        )

    def _save(self, state: RunState) -> None:
        folder = self._run.folder
        try:
            write_checkpoint(folder, state, self._run.manifest.digest)
            if state.best and state.best is not self._run.state.best:
                write_solution(state.best.files, folder)
        except OSError as error:
            raise RunError(f"can't save round {state.rounds_done} in {folder}: {error.strerror}") from error
        self._run = replace(self._run, state=state)
        self._progress(self._run)
