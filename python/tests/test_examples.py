import re
import subprocess
import sys
from pathlib import Path

import pytest


def numbers_printed_by(name, *arguments):
    path = Path(__file__).parents[1] / "examples" / name
    output = subprocess.run(
        [sys.executable, path, *map(str, arguments)], check=True, capture_output=True, text=True
    )
    return [
        [float(cell) for cell in re.findall(r"-?\d+\.?\d*", line)]
        for line in output.stdout.splitlines()
    ]


def test_the_integrator_carries_the_load_of_the_hill(tmp_path):
    [without], [with_it] = numbers_printed_by("stateful.py", tmp_path)
    # A van's load is the slope, rolling and about 0.11 m/s² of drag. Without an integrator it takes
    # load / (Λ·kp).
    assert without == pytest.approx((9.81 * 0.06 + 0.11) / (0.85 * 0.3), abs=0.1)
    assert abs(with_it) < 0.05
    assert (tmp_path / "summary.json").exists()


def test_the_predictive_controller_is_scored_beside_robust():
    _, robust, predictive = numbers_printed_by("predictive.py", 2)
    assert robust[0] == predictive[0] == 0
    assert robust[2] != predictive[2] < 3


def test_the_analysis_draws_its_figure(tmp_path):
    rows = numbers_printed_by("analysis.py", tmp_path / "a.png", 1)
    assert [row[0] for row in rows[-4:]] == [0.4, 0.7, 1.0, 1.3]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
