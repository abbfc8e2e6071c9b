"""A run's state as bytes: a zip archive of JSON and plain `.npy` arrays, with nothing pickled.

- `island-I/vectors.npy`, `island-I/fitness.npy`: The population of island I, one vector a row
- `island-I/algorithm-A/NAME.npy`: What the island's algorithm A remembers
- `checkpoint.json`: The keys below

- `format`: 3
- `run`: A digest of the `sha256` table in `run.json`, which ties the checkpoint to its campaign, seed and inputs
- `islands`: For each island and algorithm, the names of its arrays
- `best`: The best solution's `files` (their text), `verdict` and `fitness`; or null
- `rivals`: Solutions that may yet take its place, such as one that ends sooner on more fuel, and those that are
  nearly as good on less
- `conclusion`: The `bound` with its `scope` and `error_percent`, and the `notes` and `alternatives` that the summary
  adds to the verdict
- `interim`: After a round that was cut short: the `solutions` with its finds among them, and their `conclusion`,
  `wall_s` and `cpu_s`. These are then the run's result. Otherwise null
- `failures`: The stages that failed
- `baseline`: The verdict on not manoeuvring, or null
- `tried`, `rejection`: Digests of the vectors that need not be decoded again, and why the last failed one failed
- `history`: For each round: `round`, `island_fitness`, the best `score` so far, `wall_s` and `cpu_s`

An infinite fitness is null in the JSON. No random generator needs saving: each is seeded from the run's seed, the
island, the round and the algorithm's place, through NumPy's `SeedSequence`. `cpu_s` counts the parent and the
workers' tasks, compilation included, and to within half a second for each worker the work of a round that the budget
cut short.
"""

import io
import json
import math
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from overflight.optim.failures import Failure
from overflight.optim.state import Interim, IslandState, RoundRecord, RunState, VerifiedSolution
from overflight.problems.errors import InputError
from overflight.problems.family import Alternative, Conclusion, Miss, OrbitRow, Verdict

FORMAT = 3
"""Of run folders and their checkpoints. Every release opens all earlier formats."""
_INDEX = "checkpoint.json"


class DamagedCheckpointError(Exception):
    """The bytes are not those that were written."""


def check_format(found: int, name: object) -> None:
    if found > FORMAT:
        raise InputError(
            f"{name} has format {found}, and this release reads formats up to {FORMAT}: it was written by a newer"
            " release. Upgrade Overflight to open it."
        )


