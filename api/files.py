"""Exporting and verifying solutions from Python."""

from pathlib import Path

from overflight.api.arguments import SolutionSource, as_path, files_of
from overflight.api.solutions import Solution
from overflight.optim.campaign import CampaignSource, as_campaign
from overflight.optim.errors import NoSolutionError
from overflight.optim.run import Run, open_run
from overflight.optim.run_folder import check_not_own_file
from overflight.optim.solution_files import output_path, write_solution
from overflight.problems.errors import InputError
from overflight.problems.family import Verdict

FORMATS = ("solution", "csv", "oem", "czml", "omm", "environment", "opm", "contacts", "geojson", "kml")


def export(run: Solution | Run | str | Path, path: str | Path, format: str = "solution") -> list[Path]:
    """Write a solution, or a run's best, in one of the `FORMATS`, and return the files written.

    Raises `InputError`, or `RunError` if the run has no verified solution.
    """
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    target = as_path("path", path)
    source = run if isinstance(run, Solution | Run) else open_run(as_path("run", run))
    if isinstance(source, Run) and source.files is None:
        raise NoSolutionError(f"{source.folder} has no verified solution after {source.rounds_done} rounds")
    if source.files is None or (isinstance(source, Solution) and not source.verdict.valid):
        raise NoSolutionError(f"only a valid solution can be exported, and this is {source!r}")
    if isinstance(source, Run):
        check_not_own_file(source.folder, source.manifest, target, also=() if format == "solution" else source.files)
    if format == "solution":
        return write_solution(source.files, output_path(path))
    from overflight.report.export import export_solution

    if (own := source.campaign) is None:
        raise InputError(f"this solution has no campaign, which the format {format} needs")
    return export_solution(own.family, own.scenario, source.files, format, output_path(path), name=own.name)


def verify(solution: SolutionSource, campaign: CampaignSource, *, service_only: bool = False) -> Verdict:
    """Check and score anyone's solution; or with `service_only`, a file of a constellation's orbits alone.

    Raises `InputError`.
    """
    loaded = as_campaign(campaign)
    if service_only:
        return loaded.family.verify_service(loaded.scenario, as_path("solution", solution))
    return loaded.family.verify(loaded.scenario, files_of(loaded, solution))
