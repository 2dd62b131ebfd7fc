"""A sweep of three controllers over the time gap, analysed with pandas and drawn with matplotlib.

python python/examples/analysis.py FIGURE.png [FLEETS]
"""

import sys

import pandas as pd
from matplotlib.figure import Figure

import headway

SCENE = {
    "duration": 25,
    "physics": "Realistic",
    "speed": 25,
    "drive": "Steps([(3, -4), (8, 0)])",
    "vehicles": [
        {"controller": "Prescribed"},
        {"count": 4, "random": {"tau": (0.1, 0.9), "efficiency": (0.6, 1.1)}},
    ],
}


def main(out: str, fleets: int) -> None:
    vary = {"controller": ["Ploeg", "Observer", "Robust"], "design.h": [0.4, 0.7, 1.0, 1.3]}
    runs = pd.DataFrame(headway.sweep(SCENE, vary=vary, runs=fleets).results)
    runs["collided"] = 100.0 * (runs["collisions"] > 0)
    table = (
        runs.groupby(["design.h", "controller"])
        .agg({"collided": "mean", "max_spacing_error": "median"})
        .unstack()
    )
    print(table.round(2))
    figure = Figure(figsize=(8, 3), layout="constrained")
    labels = {
        "collided": "Fleets that collide (%)",
        "max_spacing_error": "Largest spacing error (m), median",
    }
    for place, (measure, label) in enumerate(labels.items(), start=1):
        table[measure].plot(
            ax=figure.add_subplot(1, 2, place), marker="o", xlabel="Time gap (s)", ylabel=label
        )
    figure.savefig(out, dpi=150)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100)
