"""`overflight report`."""

from pathlib import Path
from typing import Annotated

import typer

from overflight.cli.options import Overrides
from overflight.cli.output import say, tell
from overflight.problems.errors import InputError


def report(
    source: Annotated[
        Path, typer.Argument(metavar="DIR|SOLUTION", help="A run folder, or with --campaign anyone's solution.")
    ],
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")],
    campaign: Annotated[
        str | None, typer.Option(metavar="CAMPAIGN", help="The campaign that SOLUTION answers: a file or a name.")
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Show a solution on one self-contained HTML page. An invalid one is shown with its faults, and exits with 1."""
    from overflight.optim.campaign import load_campaign
    from overflight.optim.run import open_run
    from overflight.optim.solution_files import output_path, read_solution
    from overflight.report.page import write_report
    from overflight.report.run_page import write_run_report

    page = output_path(output)
    if page.is_dir():
        page /= "report.html"
    if page.is_file() and page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{page} exists and is no HTML file: name the page FILE.html")
    if campaign is not None:
        loaded = load_campaign(campaign, overrides or ())
        verdict = write_report(loaded, read_solution(loaded.family, source), page)
    elif source.is_file():
        raise InputError(f"{source} is a file, not a run folder. Say which campaign it answers, with --campaign")
    elif overrides:
        raise InputError("--set needs --campaign: a run is reported under its own campaign")
    else:
        run = open_run(source)
        if run.files is None:
            tell(f"{source} has no verified solution yet, so there is nothing to report")
            raise typer.Exit(1)
        verdict = write_run_report(run, page)
    say(str(page))
    if not verdict.valid:
        tell("The solution is invalid: the page lists its faults")
        raise typer.Exit(1)
