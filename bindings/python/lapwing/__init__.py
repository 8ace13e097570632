"""The Lapwing audio codec, on NumPy arrays.

As in soundfile, a *frame* is one sample of every channel, and arrays are frames by channels.
"""

from importlib.metadata import version as _version

from . import papers
from ._native import LapwingError, back_ends
from ._packets import PacketDecoder, PacketEncoder
from ._reading import DamageWarning, Info, Reader, blocks, info, read
from ._settings import Picture, Settings, Stream
from ._writing import Writer, encode, write

__version__ = _version("lapwing")

__all__ = [
    "DamageWarning",
    "Info",
    "LapwingError",
    "PacketDecoder",
    "PacketEncoder",
    "Picture",
    "Reader",
    "Settings",
    "Stream",
    "Writer",
    "back_ends",
    "blocks",
    "encode",
    "info",
    "papers",
    "read",
    "write",
]
