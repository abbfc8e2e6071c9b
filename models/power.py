"""A satellite's battery, and what charges and drains it."""

import math
from typing import NamedTuple

_SUNLIT_SHARE, _USABLE_SHARE = 0.6, 0.5


class Power(NamedTuple):
    """The loads add up. It charges at a steady rate outside the Earth's shadow, whatever its attitude."""

    capacity_wh: float
    start_wh: float
    min_wh: float = 0.0
    charge_w: float = 0.0
    idle_w: float = 0.0
    imaging_w: float = 0.0
    slew_w: float = 0.0
    downlink_w: float = 0.0
    thrust_w: float = 0.0

    @property
    def longest_burn_s(self) -> float:
        """About the longest that the battery bears, in a low orbit's share of sunlight."""
        drain_w = self.thrust_w + self.idle_w - _SUNLIT_SHARE * self.charge_w
        usable_wh = _USABLE_SHARE * (self.capacity_wh - self.min_wh)
        return 3600 * usable_wh / drain_w if self.thrust_w and drain_w > 0 else math.inf
