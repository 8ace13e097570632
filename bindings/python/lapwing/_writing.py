"""Encoding `.lpw` streams."""

from __future__ import annotations

import io
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_frames, interleaved
from ._settings import Picture, Settings, with_defaults

if TYPE_CHECKING:
    from typing_extensions import Unpack

Target = str | os.PathLike[str] | IO[bytes] | io.IOBase
Tags = Mapping[str, str | Iterable[str]]

# Bounds the copy that is converted, and lets Ctrl-C be heard between pieces.
_PIECE = 1 << 16


def _pieces(frames: NDArray[Any]) -> Iterator[NDArray[np.float32]]:
    return (interleaved(frames[at : at + _PIECE]) for at in range(0, len(frames), _PIECE))


def _send(file: Any, data: bytes) -> None:
    """Writes all of `data`, of which an unbuffered file may take only a part at a time."""
    while data:
        count = file.write(data)
        if not count and isinstance(file, io.RawIOBase):
            raise BlockingIOError("the target takes no more bytes")
        data = data[count:] if count else b""


class Writer:
    """Encodes a stream of any length in bounded memory. Use each from one thread at a time.

    The stream is complete only after `close`. A path is overwritten at once, and a file object
    is left open.
    """

    def __init__(
        self,
        target: Target,
        samplerate: int,
        channels: int,
        *,
        tags: Tags | None = None,
        pictures: Iterable[Picture] = (),
        **settings: Unpack[Settings],
    ) -> None:
        text = [
            (key, value)
            for key, values in (tags or {}).items()
            for value in ([values] if isinstance(values, str) else values)
        ]
        self._open: _native.Encoder | None = _native.Encoder(
            samplerate, channels, with_defaults(settings), text, list(pictures)
        )
        self._channels = channels
        self._file: Any = target
        with ExitStack() as opened:
            if isinstance(target, str | os.PathLike):
                self._file = opened.enter_context(open(target, "wb", buffering=0))
            else:
                _check_file(target)
            self._opened = opened.pop_all()

    def preview(self, data: ArrayLike) -> None:
        """Looks at audio ahead of writing it.

        Where it can be read twice, give this all of it first, in pieces of any size. The whole
        stream then gets one quality, which meets the bit rate.
        """
        encoder = self._encoder
        for piece in _pieces(as_frames(data, self._channels)):
            encoder.preview(piece)

    def write(self, data: ArrayLike) -> None:
        """Encodes any number of frames. After a failure to write, the writer is closed."""
        encoder, frames = self._encoder, as_frames(data, self._channels)
        try:
            for piece in _pieces(frames):
                _send(self._file, encoder.encode(piece))
        except OSError:
            # Part of a page may be lost, so going on would hide damage.
            self._open = None
            self._opened.close()
            raise

    def close(self) -> None:
        """Encodes what is left, and ends the stream."""
        encoder, self._open = self._open, None
        with self._opened:
            if encoder is not None:
                _send(self._file, encoder.finish())

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        # The encoder holds seconds of audio, which a forgotten `close` must not lose.
        if hasattr(self, "_opened"):
            self.close()

    @property
    def _encoder(self) -> _native.Encoder:
        if self._open is None:
            raise ValueError("the writer is closed")
        return self._open


def _check_file(target: object) -> None:
    if isinstance(target, io.TextIOBase) or not hasattr(target, "write"):
        raise TypeError("the target must be a path or a binary file object")


def encode(
    data: ArrayLike,
    samplerate: int,
    *,
    tags: Tags | None = None,
    pictures: Iterable[Picture] = (),
    **settings: Unpack[Settings],
) -> bytes:
    """Gives the stream of a whole recording: floats with full scale 1, int16 or int32."""
    frames, output = as_frames(data), io.BytesIO()
    if frames.shape[1] > max(len(frames), 64):
        raise ValueError(f"audio must be frames by channels: transpose the shape {frames.shape}")
    with Writer(
        output, samplerate, frames.shape[1], tags=tags, pictures=pictures, **settings
    ) as writer:
        writer.preview(frames)
        writer.write(frames)
    return output.getvalue()


def write(
    target: Target,
    data: ArrayLike,
    samplerate: int,
    *,
    tags: Tags | None = None,
    pictures: Iterable[Picture] = (),
    **settings: Unpack[Settings],
) -> None:
    """Writes what `encode` gives. A file that exists is replaced only by a whole stream."""
    stream = encode(data, samplerate, tags=tags, pictures=pictures, **settings)
    if not isinstance(target, str | os.PathLike):
        _check_file(target)
        _send(target, stream)
    elif os.path.isfile(target):
        _replace(Path(target).resolve(), stream)
    else:
        Path(target).write_bytes(stream)


def _replace(path: Path, stream: bytes) -> None:
    part = path.with_name(f".lapwing-{os.urandom(6).hex()}.part")
    try:
        part.write_bytes(stream)
        shutil.copymode(path, part)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)
