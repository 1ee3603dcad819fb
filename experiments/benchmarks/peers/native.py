"""Reads the native instance file that hublab gives an outside solver."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


def read(path: str) -> tuple[dict[str, Any], NDArray[np.float64]]:
    """The file's keys, and its distances."""
    data = tomllib.loads(Path(path).read_text())
    if "distance" in data:
        return data, np.array(data["distance"], dtype=float)
    points = np.array(data["coordinates"], dtype=float)
    return data, data.get("distance_scale", 1) * np.linalg.norm(points[:, None] - points[None, :], axis=2)
