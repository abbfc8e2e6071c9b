"""`overflight init`: a commented campaign and its data files, to edit."""

import json
import os
import re
import shlex
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from overflight.cli.output import say
from overflight.optim.storage import naming
from overflight.problems.errors import InputError

if TYPE_CHECKING:
    from overflight.optim.campaign import Campaign

_CREDITS_NAME = "data-sources.md"
_SCHEMA_LINE = re.compile(r"^# *yaml-language-server:.*\n", re.MULTILINE)


def init(
    name: Annotated[
        Path, typer.Argument(metavar="NAME", help="The folder to write NAME.yaml into, or the .yaml file itself.")
    ],
    source: Annotated[
        str, typer.Option("--from", metavar="CAMPAIGN", help="The campaign to start from: shipped, or your own.")
    ] = "starter",
) -> None:
    """Write a commented campaign and its data files, to edit. Nothing is ever overwritten."""
    from overflight.optim.campaign import load_campaign

    path = name if name.suffix.lower() in (".yaml", ".yml") else name / f"{name.resolve().name}.yaml"
    if os.path.lexists(path):
        raise _taken(path)
    written = _write_new(_files_of_copy(load_campaign(source), path))
    say("\n".join(f"Wrote {file}" for file in written))
    say(f"Edit them, then:\n  overflight check {shlex.quote(str(path))}\n  overflight run {shlex.quote(str(path))}")


def _files_of_copy(campaign: "Campaign", path: Path) -> dict[Path, bytes]:
    """The campaign's own text at `path`, and beside it its data, their credits and the schema."""
    from overflight.cli.schema import campaign_schema
    from overflight.optim.campaign import shipped_campaigns
    from overflight.optim.input_paths import input_paths
    from overflight.problems.inputs.sidecars import names_of_copies
    from overflight.problems.inputs.text import read_bytes, read_text
    from overflight.problems.inputs.yaml_file import with_texts_replaced

    schema_name = f"{campaign.family.name}.schema.json"
    copies: dict[Path, str] = {}
    renamed: dict[str, str] = {}
    originals: dict[str, Path] = {}
    for key, original in input_paths(campaign.settings).items():
        if original not in copies:
            names = names_of_copies(original, {path.name, schema_name, *originals})
            copies[original] = next(iter(names))
            originals |= names
        renamed[_as_written(campaign, ("scenario", *key))] = copies[original]
    for key, folder in input_paths(campaign.search).items():
        renamed[_as_written(campaign, ("search", *key))] = str(folder)
    text = _SCHEMA_LINE.sub("", with_texts_replaced(read_text(campaign.document.path), renamed))
    files = {path: f"# yaml-language-server: $schema={schema_name}\n{text}".encode()}
    files |= {path.with_name(name): read_bytes(original) for name, original in originals.items()}
    if campaign.path in shipped_campaigns().values():
        notes = dict.fromkeys(original.with_name("README.md") for original in copies)
        if credits := b"\n".join(note.read_bytes() for note in notes if note.is_file()):
            files[path.with_name(_CREDITS_NAME)] = credits
    files[path.with_name(schema_name)] = (json.dumps(campaign_schema(campaign.family), indent=2) + "\n").encode()
    return files


def _as_written(campaign: "Campaign", key: tuple[str | int, ...]) -> str:
    data: Any = campaign.document.data
    return campaign.document.spellings.get(key) or str(reduce(lambda block, part: block[part], key, data))


def _write_new(files: dict[Path, bytes]) -> list[Path]:
    """Write all the files or none. One that is already there with the same content is left as it is."""
    new = [path for path in files if not (path.is_file() and path.read_bytes() == files[path])]
    for path in new:
        if os.path.lexists(path):
            raise _taken(path)
    written: list[Path] = []
    try:
        for path in new:
            path.parent.mkdir(parents=True, exist_ok=True)
            with naming(path), path.open("xb") as file:
                written.append(path)
                file.write(files[path])
    except BaseException:
        for path in written:
            path.unlink()
        raise
    return written


def _taken(path: Path) -> InputError:
    return InputError(f"{path} already exists, and init never overwrites. Give another name.")
