"""The whole path on a real family: beam search, decoding and the verifier."""

import pytest

from overflight import api

SMALL = ["scenario.tasks.0.days=1", "search.islands=[{count: 2, algorithm: {name: beam, width: 12}}]"]


def test_workers_executors_and_a_resume_leave_the_solution_byte_for_byte_the_same(outcome, tmp_path):
    pytest.importorskip("distributed", reason="needs the extra `dask`")
    campaign = api.load_campaign("disaster-response", SMALL)
    unbroken = api.run(campaign, tmp_path / "unbroken", rounds=3, jobs=1)
    assert unbroken.verdict.merit > unbroken.baseline.merit
    assert api.verify(unbroken.folder, campaign) == unbroken.verdict
    assert (unbroken.folder / "inputs" / "density.csv").is_file()

    api.run(campaign, tmp_path / "broken", rounds=2, jobs=2)
    api.resume(tmp_path / "broken", rounds=3, jobs=1, overrides=["executor.kind=dask"])
    assert outcome(tmp_path / "broken") == outcome(unbroken.folder)
