"""Python values as the RON text of scenes."""

import os
import re
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .errors import InputError

#: A built-in scene's name, a file, a run's folder, a scene's RON text, or its fields as a dict.
Scene: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
#: New values by their dotted paths, such as {"design.h": 0.6, "vehicles.*.dead_time": 0.2}.
Changes: TypeAlias = Mapping[str, Any]

#: The fields that hold text. Any other string is RON already, such as "Robust" or "Steps([(5,
#: 1)])".
_TEXTS = {"name", "caption", "path", "file", "inputs", "route", "model"}
_TEXTS |= {"time_column", "speed_column", "vehicle_column", "speed_unit", "time_unit"}
_TEXTS |= {"colour"}
#: The fields that take an actor's number or its name.
_ACTORS = {"vehicle", "with", "behind", "relative_to", "to", "seat", "follow"}
_IS_RON = re.compile(r'\s*(-?\d+|None|Some\(.*\)|".*")\s*')
#: RON tells tuples from lists. Each of these says which sequences to write as tuples.
_STYLES = ("as given", "numbers", "none")


def _text(value: str) -> str:
    return '"' + value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def _fields(value: Mapping[Any, Any], style: str) -> str:
    for name in value:
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(
                f"{name!r} is not the name of a field; dotted paths are for the keys of `changes`"
            )
    if len(value) == 1 and next(iter(value))[0].isupper():
        [(variant, content)] = value.items()
        inside = spell(content, variant, style)
        return str(variant) + (inside if isinstance(content, Mapping) else f"({inside})")
    return (
        "("
        + ", ".join(f"{name}: {spell(content, name, style)}" for name, content in value.items())
        + ")"
    )


def spell(value: Any, field: str, style: str = "as given") -> str:
    """The RON for `value`, as the value of the field with this name or path."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if value is None or isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return repr(float(value)).replace("nan", "NaN")
    if isinstance(value, os.PathLike):
        return _text(os.fsdecode(value))
    if isinstance(value, str):
        names = [step for step in field.split(".") if not step.isdigit() and step != "*"]
        # A scene's `path` holds the gains of PATH, and a trace's a file's name.
        is_text = (
            bool(names)
            and names[-1] in _TEXTS
            and not (names == ["path"] and value.startswith("("))
        )
        is_name = bool(names) and names[-1] in _ACTORS and not _IS_RON.fullmatch(value)
        return _text(value) if is_text or is_name else value
    if isinstance(value, Mapping):
        return _fields(value, style)
    if isinstance(value, list | tuple | range):
        numbers = len(value) > 0 and all(isinstance(item, Real) for item in value)
        is_tuple = (
            isinstance(value, tuple) if style == "as given" else numbers and style == "numbers"
        )
        items = ", ".join(spell(item, field, style) for item in value)
        return f"({items})" if is_tuple else f"[{items}]"
    raise InputError(f"{field}: a {type(value).__name__} cannot be written in a scene")


def spellings(value: Any, field: str) -> list[str]:
    """The ways to write `value`, of which Headway takes the first that fits the field."""
    return list(dict.fromkeys(spell(value, field, style) for style in _STYLES))


def source(scene: Scene, changes: Changes | None) -> tuple[str | Path, list[tuple[str, list[str]]]]:
    """A scene and its changes as the native module takes them: a `str` is RON text, and a `Path` a
    name.
    """
    if not isinstance(changes, Mapping | None):
        raise TypeError('changes must be a dict, such as {"design.h": 0.6}')
    listed = [*(scene.items() if isinstance(scene, Mapping) else ()), *(changes or {}).items()]
    written = [(str(path), spellings(value, str(path))) for path, value in listed]
    if isinstance(scene, Mapping):
        return "()", written
    is_text = isinstance(scene, str) and (
        "\n" in scene or scene.lstrip().startswith(("(", "Scene("))
    )
    return (str(scene) if is_text and not os.path.exists(scene) else Path(scene)), written
