"""The decision vector as general algorithms search it: with no switch, and with room for not burning at all."""

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.propagator.burns import Manoeuvre
from overflight.problems.encoding import Encoding
from overflight.problems.observation.planning.layout import Layout

_DEAD_ZONES = {"delay_s": 0.0, "radial_m_s": 0.6, "along_m_s": 0.4, "cross_m_s": 0.6}
"""A gene nearer to zero than this gives no impulse. Most good plans have few burns, and those along the track."""
_POWER = 2.0  # beyond the dead zone, so that small burns are as easy to find as large ones
_NEAR = 0.05


class BurnGenes(Encoding):
    """A free element or a delay runs from 0 to 1, and a part of an impulse from −1 to 1. The switch stays as it is."""

    def __init__(self, layout: Layout, like: Floats, place: slice):
        entries, switch = np.arange(len(like)), layout.element_count
        super().__init__(like, np.setdiff1d(entries[place], [switch, *entries[layout.schedule_place]]), layout.bounds)
        zones = np.array([_DEAD_ZONES[name] for name in Manoeuvre.dtype.names or ()])
        self._layout, (self._least, self._most) = layout, self.bounds
        self._zones = np.where(entries > switch, zones[(entries - switch - 1) % len(zones)], 0.0)[self.places]
        self._is_impulse = self._zones > 0
        self.bounds = np.where(self._is_impulse, -1.0, 0.0), np.ones(len(self.places))

    def genes(self, vector: Floats, random: np.random.Generator) -> Floats:
        """A vector for the other propagator means something else, so it gets genes near those of `like`."""
        is_alike = self._layout.is_open_loop(vector) == self._layout.is_open_loop(self.like)
        entries, zones = (vector if is_alike else self.like)[self.places], self._zones
        spans = np.where(self._most > self._least, self._most - self._least, 1.0)
        genes = (entries - self._least) / spans
        beyond = np.abs(2 * entries / spans) ** (1 / _POWER)
        impulses = np.where(entries, np.sign(entries) * (zones + (1 - zones) * beyond), random.uniform(-zones, zones))
        genes = np.where(self._is_impulse, impulses, genes)
        return np.clip(genes if is_alike else random.normal(genes, _NEAR * random.random() ** 3), *self.bounds)

    @property
    def elements(self) -> Ints:
        """The genes of the free elements."""
        return np.flatnonzero(self.places < self._layout.element_count)

    def burns(self, genes: Floats) -> Ints:
        """A row for each slot that has an impulse, with its four genes."""
        slots = np.flatnonzero(self.places > self._layout.element_count).reshape(-1, len(_DEAD_ZONES))
        burning: Ints = slots[self._entries(genes)[slots[:, 1:]].any(axis=1)]
        return burning

    def _entries(self, genes: Floats) -> Floats:
        beyond = np.maximum(np.abs(genes) - self._zones, 0.0) / (1 - self._zones)
        impulses_m_s = np.sign(genes) * beyond**_POWER * self._most + 0.0
        return np.where(self._is_impulse, impulses_m_s, self._least + genes * (self._most - self._least))
