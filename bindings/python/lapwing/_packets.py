"""Packets, for a transport of the caller's own."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_frames, interleaved, shaped
from ._settings import Arithmetic, Settings, Stream, with_defaults

if TYPE_CHECKING:
    from typing_extensions import Unpack


class PacketEncoder:
    """Makes packets that each stand alone. The `delay` is 25 ms unless it is given."""

    stream: Stream
    header: bytes
    """What a `PacketDecoder` is made from. It must reach the receiver by a reliable way."""

    def __init__(self, samplerate: int, channels: int, **settings: Unpack[Settings]) -> None:
        self._encoder = _native.PacketEncoder(samplerate, channels, with_defaults(settings))
        self.stream = Stream(**self._encoder.stream())
        self.header = self._encoder.header()

    def encode(self, data: ArrayLike) -> bytes:
        """Encodes exactly `stream.frames_per_packet` frames."""
        return self._encoder.encode(interleaved(as_frames(data, self.stream.channels)))

    def set_rate(self, *, bitrate: float | None = None, quality: float | None = None) -> None:
        """Holds from the next packet on. The decoder need not be told."""
        self._encoder.set_rate(bitrate, quality)


class PacketDecoder:
    """Gives `stream.frames_per_packet` frames for each packet, shaped as `read` shapes them."""

    stream: Stream

    def __init__(
        self, header: bytes, *, always_2d: bool = False, arithmetic: Arithmetic = "float"
    ) -> None:
        self._decoder = _native.PacketDecoder(bytes(memoryview(header)), arithmetic)
        self._always_2d = always_2d
        self.stream = Stream(**self._decoder.stream())

    def decode(self, packet: bytes | bytearray | memoryview) -> NDArray[np.float32]:
        """If this raises `LapwingError`, call `conceal`."""
        samples = self._decoder.decode(bytes(memoryview(packet)))
        return shaped(samples, self.stream.channels, self._always_2d)

    def conceal(self) -> NDArray[np.float32]:
        """Makes up audio in place of a packet that was lost or refused."""
        return shaped(self._decoder.decode(None), self.stream.channels, self._always_2d)
