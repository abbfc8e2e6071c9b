"""Verdicts, scores and times as text and as JSON."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from overflight.problems.words import counted

if TYPE_CHECKING:
    from overflight.optim.front import FrontPoint
    from overflight.optim.run import Run
    from overflight.problems.family import OrbitRow, Verdict

_MOST_FIGURES_WITH_ZEROS = 24
"""Of a large fleet, only the satellites that burn fuel are listed."""
_FIGURES_PER_LINE = 3
_MOST_STEPS = 20
_HEADINGS = {
    "completion_day": "Days",
    "fuel_kg": "Fuel (kg)",
    "satellites": "Satellites",
    "max_gap_h": "Gap (h)",
    "walker_max_gap_h": "Walker (h)",
}


def verdict_json(verdict: "Verdict") -> dict[str, Any]:
    return {
        "valid": bool(verdict.valid),
        "faults": list(verdict.faults),
        "score": _json_numbers(verdict.score),
        "figures": _json_numbers(verdict.figures),
        "notes": list(verdict.notes),
        "headline": verdict.headline,
    } | ({"orbits": [own._asdict() for own in verdict.orbits]} if verdict.orbits else {})


def score_line(verdict: "Verdict") -> str:
    """The score and the first figure, such as `W1 488.902  W2 125.393  total 614.295  fuel_kg 431.2`."""
    return _named([*verdict.score.items(), *list(verdict.figures.items())[:1]])


def answer_lines(verdict: "Verdict") -> list[str]:
    """The headline, and the first of the steps."""
    steps, more = verdict.steps[:_MOST_STEPS], len(verdict.steps) - _MOST_STEPS
    rest = [f"and {more:,} more, which `overflight export` lists"] if more > 0 else []
    lines = [*steps, *rest, *_orbit_lines(verdict.orbits)]
    return [f"{verdict.headline}.", *(f"  {line}" for line in lines)] if verdict.headline else []


def _orbit_lines(orbits: Sequence["OrbitRow"]) -> list[str]:
    """The headings are the keys of an `orbit:`."""
    if not orbits:
        return []
    rows = [["Mean elements", *orbits[0]._fields[1:]]]
    rows += [[name, f"{a_km:.3f}", f"{e:.5f}", *(f"{own:.3f}" for own in deg)] for name, a_km, e, *deg in orbits]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]


def brief(verdict: "Verdict") -> str:
    """A valid solution in one line."""
    return verdict.headline if verdict.score_is_detail else score_line(verdict)


def verdict_summary(verdict: "Verdict") -> list[str]:
    """Of a valid solution."""
    if not verdict.score_is_detail:
        return [f"Valid: {score_line(verdict)}", *answer_lines(verdict), *_other_figures(verdict), *verdict.notes]
    headline, *steps = answer_lines(verdict)
    return [f"Valid: {headline}", *steps, *verdict.notes, _score_detail(verdict)]


def _other_figures(verdict: "Verdict") -> list[str]:
    """Those that the score line leaves out."""
    figures = list(verdict.figures.items())[1:]
    if len(figures) > _MOST_FIGURES_WITH_ZEROS:
        figures = [(name, value) for name, value in figures if value or not name.endswith("_fuel_kg")]
    return _figure_lines(figures)


def _score_detail(verdict: "Verdict") -> str:
    from overflight.optim.run_notes import score_in_words

    return f"Score: {score_in_words(verdict)}"


def clock(seconds: float) -> str:
    """Such as `4:05` or `2:04:05`."""
    minutes, second = divmod(max(0, round(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02d}:{second:02d}" if hours else f"{minute}:{second:02d}"


def run_summary(run: "Run") -> list[str]:
    from overflight.optim.run_notes import conclusion_lines, failure_lines, verdict_notes

    state, verdict, effort = run.state, run.verdict, [_effort(run), *failure_lines(run)]
    if verdict is None or run.files is None:
        rejection = [f"The last candidate was rejected: {state.rejection}"] * bool(state.rejection)
        return [*effort, "No valid solution has been found.", *rejection]
    notes = [*verdict_notes(verdict, state.result.conclusion), *conclusion_lines(run)]
    notes += [*["The search has nothing left to gain."] * state.is_settled, *_baseline_lines(run, verdict)]
    if verdict.score_is_detail:
        lines = [*notes, _score_detail(verdict), *effort]
    else:
        lines = [*effort, f"Best verified:        {score_line(verdict)}", *_other_figures(verdict), *notes]
    if state.front:
        from overflight.optim.front import front_points

        lines += front_lines(front_points(run))
    return [*answer_lines(verdict), *lines, *(f"Solution: {run.folder / name}" for name in run.files)]


def _effort(run: "Run") -> str:
    state, rounds = run.state, counted(run.rounds_done, "round")
    if state.interim and not state.is_settled:
        rounds = f"{rounds} and part of another" if run.rounds_done else "part of a round"
    times = f"{clock(state.wall_s)} (CPU {clock(state.cpu_s)})"
    return f"{run.manifest.campaign}, seed {run.manifest.seed}: {rounds} in {times}"


def _baseline_lines(run: "Run", verdict: "Verdict") -> list[str]:
    if (baseline := run.baseline) is None or run.state.result.conclusion.hides_baseline:
        return []
    if not baseline.valid:
        return [f"Without manoeuvring:  not valid ({'; '.join(baseline.faults[:1])})"]
    if verdict.score_is_detail and baseline.headline:
        lines = [f"Without manoeuvring: {baseline.result}."]
    else:
        figures = [(name, value) for name, value in list(baseline.figures.items())[1:] if value]
        lines = [f"Without manoeuvring:  {score_line(baseline)}", *_figure_lines(figures)]
    is_best = bool(run.rounds_done) and baseline.merit == verdict.merit
    return lines + ["The search has found nothing better than not manoeuvring, so that is the solution."] * is_best


def front_lines(front: Sequence["FrontPoint"]) -> list[str]:
    headings = [_HEADINGS.get(name, name) for name in front[0].figures]
    widths, run_width = [max(len(heading), 8) for heading in headings], max(len(point.folder) for point in front)
    rows = [[*headings, "Run", "Plan"]]
    rows += [[*map(_cell, own.figures.values()), own.folder, own.verdict.headline] for own in front]
    return ["  ".join([*map(str.rjust, row, widths), row[-2].ljust(run_width), row[-1]]).rstrip() for row in rows]


def _cell(value: float) -> str:
    return str(value) if isinstance(value, int) else "none" if math.isnan(value) else f"{value:.3f}"


def front_json(front: Sequence["FrontPoint"]) -> list[dict[str, float | str | None]]:
    return [{**_json_numbers(own.numbers), "run": own.folder, "headline": own.verdict.headline} for own in front]


def _figure_lines(figures: list[tuple[str, float]]) -> list[str]:
    starts = range(0, len(figures), _FIGURES_PER_LINE)
    return [f"  {_named(figures[start : start + _FIGURES_PER_LINE])}" for start in starts]


def _named(numbers: list[tuple[str, float]]) -> str:
    return "  ".join(f"{name} {_rounded(value)}" for name, value in numbers)


def _rounded(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def _json_numbers(numbers: Mapping[str, float]) -> dict[str, float | None]:
    """JSON has neither NaN nor infinity."""
    plain = {name: value if isinstance(value, int) else float(value) for name, value in numbers.items()}
    return {name: value if math.isfinite(value) else None for name, value in plain.items()}
