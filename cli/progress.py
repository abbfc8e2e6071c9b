"""What a user sees of a search: a line a round, a live line on a terminal, and the summary."""

import contextlib
import shlex
import sys
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

import typer

from overflight.cli import interrupts
from overflight.cli.output import NO_VALID_SOLUTION, printable, say, tell
from overflight.cli.wording import brief, clock, run_summary
from overflight.optim.errors import RunError
from overflight.problems.words import DEFAULT_USED, counted

if TYPE_CHECKING:
    from overflight.optim.campaign import Campaign
    from overflight.optim.interim import Activity
    from overflight.optim.run import Run
    from overflight.problems.family import Verdict

Result = TypeVar("Result")

_ROUNDS_JUDGED = 3
_MOST_LINES_PER_S = 2
"""Rounds that come faster and change nothing get no line."""
_LONGEST_SILENCE_S = 5.0
"""Where there is no terminal for a live line, a new stage or a find gets a line after this long."""


class Watcher:
    """The `progress` callback of the commands that search."""

    def __init__(self, started_s: float):
        self._started_s = started_s
        self._first: Run | None = None
        self._latest: Run | None = None
        self._activity: Activity | None = None
        self._told_at_s = started_s
        self._warnings: Sequence[str] = ()

    def noting(self, campaign: "Campaign") -> "Campaign":
        """A run folder's copy lists every key, and so can't warn of one that was left out."""
        self._warnings = [own for own in getattr(campaign.scenario, "warnings", ()) if DEFAULT_USED in own]
        return campaign

    def __call__(self, run: "Run") -> None:
        before, self._latest = self._latest, run
        if before is None:
            self._first, interrupts.advice = run, self.advice
            self._announce(run)
        elif run.rounds_done > before.rounds_done and (run.verdict is not before.verdict or self._is_line_due(run)):
            self._told_at_s = time.monotonic()
            tell(self._line(run, run.rounds_done, run.verdict))
            for note in _notes_on_a_fall(before, run):
                tell(note)

    def note_activity(self, activity: "Activity") -> None:
        before, self._activity = self._activity, activity
        is_due = time.monotonic() - self._told_at_s > _LONGEST_SILENCE_S
        if is_due and activity != before and activity.stages and not sys.stderr.isatty():
            self._told_at_s = time.monotonic()
            tell(self._status())

    def show(self, search: Callable[[], Result]) -> Result:
        """As it runs."""
        try:
            with self._live_line():
                return search()
        except RunError as error:
            raise RunError(f"{error}. {self.advice()}".strip()) from error

    def follow(self, search: Callable[[], "Run"]) -> None:
        """Show `search` as it runs, and then its result."""
        run = self.show(search)
        if self._latest is None:
            tell("The run has reached its goal. To extend it, ask for more --rounds or a further --budget.")
        say("\n".join(run_summary(run)))
        if run.state.front:
            from overflight.optim.front import front_points
            from overflight.report.trade import PAGE_NAME, write_front

            write_front(run.campaign, front_points(run), run.folder, with_reports=True)
            say(f"Page: {run.folder / PAGE_NAME}")
        if run.verdict is None:
            raise typer.Exit(NO_VALID_SOLUTION)

    def advice(self) -> str:
        if self._latest is None:
            return ""
        done, folder = self._latest.rounds_done, shlex.quote(str(self._latest.folder))
        return f"The checkpoint holds {counted(done, 'round')}. To go on: overflight resume {folder}"

    def _announce(self, run: "Run") -> None:
        campaign = run.campaign
        action = (
            f"Resuming {campaign.name} after round {run.rounds_done}" if run.rounds_done else f"Running {campaign.name}"
        )
        tell(
            f"{action} in {run.folder}: {counted(campaign.search.island_count, 'island')}, seed {campaign.search.seed}"
        )
        for warning in (*campaign.family.describe(campaign.scenario).get("warnings", ()), *self._warnings):
            tell(f"Warning: {warning}")

    def _is_line_due(self, run: "Run") -> bool:
        return run.rounds_done == run.manifest.goal.rounds or time.monotonic() - self._told_at_s > 1 / _MOST_LINES_PER_S

    def _line(self, run: "Run", number: int, verdict: "Verdict | None", stages: Sequence[str] = ()) -> str:
        assert self._first is not None
        goal, earlier = run.manifest.goal, self._first.state
        wall_s = earlier.wall_s + time.monotonic() - self._started_s
        left_s = [] if goal.wall_s is None else [goal.wall_s - wall_s]
        recent = run.history[earlier.rounds_done :][-_ROUNDS_JUDGED - 1 :]
        if goal.rounds and len(recent) > 1:
            round_s = (recent[-1].wall_s - recent[0].wall_s) / (len(recent) - 1)
            left_s.append(run.state.wall_s + round_s * (goal.rounds - run.rounds_done) - wall_s)
        parts = [
            f"round {number}" + (f"/{goal.rounds}" if goal.rounds else "") + f": {', '.join(stages)}" * bool(stages),
            brief(verdict) if verdict else "no valid solution yet",
            clock(wall_s) + (f", {clock(min(left_s))} left" if left_s else ""),
        ]
        return " | ".join(parts)

    def _status(self) -> str:
        run = self._latest
        if run is None or not run.state.islands:
            return f"Starting (a first run compiles its kernels) | {clock(time.monotonic() - self._started_s)}"
        stages, verdict = self._activity or ((), run.verdict)
        number = min(run.rounds_done + 1, run.manifest.goal.rounds or sys.maxsize)
        return printable(self._line(run, number, verdict, stages))

    def _live_line(self) -> contextlib.AbstractContextManager[object]:
        if not sys.stderr.isatty():
            return contextlib.nullcontext()
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        return Live(
            get_renderable=lambda: Text(self._status(), style="bold"),
            console=Console(stderr=True),
            refresh_per_second=1,
            transient=True,
            redirect_stdout=False,
        )


def _notes_on_a_fall(before: "Run", after: "Run") -> list[str]:
    """A family may prefer a solution of less merit, and then says why."""
    if before.verdict is None or after.verdict is None or after.verdict.merit >= before.verdict.merit:
        return []
    solutions, merit = after.state.solutions, after.verdict.merit
    return [own.note for own in after.state.conclusion.alternatives if solutions[own.number].verdict.merit > merit]
