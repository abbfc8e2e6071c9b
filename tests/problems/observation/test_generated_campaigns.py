"""A few seeds of benchmarks/robustness.py, with every index of the compiled kernels checked."""

import os
import subprocess
import sys
from pathlib import Path

SEEDS = ("1", "2")


def test_the_default_search_gets_through_and_no_bound_is_beaten(checkout):
    # numba's cache does not tell checked code from unchecked.
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "overflight-bounds-checked"
    result = subprocess.run(
        [sys.executable, checkout / "benchmarks" / "robustness.py", "--jobs=1", "--rounds=2", *SEEDS],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(cache)},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert f"{len(SEEDS)} of {len(SEEDS)} passed" in result.stdout
    assert "\n0 had a bound" not in result.stdout


def test_every_benchmark_that_searches_is_strict(checkout):
    texts = {path.name: path.read_text(encoding="utf-8") for path in (checkout / "benchmarks").glob("*.py")}
    searching = [name for name, text in texts.items() if any(word in text for word in ("api.run(", "overflight.cli"))]
    assert len(searching) > 5
    assert [name for name in searching if "\nimport strict" not in texts[name]] == []
