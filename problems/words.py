"""Counts, amounts and a burn's direction, as an operator would say them."""

import math

DEFAULT_USED = "is left out, so the default"
"""In a warning about a key that a campaign lacks."""
_AXES = (("radial out", "radial in"), ("prograde", "retrograde"), ("normal", "antinormal"))


def direction_in_words(radial: float, along_track: float, cross_track: float) -> str:
    """Such as "prograde, 12° towards normal"."""
    parts = sorted(zip((radial, along_track, cross_track), _AXES, strict=True), key=lambda part: -abs(part[0]))
    (most, second, least), words = (size for size, _ in parts), [own[0 if size > 0 else 1] for size, own in parts]
    off_deg = math.degrees(math.atan2(math.hypot(second, least), abs(most)))
    return words[0] if off_deg < 0.5 else f"{words[0]}, {off_deg:.0f}° towards {words[1]}"


def counted(count: int, noun: str) -> str:
    """As in "1 burn", "1,200 burns" and "2 passes"."""
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith(('s', 'ch')) else 's'}"


def amount(value: float) -> str:
    """To three figures, with no exponent."""
    return f"{value:,.{max(2 - math.floor(math.log10(value)), 0)}f}" if value >= 1e-6 else "0"


def upkeep_in_words(most_m_s: float) -> str:
    cost = f"up to {amount(most_m_s)} m/s" if most_m_s >= 0.01 else "less than 0.01 m/s"
    return f"Making up for drag takes {cost} a year for each satellite. A strong solar maximum can triple that."


def length_in_words(span_s: float) -> str:
    """Such as "4.25 s", "12 min 5 s" or "14 h 3 min"."""
    if span_s < 99.95:
        return f"{amount(span_s)} s"
    if round(span_s) < 3600:
        return "{} min {} s".format(*divmod(round(span_s), 60))
    return "{} h {} min".format(*divmod(round(span_s / 60), 60))
