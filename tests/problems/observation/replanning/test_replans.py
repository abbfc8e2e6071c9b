"""What a replan keeps, what it changes, and what it refuses."""

import json
from datetime import timedelta

import numpy as np
import pytest

from overflight import api


def between_burns_s(run):
    """After the first look, with burns to come."""
    burns, look_s = run.solution.burns, run.solution.looks[0].time_s
    at_s = round(min(look_s + 600, burns[-1].time_s - 600))
    assert burns[0].time_s < at_s < burns[-1].time_s
    return at_s


def sizes(burns):
    return [own[2:5] for own in burns]


def test_with_no_news_the_burns_and_looks_stay(first, replan):
    before = {path: path.read_bytes() for path in first.folder.rglob("*") if path.is_file()}
    new = replan(first, at_s := between_burns_s(first), rounds=1)
    burns, looks = (
        [own for own in events if own.time_s > at_s] for events in (first.solution.burns, first.solution.looks)
    )
    assert (new.burns_kept, new.burns_dropped, new.burns_added, new.lost) == (len(burns), 0, 0, [])
    assert [own.utc for own in new.solution.burns] == [own.utc for own in burns]
    assert np.allclose(sizes(new.solution.burns), sizes(burns), atol=1e-9)
    assert [(own.target, own.utc[:19]) for own in new.solution.looks] == [(own.target, own.utc[:19]) for own in looks]
    assert sorted(new.done) == sorted(own.target for own in first.solution.looks if own.time_s < at_s)
    assert {path: path.read_bytes() for path in first.folder.rglob("*") if path.is_file()} == before


def test_a_failed_look_is_made_again_and_no_other(planned, replan):
    first = planned(half_angle_deg=20, task={"objective": "earliest"})
    failed, done, *_ = first.solution.looks
    new = replan(first, done.time_s + 60, rounds=1, failed=failed.target.upper())
    assert new.done == [done.target]
    assert sorted(own.target for own in new.solution.looks) == sorted(
        {own.target for own in first.solution.looks} - {done.target}
    )
    assert "does more of the targets" in new.changes[0]


def test_a_new_orbit_loses_looks_which_later_burns_win_back(first, replan, opm):
    at_s = round(first.solution.burns[0].time_s + first.solution.burns[0].duration_s + 60)
    frozen, news = first.solution.burns[1], {"orbits": opm(first, at_s, faster_m_s=-0.1)}
    news["frozen"] = frozen.time_s - at_s + 1
    checked, new = replan(first, at_s, **news), replan(first, at_s, rounds=1, **news)
    assert checked.lost == new.lost != []
    assert (checked.burns_dropped, checked.burns_added) == (0, 0)
    assert {own.target for own in checked.solution.looks} < {own.target for own in new.solution.looks}
    assert (new.solution.burns[0].utc, new.solution.burns[0].duration_s) == (
        frozen.utc,
        pytest.approx(frozen.duration_s),
    )
    assert np.allclose(sizes(new.solution.burns[:1]), sizes([frozen]), atol=1e-9)
    assert new.burns_added

    later = api.load_campaign(new.folder)
    rows = [row for row in new.files["solution.txt"].splitlines() if row.split()[2] == "0"]
    assert "frozen burn" in api.verify({"solution.txt": rows[0]}, later).faults[0]


def test_a_start_that_is_ten_metres_off_keeps_its_looks(first, replan, opm):
    state = api.fly(first.campaign, first.solution).states([at_s := between_burns_s(first)])[0, 0]
    state[:3] += 0.01 * state[3:] / np.linalg.norm(state[3:])
    state[3:] -= 0.01 / np.linalg.norm(state[3:]) * 398600.4415 * state[:3] / np.linalg.norm(state[:3]) ** 3
    new = replan(first, at_s, orbits=opm(first, at_s, state=state))
    assert new.verdict.valid and not new.lost


def test_a_burn_under_way_is_finished_and_a_replan_can_be_replanned(first, replan):
    burn = first.solution.burns[1]
    at_s = round(burn.time_s + 0.5 * burn.duration_s)
    second = replan(first, at_s, frozen=0)
    assert second.solution.burns[0].time_s == 0
    assert second.solution.burns[0].duration_s == pytest.approx(burn.time_s + burn.duration_s - at_s, abs=1e-3)
    third = replan(second, 86400)
    old, new = (
        api.fly(run.campaign, run.solution).states([3 * 86400 - s]) for run, s in ((first, 0), (third, at_s + 86400))
    )
    assert np.linalg.norm((old - new)[0, 0, :3]) < 0.02
    offsets_km = (run.verdict.figures["satellite1_slot_offset_km"] for run in (first, third))
    assert next(offsets_km) == pytest.approx(next(offsets_km), abs=0.05)
    flown = [own for own in first.solution.burns if own.time_s + own.duration_s < at_s + 86400]
    assert third.campaign.settings.satellites[0].fuel_kg == pytest.approx(flown[-1].fuel_left_kg, abs=1e-5)
    assert third.campaign.settings.satellites[0].limits.max_burns == 12 - len(flown)


