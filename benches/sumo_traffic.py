"""Times Eclipse SUMO and Headway on traffic and on a realistic platoon, on one core each, and then Headway's scaling.

    pip install libsumo eclipse-sumo
    cargo build --release --no-default-features
    python benches/sumo_traffic.py PATH_TO_HEADWAY

Headway is timed from its start to its exit. SUMO is timed over its steps alone. Each figure is the best of three.
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import libsumo
import sumo
import sumo_platoon as platoon

DURATION: float = 300.0
LANES: int = 3
DRIVERS: int = 1000
#: Vehicles a kilometre in each lane.
DENSITY: float = 15.0
CARS: int = 100
SPEED: float = 20.0
H: float = 0.7
TRIES: int = 3
#: Of the sweep: its runs, the cars in each, and their seconds.
SWEEP: tuple[int, int, float] = (256, 6, 60.0)


def manoeuvre(duration: float) -> list[tuple[float, float]]:
    """Up by 5 m/s and hard down again, every 50 s."""
    cycle = [(5.0, 1.0), (10.0, 0.0), (25.0, -2.5), (27.0, 0.0)]
    return [(start + at, value) for start in range(0, int(duration), 50) for at, value in cycle]


def start_sumo_traffic(folder: Path) -> None:
    """The same mix as Headway's: cars that want 26 to 35 m/s, and 12 % of trucks in the two outer lanes."""
    (folder / "n.xml").write_text('<nodes><node id="a" x="0" y="0"/><node id="b" x="50000" y="0"/></nodes>')
    (folder / "e.xml").write_text(f'<edges><edge id="road" from="a" to="b" numLanes="{LANES}" speed="40"/></edges>')
    netconvert = Path(sumo.SUMO_HOME) / "bin" / "netconvert"
    command = [str(netconvert), "-n", "n.xml", "-e", "e.xml", "-o", "net.xml"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    draw = random.Random(1)
    rows = []
    for index in range(DRIVERS):
        lane = index % LANES
        heavy = lane < 2 and draw.random() < 0.12
        length, accel, wanted = (16.5, 0.8, draw.uniform(22, 25)) if heavy else (4.5, 1.4, draw.uniform(26, 35))
        rows.append(
            f'<vType id="t{index}" carFollowModel="IDM" length="{length}" minGap="2" accel="{accel}" decel="2"'
            f' tau="{draw.uniform(1.1, 1.7)}" maxSpeed="{wanted}" speedDev="0"/>'
            f'<vehicle id="v{index}" type="t{index}" route="r" depart="0" departLane="{lane}" departSpeed="22"'
            f' insertionChecks="none" departPos="{20 + (DRIVERS - index) // LANES * 1000 / DENSITY}"/>'
        )
    (folder / "r.xml").write_text(f'<routes><route id="r" edges="road"/>{"".join(rows)}</routes>')
    files = ["-n", str(folder / "net.xml"), "-r", str(folder / "r.xml")]
    libsumo.start(["sumo", *files, "--step-length", "0.1", "--no-step-log", "--no-warnings"])
    libsumo.simulationStep()


def sumo_traffic_rate(folder: Path) -> float:
    start_sumo_traffic(folder)
    started = time.perf_counter()
    libsumo.simulationStep(DURATION)
    elapsed = time.perf_counter() - started
    count: int = libsumo.vehicle.getIDCount()
    libsumo.close()
    return count * DURATION / 0.1 / elapsed


def sumo_platoon_rate(folder: Path) -> float:
    names = platoon.start(folder, "Ploeg", [0.3] * CARS, SPEED, 2.0 + H * SPEED, H, 0.01)
    started = time.perf_counter()
    steps = sum(1 for _ in platoon.drive(names[0], manoeuvre(DURATION), H, 0.01, DURATION))
    elapsed = time.perf_counter() - started
    libsumo.close()
    return CARS * steps / elapsed


def traffic_scene(drivers: int, duration: float) -> str:
    """Traffic reaches at most 100 km each way, so more drivers than fit there are closer together."""
    reach = min(0.5 * drivers / LANES / DENSITY * 1000, 100_000)
    density = 0.5 * drivers / LANES / reach * 1000
    return (
        f"(duration: {duration}, dt: 0.1, physics: Road, speed: 25, traffic: (density: {density}, range: {reach}),"
        " vehicles: [()])"
    )


def platoon_scene(cars: int, duration: float, more: str = "") -> str:
    return (
        f"(duration: {duration}, physics: Realistic, controller: Robust, guard: true, start: Safe, speed: {SPEED}, {more}"
        f" radio: (rate: 10, delay: 0.05, loss: 0.2), drive: Steps({manoeuvre(duration)}), vehicles: [(count: {cars})])"
    )


def count_vehicles(headway: str, folder: Path, scene: str) -> float:
    """The mean number on the road, from a run with a sparse log."""
    (folder / "scene.ron").write_text(scene)
    command = [headway, "run", "scene.ron", "--out", "out", "--force", "--sample", "10"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    times: list[str] = []
    for log in (folder / "out").glob("tra*.csv"):
        with log.open() as rows:
            times += [row["time"] for row in csv.DictReader(rows)]
    return len(times) / len(set(times))


def headway_run(headway: str, folder: Path, scene: str, runs: int = 1) -> tuple[float, float]:
    """Seconds, and peak memory in MB. Several `runs` are a sweep."""
    (folder / "scene.ron").write_text(scene)
    (folder / "sweep.ron").write_text(f'(scene: "scene.ron", runs: {runs})')
    arguments = ["run", "scene.ron"] if runs == 1 else ["sweep", "sweep.ron", "--jobs", "1", "--out", "swept", "--force"]
    started = time.perf_counter()
    command = ["/usr/bin/time", "-f", "%M", "-o", "peak", headway, *arguments]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - started, int((folder / "peak").read_text()) / 1024


def compare(
    headway: str,
    folder: Path,
    sumo_rate: Callable[[Path], float],
    cases: dict[str, tuple[str, int, float]],
) -> None:
    """Each case is a scene, its runs and their vehicle-steps. The first is set against the last, which has
    10,000 vehicles. The programs take turns, so that a slow spell of the machine does not fall on one alone.
    """
    rounds = [
        (sumo_rate(folder), [headway_run(headway, folder, scene, runs) for scene, runs, _ in cases.values()])
        for _ in range(TRIES)
    ]
    theirs = max(rate for rate, _ in rounds)
    print(f"{'SUMO':<44}{theirs / 1e6:6.2f} million vehicle-steps/s")
    rates = []
    for index, (name, (_, runs, steps)) in enumerate(cases.items()):
        seconds, memory = min(own[index] for _, own in rounds)
        rates.append(runs * steps / seconds)
        print(f"{name:<44}{rates[-1] / 1e6:6.2f}, {rates[-1] / theirs:4.1f} times SUMO, in {memory:.0f} MB")
    print(f"each of 10,000 costs {rates[0] / rates[-1]:.2f} times as much")


def main(headway: str, folder: Path) -> None:
    def traffic(drivers: int, duration: float) -> tuple[str, int, float]:
        scene = traffic_scene(drivers, duration)
        return scene, 1, count_vehicles(headway, folder, scene) * duration / 0.1

    def guarded(cars: int, duration: float, more: str = "", runs: int = 1) -> tuple[str, int, float]:
        return platoon_scene(cars, duration, more), runs, cars * duration / 0.01

    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:1])
    drivers = {"1,000 IDM drivers at 0.1 s": traffic(DRIVERS, DURATION), "10,000 of them": traffic(10_000, 150.0)}
    compare(headway, folder, sumo_traffic_rate, drivers)
    runs, cars, duration = SWEEP
    platoons = {
        "100 guarded Robust cars at 10 ms": guarded(CARS, DURATION),
        "the same with promises": guarded(CARS, DURATION, "promises: (),"),
        f"a sweep of {runs} runs of {cars} such cars": guarded(cars, duration, runs=runs),
        "10,000 such cars": guarded(10_000, 15.0),
    }
    compare(headway, folder, sumo_platoon_rate, platoons)
    for cars in (100, 1000, 10_000):
        seconds = min(headway_run(headway, folder, platoon_scene(cars, 0.01))[0] for _ in range(TRIES))
        print(f"one tick of {cars} such cars, from start to exit: {1e3 * seconds:.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(os.path.abspath(sys.argv[1]), Path(scratch))
