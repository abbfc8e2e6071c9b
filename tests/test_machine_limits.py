"""Machines that are not as we would have them: nothing to write to, a full disk, a library's own settings."""

import errno
import os
import subprocess
import sys
from datetime import UTC, datetime

import pyproj
import pytest

from overflight.models.cache_folder import cache_root
from overflight.models.propagator import high_fidelity
from overflight.problems.inputs.projections import to_lon_lat
from overflight.problems.observation.search.exact.program import Effort, Program

BOTH_VERSIONS = """
from overflight.models.propagator.spacecraft import Spacecraft, delta_v_left_m_s, largest_burn_m_s
craft = Spacecraft(100.0, 90.0, 2.0)
print(round(largest_burn_m_s(craft, 100.0)), round(delta_v_left_m_s(craft, 100.0, 90.0)))
print(delta_v_left_m_s.stats.cache_path)
"""


@pytest.fixture
def no_home(tmp_path, monkeypatch):
    """No user, not even root, can make a folder within a file."""
    (tmp_path / "file").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "file"))
    for name in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)


def test_with_no_home_the_kernels_are_kept_among_the_temporary_files(no_home, tmp_path):
    command, environment = [sys.executable, "-P", "-c", BOTH_VERSIONS], os.environ | {"TMPDIR": str(tmp_path)}
    for _ in range(2):
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        assert done.stdout.startswith(f"211 211\n{tmp_path}/overflight-cache-")


def test_a_temporary_folder_that_others_can_write_is_not_used(no_home, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    spare = cache_root.__wrapped__("")
    assert spare.parent == tmp_path
    spare.chmod(0o777)
    assert cache_root.__wrapped__("") is None


@pytest.mark.parametrize("command", [("run", "starter", "--out"), ("access", "starter", "-o")])
def test_a_full_disk_is_told_with_the_users_path(cli, tmp_path, monkeypatch, command):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fail)
    assert f"Error: {tmp_path / 'mine.csv'}: No space left" in cli(*command, tmp_path / "mine.csv").stderr
    assert list(tmp_path.iterdir()) == []


def test_a_folder_that_cannot_be_made_is_told_by_its_own_name(cli, tmp_path):
    (tmp_path / "file").touch()
    assert f"Error: {tmp_path}/file/run: " in cli("run", "starter", "--out", tmp_path / "file" / "run").stderr


def test_highs_takes_our_options_and_a_refusal_is_noticed():
    with pytest.raises(RuntimeError, match="refuses the option no_such"):
        Program(Effort())._set(no_such=1)


def test_pyproj_is_kept_off_the_network():
    pyproj.network.set_network_enabled(True)
    to_lon_lat.__wrapped__("EPSG:32736")
    assert not pyproj.network.is_network_enabled()


def test_the_end_of_the_earths_orientation_is_known():
    def last_day(year):
        return high_fidelity.orientation_ends(high_fidelity.Frame(datetime(year, 1, 1, tzinfo=UTC), 0.0, 0.0), 86400.0)

    assert last_day(2024) is None
    assert 2025 <= last_day(2060).year < 2060