def test_added_targets_are_planned_and_known_ones_are_not_repeated(first, replan, tmp_path):
    (path := tmp_path / "more.csv").write_text("name,lon,lat\nSuva,178.44,-18.14\nCairo,31.24,30.04\n")
    new = replan(first, 3600, rounds=1, add=path)
    assert sorted(own.target for own in new.solution.looks) == ["Cairo", "Khulna", "Lima", "Suva", "Sylhet"]


def test_a_finished_job_has_a_replan_and_a_report(first, replan, cli, tmp_path):
    new = replan(first, first.solution.looks[-1].time_s + 60, rounds=1)
    assert (len(new.done), new.solution.looks, new.solution.burns) == (4, [], [])
    assert new.verdict.headline == f"{first.verdict.headline.partition(', for')[0]}, with no burn"
    assert cli("report", new.folder, "-o", tmp_path / "page.html").returncode == 0


def test_the_command_prints_json_and_its_exports_begin_at_the_replan(first, cli, tmp_path):
    at = f"{first.campaign.scenario.epoch + timedelta(seconds=between_burns_s(first)):%Y-%m-%dT%H:%M:%S}"
    result = cli(
        "replan", first.folder, "--at", f"{at}Z", "--out", tmp_path / "new", "--rounds", 0, "--json", "--jobs", 1
    )
    printed = json.loads(result.stdout)
    assert (printed["valid"], printed["lost"], printed["burns_added"]) == (True, [], 0)
    assert "still hold" in result.stderr
    (path,) = api.export(tmp_path / "new", tmp_path / "new.opm", "opm")
    assert f"EPOCH = {at}" in path.read_text() and "OBJECT_ID = 2021-006D" in path.read_text()
    assert path.read_text().count("MAN_DURATION") == printed["burns_kept"] > 0
    assert api.resume(tmp_path / "new", jobs=1).rounds_done == 1


@pytest.mark.parametrize("kind", ["oem", "opm"])
def test_a_plan_s_own_export_is_no_news(first, replan, tmp_path, kind):
    at_s = between_burns_s(first)
    paths = api.export(first if kind == "oem" else replan(first, at_s), tmp_path / f"own.{kind}", kind)
    new = replan(first, at_s, orbits=paths)
    starts = (run.campaign.scenario.satellites[0].start for run in (new, replan(first, at_s)))
    assert np.allclose(next(starts), next(starts), atol=0.02, rtol=0)
    assert not new.lost


def test_bad_news_is_refused(first, replan, opm):
    at_s, burn = between_burns_s(first), first.solution.burns[0]
    elsewhere = np.array([0.0, 0.0, 7000.0, 7.55, 0.0, 0.0])
    for seconds, news, words in (
        (-60, {}, "outside the plan, which runs from 2026-07-01 00:00:00 to 2026-07-05 00:00:00 UTC"),
        (4 * 86400, {}, "outside the plan"),
        (at_s, {"failed": "Limma"}, "no target has this name or id. Did you mean 'Lima'"),
        (60, {"failed": "Lima"}, "made no look at this target before"),
        (at_s, {"frozen": "soon"}, "--frozen"),
        (at_s, {"overrides": "scenario.epoch=2026-07-03"}, "follow from --at"),
        (at_s, lambda: opm(first, at_s, name="Other"), "an orbit for 'Other', and the plan has 'Åland 1'"),
        (
            at_s,
            lambda: opm(first, burn.time_s - 60),
            r"new.opm, line 2 .Åland 1.: it is of .* before a burn that was flown",
        ),
        (at_s, lambda: opm(first, at_s, state=elsewhere), "in a plane .* off. Is it another satellite's"),
    ):
        with pytest.raises(api.InputError, match=words):
            replan(first, seconds, **({"orbits": news()} if callable(news) else news))
    with pytest.raises(api.InputError, match="never changes the old folder"):
        api.replan(first, "2026-07-02", first.folder / "new")


def test_an_orbit_that_is_already_too_low_gets_a_floor_that_it_can_keep(planned, replan, opm, caplog):
    first = planned(half_angle_deg=20, limits={"min_height_km": 520, "first_burn_h": 2})
    new = replan(first, 3600, rounds=1, orbits=opm(first, 3600, faster_m_s=-12))
    assert new.verdict.valid
    assert 490 < new.campaign.scenario.satellites[0].limits.min_height_km < 520
    assert "before a new burn can help" in caplog.text
