"""A solution on disk: one file, or a folder of them where the family's solution has several."""

import shutil
from pathlib import Path
from typing import Any

from overflight.optim.state import RunState
from overflight.optim.storage import naming, write_atomically
from overflight.problems.errors import InputError
from overflight.problems.family import Family, SolutionFiles
from overflight.problems.inputs.tables import read_table_text
from overflight.problems.inputs.text import MEGABYTE

ALTERNATIVES_NAME = "alternatives"
MAX_SOLUTION_BYTES = 4096 * MEGABYTE
"""Far more than other files may have, since a long campaign's own solution lists millions of looks."""


def read_solution(family: Family[Any], path: Path) -> SolutionFiles:
    """Anyone's solution, from its file or from a folder that holds its files."""
    names = family.solution_names
    if path.is_dir():
        present = {file.name.lower(): file for file in sorted(path.iterdir())}
        return {name: read_table_text(present.get(name.lower(), path / name), MAX_SOLUTION_BYTES) for name in names}
    if len(names) == 1:
        return {names[0]: read_table_text(path, MAX_SOLUTION_BYTES)}
    if path.is_file() and path.name.lower() in names:
        return read_solution(family, path.parent)
    raise InputError(f"{path}: a solution to the {family.name} problem is a folder that holds {' and '.join(names)}")


def output_path(written: str | Path) -> Path:
    """Where a user wants a result. A final slash, which `Path` would drop, asks for a folder: that is made."""
    path = Path(written)
    if str(written).endswith("/"):
        path.mkdir(parents=True, exist_ok=True)
    return path


def write_result(state: RunState, folder: Path) -> None:
    """Make a run folder hold the solution of `state` and its alternatives. Files that are right already are left."""
    solutions, alternatives = state.result.solutions, state.result.conclusion.alternatives
    wanted = {folder / ALTERNATIVES_NAME / own.name: solutions[own.number].files for own in alternatives}
    for stale in set(folder.glob(f"{ALTERNATIVES_NAME}/*/")) - wanted.keys():
        shutil.rmtree(stale, ignore_errors=True)
    for place, files in (wanted | ({folder: solutions[0].files} if solutions else {})).items():
        paths = {place / name: text for name, text in files.items()}
        if any(not path.is_file() or path.read_bytes() != text.encode() for path, text in paths.items()):
            place.mkdir(parents=True, exist_ok=True)
            write_solution(files, place)


def write_solution(files: SolutionFiles, path: Path) -> list[Path]:
    """Write a single file as `path`, unless that is a folder; write several into the folder `path`."""
    is_file = len(files) == 1 and not path.is_dir()
    contents = {path if is_file else path / name: text.encode() for name, text in files.items()}
    (path.parent if is_file else path).mkdir(parents=True, exist_ok=True)
    if is_file and (path.is_symlink() or (path.exists() and not path.is_file())):
        with naming(path):  # A link or a pipe, such as /dev/stdout, is written through, not replaced.
            path.write_bytes(contents[path])
    else:
        write_atomically(contents)
    return list(contents)
