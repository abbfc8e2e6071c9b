"""What a run records of the machine that began it, since another may round differently."""

import contextlib
import platform
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np
from pydantic import BaseModel

_LIBRARIES = ("highspy", "llvmlite", "numba", "numpy", "pyerfa", "pygmo", "scipy", "sgp4")


class Machine(BaseModel, frozen=True):
    processor: str
    instructions: str
    """The vector instructions that NumPy uses."""
    libraries: dict[str, str]

    def differences(self, other: "Machine") -> list[str]:
        """Each as `what: ours, now theirs`."""
        ours, theirs = ({**own.model_dump(exclude={"libraries"}), **own.libraries} for own in (self, other))
        return [f"{name}: {own}, now {theirs.get(name)}" for name, own in ours.items() if own != theirs.get(name)]


def this_machine() -> Machine:
    extensions = np.show_config(mode="dicts").get("SIMD Extensions", {})
    instructions = " ".join([*extensions.get("baseline", ()), *extensions.get("found", ())])
    libraries = {"python": platform.python_version(), "libc": " ".join(platform.libc_ver()).strip()}
    for name in _LIBRARIES:
        with contextlib.suppress(PackageNotFoundError):
            libraries[name] = version(name)
    return Machine(processor=_processor(), instructions=instructions, libraries=libraries)


def _processor() -> str:
    with contextlib.suppress(OSError), Path("/proc/cpuinfo").open(encoding="utf-8", errors="replace") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
