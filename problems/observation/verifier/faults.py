"""The rules, and the list of faults against them."""

from enum import StrEnum

MOST_FAULTS_LISTED = 200


class Rule(StrEnum):
    """The names that faults carry. docs/reference/solution-file.md says what each rule asks."""

    FORMAT = "format"
    NUMBERING = "numbering"
    SATELLITES = "satellites"
    ACTION = "action"
    ORDER = "order"
    MISSION_END = "mission end"
    STATE = "state"
    UNUSED_COLUMNS = "unused columns"
    START = "start"
    START_ORBIT = "start orbit"
    START_PLANE = "start plane"
    COMMON_DRIFT = "common drift"
    DYNAMICS = "dynamics"
    MIN_HEIGHT = "minimum height"
    MAX_HEIGHT = "maximum height"
    MASS = "mass"
    DRY_MASS = "dry mass"
    TOTAL_FUEL = "total fuel"
    IMPULSE_SIZE = "impulse size"
    IMPULSE_GAP = "impulse gap"
    FIRST_BURN = "first burn"
    FROZEN = "frozen burn"
    BURN = "finite burn"
    BURN_LENGTH = "burn length"
    BURN_COUNT = "burn count"
    SHADOW = "shadow"
    QUIET = "quiet time"
    UNAVAILABLE = "unavailable"
    RETURN = "return"
    SLOT = "slot"
    TARGET = "target"
    DUE = "due time"
    TARGET_TIME = "target time"
    CONE = "cone"
    FIELD_OF_VIEW = "field of view"
    OFF_NADIR = "off-nadir angle"
    DWELL = "dwell"
    SLEW = "slew"
    LOOK_HEIGHT = "look height"
    SUN = "Sun"
    NIGHT = "night"
    MOON_ELEVATION = "Moon elevation"
    MOON_PHASE = "Moon phase"
    FIELD = "magnetic field"
    LOOK_GAP = "look gap"
    RECEIVER = "receiver"
    RELAY_RANGE = "relay range"
    LINE_OF_SIGHT = "line of sight"
    ELEVATION_MASK = "elevation mask"
    BUSY = "look while transmitting"
    STORAGE = "storage"
    DELIVERY = "delivery"
    TRANSMISSION = "transmission"
    ANTENNA = "antenna"
    BATTERY = "battery"
    SENSOR_TYPE = "sensor type"
    TIME_STEP = "time step"
    CLOUD = "cloud"
    MARGIN = "margin"


class Faults:
    def __init__(self) -> None:
        self._found: list[tuple[int, str]] = []

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, line: int | None, rule: Rule, cause: str) -> None:
        """`line` is None for a fault of the file as a whole."""
        self._found.append((line or 0, f"line {line}: {rule}: {cause}" if line else f"{rule}: {cause}"))

    def texts(self) -> tuple[str, ...]:
        """In the order of their lines."""
        texts = [text for _, text in sorted(self._found, key=lambda fault: fault[0])]
        if len(texts) > MOST_FAULTS_LISTED:
            texts[MOST_FAULTS_LISTED:] = [f"and {len(texts) - MOST_FAULTS_LISTED:,} more faults"]
        return tuple(texts)
