"""A controller with state: cooperative cruise control whose integrator learns the load of a hill.

    python python/examples/stateful.py [FOLDER]

With a folder, `headway FOLDER` opens the run, and
`headway record FOLDER --compare robust --out a.mp4` films it.
"""

import sys

import headway

HILL = {
    "name": "hill",
    "duration": 90,
    "physics": "Realistic",
    "road": {"grade": [(200, 0), (400, 0.05)]},
    "controller": "Robust",
    "vehicles": [{}, {"preset": "Van", "count": 3}],
}


class Integrating:
    """Feedback on the spacing error, its rate and its integral, with the input ahead fed forward."""

    def __init__(self, integral_gain: float = 0.04) -> None:
        self.integral_gain = integral_gain
        self.integral = 0.0

    def steady_gap(self, speed: float, standstill: float, radio: bool) -> float:
        return standstill + 1.0 * speed

    def step(self, seen: headway.Seen, dt: float) -> float:
        error = seen.gap - self.steady_gap(seen.speed, seen.standstill, seen.radio is not None)
        # An integrator must not wind up against a limit.
        if not (seen.at_upper_limit if error > 0 else seen.at_lower_limit):
            self.integral += error * dt
        ahead_accel = seen.heard[0].accel if seen.heard else 0.0
        feedback = (
            0.3 * error + 0.7 * (seen.ahead_speed - seen.speed) + self.integral_gain * self.integral
        )
        return feedback + 0.5 * ahead_accel


def main(out: str | None) -> None:
    for name, gain, folder in [("without the integrator", 0.0, None), ("with it", 0.04, out)]:
        run = headway.run(HILL, controllers={"followers": Integrating(gain)}, out=folder)
        on_the_hill = (run.trajectory["time"] > 70) & (run.trajectory["vehicle"] > 0)
        print(
            f"{name}: mean spacing error {run.trajectory['spacing_error'][on_the_hill].mean():.2f} m"
        )


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else None)
