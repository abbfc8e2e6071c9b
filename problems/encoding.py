"""The genes by which an algorithm of pygmo, or a user's, searches a family's decision vectors."""

import numpy as np

from overflight.models.constants import Floats, Ints


class Encoding:
    """Each gene stands for the entry of a vector at its place. The other entries stay as they are in `like`.

    Here a gene is that entry itself. A family whose vector is hard to search gives a subclass.
    """

    def __init__(self, like: Floats, places: Ints, bounds: tuple[Floats, Floats]):
        """`bounds` are those of the whole vector."""
        self.like, self.places = np.array(like, np.float64), places
        self.bounds = np.asarray(bounds[0], np.float64)[places], np.asarray(bounds[1], np.float64)[places]

    def vector(self, genes: Floats) -> Floats:
        """Genes outside their bounds stand for the nearest inside."""
        vector = self.like.copy()
        vector[self.places] = self._entries(np.clip(genes, *self.bounds))
        return vector

    def genes(self, vector: Floats, random: np.random.Generator) -> Floats:
        """Those that come nearest to a vector. Where many would do, `random` chooses."""
        return vector[self.places]

    def _entries(self, genes: Floats) -> Floats:
        return genes
