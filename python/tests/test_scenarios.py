from pathlib import Path

import pytest

import headway

EXAMPLES = Path(__file__).parents[2] / "examples" / "scenarios"


class Watchful:
    """Brakes for a vehicle that is still beside its lane, and moving in."""

    def __init__(self):
        self.first = None

    def step(self, seen, dt):
        for other in seen.nearby:
            if other.side_speed > 0.1 and self.first is None:
                self.first = other
        return -4.0 if self.first and seen.speed > self.first.speed else 0.0


def test_a_python_controller_is_the_entity_under_test_and_sees_who_moves_in():
    controller = Watchful()
    changes = {"guard": False, "scenario.set.Gap": 12}
    run = headway.run(EXAMPLES / "cut_in.xosc", changes, {"Ego": controller})
    assert run.summary["collisions"] == 0
    assert controller.first.side_gap > 1.5
    assert controller.first.gap == pytest.approx(11, abs=1)


def test_a_file_of_variations_is_a_sweep():
    changes = {"duration": 0.1, "controller": "Acc"}
    rows = headway.sweep(EXAMPLES / "cut_in_variations.xosc", changes).results
    assert list(rows["Gap"]) == [15, 30, 45] * 4
