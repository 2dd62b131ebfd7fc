"""Tables: dicts of NumPy arrays of one length."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native

#: Named columns. An empty cell is NaN.
Table: TypeAlias = dict[str, NDArray[Any]]

_COUNTS = {"vehicle", "lane", "trip", "automated", "detector", "lanes", "count", "run", "seed"}
_COUNTS |= {"collisions", "struck", "traffic_collisions", "guard_interventions"}


def _typed(name: str, numbers: NDArray[np.float64]) -> NDArray[Any]:
    """Counts and numbers of things become integers, unless one is missing."""
    return numbers.astype(np.int64) if name in _COUNTS and not np.isnan(numbers).any() else numbers


def from_native(columns: Mapping[str, bytearray | list[str]]) -> Table:
    """Wraps the native module's columns."""
    return {
        name: np.array(cells, dtype=object)
        if isinstance(cells, list)
        else _typed(name, np.frombuffer(cells))
        for name, cells in columns.items()
    }


def from_rows(rows: Sequence[Mapping[str, float | None]]) -> Table:
    """Turns rows of numbers, which all have the same keys, into columns."""
    return {
        name: _typed(name, np.array([row[name] for row in rows], dtype=np.float64))
        for name in rows[0]
    }


def from_file(path: Path, texts: Sequence[str] = (), guesses: bool = False) -> Table:
    """Reads a table that Headway wrote. `texts` stay text, and with `guesses` so do columns that
    hold any.
    """
    return from_native(_native.read_table(path, texts, guesses))
