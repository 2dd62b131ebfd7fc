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
_COUNTS |= {"id", "lane_changes", "carriageway", "stuck"}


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


def from_rows(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Turns rows of numbers with the same keys into columns. Some may have a `name` besides."""
    table = {
        key: _typed(key, np.array([row[key] for row in rows], dtype=np.float64))
        for key in rows[0]
        if key != "name"
    }
    if any("name" in row for row in rows):
        table["name"] = np.array([row.get("name", "") for row in rows], dtype=object)
    return table


def from_file(path: Path, texts: Sequence[str] = (), guesses: bool = False) -> Table:
    """Reads a table that Headway wrote. `texts` stay text, and with `guesses` so do columns that
    hold any.
    """
    return from_native(_native.read_table(path, texts, guesses))
