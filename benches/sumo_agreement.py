"""Checks Headway's ACC, PATH, Ploeg, consensus and flatbed controllers against Eclipse SUMO's.

    pip install libsumo eclipse-sumo
    python benches/sumo_agreement.py PATH_TO_HEADWAY

SUMO integrates to first order, so if the two have the same laws, their difference shrinks in step with SUMO's step.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import libsumo
import sumo_platoon as platoon

LAGS: list[float] = [0.3, 0.5, 0.2, 0.4, 0.6, 0.3]
STEPS: list[tuple[float, float]] = [(5.0, 1.0), (10.0, 0.0), (20.0, -2.0), (26.0, 0.0)]
SPEED: float = 25.0
DURATION: float = 50.0
GAPS: dict[str, float] = {"Path": 5.0, "Flatbed": 5.0, "Consensus": 15.0 + 0.8 * SPEED}


def difference(headway: str, controller: str, h: float, dt: float, folder: Path) -> tuple[float, float]:
    """The largest difference in speed and in gap."""
    vehicles = ",".join(f"(tau: {lag}, length: {platoon.LENGTH})" for lag in LAGS)
    (folder / "s.ron").write_text(platoon.scene(controller, vehicles, SPEED, STEPS, h, DURATION))
    subprocess.run([headway, "run", folder / "s.ron", "--out", folder / "run", "--force"], check=True, capture_output=True)
    with open(folder / "run" / "trajectory.csv") as rows:
        ours = {(round(float(row["time"]) / dt), int(row["vehicle"])): row for row in csv.DictReader(rows)}
    names = platoon.start(folder, controller, LAGS, SPEED, GAPS.get(controller, 2.0 + h * SPEED), h, dt)
    speed = gap = 0.0
    for step in platoon.drive(names[0], STEPS, h, dt, DURATION):
        if controller == "Consensus":
            platoon.exchange(names)
        for i in range(1, len(names)) if (step, 0) in ours else ():
            ahead, own = (libsumo.vehicle.getLanePosition(name) for name in names[i - 1 : i + 1])
            speed = max(speed, abs(libsumo.vehicle.getSpeed(names[i]) - float(ours[step, i]["speed"])))
            gap = max(gap, abs(ahead - own - platoon.LENGTH - float(ours[step, i]["gap"])))
    libsumo.close()
    return speed, gap


def main() -> int:
    agree = True
    print("controller  SUMO's step  speed (m/s)  gap (m)")
    with tempfile.TemporaryDirectory() as folder:
        for controller, h in [("Acc", 1.2), ("Path", 0.7), ("Ploeg", 0.7), ("Consensus", 0.7), ("Flatbed", 0.7)]:
            coarse, fine = (difference(sys.argv[1], controller, h, dt, Path(folder)) for dt in (0.01, 0.001))
            for step, (speed, gap) in [("10 ms", coarse), ("1 ms", fine)]:
                print(f"{controller:<12}{step:<13}{speed:<13.4f}{gap:.4f}")
            agree &= all(small < 0.15 * large for small, large in zip(fine, coarse))
    print("They agree to within SUMO's step error." if agree else "They differ by more than SUMO's step error.")
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
