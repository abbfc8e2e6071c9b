"""A burn's direction, as an operator would say it."""

import math

_AXES = (("radial out", "radial in"), ("prograde", "retrograde"), ("normal", "antinormal"))


def direction_in_words(radial: float, along_track: float, cross_track: float) -> str:
    """Such as "prograde, 12° towards normal"."""
    parts = sorted(zip((radial, along_track, cross_track), _AXES, strict=True), key=lambda part: -abs(part[0]))
    (most, second, least), words = (size for size, _ in parts), [own[0 if size > 0 else 1] for size, own in parts]
    off_deg = math.degrees(math.atan2(math.hypot(second, least), abs(most)))
    return words[0] if off_deg < 0.5 else f"{words[0]}, {off_deg:.0f}° towards {words[1]}"
