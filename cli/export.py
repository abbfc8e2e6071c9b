"""`overflight export`."""

from typing import Annotated

import typer

from overflight.cli.options import RunFolder
from overflight.cli.output import tell

SUFFIXES = {"environment": "csv", "contacts": "csv"}
"""Of the formats that are not named after theirs."""


def export(
    folder: RunFolder,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="PATH", help="The file; for a constellation, the folder.")
    ],
    format: Annotated[
        str,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="What to write: solution, csv, contacts, opm, oem, omm, czml, geojson, kml or environment.",
        ),
    ] = "solution",
) -> None:
    """Write a run's best solution, as it is or in a standard format."""
    from overflight import api
    from overflight.api.files import FORMATS

    for path in api.export(folder, output, format.lower()):
        tell(f"Wrote {path}")
        suffix = path.suffix[1:].lower()
        if suffix in FORMATS and suffix not in (format.lower(), SUFFIXES.get(format.lower())):
            tell(f"Warning: {path} is in the format {format.lower()}. For {suffix}, add --format {suffix}")
