import math

import numpy as np
import pytest

import headway

SCENE = {"duration": 20, "physics": "Road", "controller": "Robust", "vehicles": [{"count": 3}]}


@pytest.mark.parametrize(
    ("physics", "action", "fields"),
    [
        ("Road", "Brake", {"vehicle": 1, "decel": 2, "duration": 1}),
        ("Road", "ChangeLane", {"to": 1}),
        ("Road", "Cruise", {"vehicle": 0, "speed": 25}),
        ("Ideal", "RadioOutage", {"duration": 3}),
        ("Ideal", "Engine", {"vehicle": 1, "tau": 0.8}),
    ],
)
def test_a_command_is_the_same_as_an_event_and_is_stored_as_one(
    physics, action, fields, command, tmp_path
):
    changes = {
        "physics": physics,
        "controller": "Ploeg",
        "drive": "Sine(amplitude: 1, frequency: 0.1)",
    }
    scripted = headway.run(SCENE, {**changes, "events": [{"time": 4, "action": {action: fields}}]})
    with headway.Simulation(SCENE, changes, out=tmp_path / "live") as simulation:
        simulation.run_until(4)
        simulation.command(action, **fields)
        while not simulation.finished:
            simulation.step(7)
    live = simulation.close()
    np.testing.assert_allclose(
        live.trajectory["position"], scripted.trajectory["position"], rtol=0, atol=1e-4
    )
    assert list(live.events["event"]) == list(scripted.events["event"])
    assert command("run", "live", "--json")["matches_stored"]


@pytest.mark.parametrize("physics", ["Ideal", "Road"])
@pytest.mark.parametrize("controller", ["SetTheoretic", "Ploeg", "Robust", "Acc", "Path"])
def test_a_commanded_vehicle_follows_the_closed_form_and_its_controller_takes_it_back(
    physics, controller
):
    simulation = headway.Simulation(
        SCENE, {"physics": physics, "controller": controller, "duration": 90}, sample=None
    )
    gap = simulation.vehicle(1)["gap"]
    simulation.run_until(1)
    simulation.set_accel(1, -1)
    simulation.run_until(3)
    assert simulation.vehicle(1)["speed"] == pytest.approx(
        20 - 2 + 0.3 * (1 - math.exp(-2 / 0.3)), abs=1e-6
    )
    simulation.release(1)
    simulation.run_until()
    assert simulation.vehicles()["gap"][1:] == pytest.approx([gap, gap], abs=0.15)
    assert simulation.summary()["collisions"] == 0


def test_a_run_that_is_closed_early_is_whole_up_to_there(command, tmp_path):
    with headway.Simulation(SCENE, out=tmp_path / "short") as simulation:
        simulation.set_accel(0, 1)
        simulation.step(123)
        simulation.release(0)
    assert headway.load(tmp_path / "short").trajectory["time"][-1] == 1.23
    assert "warning" not in command("plot", "short", "--out", "a.svg")
    assert "Commanded" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda simulation: simulation.command("Brak"), "did you mean `Brake`"),
        (lambda simulation: simulation.command("Brake", vehicle=7), "vehicle: 7.0 is out of range"),
        (lambda simulation: simulation.set_accel(1, math.nan), "not a finite number"),
        (lambda simulation: simulation.set_accel(3, 0), "no vehicle 3"),
        (lambda simulation: simulation.release(1), "not under set_accel"),
        (lambda simulation: simulation.vehicle(3), "not on the road"),
        (lambda simulation: simulation.run_until(math.nan), "cannot run until"),
    ],
)
def test_a_bad_command_is_refused_and_changes_nothing(call, cause):
    simulation = headway.Simulation(SCENE, {"duration": 1})
    with pytest.raises(headway.InputError, match=cause):
        call(simulation)
    simulation.run_until()
    assert simulation.summary() == headway.run(SCENE, {"duration": 1}).summary


def test_a_commanded_run_is_not_certified_after_the_release():
    scene = {"duration": 4, "vehicles": [{"count": 3}]}
    assert headway.run(scene).summary["certified"]
    simulation = headway.Simulation(scene)
    simulation.set_accel(1, 1)
    simulation.run_until(1)
    simulation.release(1)
    simulation.run_until()
    with pytest.raises(headway.InputError, match="finished"):
        simulation.command("Brake")
    assert not simulation.close().summary["certified"]


class Asks:
    def __init__(self, law):
        self.law = law

    def step(self, seen, dt):
        return self.law(seen.time)


def test_a_run_that_raised_does_not_go_on_or_pass_for_whole(tmp_path):
    simulation = headway.Simulation(
        SCENE, None, {1: Asks(lambda time: 0 / (time < 1))}, out=tmp_path / "run"
    )
    with pytest.raises(ZeroDivisionError):
        simulation.run_until()
    with pytest.raises(headway.InputError, match="broke off"):
        simulation.step()
    simulation.close()
    assert not (tmp_path / "run" / "summary.json").exists()


def test_followers_catch_up_with_a_leader_that_goes_faster_than_the_scene_wants():
    scene = {"physics": "Road", "duration": 90, "vehicles": [{}, {"gap_error": 30}]}
    run = headway.run(scene, None, {0: Asks(lambda time: float(time < 10))})
    assert run.trajectory["gap"][-1] == pytest.approx(
        2 + 0.7 * run.trajectory["speed"][-1], abs=0.2
    )
