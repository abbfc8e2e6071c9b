"""What a run has to say beside its solution, in the terminal and on the page alike."""

from pathlib import Path

from overflight.optim.run import Run
from overflight.optim.solution_files import ALTERNATIVES_NAME
from overflight.problems.family import Conclusion, Verdict

_MOST_FAILURES = 3


def verdict_notes(verdict: Verdict, conclusion: Conclusion) -> list[str]:
    """Less those that the conclusion puts better."""
    return [note for note in verdict.notes if note not in conclusion.outdone_notes]


def conclusion_lines(run: Run) -> list[str]:
    conclusion, folder = run.state.result.conclusion, Path(ALTERNATIVES_NAME)
    places = (f"{own.note} It is in the run folder, under {folder / own.name}." for own in conclusion.alternatives)
    return [*conclusion.notes, *places]


def failure_lines(run: Run) -> list[str]:
    if not (failures := run.failures):
        return []
    stages = f"{len(failures)} stage{'s' * (len(failures) > 1)}"
    head = f"{stages} of the search failed by a fault in the program, and that work is lost:"
    more = len(failures) - _MOST_FAILURES
    rest = [f"and {more:,} more, which `overflight status --json` lists"] if more > 0 else []
    return [head, *(f"  {line}" for line in [*failures[:_MOST_FAILURES], *rest])]


def score_in_words(verdict: Verdict) -> str:
    """Such as "173.076", or with several parts "250.5 (W1 100.5, W2 150)"."""
    parts = {name: value for name, value in verdict.score.items() if name != "total"}
    listed = ", ".join(f"{name} {value:.6g}" for name, value in parts.items())
    if "total" not in verdict.score:
        return listed
    return f"{verdict.score['total']:.6g}" + f" ({listed})" * (len(parts) > 1)
