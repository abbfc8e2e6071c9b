"""The range that the planner's models hold over, and the sizes that it takes."""

from pydantic import AfterValidator

MIN_HEIGHT_KM = 200.0
MAX_HEIGHT_KM = 1500.0
MAX_ECCENTRICITY = 0.1
MAX_HALF_ANGLE_DEG = 90.0
MIN_IMPULSE_GAP_H, MIN_BURN_GAP_H = 1.0, 0.01
"""Without a thruster, and with one."""
MAX_IMPULSE_M_S = 500.0
MAX_DRAG_M2_KG = 1.0
"""Drag coefficient times area over dry mass. Beyond this a craft is a sail, and sinks too fast to plan for."""
MAX_RELAY_DISTANCE_KM = 100_000.0
"""Further out the Moon and the Sun, which the model leaves out, rule an orbit."""
MAX_TRANSMISSION_S = 600.0
FIRST_YEAR, LAST_YEAR = 1960, 2100

MAX_SATELLITES = 200
MAX_TARGETS = 20_000
MAX_ROUTES = 200
MAX_RELAYS = 50
MAX_STATIONS = 200
MAX_STORAGE = 100_000
MAX_TASKS = 20
MAX_UNAVAILABLE = 200
MAX_DAYS = 1000.0


def supported(what: str, low: float, high: float, unit: str = "") -> AfterValidator:
    """A check that refuses a value outside `low` to `high`, and names the range."""

    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"{value:g}{unit} is outside the supported range of {what}, {low:,g} to {high:,g}{unit}")
        return value

    return AfterValidator(check)
