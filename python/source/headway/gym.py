"""A Gymnasium environment in which an agent drives one follower. It needs
`pip install headway-sim[gym]`.

>>> import gymnasium, headway.gym
>>> environment = gymnasium.make("headway/Follower-v0", shield=True)
"""

from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from . import ron
from ._native import Seen
from .errors import InputError
from .runs import Simulation

Array = NDArray[np.float32]

#: The commands of the actions -1 and 1, m/s².
FULL_BRAKE, FULL_THROTTLE = 8.0, 3.0
#: What a collision costs.
CRASH_REWARD = -100.0
_USUAL_SCENE = {
    "duration": 60,
    "physics": "Realistic",
    "controller": "Robust",
    "vehicles": [{}, {}],
}


class _Agent:
    """Holds the last action, and keeps what was last seen."""

    name = "Agent"
    seen: Seen

    def __init__(self) -> None:
        self.command = 0.0

    def step(self, seen: Seen, dt: float) -> float:
        self.seen = seen
        return self.command


class FollowerEnv(gymnasium.Env[Array, Array]):
    """Keep a time gap behind the vehicle ahead, smoothly and without hitting it.

    The **observation** is the gap, the speed, the acceleration, the speed ahead less its own, the
    acceleration that the vehicle ahead asks for, and 1 if that was heard. It is the last sample's,
    so it is one control period old. The **action** is one number, from -1 for full braking to 1 for
    full throttle. The **reward** is 1, less the spacing error over 10 m and the square of the
    command over 5 m/s², but at least 0. A collision ends the episode, and costs 100.

    Args:
        scene: by default a realistic car with a random engine, behind one that changes speed and
            may brake hard.
        changes: made to it.
        vehicle: the follower that the agent drives.
        shield: whether the guard overrules an action that could end in a collision.
        period: seconds between actions.
        time_gap: that which is rewarded.
    """

    def __init__(
        self,
        scene: ron.Scene | None = None,
        changes: ron.Changes | None = None,
        *,
        vehicle: int = 1,
        shield: bool = False,
        period: float = 0.1,
        time_gap: float = 1.2,
        render_mode: None = None,
    ) -> None:
        if not 0 < period < 1e6:
            raise InputError("period: use a number of seconds above 0")
        if changes and changes.get("guard", shield) != shield:
            raise InputError("guard: the guard is the shield; set it with `shield`")
        self._scene, self._changes, self._vehicle = scene, changes or {}, vehicle
        self._shield, self._period, self._time_gap = shield, period, time_gap
        self._agent = _Agent()
        self._simulation: Simulation | None = None
        self._lowest = np.array([-10, 0, -30, -150, -30, 0], dtype=np.float32)
        self._highest = np.array([1000, 150, 30, 150, 30, 1], dtype=np.float32)
        self.observation_space = gymnasium.spaces.Box(self._lowest, self._highest)
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, shape=(1,))

    def _drawn(self) -> dict[str, Any]:
        """The changes that make one episode of the usual scene."""
        draw = self.np_random.uniform
        pulses = [((start, draw(-1.5, 1.0)), (start + draw(2, 5), 0)) for start in range(3, 50, 10)]
        stop = {
            "time": draw(20, 120),
            "action": {"Brake": {"decel": draw(3, 8), "duration": draw(1, 4)}},
        }
        return {
            "speed": draw(15, 30),
            "drive": {"Steps": [step for pulse in pulses for step in pulse]},
            "events": [stop],
            "vehicles.1": {"tau": draw(0.2, 0.6), "efficiency": draw(0.8, 1.1)},
        }

    def _observe(self) -> Array:
        seen = self._agent.seen
        heard = (
            [seen.heard[0].input, 1.0]
            if seen.heard and seen.heard[0].vehicle == seen.ahead
            else [0.0, 0.0]
        )
        gap = self._highest[0] if seen.radar_gap is None else seen.radar_gap
        values = np.array(
            [gap, seen.speed, seen.accel, seen.ahead_speed - seen.speed, *heard], dtype=np.float32
        )
        return np.clip(values, self._lowest, self._highest)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """Starts an episode, at a gap that is safe with the shield or without it."""
        super().reset(seed=seed)
        changes = {
            "seed": int(self.np_random.integers(2**32)),
            "start": "Safe",
            "guard": self._shield,
        }
        changes = {**changes, **(self._drawn() if self._scene is None else {}), **self._changes}
        self._agent = _Agent()
        scene = _USUAL_SCENE if self._scene is None else self._scene
        self._simulation = Simulation(scene, changes, {self._vehicle: self._agent}, sample=None)
        self._simulation.step()
        if self._agent.seen.leads:
            raise InputError(f"vehicle {self._vehicle} leads, and the agent has to follow")
        return self._observe(), {"time": self._simulation.time}

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        """Holds the action for a period. `info` has the time, the true gap, and `held_back`.

        That is whether the engine or the shield gave less than was asked for.
        """
        simulation = self._simulation
        if simulation is None:
            raise gymnasium.error.ResetNeeded("call reset before step")
        pedal = float(np.clip(np.asarray(action, dtype=np.float64).item(), -1.0, 1.0))
        self._agent.command = pedal * (FULL_THROTTLE if pedal > 0 else FULL_BRAKE)
        simulation.step(max(1, round(self._period / simulation.dt)))
        own, seen = simulation.vehicle(self._vehicle), self._agent.seen
        log = simulation.events()
        crashed = bool(np.any((log["event"] == "collision") & (log["vehicle"] == self._vehicle)))
        error = (
            0.0
            if own["gap"] is None
            else own["gap"] - seen.standstill - self._time_gap * own["speed"]
        )
        reward = (
            CRASH_REWARD
            if crashed
            else max(0.0, 1 - abs(error) / 10 - (self._agent.command / 5) ** 2)
        )
        info = {"time": simulation.time, "gap": own["gap"], "held_back": seen.at_upper_limit}
        return self._observe(), reward, crashed, simulation.finished and not crashed, info


gymnasium.register("headway/Follower-v0", entry_point="headway.gym:FollowerEnv")
