"""`overflight verify`."""

from pathlib import Path
from typing import Annotated

import typer

from overflight.cli.options import AsJson, Overrides
from overflight.cli.output import NO_VALID_SOLUTION, print_json, say
from overflight.cli.wording import verdict_json, verdict_summary
from overflight.problems.words import counted


def verify(
    solution: Annotated[Path, typer.Argument(metavar="SOLUTION", help="A solution file, or a folder that holds one.")],
    campaign: Annotated[
        str, typer.Option("--campaign", metavar="CAMPAIGN", help="A YAML file, a shipped campaign or a run folder.")
    ],
    service_only: Annotated[
        bool, typer.Option("--service-only", help="Score the orbits of a constellation.txt, with no deployment.")
    ] = False,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Check and score anyone's solution."""
    from overflight import api

    verdict = api.verify(solution, api.load_campaign(campaign, overrides or ()), service_only=service_only)
    if as_json:
        print_json(verdict_json(verdict))
    elif verdict.valid:
        say("\n".join(verdict_summary(verdict)))
    else:
        say("\n  ".join([f"Not valid: {counted(len(verdict.faults), 'fault')}", *verdict.faults]))
    if not verdict.valid:
        raise typer.Exit(NO_VALID_SOLUTION)
