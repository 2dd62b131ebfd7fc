import signal
import subprocess
import sys
import threading
import traceback

import numpy as np
import pytest

import headway

STRING = {
    "duration": 20,
    "controller": "Acc",
    "control_rate": 20,
    "drive": "Steps([(2, 1), (6, -3), (9, 0)])",
}
STRING["vehicles"] = [{}, {"preset": "Truck"}, {"dead_time": 0.13}]


class Acc:
    def step(self, seen, dt):
        return (
            seen.ahead_speed - seen.speed + 0.1 * (seen.gap - seen.standstill - 1.2 * seen.speed)
        ) / 1.2


class Counting:
    def __init__(self):
        self.seen = []

    def step(self, seen, dt):
        self.seen.append((seen.time, seen.vehicle, dt))
        return 0.0


@pytest.mark.parametrize(
    "changes", [{}, {"physics": "Realistic", "guard": True, "start": "Safe", "radio.loss": 0.5}]
)
def test_a_copy_of_acc_matches_the_built_in_one(changes):
    theirs, ours = (
        headway.run(STRING, changes, own).trajectory for own in (None, {"followers": Acc})
    )
    for column in "position", "speed", "u_command":
        np.testing.assert_allclose(ours[column], theirs[column], rtol=0, atol=1e-6)


def test_an_object_for_one_vehicle_keeps_its_state_and_a_group_gets_copies():
    one, group = Counting(), Counting()
    headway.run(STRING, {"duration": 0.2}, {0: one, "all": group})
    assert one.seen == [(time, 0, 0.05) for time in (0, 0.05, 0.1, 0.15)]
    assert group.seen == []


def test_a_leader_goes_where_its_controller_takes_it():
    class Cruise:
        def step(self, seen, dt):
            assert seen.leads
            assert seen.ahead is None
            return np.array(0.5 * (25 - seen.speed))

    run = headway.run(STRING, {"duration": 40}, {0: Cruise()})
    assert run.trajectory["speed"][-3] == pytest.approx(25, abs=1e-6)


def test_it_hears_several_vehicles_and_starts_at_its_own_gap():
    class Listener:
        hears = 3

        def steady_gap(self, speed, standstill, radio):
            return standstill + 0.25 * speed

        def step(self, seen, dt):
            self.last = seen
            return 0.0

    listener = Listener()
    headway.run(
        {"duration": 1, "radio": {"delay": 0.1}, "vehicles": [{"count": 5}]},
        controllers={4: listener},
    )
    assert [message.vehicle for message in listener.last.heard] == [3, 2, 1]
    assert [message.distance for message in listener.last.heard] == pytest.approx(
        [7, 7 + 20.5, 7 + 41]
    )
    assert (listener.last.radio.place, listener.last.radio.leader_gap) == (
        4,
        pytest.approx(7 + 3 * 16),
    )


class Failing:
    def __init__(self, outcome):
        self.outcome = outcome

    def step(self, seen, dt):
        return self.outcome() if seen.time >= 0.5 else 0.0


def test_an_exception_comes_back_with_its_traceback():
    with pytest.raises(ZeroDivisionError) as caught:
        headway.run(STRING, controllers={1: Failing(lambda: 1 / 0), 2: Failing(pytest.fail)})
    assert [frame.name for frame in traceback.extract_tb(caught.tb)][-2:] == ["step", "<lambda>"]


@pytest.mark.parametrize("value", [float("nan"), float("inf"), None, "1", np.zeros(2), True])
def test_what_is_no_command_names_the_vehicle_and_the_time(value):
    with pytest.raises((headway.InputError, TypeError), match=r"vehicle 2 .*at 0\.5 s"):
        headway.run(STRING, controllers={2: Failing(lambda: value)})


@pytest.mark.parametrize(
    "controllers", [{3: Acc()}, {-1: Acc()}, {"leader": Acc()}, {1: object()}, [Acc()]]
)
def test_a_wrong_assignment_is_refused(controllers):
    with pytest.raises((headway.InputError, TypeError), match="controller"):
        headway.run(STRING, controllers=controllers)


def test_its_folder_is_plotted_under_its_name_and_not_simulated_without_it(command, tmp_path):
    headway.run(STRING, controllers={1: type("Mine", (Acc,), {})}, out=tmp_path / "mine")
    headway.run(STRING, out=tmp_path / "theirs")
    command("plot", "mine", "theirs", "--out", "both.svg")
    assert ": Mine" in (tmp_path / "both.svg").read_text()
    assert "outside Headway drove vehicle 1" in command("run", "mine", code=2)
    assert (
        headway.run(tmp_path / "mine", controllers={1: Acc()}).summary
        == headway.load(tmp_path / "mine").summary
    )


ENDLESS = "{'duration': 1e7, 'vehicles': [{'count': 50}]}"


@pytest.mark.parametrize(
    "call",
    [
        f"headway.run({ENDLESS}, sample=None)",
        f"headway.run({ENDLESS}, controllers={{1: Still}}, sample=None)",
        f"headway.sweep({ENDLESS}, runs=8)",
        f"headway.sweep({ENDLESS}, controllers={{1: Still}}, runs=8)",
    ],
)
def test_ctrl_c_stops_it(call):
    script = f"""
import os, signal, threading, headway
class Still:
    def step(self, seen, dt): return 0.0
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
{call}"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=120, check=False
    )
    assert done.returncode == -signal.SIGINT
    assert "KeyboardInterrupt" in done.stderr


def test_built_in_controllers_leave_the_interpreter_to_other_threads():
    simulation = headway.Simulation({"duration": 300, "vehicles": [{"count": 6}]}, sample=None)
    thread = threading.Thread(target=simulation.run_until)
    thread.start()
    # This thread can find the simulation busy only if it runs while the other is inside it.
    with pytest.raises(RuntimeError, match="borrowed"):
        list(iter(lambda: simulation.finished, True))
    thread.join()
