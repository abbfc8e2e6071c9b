"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

CampaignName = Annotated[
    str, typer.Argument(metavar="CAMPAIGN", help="A YAML file, or the name of a shipped campaign such as ctoc11.")
]
RunFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Replace a key of the campaign, such as scenario.targets=my.csv."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
RoundCount = Annotated[int | None, typer.Option("--rounds", metavar="N", help="Stop when the run has done N rounds.")]
Budget = Annotated[str | None, typer.Option("--budget", metavar="TIME", help="Stop within TIME from now: 90s, 5m, 2h.")]
Jobs = Annotated[int | None, typer.Option("--jobs", metavar="N", help="Cores to use on this machine. Default: all.")]
