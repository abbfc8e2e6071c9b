"""Free orbits that keep their pattern. Circles share a period and a drift only at one height and one inclination."""

from dataclasses import replace

from overflight.problems.inputs.keys import SettingError
from overflight.problems.observation.satellites import FreeOrbit, Satellite


def with_common_drift(satellites: tuple[Satellite, ...]) -> tuple[Satellite, ...]:
    """Each free orbit gets the ranges that all of them have in common. Raises `SettingError` if there are none."""
    orbits = [own.start for own in satellites if isinstance(own.start, FreeOrbit)]
    if not orbits:
        return satellites
    if len({own.is_sun_synchronous for own in orbits}) > 1:
        raise SettingError(("common_drift",), "either all free orbits are sun-synchronous, or none is")
    heights_km = _overlap([own.heights_km for own in orbits], "height_km")
    inclinations_rad = _overlap([own.inclinations_rad for own in orbits], "i_deg")
    return tuple(
        replace(
            own,
            start=replace(own.start, heights_km=heights_km, inclinations_rad=inclinations_rad, has_common_drift=True),
        )
        if isinstance(own.start, FreeOrbit)
        else own
        for own in satellites
    )


def _overlap(ranges: list[tuple[float, float]], key: str) -> tuple[float, float]:
    least, most = max(own[0] for own in ranges), min(own[1] for own in ranges)
    if least > most:
        raise SettingError(("common_drift",), f"the free orbits must share one {key}, and their ranges don't overlap")
    return least, most
