"""Runs a lane drop, an on-ramp and a weave under Eclipse SUMO and under Headway, with the same IDM drivers.

    pip install eclipse-sumo
    python benches/sumo_bottlenecks.py PATH_TO_HEADWAY

Demand rises in steps to more than each bottleneck can carry. Both programs are measured in the same way, from a log of
every vehicle once a second. docs/traffic.md defines the measures.
"""

import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import sumo

SEEDS: int = 5
#: Each step of demand lasts this long, s, and is this share of the whole.
STEP: int = 300
SHARES: tuple[float, ...] = (0.55, 0.65, 0.75, 0.85, 0.95, 1.0, 1.0, 1.0)
DURATION: int = STEP * len(SHARES)
#: Where the bottleneck starts and ends, and the road, m.
START, END, LENGTH = 3000, 3300, 4300
#: The drivers' desired speeds, m/s, each with the same share of the demand, and their other values.
SPEEDS: tuple[float, ...] = (28.0, 31.0, 34.0)
TIME_GAP, ACCEL, DECEL = 1.2, 1.0, 2.0
#: Traffic slower than this is congested, m/s.
CONGESTED: float = 60 / 3.6

#: A time, a vehicle, its place along the road and its speed.
Row = tuple[int, str, float, float]


@dataclass(frozen=True)
class Layout:
    name: str
    #: The fields of Headway's `road`.
    road: str
    #: SUMO's lanes before, in and after the bottleneck.
    lanes: tuple[int, int, int]
    #: Vehicles an hour at full demand, by whether they come by the ramp and whether they leave by the exit.
    demand: dict[tuple[bool, bool], float]


LAYOUTS: tuple[Layout, ...] = (
    Layout("lane drop", f"lanes: 3, lane_drops: [{END}]", (3, 3, 2), {(False, False): 4800}),
    Layout(
        "on-ramp",
        f"lanes: 2, on_ramps: [(at: {START}, length: 300)]",
        (2, 3, 2),
        {(False, False): 3700, (True, False): 900},
    ),
    Layout(
        "weave",
        f"lanes: 2, on_ramps: [(at: {START}, length: 150)], exits: [(at: {START + 150}, length: 150)]",
        (2, 3, 2),
        {(False, False): 2900, (True, False): 1000, (False, True): 1000},
    ),
)


def flows(layout: Layout) -> Iterator[tuple[int, float, float, bool, bool]]:
    """Each flow's start, rate, desired speed, and whether it uses the ramp and the exit."""
    for index, share in enumerate(SHARES):
        for (enters, exits), rate in layout.demand.items():
            for speed in SPEEDS:
                yield index * STEP, share * rate / len(SPEEDS), speed, enters, exits


def headway_rows(headway: str, folder: Path, layout: Layout, seed: int) -> Iterator[Row]:
    written = [
        f"(from: {start}, until: {start + STEP}, rate: {rate}, preset: Car, {'on_ramp: 0,' * enters} {'exit: 0,' * exits}"
        f" idm: (desired_speed: {speed}, time_gap: {TIME_GAP}, accel: {ACCEL}, decel: {DECEL}))"
        for start, rate, speed, enters, exits in flows(layout)
    ]
    (folder / "scene.ron").write_text(
        f"(seed: {seed}, duration: {DURATION}, dt: 0.1, physics: Road, road: (length: {LENGTH}, {layout.road}),"
        f" flows: [{', '.join(written)}])"
    )
    command = [headway, "run", "scene.ron", "--out", "out", "--force", "--sample", "1", "--json"]
    summary = json.loads(subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout)
    if summary["impact_speed"] is not None:
        print(f"{layout.name}, seed {seed}: Headway had a collision")
    with (folder / "out/traffic.csv").open() as log:
        for row in csv.DictReader(log):
            yield round(float(row["time"])), row["id"], float(row["position"]), float(row["speed"])


def write_network(folder: Path, layout: Layout) -> None:
    before, within, after = layout.lanes
    has_ramp, has_exit = (any(route[side] for route in layout.demand) for side in (0, 1))
    places = {"a": (0, 0), "b": (START, 0), "c": (END, 0), "d": (LENGTH, 0), "r": (START - 150, -20), "e": (END + 150, -20)}
    edges = [("before", "a", "b", before), ("within", "b", "c", within), ("after", "c", "d", after)]
    edges += [("ramp", "r", "b", 1)] * has_ramp + [("exit", "c", "e", 1)] * has_exit
    links = [("before", "within", lane, lane + has_ramp) for lane in range(before)]
    links += [("within", "after", lane + has_ramp, lane) for lane in range(after)]
    links += [("ramp", "within", 0, 0)] * has_ramp + [("within", "exit", 0, 0)] * has_exit
    files = {
        "nodes": [f'<node id="{name}" x="{x}" y="{y}"/>' for name, (x, y) in places.items()],
        "edges": [f'<edge id="{name}" from="{a}" to="{b}" numLanes="{n}" speed="60"/>' for name, a, b, n in edges],
        "connections": [f'<connection from="{a}" to="{b}" fromLane="{i}" toLane="{j}"/>' for a, b, i, j in links],
    }
    for name, elements in files.items():
        (folder / f"{name}.xml").write_text(f"<{name}>{''.join(elements)}</{name}>")
    command = ["-n", "nodes.xml", "-e", "edges.xml", "-x", "connections.xml", "-o", "net.xml"]
    command += ["--offset.disable-normalization", "--junctions.limit-turn-speed", "-1"]
    subprocess.run([Path(sumo.SUMO_HOME) / "bin/netconvert", *command], cwd=folder, check=True, capture_output=True)


