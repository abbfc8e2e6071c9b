"""The phasing correction: the along-track impulse that takes out a lead along the orbit (Hill's equations)."""

from overflight.models.compilation import kernel

SHORTEST_PHASING_S = 3000.0
"""Over less time, an along-track impulse has not yet turned into a steady drift."""


@kernel
def phasing_impulse(lead: float, span_s: float) -> float:
    """The forward impulse that makes a satellite lose `lead` in `span_s`: m/s for a lead in m, and km/s for km."""
    return lead / (3 * span_s)
