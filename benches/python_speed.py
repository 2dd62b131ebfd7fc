"""Times the Python module: beside the command line, and with a Python controller beside the same loop through libsumo.

    pip install libsumo eclipse-sumo ./python
    cargo build --release --no-default-features
    python benches/python_speed.py PATH_TO_HEADWAY

Everything runs on one core. Each figure is the best of five, and the contestants take turns.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import headway
import libsumo
import sumo_platoon as platoon

CARS: int = 100
SPEED: float = 20.0
DT: float = 0.01
STEPS: int = 2000
TRIES: int = 5


class Linear:
    def step(self, seen: headway.Seen, dt: float) -> float:
        return float(0.2 * (seen.gap - 2 - 1.2 * seen.speed) + 0.7 * (seen.ahead_speed - seen.speed))


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def through_headway() -> float:
    scene = {"duration": STEPS * DT, "controller": "Acc", "control_rate": 1 / DT, "vehicles": [{"count": CARS}]}
    return seconds(lambda: headway.run(scene, controllers={"followers": Linear}, sample=None))


def through_sumo(folder: Path) -> float:
    """The same law on SUMO's engine model, with each speed and position read once a step. Its start is not timed."""
    names = platoon.start(folder, "Acc", [0.3] * CARS, SPEED, 2 + 1.2 * SPEED, 1.2, DT)
    vehicle = libsumo.vehicle
    started = time.perf_counter()
    for _ in range(STEPS):
        ahead, ahead_speed = vehicle.getLanePosition(names[0]), vehicle.getSpeed(names[0])
        for name in names[1:]:
            position, speed = vehicle.getLanePosition(name), vehicle.getSpeed(name)
            command = 0.2 * (ahead - position - platoon.LENGTH - 2 - 1.2 * speed) + 0.7 * (ahead_speed - speed)
            vehicle.setParameter(name, "carFollowModel.ccfa", f"1:{command}")
            ahead, ahead_speed = position, speed
        libsumo.simulationStep()
    elapsed = time.perf_counter() - started
    libsumo.close()
    return elapsed


def best(contestants: list[Callable[[], float]]) -> list[float]:
    rounds = [[contestant() for contestant in contestants] for _ in range(TRIES)]
    return [min(times) for times in zip(*rounds, strict=True)]


def main(program: str) -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:1])
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        ours, theirs = best([through_headway, partial(through_sumo, folder)])
        print(f"A Python controller: {theirs / ours:.1f} times libsumo, at {CARS * STEPS / ours / 1e6:.2f} million steps/s")
        scene = folder / "scene.ron"
        scene.write_text(f"(drive: Sine(amplitude: 1, frequency: 0.1), duration: 150, vehicles: [(count: {CARS})])")
        command = partial(subprocess.run, check=True, capture_output=True)
        contestants: list[Callable[[], object]] = [
            partial(command, [program, "run", scene]),
            partial(headway.run, scene, sample=None),
            partial(headway.run, scene),
            partial(command, [program, "run", scene, "--out", folder / "run", "--force"]),
        ]
        bare, no_rows, arrays, files = best([partial(seconds, work) for work in contestants])
    print(f"Built-in controllers, no trajectory: {no_rows / bare:.2f} times the command line's time")
    print(f"  with it as arrays: {arrays / bare:.2f} times that, and {arrays / files:.2f} times the command line's with --out")


if __name__ == "__main__":
    main(os.path.abspath(sys.argv[1]))