def sumo_rows(folder: Path, layout: Layout, seed: int) -> Iterator[Row]:
    write_network(folder, layout)
    elements = [
        f'<vType id="{speed}" carFollowModel="IDM" length="4.5" minGap="2" tau="{TIME_GAP}" accel="{ACCEL}"'
        f' decel="{DECEL}" maxSpeed="{speed}" speedDev="0"/>'
        for speed in SPEEDS
    ]
    for index, (start, rate, speed, enters, exits) in enumerate(flows(layout)):
        elements.append(
            f'<flow id="{index}" type="{speed}" begin="{start}" end="{start + STEP}" period="exp({rate / 3600})"'
            f' from="{"ramp" if enters else "before"}" to="{"exit" if exits else "after"}" departLane="free"'
            f' departSpeed="{20 if enters else "avg"}"/>'
        )
    (folder / "routes.xml").write_text(f"<routes>{''.join(elements)}</routes>")
    command = ["-n", "net.xml", "-r", "routes.xml", "--step-length", "0.1", "--end", str(DURATION), "--seed", str(seed)]
    command += ["--time-to-teleport", "-1", "--fcd-output", "log.xml", "--device.fcd.period", "1"]
    command += ["--fcd-output.attributes", "x,speed"]
    subprocess.run([Path(sumo.SUMO_HOME) / "bin/sumo", *command], cwd=folder, check=True, capture_output=True)
    for _, element in ElementTree.iterparse(folder / "log.xml"):
        if element.tag == "timestep":
            for car in element:
                yield round(float(element.attrib["time"])), car.attrib["id"], float(car.attrib["x"]), float(car.attrib["speed"])
            element.clear()


def wave_speed(speeds: dict[int, list[list[float]]], since: int) -> float:
    """From the delay at which the speeds at two places in the queue, 500 m apart, are most alike. km/h."""
    series = []
    for cell in ((START - 400) // 100, (START - 900) // 100):
        means = [statistics.fmean(second) if second else math.nan for second in speeds[cell][since:]]
        known = [mean for mean in means if not math.isnan(mean)]
        series.append([statistics.fmean(known) if math.isnan(mean) else mean for mean in means])
    near, far = series
    likeness = {delay: statistics.correlation(near[:-delay], far[delay:]) for delay in range(40, 300)}
    best = max(likeness, key=lambda delay: likeness[delay])
    return -3.6 * 500 / best if likeness[best] > 0.3 else math.nan


def measure(rows: Iterable[Row]) -> tuple[float, float, float, float, float]:
    """Capacity and queue discharge in vehicles an hour, the drop between them in %, wave speed, and longest wait."""
    passed = [0] * (DURATION + 1)
    speeds: dict[int, list[list[float]]] = defaultdict(lambda: [[] for _ in range(DURATION + 1)])
    last: dict[str, float] = {}
    stands: dict[str, int] = defaultdict(int)
    longest = 0
    for time, vehicle, place, speed in rows:
        passed[time] += last.get(vehicle, place) < END + 50 <= place
        last[vehicle] = place
        stands[vehicle] = stands[vehicle] + 1 if speed < 0.1 else 0
        longest = max(longest, stands[vehicle])
        speeds[int(place // 100)][time].append(speed)

    def is_congested(minute: int) -> bool:
        found = [speed for second in speeds[(START - 300) // 100][60 * minute : 60 * minute + 60] for speed in second]
        return bool(found) and statistics.fmean(found) < CONGESTED

    minutes = range(DURATION // 60)
    breakdown = next((60 * at for at in minutes[:-3] if all(map(is_congested, minutes[at : at + 3]))), DURATION)
    capacity = max(12.0 * sum(passed[start : start + 300]) for start in range(0, max(breakdown - 300, 0) + 1, 60))
    if breakdown > DURATION - 600:
        return capacity, math.nan, math.nan, math.nan, longest
    discharge = 3600 * statistics.fmean(passed[breakdown + 120 :])
    return capacity, discharge, 100 * (1 - discharge / capacity), wave_speed(speeds, breakdown + 240), longest


def table_row(name: str, runs: list[tuple[float, ...]]) -> str:
    cells = []
    for values in list(zip(*runs, strict=True))[:-1]:
        known = [value for value in values if not math.isnan(value)]
        count = "" if len(known) == len(values) else f" ({len(known)} runs)"
        cells.append(f"{statistics.fmean(known):,.0f} ± {statistics.pstdev(known):.0f}{count}" if known else "none")
    return f"| {name} | {' | '.join(cells)} | {max(run[-1] for run in runs):.0f} |"


def main(headway: str) -> None:
    print("| | capacity, /h | discharge, /h | drop, % | wave, km/h | longest wait, s |\n|---|---|---|---|---|---|")
    for layout in LAYOUTS:
        with tempfile.TemporaryDirectory() as name:
            ours: list[tuple[float, ...]] = [measure(headway_rows(headway, Path(name), layout, seed)) for seed in range(SEEDS)]
            print(table_row(f"{layout.name}, Headway", ours), flush=True)
            theirs: list[tuple[float, ...]] = [measure(sumo_rows(Path(name), layout, seed)) for seed in range(SEEDS)]
            print(table_row(f"{layout.name}, SUMO", theirs), flush=True)


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()))
