"""Between the caller's arrays and the flat ones of the extension module."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def as_frames(data: ArrayLike, channels: int | None = None) -> NDArray[Any]:
    """Checks audio and gives it two dimensions, without copying an array."""
    frames = np.asarray(data)
    kind, size = frames.dtype.kind, frames.dtype.itemsize
    if kind != "f" and (kind, size) not in (("i", 2), ("i", 4)):
        raise TypeError(f"samples must be floats, int16 or int32, not {frames.dtype}")
    if frames.ndim == 1:
        frames = frames[:, np.newaxis]
    if frames.ndim != 2:
        raise ValueError(f"audio must be frames by channels, not of shape {frames.shape}")
    if channels not in (None, frames.shape[1]):
        raise ValueError(f"audio must be frames by {channels} channel(s), not {frames.shape}")
    return frames


def interleaved(frames: NDArray[Any]) -> NDArray[np.float32]:
    """A copy with full scale 1, which no other thread can change while it is being coded."""
    samples = np.array(frames, np.float32, order="C").ravel()
    if frames.dtype.kind == "i":
        samples /= 1 << (8 * frames.dtype.itemsize - 1)
    return samples


def shaped(samples: NDArray[Any], channels: int, always_2d: bool) -> NDArray[Any]:
    return samples.reshape(-1, channels) if channels > 1 or always_2d else samples
