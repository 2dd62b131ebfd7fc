"""A model-predictive controller on the OSQP solver, scored against `Robust` on the same random
fleets.

    python python/examples/predictive.py [FLEETS]

Both keep the same time gap, at the same control rate, behind the same leader, and know only the
nominal vehicle.
"""

import sys

import numpy as np
import osqp
from numpy.typing import NDArray
from scipy import linalg, sparse

import headway

TIME_GAP, LAG, DEAD_TIME, RATE = 0.7, 0.3, 0.2, 10
HORIZON = 30
#: On the squares of the spacing error, the difference of speeds, the acceleration and the command's
#: change.
WEIGHTS = (1.0, 0.5, 0.05, 10.0)
#: The spacing error may go below this only at a high price, m.
LEAST_ERROR = -1.0
SCENE = {
    "duration": 40,
    "physics": "Realistic",
    "control_rate": RATE,
    "controller": "Robust",
    "design": {"h": TIME_GAP, "tau": LAG, "dead_time": DEAD_TIME},
    "drive": "Steps([(5, 1), (10, 0), (22, -3), (26, 0)])",
    "vehicles": [
        {"controller": "Prescribed"},
        {"count": 3, "random": {"tau": (0.1, 0.8), "efficiency": (0.6, 1.1)}},
    ],
}


def model() -> NDArray[np.float64]:
    """One sample of (spacing error, speed ahead less own, acceleration, acceleration ahead,
    command).
    """
    rates = np.zeros((5, 5))
    rates[0, 1:3] = 1, -TIME_GAP
    rates[1, 2:4] = -1, 1
    rates[2, [2, 4]] = -1 / LAG, 1 / LAG
    # The vehicle ahead is taken to ease off within a few seconds.
    rates[3, 3] = -0.5
    return np.asarray(linalg.expm(rates / RATE), dtype=np.float64)


class Predictive:
    """Chooses the next three seconds' commands, and gives the first."""

    name = "MPC"

    def __init__(self) -> None:
        self.advance, self.push = model()[:4, :4], model()[:4, 4]
        self.on_the_way = [0.0] * round(DEAD_TIME * RATE)
        powers = [np.linalg.matrix_power(self.advance, step) for step in range(HORIZON + 1)]
        # The states to come are free @ now + forced @ commands.
        self.free = np.vstack(powers[1:])
        forced = np.zeros((HORIZON, 4, HORIZON))
        for step, given in zip(*np.tril_indices(HORIZON), strict=True):
            forced[step, :, given] = powers[step - given] @ self.push
        self.weighted = forced.reshape(-1, HORIZON).T * np.tile([*WEIGHTS[:3], 0.0], HORIZON)
        change = np.eye(HORIZON) - np.eye(HORIZON, k=-1)
        hessian = self.weighted @ forced.reshape(-1, HORIZON) + WEIGHTS[3] * change.T @ change
        # The last unknown is the slack, by which the least error may be passed.
        rows = np.block(
            [[np.eye(HORIZON), np.zeros((HORIZON, 1))], [forced[:, 0], np.ones((HORIZON, 1))]]
        )
        self.solver = osqp.OSQP()
        cost = sparse.csc_matrix(np.triu(linalg.block_diag(hessian, 1000.0)))
        self.upper = np.r_[np.full(HORIZON, 3.0), np.full(HORIZON, np.inf)]
        self.solver.setup(
            cost,
            np.zeros(HORIZON + 1),
            sparse.csc_matrix(rows),
            -self.upper,
            self.upper,
            verbose=False,
        )

    def steady_gap(self, speed: float, standstill: float, radio: bool) -> float:
        return standstill + TIME_GAP * speed

    def step(self, seen: headway.Seen, dt: float) -> float:
        error = seen.gap - self.steady_gap(seen.speed, seen.standstill, True)
        state = np.array(
            [
                error,
                seen.ahead_speed - seen.speed,
                seen.accel,
                seen.heard[0].accel if seen.heard else 0.0,
            ]
        )
        # The commands that are still on their way act first.
        for command in self.on_the_way:
            state = self.advance @ state + self.push * command
        coming = self.free @ state
        slope = np.r_[self.weighted @ coming, 0.0]
        slope[0] -= WEIGHTS[3] * self.on_the_way[-1]
        self.solver.update(q=slope, l=np.r_[np.full(HORIZON, -8.0), LEAST_ERROR - coming[::4]])
        self.on_the_way = [*self.on_the_way[1:], float(self.solver.solve(raise_error=True).x[0])]
        return self.on_the_way[-1]


def main(fleets: int) -> None:
    print(
        f"{'':<8}{'collided':>9}{'worst gap':>11}{'spacing error':>15}{'RMS jerk':>10}   (the last two are medians)"
    )
    for name, controllers in [("Robust", None), ("MPC", {"followers": Predictive})]:
        results = headway.sweep(SCENE, controllers=controllers, runs=fleets, seed=1).results
        error, jerk = np.median(results["max_spacing_error"]), np.median(results["rms_jerk"])
        collided = np.count_nonzero(results["collisions"])
        print(f"{name:<8}{collided:>9}{results['min_gap'].min():>11.2f}{error:>15.2f}{jerk:>10.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50)
