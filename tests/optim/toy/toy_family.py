"""A family that costs nothing, for testing the machinery: find the centre of a bumpy bowl.

As in a real family, the fitness is a little wrong, the verifier has a rule that it doesn't know, and an algorithm
remembers things between rounds.
"""

import os
import signal
import time
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from types import MappingProxyType

import numpy as np

from overflight.problems.family import Family, SearchAlgorithm, Settings, Verdict

BOUND = 5.0


class ToySettings(Settings):
    centre: Path
    max_first: float = BOUND
    """The verifier refuses a point whose first coordinate is greater."""
    has_baseline: bool = True
    decode_pause_s: float = 0.0
    decode_raises: bool = False
    diary: str = ""
    """A file to which each walk and each decoding adds its process, so that a test can count them and kill one."""
    held: tuple[str, ...] = ()
    """Tasks whose first entry in the diary never ends, so that a test can kill it at its leisure."""
    failing: tuple[str, ...] = ()
    crashing: tuple[str, ...] = ()
    """Patterns of the tasks that raise when they have done their work, and of those that crash their process."""


@dataclass(frozen=True)
class ToyScenario:
    centre: tuple[float, ...]
    settings: ToySettings

    def end(self, task):
        if any(fnmatch(task, pattern) for pattern in self.settings.crashing):
            os.kill(os.getpid(), signal.SIGSEGV)
        if any(fnmatch(task, pattern) for pattern in self.settings.failing):
            raise IndexError(f"{task} is out of range")

    def note(self, task):
        if self.settings.diary:
            path, entry = Path(self.settings.diary), f"{task} {os.getpid()}"
            with path.open("a") as diary:
                diary.write(f"{entry}\n")
            if task in self.settings.held:
                entries = [line for line in path.read_text().splitlines() if line.startswith(f"{task} ")]
                if entries[0] == entry:
                    time.sleep(600)


def depth(offset):
    return float(np.sum(offset * offset + np.abs(offset - np.rint(offset))))


class ToyProblem:
    def __init__(self, scenario):
        self.scenario = scenario

    def get_bounds(self):
        size = len(self.scenario.centre)
        return [-BOUND] * size, [BOUND] * size

    def fitness(self, vector):
        return [depth(vector - self.scenario.centre - 0.001)]


class WalkOptions(Settings):
    steps: int = 10
    pause_s: float = 0.0
    pause_from_round: int = 1


class Walk(SearchAlgorithm):
    """Random steps from the best vector, whose length adapts over the whole run."""

    options_model = WalkOptions

    def evolve(self, population):
        scenario, task = population.problem.extract(ToyProblem).scenario, f"walk-{self.island}-{self.round_index + 1}"
        scenario.note(task)
        if self.round_index + 1 >= self.options.pause_from_round:
            time.sleep(self.options.pause_s)
        random, length = np.random.default_rng(self.seed), self.state.get("length", np.array(1.0))
        for _ in range(self.options.steps):
            best = population.get_x()[population.best_idx()]
            vector = np.clip(best + length * random.uniform(-1, 1, best.size), -BOUND, BOUND)
            fitness = population.problem.fitness(vector)
            is_better = fitness[0] < population.get_f().min()
            length = length * (1.2 if is_better else 0.97)
            if is_better:
                population.set_xf(population.worst_idx(), vector, fitness)
        self.state["length"] = length
        if (offered := task.replace("walk", "offered")) in scenario.settings.held:
            self.offer(population.champion_x.copy)
            scenario.note(offered)
        scenario.end(task)
        return population


class ToyFamily(Family):
    name = "toy"
    settings_model = ToySettings
    solution_names = ("solution.txt",)
    default_search = MappingProxyType({"rounds": 3, "islands": [{"count": 2, "algorithm": {"name": "walk"}}]})

    def load(self, settings):
        from overflight.problems.inputs.text import read_text

        return ToyScenario(tuple(map(float, read_text(settings.centre).split())), settings)

    def describe(self, scenario):
        return {"targets": [], "summary": [f"{len(scenario.centre)} coordinates"], "warnings": []}

    def problem(self, scenario):
        return ToyProblem(scenario)

    def first_vectors(self, scenario, count, seed):
        if "first-vectors" in scenario.settings.held:
            scenario.note("first-vectors")
        scenario.end("first-vectors")
        return np.random.default_rng(seed).uniform(-BOUND, BOUND, (count, len(scenario.centre)))

    def decode(self, scenario, vector):
        scenario.note("decode")
        time.sleep(scenario.settings.decode_pause_s)
        scenario.end("decode")
        if scenario.settings.decode_raises:
            raise ZeroDivisionError("an odd candidate")
        return {"solution.txt": "".join(f"{value!r}\n" for value in vector.tolist())}

    def verify(self, scenario, files):
        point = np.array(files["solution.txt"].split(), dtype=float)
        if point[0] > scenario.settings.max_first:
            return Verdict(valid=False, faults=(f"line 1: {point[0]} is too great",))
        score = 100 - depth(point - scenario.centre)
        return Verdict(valid=True, score={"total": score}, merit=(score,), notes=("[bold]北京[/bold] is missed",))

    def algorithms(self):
        return {"walk": Walk}

    def baseline(self, scenario):
        return {"solution.txt": "0.0\n" * len(scenario.centre)} if scenario.settings.has_baseline else None

    def derived_inputs(self, scenario):
        return {"centre.txt": f"{scenario.centre}\n"}
