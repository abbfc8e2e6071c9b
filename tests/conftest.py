import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

CHECKOUT = Path(__file__).resolve().parent.parent

os.environ["OVERFLIGHT_STRICT"] = "1"  # a stage that fails, or a bound that is beaten, fails the test

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def shared():
    """Outside data and referees, which are no part of the project."""
    folder = CHECKOUT.parent / "shared"
    if not (folder / "referee").is_dir():
        pytest.skip("needs the outside data and referees in ../shared")
    return folder


@pytest.fixture(scope="session")
def overflight():
    """Run the command in a process of its own."""

    def run(*arguments, cwd=None):
        command = [sys.executable, "-P", "-m", "overflight.cli", *map(str, arguments)]
        return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", timeout=600, check=False)

    return run


@pytest.fixture
def cli(capsys):
    """Run the command in this process, which saves its start-up time."""
    from overflight.cli.main import execute

    def run(*arguments):
        capsys.readouterr()
        status = execute([str(argument) for argument in arguments])
        return subprocess.CompletedProcess(arguments, status, *capsys.readouterr())

    return run


@pytest.fixture
def forgiving(monkeypatch):
    """As users run it: a stage that fails costs only its own work."""
    monkeypatch.delenv("OVERFLIGHT_STRICT")


@pytest.fixture(scope="session")
def toy():
    """A campaign of the toy family, which this process and those that it starts now find as an installed package."""
    folder = CHECKOUT / "tests" / "optim" / "toy"
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        yield folder / "toy.yaml"
