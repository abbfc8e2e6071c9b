"""Exporting and verifying solutions from Python."""

from pathlib import Path

from overflight.optim.campaign import Campaign, as_campaign
from overflight.optim.errors import NoSolutionError
from overflight.optim.run import Run, open_run
from overflight.optim.run_folder import check_not_own_file
from overflight.optim.solution_files import output_path, read_solution, write_solution
from overflight.problems.errors import InputError
from overflight.problems.family import Verdict

FORMATS = ("solution", "csv", "oem", "czml")


def export(run: Run | str | Path, path: str | Path, format: str = "solution") -> list[Path]:
    """Write the best solution of a run as `solution`, `csv`, `oem` or `czml`, and return the files written.

    Raises `InputError`, or `RunError` if the run has no verified solution.
    """
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    opened = run if isinstance(run, Run) else open_run(run)
    if opened.files is None:
        raise NoSolutionError(f"{opened.folder} has no verified solution after {opened.rounds_done} rounds")
    check_not_own_file(opened.folder, opened.manifest, Path(path), also=() if format == "solution" else opened.files)
    path = output_path(path)
    if format == "solution":
        return write_solution(opened.files, path)
    from overflight.report.export import export_solution

    campaign = opened.campaign
    return export_solution(campaign.family, campaign.scenario, opened.files, format, path, name=campaign.name)


def verify(solution: str | Path, campaign: Campaign | str | Path) -> Verdict:
    """Check and score anyone's solution file, or folder of them. Raises `InputError`."""
    loaded = as_campaign(campaign)
    return loaded.family.verify(loaded.scenario, read_solution(loaded.family, Path(solution)))
