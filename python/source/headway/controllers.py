"""Your own controllers, and the vehicles that they drive."""

import copy
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Any, Protocol, TypeAlias

from ._native import Seen
from .errors import InputError


class Controller(Protocol):
    """Any object with `step`. It may also have these:

    - `name`: what figures and films call it, in place of its class's name;
    - `hears`: how many members ahead it gets messages from in `seen.heard` (1);
    - `steady_gap(speed, standstill, radio)`: the gap at which it rests. It then starts at that gap,
      and is led back to it gently after a cut-in.
    """

    def step(self, seen: Seen, dt: float, /) -> float:
        """Returns the acceleration to ask of the engine for the next `dt` seconds."""


#: By a vehicle's number or name, or for "followers" or "all": a controller, or a class or function
#: that makes one.
Controllers: TypeAlias = Mapping[Any, Controller | Callable[[], Controller]]
_Described: TypeAlias = tuple[int, str, Any, int, Any]


def _vehicles(key: object, names: Sequence[str | None], leaders: Sequence[int]) -> Sequence[int]:
    count = len(names)
    if key in ("all", "followers"):
        return [number for number in range(count) if key == "all" or number not in leaders]
    if isinstance(key, str) and key in names:
        return [names.index(key)]
    if not isinstance(key, Integral) or isinstance(key, bool):
        raise InputError(
            f'controllers: use a vehicle\'s number or name, "followers" or "all", and not {key!r}'
        )
    if not 0 <= int(key) < count:
        raise InputError(
            f"controllers: there is no vehicle {key}; the scene lists 0 to {count - 1}"
        )
    return [int(key)]


def _made(given: Any, copies: bool) -> Any:
    if isinstance(given, type) or (callable(given) and not hasattr(given, "step")):
        return given()
    return copy.deepcopy(given) if copies else given


def _describe(number: int, controller: Any) -> _Described:
    if not callable(getattr(controller, "step", None)):
        raise TypeError(
            f"the controller of vehicle {number} has no method step(seen, dt): {controller!r}"
        )
    hears, steady_gap = getattr(controller, "hears", 1), getattr(controller, "steady_gap", None)
    if not isinstance(hears, Integral) or not 0 <= int(hears) <= 64:
        raise InputError(
            f"`hears` of the controller of vehicle {number} is {hears!r}; use a whole number from 0 to 64"
        )
    if not (steady_gap is None or callable(steady_gap)):
        raise TypeError(f"`steady_gap` of the controller of vehicle {number} must be a method")
    name = str(getattr(controller, "name", type(controller).__name__))
    return number, name, controller.step, int(hears), steady_gap


def maker(
    controllers: Controllers | None, afresh: bool
) -> Callable[[list[str | None], list[int]], list[_Described]] | None:
    """What the native module calls for a scene's controllers.

    An object that is given for one vehicle is used as it is, unless each run needs one `afresh`.
    Otherwise each vehicle gets a copy of it.
    """
    if not isinstance(controllers, Mapping | None):
        raise TypeError('controllers must be a dict, such as {1: Mine()} or {"followers": Mine}')
    if not controllers:
        return None
    # A vehicle's own entry wins over that of a group.
    entries = sorted(
        controllers.items(), key=lambda entry: {"all": 0, "followers": 1}.get(entry[0], 2)
    )

    def make(names: list[str | None], leaders: list[int]) -> list[_Described]:
        chosen = {
            number: (given, afresh or key in ("all", "followers"))
            for key, given in entries
            for number in _vehicles(key, names, leaders)
        }
        return [_describe(number, _made(*entry)) for number, entry in sorted(chosen.items())]

    return make
