"""A platoon under Eclipse SUMO's `CC` car-following model, for the scripts that compare Headway with it."""

import math
import subprocess
from collections.abc import Iterator
from pathlib import Path

import libsumo
import sumo

CONTROLLERS: dict[str, int] = {"Acc": 1, "Path": 2, "Ploeg": 4, "Consensus": 5, "Flatbed": 6}
LENGTH: float = 4.0


def start(folder: Path, controller: str, lags: list[float], speed: float, gap: float, h: float, dt: float) -> list[str]:
    """Lines the cars up, leader first, and returns their names."""
    (folder / "n.xml").write_text('<nodes><node id="a" x="0" y="0"/><node id="b" x="200000" y="0"/></nodes>')
    (folder / "e.xml").write_text('<edges><edge id="road" from="a" to="b" numLanes="1" speed="100"/></edges>')
    netconvert = Path(sumo.SUMO_HOME) / "bin" / "netconvert"
    subprocess.run([netconvert, "-n", "n.xml", "-e", "e.xml", "-o", "net.xml"], cwd=folder, check=True, capture_output=True)
    names = [f"car{i}" for i in range(len(lags))]
    cars = "".join(
        f'<vehicle id="{name}" type="cc" route="r" depart="0" departSpeed="{speed}" insertionChecks="none"'
        f' departPos="{10 + (len(lags) - i) * (gap + LENGTH)}"/>'
        for i, name in enumerate(names)
    )
    (folder / "r.xml").write_text(
        f'<routes><vType id="cc" carFollowModel="CC" lanesCount="1" length="{LENGTH}" minGap="0" accel="50" decel="50"'
        ' emergencyDecel="50" maxSpeed="100" sigma="0" speedDev="0" ploegKp="0.2" ploegKd="0.7"/>'
        f'<route id="r" edges="road"/>{cars}</routes>'
    )
    libsumo.start(["sumo", "-n", str(folder / "net.xml"), "-r", str(folder / "r.xml"), "--step-length", str(dt),
                   "--no-step-log", "--no-warnings", "--collision.action", "none"])
    libsumo.simulationStep()
    for i, (name, lag) in enumerate(zip(names, lags)):
        libsumo.vehicle.setSpeedMode(name, 0)
        settings = {"cctau": lag, "ccds": 100, "ccaht": h, "ccph": h, "ccac": CONTROLLERS[controller] if i else 1}
        if controller == "Consensus":
            settings |= {"ccvp": i, "ccps": len(names)}
        if i:
            settings |= {"ccca": 1, "ccaf": f"1:{names[0]}:{names[i - 1]}"}
        for key, value in settings.items():
            libsumo.vehicle.setParameter(name, f"carFollowModel.{key}", str(value))
    return names


def exchange(names: list[str]) -> None:
    """Tells each follower every other car's state, which SUMO's consensus controller does not fetch by itself."""
    for i, name in enumerate(names):
        (x, y), speed = libsumo.vehicle.getPosition(name), libsumo.vehicle.getSpeed(name)
        state = [i, speed, 0, x, y, libsumo.simulation.getTime(), LENGTH, 0, speed, 0, 0]
        for other in names[1:]:
            if other != name:
                libsumo.vehicle.setParameter(other, "carFollowModel.ccvd", ":".join(map(str, state)))


def drive(leader: str, steps: list[tuple[float, float]], h: float, dt: float, duration: float) -> Iterator[int]:
    """Steps the simulation, yielding each step's number. The leader's input is Headway's: h u' = -u + u_in."""
    command, decay = 0.0, math.exp(-dt / h)
    for step in range(round(duration / dt)):
        wanted = next((value for time, value in reversed(steps) if time <= step * dt + 1e-9), 0.0)
        command = wanted + (command - wanted) * decay
        libsumo.vehicle.setParameter(leader, "carFollowModel.ccfa", f"1:{command}")
        libsumo.simulationStep()
        yield step + 1


def scene(controller: str, vehicles: str, speed: float, steps: list[tuple[float, float]], h: float, duration: float, tau: float = 0.3) -> str:
    """The same platoon as a Headway scene."""
    return (f"(duration: {duration}, speed: {speed}, controller: {controller}, design: (h: {h}, tau: {tau}), acc: (h: {h}),"
            f" drive: Steps({steps}), vehicles: [{vehicles}])")
