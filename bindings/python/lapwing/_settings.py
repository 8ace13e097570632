"""What describes a stream."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypedDict

Arithmetic = Literal["float", "fixed"]
Effort = Literal["fast", "default", "best"]


class Settings(TypedDict, total=False):
    """The keyword arguments that every encoder takes."""

    bitrate: float | None
    """The mean of all channels together, in kb/s: 6 to 256 for each, and 48 by default."""
    quality: float | None
    """From 0 to 10, in place of a bitrate."""
    cbr: bool
    """Whether every packet has the same size."""
    delay: float | None
    """A bound on the algorithmic delay, in milliseconds: at least 5."""
    quantizer: str | None
    """See `back_ends`."""
    entropy: str | None
    effort: Effort
    arithmetic: Arithmetic
    compatible: bool
    """Whether Lapwing 1.0 must be able to decode the result."""
    channel_mask: int | None
    """A bit for each loudspeaker, as in WAV files."""


_DEFAULTS: Settings = {
    "bitrate": None,
    "quality": None,
    "cbr": False,
    "delay": None,
    "quantizer": None,
    "entropy": None,
    "effort": "default",
    "arithmetic": "float",
    "compatible": False,
    "channel_mask": None,
}


def with_defaults(settings: Settings) -> Settings:
    for name in settings:
        if name not in _DEFAULTS:
            raise TypeError(f"unexpected keyword argument {name!r}")
    return _DEFAULTS | settings


@dataclass(frozen=True)
class Stream:
    """What a stream's header says."""

    samplerate: int
    channels: int
    channel_mask: int
    quantizer: str
    entropy: str
    frames_per_packet: int
    pre_skip: int
    """The frames that a packet decoder gives before the input's first."""
    delay_frames: int


class Picture(NamedTuple):
    """Cover art."""

    data: bytes
    media_type: str
    kind: int = 3
    """As FLAC and ID3 number it: 3 is the front cover."""
    description: str = ""
