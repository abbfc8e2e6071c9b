from datetime import UTC, datetime

import numpy as np
import pytest

from overflight.models.dates import julian_date
from overflight.models.sidereal import j2000_from_mod
from overflight.models.tle import Tle

# Vanguard 1, the example of Vallado et al., Revisiting Spacetrack Report #3, appendix C.
LINES = (
    "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753",
    "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667",
)


def test_the_reports_example_comes_out_in_j2000():
    utc = datetime(2000, 6, 30, 18, 50, 19, 733571, tzinfo=UTC)
    state = j2000_from_mod(Tle(*LINES).state_at(utc).reshape(2, 3), julian_date(2000, 6, 30, 18, 51, 24))
    # TEME itself is 0.9 km from this.
    assert state[0] == pytest.approx([-9059.9413786, 4659.6972000, 813.9588875], abs=2e-3)
    assert state[1] == pytest.approx([-2.233348094, -4.110136162, -3.157394074], abs=2e-6)


def test_a_tle_pasted_from_a_web_page_is_the_same():
    pasted = Tle(*(f" {line.replace(' ', chr(0xA0))}\r" for line in LINES))
    assert np.array_equal(pasted.state_at(pasted.epoch), Tle(*LINES).state_at(pasted.epoch))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (LINES[::-1], "starts with '1 '"),
        ((" ".join(LINES[0].split()), LINES[1]), "keep all its blanks"),
        ((LINES[0], LINES[1].replace("00005", "00006")), "catalogue numbers"),
        ((LINES[0], LINES[1].replace("34.2682", "3x.2682")), "not in its column"),
        ((LINES[0], LINES[1].replace("34.2682", "34.2683")), "checksum"),
    ],
)
def test_a_damaged_tle_is_refused(lines, cause):
    with pytest.raises(ValueError, match=cause):
        Tle(*lines).check_sums()
