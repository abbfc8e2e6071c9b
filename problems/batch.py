"""`batch_fitness` for any pygmo problem."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import joblib
import numpy as np

from overflight.models.constants import Floats


class BatchFitness(ABC):
    @abstractmethod
    def fitness(self, x: Floats) -> Sequence[float]: ...

    @abstractmethod
    def get_bounds(self) -> tuple[Any, Any]: ...

    def batch_fitness(self, vectors: Floats) -> Floats:
        """pygmo lays the vectors end to end, and their fitness too. `joblib.parallel_config` says who does the work."""
        rows = np.reshape(vectors, (-1, len(self.get_bounds()[0])))
        shares = np.array_split(rows, max(min(joblib.effective_n_jobs(None), len(rows)), 1))
        return np.concatenate(joblib.Parallel()(joblib.delayed(self._fitness_of_rows)(share) for share in shares))

    def _fitness_of_rows(self, rows: Floats) -> Floats:
        return np.ravel([self.fitness(row) for row in rows])
