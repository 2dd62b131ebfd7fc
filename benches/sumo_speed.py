"""Times Eclipse SUMO's Ploeg platoon and Headway in turn, on one core each, and then Headway's scaling.

    pip install libsumo eclipse-sumo
    cargo build --release --no-default-features
    python benches/sumo_speed.py PATH_TO_HEADWAY

Headway is timed from its start to its exit. SUMO is timed over its steps alone. Each figure is the best of three.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import libsumo
import sumo_platoon as platoon

CARS: int = 100
DT: float = 0.01
DURATION: float = 300.0
SPEED: float = 20.0
H: float = 0.7
RUNS: int = 128
UNLIKE: str = "random: (tau: (0.1, 0.9), efficiency: (0.6, 1.1))"


def manoeuvre(duration: float) -> list[tuple[float, float]]:
    """Up by 5 m/s and hard down again, every 50 s, so that the platoon is never at rest for long."""
    cycle = [(5.0, 1.0), (10.0, 0.0), (25.0, -2.5), (27.0, 0.0)]
    return [(start + time, value) for start in range(0, int(duration), 50) for time, value in cycle]


def sumo_rate(folder: Path, lags: list[float]) -> float:
    names = platoon.start(folder, "Ploeg", lags, SPEED, 2.0 + H * SPEED, H, DT)
    started = time.perf_counter()
    steps = sum(1 for _ in platoon.drive(names[0], manoeuvre(DURATION), H, DT, DURATION))
    elapsed = time.perf_counter() - started
    libsumo.close()
    return CARS * steps / elapsed


def measure(folder: Path, arguments: list[str], cores: int = 1) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    best = (float("inf"), 0.0)
    for _ in range(3):
        shutil.rmtree(folder / "out", ignore_errors=True)
        os.sched_setaffinity(0, ALL_CORES[:cores])
        started = time.perf_counter()
        subprocess.run(["/usr/bin/time", "-f", "%M", "-o", "peak", HEADWAY, *arguments], cwd=folder, check=True, capture_output=True)
        best = min(best, (time.perf_counter() - started, int((folder / "peak").read_text()) / 1024))
    return best


def run(folder: Path, controller: str, vehicles: str, duration: float, *more: str) -> tuple[float, float]:
    (folder / "scene.ron").write_text(platoon.scene(controller, vehicles, SPEED, manoeuvre(duration), H, duration))
    return measure(folder, ["run", "scene.ron", *more])


def main(folder: Path) -> None:
    draw = random.Random(1)
    lags = [round(draw.uniform(0.2, 0.4), 3) for _ in range(CARS)]
    os.sched_setaffinity(0, ALL_CORES[:1])
    sumo = max(sumo_rate(folder, lags) for _ in range(3))
    steps = CARS * DURATION / DT

    def row(name: str, rate: float) -> None:
        print(f"{name:<28}{rate / 1e6:7.2f} million vehicle-steps/s {rate / sumo:6.1f} times SUMO")

    row("SUMO, Ploeg", sumo)
    row("run, Ploeg", steps / run(folder, "Ploeg", ",".join(f"(tau: {lag}, length: 4)" for lag in lags), DURATION)[0])
    hundred = run(folder, "SetTheoretic", f"(count: {CARS}, {UNLIKE})", DURATION)[0]
    row("run, SetTheoretic", steps / hundred)
    (folder / "sweep.ron").write_text(f'(scene: "scene.ron", runs: {RUNS})')
    one, two = (measure(folder, ["sweep", "sweep.ron", "--out", "out", "--jobs", str(jobs)], jobs)[0] for jobs in (1, 2))
    row("sweep, one core", RUNS * steps / one)
    print(f"sweep, two cores over one   {one / two:7.2f}")
    seconds, memory = run(folder, "SetTheoretic", f"(count: 10000, {UNLIKE})", DURATION / 3)
    print(f"cost a step, 10,000 over 100{3 * seconds / 100 / hundred:7.2f}, in {memory:.0f} MB")
    for hours in (1, 10):
        print(f"{hours:>2} h with a run folder      {run(folder, 'SetTheoretic', f'(count: 6, {UNLIKE})', 3600.0 * hours, '--out', 'out')[1]:7.1f} MB")
    print(f"six cars for 60 s           {1e3 * run(folder, 'SetTheoretic', f'(count: 6, {UNLIKE})', 60.0, '--out', 'out')[0]:7.1f} ms, with a run folder")
    costs = []
    for reach in (2000, 20000):
        (folder / "scene.ron").write_text(f"(duration: 20, physics: Road, traffic: (density: 15, range: {reach}), vehicles: [()])")
        costs.append(measure(folder, ["run", "scene.ron"])[0] / reach)
    print(f"traffic, 1,800 cars over 180{costs[1] / costs[0]:7.2f} times the cost a car")


if __name__ == "__main__":
    HEADWAY: str = os.path.abspath(sys.argv[1])
    ALL_CORES: list[int] = sorted(os.sched_getaffinity(0))
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
