"""What `overflight check` shows of a constellation campaign."""

import math
from datetime import timedelta
from typing import Any

from overflight.problems.constellation.loading import MJD2000_ORIGIN, usable_piggybacks
from overflight.problems.constellation.scenario import DENSE_STEP_S, Scenario
from overflight.problems.inputs.remarks import ignored_headings, ignored_lines


def describe(scenario: Scenario) -> dict[str, Any]:
    usable = usable_piggybacks(scenario)
    too_low = [str(ride.id) for ride in scenario.piggybacks if ride not in usable]
    warnings = list(scenario.warnings)
    if too_low:
        warnings.append(f"Piggybacks that dip below {scenario.min_height_km:g} km can't be used: {', '.join(too_low)}.")
    if scenario.has_common_drift and usable:
        warnings.append("Under common_drift, piggybacks go together only where their inclinations agree to 0.01°.")
    start, end = (
        f"{MJD2000_ORIGIN + timedelta(days=epoch):%Y-%m-%d %H:%M} UTC (MJD2000 {epoch:g})"
        for epoch in (scenario.start_mjd2000, scenario.service_mjd2000)
    )
    days = ", ".join(map(str, scenario.service_days))
    when = f"{scenario.step_s:g} s on days {days}"
    if scenario.is_continuous:
        when = f"{DENSE_STEP_S:g} s up to the end of day {scenario.service_days[-1]}"
    launches = f"{scenario.launch_seats} seats at {scenario.launch_height_km:g} km, for {scenario.launch_price:g} each"
    summary = [
        f"Cities: {len(scenario.cities):,}, with a total weight of {scenario.weights.sum():g}",
        f"Service: GDOP at most {scenario.max_gdop:g} above {math.degrees(scenario.mask_rad):g}°, "
        f"every {when} ({len(scenario.checked_times_s):,} samples)",
        f"Model: {'Cartesian' if scenario.is_flown else 'secular'} J2 in service, over "
        f"{'WGS84' if scenario.flattening else 'a sphere'}{', with a common drift' * scenario.has_common_drift}",
        f"Construction: from {start} to {end}",
        f"Piggybacks: {len(usable):,} usable, with {scenario.piggyback_seats} seats, "
        f"for {scenario.piggyback_price:g} each",
        f"Launches: {launches if scenario.launch_seats else 'none'}",
        f"Satellites: {scenario.wet_kg:g} kg with {1e3 * scenario.delta_v_km_s:.0f} m/s, "
        f"for {scenario.satellite_price:g} each",
        f"Budget: {scenario.max_cost:g}",
        *ignored_lines(scenario.ignored_columns),
    ]
    return {
        "targets": [city._asdict() for city in scenario.cities],
        "ignored_columns": ignored_headings(scenario.ignored_columns),
        "summary": summary,
        "warnings": warnings,
    }
