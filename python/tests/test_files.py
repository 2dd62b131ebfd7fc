import multiprocessing
import os

import pytest

import headway

DRIVE = "time (s),speed (m/s),driver\n0,20,Anna\n1,21,Anna\n2,22,Anna\n"
SHORT = {"duration": 1}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_force_spares_an_input_and_a_strangers_file(tmp_path):
    (tmp_path / "trace.csv").write_text(DRIVE)
    (tmp_path / "results.csv").write_text("mine\n")
    (tmp_path / "mine.ron").write_text('(drive: Trace(path: "trace.csv"), vehicles: [(count: 2)])')
    before = contents(tmp_path)
    with pytest.raises(headway.InputError, match="an input is never replaced"):
        headway.run(tmp_path / "mine.ron", out=tmp_path, force=True)
    with pytest.raises(headway.InputError, match="never replaced"):
        headway.sweep("mixed_fleet", runs=2, out=tmp_path, force=True)
    assert contents(tmp_path) == before


def test_a_stored_scene_is_not_replaced_by_a_changed_run_of_it(tmp_path):
    headway.run("mixed_fleet", SHORT, out=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(headway.InputError, match="an input"):
        headway.run(tmp_path / "scene.ron", {"duration": 2}, out=tmp_path, force=True)
    assert contents(tmp_path) == before


def test_a_folder_has_one_writer_and_keeps_its_run_until_the_next_is_whole(tmp_path):
    headway.run("mixed_fleet", SHORT, out=tmp_path)
    before = contents(tmp_path)
    with (
        pytest.raises(ZeroDivisionError),
        headway.Simulation("mixed_fleet", out=tmp_path, force=True) as first,
    ):
        first.run_until(0.5)
        with pytest.raises(headway.InputError, match="another Headway"):
            headway.run("mixed_fleet", SHORT, out=tmp_path, force=True)
        raise ZeroDivisionError
    assert contents(tmp_path) == before
    assert (
        headway.run("mixed_fleet", {"duration": 2}, out=tmp_path, force=True).summary["duration"]
        == 2
    )


def behind(path):
    scene = f'(drive: Trace(path: "{path}"), vehicles: [(count: 2)])'
    swept = headway.sweep(scene, runs=2)
    return (
        headway.run(scene).summary["min_gap"],
        headway.read(path).tracks[0].speed[-1],
        len(swept.results["run"]),
    )


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_worker_can_read_after_its_parent_has(tmp_path):
    path = tmp_path / "drive.csv"
    path.write_text(DRIVE)
    own = behind(path)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(behind, [path]).get(timeout=90) == own


def test_every_flag_of_the_reader_is_a_keyword(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("".join(f"{time}!{4 * time}!{3 * time}!9\n" for time in range(10)))
    with pytest.raises(headway.InputError, match="`separator`"):
        headway.read(path)
    path.with_name("b.csv").write_text(DRIVE)
    with pytest.warns(headway.SceneWarning, match="`gap_between` has no effect"):
        headway.read(path.with_name("b.csv"), gap_between="fronts")
    with pytest.warns(headway.SceneWarning):
        (track,) = headway.read(
            path, separator="!", time_column=1, x_column=2, y_column=3, length=12
        ).tracks
    assert track.speed == pytest.approx(5) and track.length == 12
