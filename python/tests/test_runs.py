import doctest

import numpy as np
import pandas as pd
import pytest

import headway

BUSY = """(duration: 20, dt: 0.1, physics: Road, controller: Robust, road: (lanes: 2, length: 1500),
    flows: [(rate: 2000)], detectors: (at: [200], period: 5), vehicles: [(count: 3)],
    events: [(time: 5, action: Brake(decel: 2, duration: 2))])"""


def assert_same(table, path):
    theirs = pd.read_csv(path)
    assert len(theirs) > 0
    pd.testing.assert_frame_equal(
        pd.DataFrame(table), theirs, check_dtype=False, rtol=1e-14, atol=1e-14
    )


def test_results_equal_the_command_lines(command, tmp_path):
    (tmp_path / "a.ron").write_text(BUSY)
    summary = command("run", "a.ron", "--out", "theirs", "--json")
    ours = headway.run(tmp_path / "a.ron", out=tmp_path / "ours")
    for run in ours, headway.load(tmp_path / "theirs"):
        assert run.summary == summary
        for name in "trajectory", "traffic", "events", "detectors", "detector_lanes":
            assert_same(getattr(run, name), tmp_path / "theirs" / f"{name}.csv")
    for file in (tmp_path / "theirs").iterdir():
        assert file.read_bytes() == (tmp_path / "ours" / file.name).read_bytes()
    assert list(ours.vehicles["vehicle"]) == [0, 1, 2]
    assert headway.certify("mixed_fleet", standstill=1) == command(
        "certify", "mixed_fleet", "--standstill", 1, "--json"
    )


@pytest.mark.parametrize(
    ("changes", "written"),
    [
        (
            {"design.h": np.float64(0.9), "controller": "Ploeg"},
            "design: (h: 0.9), controller: Ploeg",
        ),
        ({"design.gamma": [0, 0, 2, 3]}, "design: (gamma: (0, 0, 2, 3))"),
        ({"design.gamma.2": 5}, "design: (gamma: (0, 0, 5, 1))"),
        (
            {"radio": {"outages": np.array([[1, 2]]), "rate": 10}},
            "radio: (outages: [(1, 2)], rate: 10)",
        ),
        ({"name": 'a "b" \\ (c)', "seed": 2**60}, f'name: "a \\"b\\" \\\\ (c)", seed: {2**60}'),
        (
            {"drive": {"Sine": {"amplitude": 1, "frequency": 0.2}}},
            "drive: Sine(amplitude: 1, frequency: 0.2)",
        ),
        ({"drive": {"Steps": [[1, -1]]}, "control_rate": None}, "drive: Steps([(1, -1)])"),
        (
            {"drive": "Steps([(1, -1)])", "path": "(gap: 7)"},
            "drive: Steps([(1, -1)]), path: (gap: 7)",
        ),
        (
            {"events": [{"time": 1, "action": {"Brake": {}}}]},
            "events: [(time: 1, action: Brake())]",
        ),
    ],
)
def test_a_change_is_the_same_as_writing_it(changes, written, tmp_path):
    headway.run({"duration": 2, "vehicles": [{"count": 2}]}, changes, out=tmp_path / "changed")
    headway.run(f"(duration: 2, vehicles: [(count: 2)], {written})", out=tmp_path / "written")
    assert (tmp_path / "changed/scene.ron").read_text() == (
        tmp_path / "written/scene.ron"
    ).read_text()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"design.hh": 1}, "did you mean `h`"),
        ({"design.h": -1}, "design.h: -1.0 is out of range"),
        ({"design.h": float("nan")}, "not a finite number"),
        ({"controller": "Robst"}, "did you mean `Robust`"),
        ({"vehicles.9.tau": 1}, "an index below 6"),
        ({"speed": object()}, "cannot be written"),
        ({"version": 2}, "format version 2"),
    ],
)
def test_a_bad_change_says_why(changes, cause):
    with pytest.raises(headway.InputError, match=cause):
        headway.run("mixed_fleet", changes)


def test_nothing_is_replaced_unasked(tmp_path):
    headway.run("mixed_fleet", {"duration": 1}, out=tmp_path)
    with pytest.raises(headway.InputError, match="force=True"):
        headway.run("mixed_fleet", {"duration": 2}, out=tmp_path)
    assert headway.load(tmp_path).summary["duration"] == 1


def test_the_command_lines_warnings_come_as_warnings():
    with pytest.warns(headway.SceneWarning, match="can turn unstable"):
        headway.run("mixed_fleet", {"duration": 1, "control_rate": 50})


def test_a_recording_is_read_in_si_units(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("time (s),speed\n" + "".join(f"{time},{36 + time}\n" for time in range(20)))
    recording = headway.read(path, speed_unit="km/h")
    np.testing.assert_allclose(recording.tracks[0].speed, (36 + np.arange(20)) / 3.6)
    assert pd.DataFrame(recording.table).shape == (20, 5)
    with pytest.raises(headway.InputError, match="furlongs"):
        headway.read(path, speed_unit="furlongs")
    with pytest.raises(headway.InputError, match="add `speed_unit` m/s"):
        headway.read(path)


@pytest.mark.filterwarnings("ignore::headway.SceneWarning")
@pytest.mark.parametrize("module", [headway, headway.runs])
def test_the_docstrings_examples_hold(module):
    failed, tried = doctest.testmod(module)
    assert (failed, tried > 0) == (0, True)
