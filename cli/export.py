"""`overflight export`."""

from pathlib import Path
from typing import Annotated

import typer

from overflight.cli.options import RunFolder
from overflight.cli.output import tell


def export(
    folder: RunFolder,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="The file; for a constellation, the folder.")
    ],
    format: Annotated[
        str, typer.Option("--format", metavar="solution|csv|oem|czml", help="What to write.")
    ] = "solution",
) -> None:
    """Write a run's best solution, as it is or in a standard format."""
    from overflight import api

    for path in api.export(folder, output, format.lower()):
        tell(f"Wrote {path}")
