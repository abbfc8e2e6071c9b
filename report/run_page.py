"""The report of a run: its solution, with what only the run knows."""

import shlex
from pathlib import Path

from overflight.optim.run import Run
from overflight.optim.run_notes import conclusion_lines, failure_lines, verdict_notes
from overflight.problems.family import Verdict
from overflight.problems.words import counted
from overflight.report.convergence import convergence_section
from overflight.report.observation.reflight import kept_reflight, reflight_section
from overflight.report.page import OfRun, write_report


def write_run_report(run: Run, path: Path, is_of_a_front: bool = False) -> Verdict:
    """The run must have a solution. One that `is_of_a_front` was never meant to search on."""
    assert run.files is not None
    conclusion, reflight = run.state.result.conclusion, kept_reflight(run)
    known = OfRun(
        notes=lambda verdict: [
            *verdict_notes(verdict, conclusion),
            *conclusion_lines(run),
            *failure_lines(run),
            *([reflight.headline] if reflight else []),
        ],
        misses=conclusion.misses,
        baseline=None if conclusion.hides_baseline else run.baseline,
        unfinished="" if run.is_finished or is_of_a_front else _unfinished(run),
        early_sections=[reflight_section(run, reflight)] if reflight else [],
        last_sections=[convergence_section(run.history, run.campaign.search)] if run.history else [],
    )
    return write_report(run.campaign, run.files, path, known)


def _unfinished(run: Run) -> str:
    done, goal = run.rounds_done, run.manifest.goal.rounds
    rounds = f"after {done:,} of {counted(goal, 'round')}" if goal else f"after {counted(done, 'round')}"
    where = rounds if done else "before the end of its first round"
    is_baseline = bool(run.baseline and run.verdict and run.baseline.merit == run.verdict.merit)
    plan = "This plan has no manoeuvre yet" if is_baseline else "This is the best plan so far"
    hope = "and the search may yet do more, do it sooner or use less fuel."
    if run.running:
        return f"It was still running, {where}, when this page was made. {plan}, {hope}"
    return f"It stopped {where}. {plan}, {hope} To go on: overflight resume {shlex.quote(str(run.folder))}"