def is_checkpoint(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return _INDEX in archive.namelist()
    except (zipfile.BadZipFile, OSError):
        return False


def encode(state: RunState, run_digest: str) -> bytes:
    """`run_digest` ties the checkpoint to the campaign, seed and inputs that it was computed from."""
    index = {
        "format": FORMAT,
        "run": run_digest,
        "islands": [[list(arrays) for arrays in island.algorithms] for island in state.islands],
        "best": state.best and _solution_fields(state.best),
        "rivals": [_solution_fields(rival) for rival in state.rivals],
        "front": [_solution_fields(point) for point in state.front],
        "least_merit": state.least_merit,
        "conclusion": asdict(state.conclusion),
        "baseline": state.baseline and asdict(state.baseline),
        "tried": state.tried,
        "rejection": state.rejection,
        "failures": [asdict(failure) for failure in state.failures],
        "interim": state.interim and _interim_fields(state.interim),
        "history": [
            vars(record) | {"island_fitness": [_finite_or_none(value) for value in record.island_fitness]}
            for record in state.history
        ],
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(_INDEX, json.dumps(index))
        for number, island in enumerate(state.islands):
            arrays = {"vectors": island.vectors, "fitness": island.fitness}
            for step, remembered in enumerate(island.algorithms):
                arrays |= {f"algorithm-{step}/{name}": array for name, array in remembered.items()}
            for name, array in arrays.items():
                with archive.open(f"island-{number}/{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)
    return content.getvalue()


def decode(content: bytes, name: object) -> tuple[RunState, str]:
    """The state and its run's digest. The archive's CRC-32 of every member shows damage."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            index = json.loads(archive.read(_INDEX))
            check_format(index["format"], name)
            return _state(index, archive), index["run"]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damaged bytes raise almost anything in zipfile, json and numpy.
        raise DamagedCheckpointError(str(error) or type(error).__name__) from error


def _state(index: dict[str, Any], archive: zipfile.ZipFile) -> RunState:
    best, baseline = index["best"], index["baseline"]
    conclusion = index.get("conclusion", {"bound": {}, "notes": ()})  # format 1 has neither this nor rivals
    return RunState(
        islands=tuple(_island(archive, number, names) for number, names in enumerate(index["islands"])),
        best=best and _solution(best),
        rivals=tuple(map(_solution, index.get("rivals", ()))),
        front=tuple(map(_solution, index.get("front", ()))),
        least_merit=index.get("least_merit"),
        conclusion=_conclusion(conclusion),
        baseline=baseline and _verdict(baseline),
        tried=index["tried"],
        rejection=index["rejection"],
        history=tuple(
            RoundRecord(**record | {"island_fitness": tuple(map(_number_or_infinity, record["island_fitness"]))})
            for record in index["history"]
        ),
        failures=tuple(Failure(**fields) for fields in index.get("failures", ())),  # since format 3
        interim=_interim(index["interim"]) if index.get("interim") else None,
        written_format=index["format"] if index["format"] < FORMAT else None,
    )


def _island(archive: zipfile.ZipFile, number: int, state_names: list[list[str]]) -> IslandState:
    def array(name: str) -> Any:
        return np.lib.format.read_array(io.BytesIO(archive.read(f"island-{number}/{name}.npy")), allow_pickle=False)

    states = [{name: array(f"algorithm-{step}/{name}") for name in names} for step, names in enumerate(state_names)]
    return IslandState(array("vectors"), array("fitness"), tuple(states))


def _interim_fields(interim: Interim) -> dict[str, Any]:
    return asdict(interim) | {"solutions": [_solution_fields(own) for own in interim.solutions]}


def _interim(fields: dict[str, Any]) -> Interim:
    solutions = tuple(map(_solution, fields["solutions"]))
    return Interim(solutions, _conclusion(fields["conclusion"]), fields["wall_s"], fields["cpu_s"])


def _conclusion(fields: dict[str, Any]) -> Conclusion:
    return replace(
        Conclusion(**fields),
        notes=tuple(fields["notes"]),
        alternatives=tuple(Alternative(*own) for own in fields.get("alternatives", ())),
        misses=plain_misses(fields.get("misses", ())),
        outdone_notes=tuple(fields.get("outdone_notes", ())),
    )


def _solution_fields(solution: VerifiedSolution) -> dict[str, Any]:
    vector = None if solution.vector is None else solution.vector.tolist()
    return asdict(solution) | {"fitness": _finite_or_none(solution.fitness), "vector": vector}


def _solution(fields: dict[str, Any]) -> VerifiedSolution:
    vector = None if fields.get("vector") is None else np.array(fields["vector"], np.float64)
    fitness, objectives = _number_or_infinity(fields["fitness"]), tuple(fields.get("objectives", ()))
    return VerifiedSolution(fields["files"], _verdict(fields["verdict"]), fitness, vector, objectives)


def _verdict(fields: dict[str, Any]) -> Verdict:
    faults, merit, notes = (tuple(fields[name]) for name in ("faults", "merit", "notes"))
    answer = fields.get("headline", ""), tuple(fields.get("steps", ())), tuple(map(tuple, fields.get("missed", ())))
    later = plain_misses(fields.get("misses", ())), fields.get("score_is_detail", False)
    orbits = tuple(OrbitRow(*own) for own in fields.get("orbits", ()))
    return Verdict(fields["valid"], faults, fields["score"], merit, notes, fields["figures"], *answer, *later, orbits)


def plain_misses(misses: Iterable[Sequence[Any]]) -> tuple[Miss, ...]:
    return tuple(Miss(int(task), cause, tuple(map(int, ids))) for task, cause, ids in misses)


def _finite_or_none(value: float) -> float | None:
    """JSON has no infinity."""
    return None if value == math.inf else value


def _number_or_infinity(value: float | None) -> float:
    return math.inf if value is None else value
