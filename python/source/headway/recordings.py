"""Recorded driving data."""

import os
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native, tables
from .errors import InputError, SceneWarning
from .tables import Table


@dataclass(frozen=True, eq=False)
class Track:
    """One recorded vehicle."""

    name: str
    #: Its platoon, counted from 1.
    platoon: int
    #: The name of the vehicle that it follows.
    ahead: str | None
    length: float | None
    time: NDArray[np.float64] = field(repr=False)
    speed: NDArray[np.float64] = field(repr=False)
    #: NaN where it is not known.
    gap: NDArray[np.float64] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Recording:
    """What Headway understands of a data file."""

    format: str
    #: Each platoon from its leader back.
    tracks: list[Track]

    @property
    def table(self) -> Table:
        """Every track in one table: time, vehicle, platoon, speed and gap."""
        lengths = [len(track.time) for track in self.tracks]
        return {
            "time": np.concatenate([track.time for track in self.tracks]),
            "vehicle": np.repeat(
                np.array([track.name for track in self.tracks], dtype=object), lengths
            ),
            "platoon": np.repeat([track.platoon for track in self.tracks], lengths),
            "speed": np.concatenate([track.speed for track in self.tracks]),
            "gap": np.concatenate([track.gap for track in self.tracks]),
        }


def _with_keywords(message: str) -> str:
    """A message with each of the command line's flags written as its keyword."""
    flag = r"(?<![\w/-])--([a-z]+-(?:unit|column|of|between)|rate|sheet|length|separator)\b"
    return re.sub(flag, lambda found: f"`{found[1].replace('-', '_')}`", message)


def read(path: str | os.PathLike[str], **hints: Any) -> Recording:
    """Reads any file that `headway inspect` does, in SI units, and warns of what it assumed or
    dropped.

    The hints are that command's flags, such as `speed_unit="km/h"` or `speed_column=["v1", "v2"]`.
    """
    flags = [
        f"--{name.replace('_', '-')}={','.join(map(str, value)) if isinstance(value, list | tuple) else value}"
        for name, value in hints.items()
        if value is not None
    ]
    try:
        kind, remarks, tracks = _native.read_recording(Path(path), flags)
    except InputError as error:
        raise InputError(_with_keywords(str(error))) from None
    for remark in remarks:
        warnings.warn(_with_keywords(remark), SceneWarning, stacklevel=2)
    return Recording(
        kind,
        [
            Track(name, platoon, ahead, length, **tables.from_native(columns))
            for name, platoon, ahead, length, columns in tracks
        ],
    )
