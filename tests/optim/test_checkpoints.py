import io
import json
import math
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

from overflight import api
from overflight.optim.checkpoint_format import FORMAT, DamagedCheckpointError, decode, encode
from overflight.optim.state import IslandState, RoundRecord, RunState, VerifiedSolution
from overflight.optim.storage import write_atomically

NEWEST, PREVIOUS = Path("checkpoints/round-000004.npz"), Path("checkpoints/round-000003.npz")
KEPT_RUNS = sorted((Path(__file__).parent / "kept_runs").glob("format-*"))

STATE = RunState(
    islands=(IslandState(np.array([[0.1, -0.0]]), np.array([math.inf]), ({}, {"seen": np.array([[True]])})),),
    best=VerifiedSolution(
        {"a.txt": "北京\r\n"}, api.Verdict(True, (), {"W": 1 / 3}, (2.0, -1.0), ("note",), {"kg": 4})
    ),
    baseline=api.Verdict(False, ("fault",)),
    tried={"ab": -0.1},
    rejection="fault",
    history=(RoundRecord(1, (math.inf, 0.1), {}, 1.5, 2.5),),
)


def with_member(content, name, change):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return changed.getvalue()


def test_a_state_comes_back_exactly():
    assert repr(decode(encode(STATE, "digest"), "file")) == repr((STATE, "digest"))


def test_no_flipped_byte_is_read_as_another_state():
    content, noticed = encode(STATE, "digest"), 0
    for place in range(len(content)):
        damaged = bytearray(content)
        damaged[place] ^= 0x10
        try:
            assert repr(decode(bytes(damaged), "file")) == repr((STATE, "digest"))
        except DamagedCheckpointError:
            noticed += 1
    assert noticed > len(content) / 2


def test_a_pickle_in_a_checkpoint_is_never_loaded():
    pickled = io.BytesIO()
    np.save(pickled, np.array([{}], dtype=object), allow_pickle=True)
    with pytest.raises(DamagedCheckpointError, match="allow_pickle"):
        decode(with_member(encode(STATE, ""), "island-0/fitness.npy", lambda _: pickled.getvalue()), "file")


def test_the_newest_two_are_kept_and_numpy_opens_them(unbroken):
    assert sorted(unbroken.folder.glob("checkpoints/*")) == [unbroken.folder / PREVIOUS, unbroken.folder / NEWEST]
    with np.load(unbroken.folder / NEWEST, allow_pickle=False) as arrays:
        assert arrays["island-2/vectors"].shape == (8, 6)


def test_a_damaged_checkpoint_falls_back_to_the_one_before(finished, unbroken, outcome, cli):
    (finished / NEWEST).write_bytes((finished / NEWEST).read_bytes()[:1000])
    result = cli("resume", finished, "--jobs", 1)
    assert result.returncode == 0
    assert f"Warning: {finished / NEWEST} is damaged" in result.stderr
    assert "after round 3" in result.stderr
    assert outcome(finished) == outcome(unbroken.folder)


def test_with_both_damaged_nothing_is_overwritten(finished, unbroken):
    for path in (NEWEST, PREVIOUS):
        (finished / path).write_bytes(b"")
    with pytest.raises(api.InputError, match="No checkpoint is whole"):
        api.resume(finished)
    assert (finished / "solution.txt").read_text() == unbroken.files["solution.txt"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_keeps_the_last_good_checkpoint(finished, unbroken, outcome, cli):
    (finished / "checkpoints" / ".round-000005.npz.partial").symlink_to("/dev/full")
    result = cli("resume", finished, "--rounds", 5, "--jobs", 1)
    assert result.returncode == 2
    assert "can't save round 5" in result.stderr
    assert "No space left on device. The checkpoint holds 4 rounds" in result.stderr
    assert outcome(finished) == outcome(unbroken.folder)
    assert sorted(finished.glob("checkpoints/*")) == [finished / PREVIOUS, finished / NEWEST]
    assert api.resume(finished, jobs=1).rounds_done == 5


def test_two_solution_files_are_never_of_different_solutions(monkeypatch, tmp_path):
    paths, replace = [tmp_path / "constellation.txt", tmp_path / "transfer.txt"], Path.replace
    write_atomically(dict.fromkeys(paths, b"old"))
    monkeypatch.setattr(Path, "replace", lambda path, target: replace(path, target) if target == paths[0] else 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write_atomically(dict.fromkeys(paths, b"new"))
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


@pytest.mark.parametrize("name", [NEWEST, "run.json"])
def test_a_newer_format_is_refused(name, finished):
    def newer(text):
        return json.dumps(json.loads(text) | {"format": FORMAT + 1}).encode()

    content = (finished / name).read_bytes()
    (finished / name).write_bytes(with_member(content, "checkpoint.json", newer) if name == NEWEST else newer(content))
    with pytest.raises(api.InputError, match=rf"has format {FORMAT + 1}.*newer release"):
        api.resume(finished, rounds=5)


@pytest.mark.parametrize("name", ["campaign.yaml", "inputs/centre.txt", "inputs/centre-2.txt"])
def test_edited_inputs_are_refused(name, finished):
    (finished / name).write_text((finished / name).read_text().replace("1", "2"))
    with pytest.raises(api.InputError, match=f"{name} was edited"):
        api.resume(finished, rounds=5)


def test_a_checkpoint_of_another_run_is_refused(finished, unbroken):
    (finished / NEWEST).write_bytes(encode(unbroken.state, "another digest"))
    with pytest.raises(api.InputError, match="belongs to another run"):
        api.open_run(finished)


@pytest.mark.parametrize("kept", KEPT_RUNS, ids=lambda path: path.name)
def test_a_run_folder_of_every_released_format_opens_and_resumes(kept, toy, tmp_path):
    """Never regenerate these folders: add one for each new format."""
    before = api.open_run(kept)
    assert before.rounds_done == 2
    assert api.verify(kept, before.campaign).score == pytest.approx(before.verdict.score)
    after = api.resume(shutil.copytree(kept, tmp_path / "run"), rounds=4, jobs=1)
    assert after.history[:2] == before.history
    assert after.verdict.merit > before.verdict.merit


def test_a_folder_of_the_present_format_is_kept(unbroken):
    assert f"format-{unbroken.manifest.format}" in [path.name for path in KEPT_RUNS]
