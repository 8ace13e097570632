"""Decoding `.lpw` streams."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._arrays import shaped
from ._settings import Arithmetic, Picture, Stream

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | io.IOBase

# Memory is taken as audio arrives, not as a file claims; and Ctrl-C is heard between pieces.
_PIECE = 1 << 15


class DamageWarning(UserWarning):
    """Part of a stream was lost or corrupt. The gap is concealed, and the timeline kept."""


@dataclass(frozen=True)
class Info(Stream):
    """A file's header, length and tags."""

    frames: int
    tags: dict[str, list[str]]
    pictures: list[Picture] = field(repr=False)

    @property
    def duration(self) -> float:
        """In seconds."""
        return self.frames / self.samplerate


class Reader:
    """Decodes a stream of any length in bounded memory. Use each from one thread at a time.

    A file object is read from where it stands, and is left open.
    """

    stream: Stream
    tags: dict[str, list[str]]
    """The values of each key, such as `TITLE`. Keys are in upper case."""
    pictures: list[Picture]

    def __init__(self, source: Source, *, arithmetic: Arithmetic = "float") -> None:
        with ExitStack() as opened:
            file: Any = source
            if isinstance(source, str | os.PathLike):
                file = opened.enter_context(open(source, "rb"))
            elif isinstance(source, bytes | bytearray | memoryview):
                file = io.BytesIO(source)
            elif isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
                raise TypeError("the source must be a path, bytes or a binary file object")
            name = getattr(file, "name", None)
            self._prefix = f"{name}: " if isinstance(name, str) else ""
            self._can_seek = file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek")
            with self._naming():
                self._open: _native.Decoder | None = _native.Decoder(file, arithmetic)
            self._opened = opened.pop_all()
        self.stream = Stream(**self._decoder.stream())
        self.pictures = [Picture(*fields) for fields in self._decoder.pictures()]
        self.tags = {}
        for key, value in self._decoder.tags():
            self.tags.setdefault(key, []).append(value)
        self._reported: set[str] = set()

    @property
    def frames(self) -> int:
        """The stream's length. The source must be able to seek."""
        if not self._can_seek:
            raise io.UnsupportedOperation(f"{self._prefix}the source cannot seek")
        with self._naming():
            return self._decoder.length()

    def tell(self) -> int:
        """The next frame to be read."""
        return self._decoder.position()

    def seek(self, frame: int) -> None:
        """Moves to a frame, counted from the end if it is negative. A pipe only moves forward."""
        if frame < 0:
            frame = max(0, self.frames + frame)
        if frame == self.tell():
            return
        with self._naming():
            if self._can_seek:
                self._decoder.seek(frame)
            elif frame > self.tell():
                self._decoder.skip_to(frame)
            else:
                raise io.UnsupportedOperation(f"{self._prefix}the source cannot seek")

    def read(
        self, frames: int = -1, dtype: DTypeLike = "float32", always_2d: bool = False
    ) -> NDArray[Any]:
        """Gives so many frames, or all if that is negative. They are fewer only at the end."""
        kind = np.dtype(dtype)
        if kind.name not in ("float32", "float64", "int16", "int32"):
            raise ValueError("the dtype must be float32, float64, int16 or int32")
        pieces = [np.empty(0, kind)]
        with self._naming():
            while frames:
                piece = self._decoder.read(_PIECE if frames < 0 else min(frames, _PIECE), kind.name)
                if not piece.size:
                    break
                pieces.append(piece)
                frames -= piece.size // self.stream.channels
        self._warn()
        return shaped(np.concatenate(pieces, dtype=kind), self.stream.channels, always_2d)

    def close(self) -> None:
        self._open = None
        self._opened.close()

    def __enter__(self) -> Reader:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def _decoder(self) -> _native.Decoder:
        if self._open is None:
            raise ValueError("the reader is closed")
        return self._open

    @contextmanager
    def _naming(self) -> Iterator[None]:
        try:
            yield
        except _native.LapwingError as error:
            raise _native.LapwingError(f"{self._prefix}{error}") from None

    def _warn(self) -> None:
        for message, is_damage in self._decoder.warnings():
            if message not in self._reported:
                self._reported.add(message)
                category = DamageWarning if is_damage else UserWarning
                warnings.warn(self._prefix + message, category, stacklevel=3)

    def _select(self, frames: int, start: int, stop: int | None) -> int:
        """Moves to an excerpt, and gives its length: negative for all that is left."""
        if stop is not None and frames >= 0:
            raise TypeError("give either frames or stop")
        self.seek(start)
        if stop is None:
            return frames
        return max(0, (self.frames + stop if stop < 0 else stop) - self.tell())


def read(
    source: Source,
    frames: int = -1,
    start: int = 0,
    stop: int | None = None,
    dtype: DTypeLike = "float32",
    always_2d: bool = False,
    *,
    arithmetic: Arithmetic = "float",
) -> tuple[NDArray[Any], int]:
    """Gives a stream's audio, or an excerpt, and its sample rate.

    `start` and `stop` count as in a slice. Mono has one dimension unless `always_2d` is set.
    """
    with Reader(source, arithmetic=arithmetic) as reader:
        data = reader.read(reader._select(frames, start, stop), dtype, always_2d)
        return data, reader.stream.samplerate


def blocks(
    source: Source,
    blocksize: int,
    overlap: int = 0,
    frames: int = -1,
    start: int = 0,
    stop: int | None = None,
    dtype: DTypeLike = "float32",
    always_2d: bool = False,
    *,
    arithmetic: Arithmetic = "float",
) -> Iterator[NDArray[Any]]:
    """Yields what `read` gives in blocks that share `overlap` frames. The last may be shorter."""
    if not 0 <= overlap < blocksize:
        raise ValueError("the overlap must be at least 0, and less than the blocksize")
    with Reader(source, arithmetic=arithmetic) as reader:
        left = reader._select(frames, start, stop)
        shared = reader.read(0, dtype, always_2d)
        while True:
            wanted = blocksize - len(shared)
            fresh = reader.read(wanted if left < 0 else min(wanted, left), dtype, always_2d)
            if not len(fresh):
                return
            left -= len(fresh)
            block = np.concatenate([shared, fresh])
            shared = block[blocksize - overlap :].copy()
            yield block


def info(source: Source) -> Info:
    """Describes a stream without decoding it. A source that cannot seek is read to its end."""
    with Reader(source) as reader:
        if reader._can_seek:
            frames = reader.frames
        else:
            with reader._naming():
                frames = reader._decoder.scan()
        header = asdict(reader.stream)
        return Info(**header, frames=frames, tags=reader.tags, pictures=reader.pictures)
