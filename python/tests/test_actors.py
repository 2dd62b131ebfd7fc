import numpy as np
import pytest

import headway

FLOW = {
    "physics": "Road",
    "dt": 0.1,
    "duration": 80,
    "road": {"lanes": 2, "length": 1500},
    "flows": [{"name": "in", "rate": 300, "regular": True, "lane": 0}],
}


@pytest.mark.parametrize("automated", [0, 1])
def test_a_flows_vehicle_is_commanded_by_its_name(automated, command, tmp_path):
    changes = {"flows.0.automated": automated}
    with headway.Simulation(FLOW, changes, out=tmp_path / "live") as simulation:
        simulation.run_until(15)
        simulation.command("ChangeLane", vehicle="in.1", to=1)
        simulation.run_until(25)
        assert simulation.vehicle("in.1")["lane"] == 1
        simulation.command("ReachSpeed", vehicle="in.1", speed=7, over=5)
        simulation.run_until(40)
        assert simulation.vehicle("in.1")["speed"] == pytest.approx(7)
        simulation.command("End")
        simulation.run_until()
    run = simulation.close()
    assert run.trajectory["time"][-1] == pytest.approx(40.1)
    assert run.trips["lane_changes"][run.trips["name"] == "in.1"] == [1]
    stored = headway.load(tmp_path / "live").trips
    for column, values in run.trips.items():
        np.testing.assert_array_equal(stored[column], values)
    assert command("run", "live", "--json")["matches_stored"]


@pytest.mark.parametrize("automated", [0, 1])
def test_a_flows_vehicle_takes_an_acceleration_until_it_is_released(automated):
    simulation = headway.Simulation(FLOW, {"flows.0.automated": automated})
    simulation.run_until(15)
    simulation.set_accel("in.1", -1)
    simulation.run_until(22)
    slowed = simulation.vehicle("in.1")
    assert slowed["accel"] == pytest.approx(-1, abs=0.3)
    simulation.release(slowed["id"])
    simulation.run_until(35)
    assert simulation.vehicle("in.1")["speed"] > slowed["speed"] + 2
    with pytest.raises(headway.InputError, match="not on the road"):
        simulation.set_accel("in.99", 0)


def test_a_listed_vehicle_gets_a_controller_and_an_event_by_its_name():
    class Steady:
        def step(self, seen, dt):
            return -0.5

    scene = {
        "physics": "Road",
        "duration": 10,
        "vehicles": [{"name": "lead"}, {"name": "ego", "colour": "#102030"}],
        "events": [{"time": 1, "action": {"Mark": {"vehicle": "ego", "name": "here"}}}],
    }
    run = headway.run(scene, controllers={"ego": Steady()})
    assert list(run.vehicles["name"]) == ["lead", "ego"]
    assert run.trajectory["accel"][-1] == pytest.approx(-0.5, abs=1e-3)
    assert list(run.events["vehicle"][run.events["detail"] == "here"]) == [1]
