"""Linear pictures, and their error."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Brighter values are clamped, so that a lamp's edge does not decide the error alone.
CEILING = 4.0
# Keeps the relative error of dark pixels finite.
FLOOR = 0.01


def read_pfm(path: Path) -> Array:
    """A little-endian colour PFM, the top row first."""
    _, size, _, values = path.read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    return np.frombuffer(values, "<f4").reshape(height, width, 3)[::-1].astype(np.float64)


def write_pfm(path: Path, picture: Array) -> None:
    height, width, _ = picture.shape
    path.write_bytes(
        b"PF\n%d %d\n-1.0\n" % (width, height) + np.flipud(picture).astype("<f4").tobytes()
    )


def error(picture: Array, references: tuple[Array, Array]) -> float:
    """The mean of (a - b)² / (b² + 0.01), where b is the true picture.

    The two references' noise is independent, so it drops out of the product of the differences.
    A converged reference can stand for both.
    """
    a, b, c = (np.minimum(each, CEILING) for each in (picture, *references))
    return float(np.mean((a - b) * (a - c) / (((b + c) / 2) ** 2 + FLOOR)))
