"""Whether a seed gives one file on unlike processors: python benchmarks/processors.py [CAMPAIGN ...]

Each campaign runs one round twice: with OpenBLAS's kernels and numba's code for Haswell, which has AVX2 and fused
multiply-add, and with those for Nehalem, which has neither. This machine must be an x86-64 with AVX2.
"""

import hashlib
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import strict  # noqa: F401

from overflight import api

CAMPAIGNS = ("starter", "ctoc11", "ctoc13c", "ctoc9b")
PROCESSORS = ("Haswell", "Nehalem")


def digest(campaign: str, processor: str) -> str:
    variables = {"OPENBLAS_CORETYPE": processor, "NUMBA_CPU_NAME": processor.lower(), "NUMBA_CPU_FEATURES": ""}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-m", "overflight.cli", "run", campaign, "--rounds", "1", "--jobs", "1"]
        command += ["--set", "search.islands.0.count=1", "--out", Path(folder, "run")]
        subprocess.run(command, env=os.environ | variables, check=True, capture_output=True)
        run = api.open_run(Path(folder, "run"))
    return f"{hashlib.sha256(''.join(run.files.values()).encode()).hexdigest()[:12]} {dict(run.verdict.score)}"


if __name__ == "__main__":
    is_same = True
    for name in sys.argv[1:] or CAMPAIGNS:
        with ThreadPoolExecutor() as pool:
            digests = set(pool.map(partial(digest, name), PROCESSORS))
        is_same &= len(digests) == 1
        print(name, "the same:" if len(digests) == 1 else "DIFFERENT:", *digests, flush=True)
    sys.exit(not is_same)
