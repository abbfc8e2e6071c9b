from pathlib import Path

import pytest

from overflight import api


@pytest.fixture(scope="session")
def case():
    return lambda name: Path(__file__).parent / name / "campaign.yaml"


@pytest.fixture
def run_case(case, cli, tmp_path):
    """The default search at full effort on one island: its run, whose file verifies, and all that it printed."""

    def run(name, rounds, *options):
        folder, island = tmp_path / name, "--set=search.islands.0.count=1"
        result = cli("run", case(name), "--out", folder, "--jobs=1", "--rounds", rounds, island, *options)
        assert result.returncode == 0, result.stderr
        done = api.open_run(folder)
        assert (done.rounds_done, done.failures) == (rounds, ())
        assert api.verify(folder, done.campaign).score == done.verdict.score
        return done, result.stdout + result.stderr

    return run
