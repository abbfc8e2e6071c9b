"""Burns that a user gives. The propagator would cut or drop one that breaks a rule, so here that is an error."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from overflight.models.propagator.burns import Burn, burns_at
from overflight.models.propagator.spacecraft import earliest_burn_s, largest_burn_m_s, least_burn_m_s
from overflight.models.records import Records
from overflight.models.rocket import mass_after
from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import did_you_mean
from overflight.problems.inputs.python_values import plain
from overflight.problems.observation.planning.flying import numerically
from overflight.problems.observation.planning.model import GAP_MARGIN_S, MissionModel

_PARTS = ("dv_radial_m_s", "dv_along_track_m_s", "dv_cross_track_m_s")
_FIELDS = ("satellite", "time_s", *_PARTS)
_ROUNDING = 1 + 1e-6
_LATE_S, _CUT_M_S = 0.1, 1e-3


def checked_burns(model: MissionModel, given: Any) -> list[Records[Burn]]:
    """Per satellite, in order of time. Each is a named tuple, a mapping, a DataFrame's row or a tuple of `_FIELDS`."""
    if not isinstance(given, Iterable) or isinstance(given, str | Mapping):
        raise InputError(f"burns: expected a list of burns, a DataFrame or a Solution, not a {type(given).__name__}")
    rows = plain(given if hasattr(given, "columns") else list(given), ("burns",))
    burns = sorted((*_read(model, row, index), index) for index, row in enumerate(rows))
    fleet = range(len(model.fleet))
    frozen_s = [own.commitments.frozen[:, 0].tolist() for own in model.numerical_fleet]  # Those are always flown.
    burns = [own for own in burns if any(own[2]) and own[1] not in frozen_s[own[0]]]
    return [_lawful(model, k, [own[1:] for own in burns if own[0] == k]) for k in fleet]


def _read(model: MissionModel, row: Any, index: int) -> tuple[int, float, list[float]]:
    names = [satellite.name for satellite in model.scenario.satellites]
    row = dict(zip(_FIELDS, row, strict=True)) if isinstance(row, list) and len(row) == len(_FIELDS) else row
    if not isinstance(row, dict) or not (row.keys() >= {"satellite", "time_s"} and row.keys() & _PARTS):
        raise InputError(f"burns[{index}]: a burn has satellite, time_s and one or more of {', '.join(_PARTS)}")
    if strays := [name for name in row if name.startswith("dv") and name not in (*_PARTS, "dv_m_s")]:
        raise InputError(f"burns[{index}]: a burn has no {strays[0]}.{did_you_mean(strays[0], _PARTS)}")
    if (name := row["satellite"]) not in names:
        known = ", ".join(names[:10]) + ", …" * (len(names) > 10)
        raise InputError(f"burns[{index}]: no satellite is named {name!r:.60}. The satellites are {known}")
    if names.index(name) in model.layout.free:
        raise InputError(
            f"burns[{index}]: {name} has a free_orbit, which only a search places. Give `fly` the solution"
        )
    values = [row.get(field, 0.0) for field in _FIELDS[1:]]
    for field, value in zip(_FIELDS[1:], values, strict=True):
        if not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise InputError(f"burns[{index}]: {field} is {value!r:.60}, and must be a finite number")
    return names.index(name), float(values[0]), [float(value) for value in values[1:]]


def _lawful(model: MissionModel, satellite: int, burns: list[tuple[float, list[float], int]]) -> Records[Burn]:
    """A burn that comes exactly the least gap after another is put off by the propagator's margin."""
    spacecraft, name = model.numerical_fleet[satellite], model.scenario.satellites[satellite].name
    mass_kg, times_s, asked_s = spacecraft.mass_kg, [-math.inf], -math.inf
    for time_s, impulse_m_s, index in burns:
        size_m_s, most_m_s = math.hypot(*impulse_m_s), largest_burn_m_s(spacecraft, mass_kg)
        if not 0 <= time_s < model.numerical.end_s:
            raise InputError(f"burns[{index}]: {time_s:g} s is outside the mission, 0 to {model.numerical.end_s:g} s")
        if (first_s := earliest_burn_s(spacecraft, asked_s, time_s)) > time_s + GAP_MARGIN_S:
            rule = "first_burn_h" if first_s == spacecraft.first_burn_s else "min_impulse_gap_h"
            rule = "`unavailable`" if first_s in spacecraft.unavailable_s else f"limits.{rule}"
            raise InputError(f"burns[{index}]: by {rule}, {name} can't burn before {first_s:.0f} s")
        if size_m_s > _ROUNDING * most_m_s:
            rule = "limits.max_impulse_m_s" if most_m_s == spacecraft.max_impulse_m_s else "the fuel that is left"
            rule = "thruster.max_burn_s" if spacecraft.burn_s(mass_kg, size_m_s) > spacecraft.max_burn_s else rule
            raise InputError(f"burns[{index}]: it is {size_m_s:.6g} m/s, and {rule} allows {name} {most_m_s:.6g} m/s")
        if _ROUNDING * size_m_s < (least_m_s := least_burn_m_s(spacecraft, mass_kg)):
            raise InputError(
                f"burns[{index}]: it is {size_m_s:.6g} m/s, and the least burn of {name} is {least_m_s:.6g} m/s"
            )
        if len(times_s) > spacecraft.max_burns:
            raise InputError(f"burns[{index}]: by limits.max_burns, {name} has at most {spacecraft.max_burns:g}")
        times_s.append(earliest_burn_s(spacecraft, times_s[-1], time_s))
        asked_s, mass_kg = (
            time_s + spacecraft.burn_s(mass_kg, size_m_s),
            mass_after(mass_kg, 1e-3 * size_m_s, spacecraft.exhaust_km_s),
        )
    lawful = burns_at(np.array(times_s[1:]), np.array([impulse_m_s for _, impulse_m_s, _ in burns]))
    if spacecraft.has_thruster and burns:
        flown = numerically(model, satellite, np.zeros(0), lawful)
        for (time_s, impulse_m_s, index), own in zip(
            burns, [*flown.burns.tolist(), (math.inf, 0.0, 0.0, 0.0)], strict=False
        ):
            if time_s < flown.up_until_s and (own[0] > time_s + _LATE_S or math.dist(own[1:], impulse_m_s) > _CUT_M_S):
                cause = "the Earth's shadow, a time when it is unavailable, or the mission's end"
                raise InputError(f"burns[{index}]: this burn of {name} would meet {cause}")
    return lawful
