"""The published algorithms behind the back ends, on arrays.

These are the codec's own integer routines. Indices are Python integers, and bit streams are text
such as `"0110"`. Whatever lies outside a codebook raises `ValueError`.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

__all__ = [
    "Segment",
    "SignMatch",
    "Vsvec",
    "cwrs_index",
    "cwrs_size",
    "cwrs_vector",
    "fpc_index",
    "fpc_size",
    "fpc_vector",
    "global_gain_pulses",
    "nearest_pulses",
    "re8_decode",
    "re8_encode",
    "re8_nearest",
    "sign_search",
    "sign_word",
]

_Integers = NDArray[np.int32]
_Extension = Literal["ste", "voronoi"]
_Spikes = Literal[9, 12]

# The pulse searches saturate from here on, and the lattice search from 2³⁰.
_PULSE_LIMIT = 1 << 24
_LATTICE_LIMIT = 1 << 30
_LATTICE_FRACTION_BITS = 16


def _rounded(values: ArrayLike, scale: float, limit: int) -> list[int]:
    scaled = np.rint(np.asarray(values, np.float64) * scale)
    if scaled.ndim != 1:
        raise ValueError(f"a vector has one dimension, not the shape {scaled.shape}")
    if not np.all(np.abs(scaled) < limit):
        raise ValueError(f"the entries must lie within ±{limit / scale:g}")
    return [int(entry) for entry in scaled]


def _integers(values: ArrayLike) -> list[int]:
    entries = _rounded(values, 1, 1 << 31)
    if not np.array_equal(entries, np.asarray(values)):
        raise ValueError("the entries must be whole numbers")
    return entries


def _normalised(values: ArrayLike, bits: int) -> tuple[list[int], float]:
    """Scales by a power of two to fill so many bits, and gives that scale."""
    peak = np.max(np.abs(np.asarray(values, np.float64)), initial=1e-100)
    scale = 2.0 ** (bits - 1 - int(np.frexp(peak)[1]))
    return _rounded(values, scale, 1 << bits), scale


def _rows_of_eight(values: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(values, np.float64)
    if array.shape[-1:] != (8,):
        raise ValueError(f"a point has 8 coordinates, which the shape {array.shape} has not")
    return array.reshape(-1, 8)


def _is_ste(extension: _Extension) -> bool:
    if extension not in ("ste", "voronoi"):
        raise ValueError("the extension must be 'ste' or 'voronoi'")
    return extension == "ste"


def _unsigned(index: int, bits: int) -> int:
    if not 0 <= int(index) < 1 << bits:
        raise ValueError("the index stands for no member of the codebook")
    return index


def nearest_pulses(target: ArrayLike, pulses: int) -> _Integers:
    """The vector whose magnitudes add up to `pulses` that is nearest to `target`, in 256ths."""
    return np.array(_native.nearest_pulses(_rounded(target, 256, _PULSE_LIMIT), pulses), np.int32)


def global_gain_pulses(target: ArrayLike, pulses: int) -> _Integers:
    """`target` at the gain where it rounds to `pulses` pulses (Mittal, Ashley and Cruz-Zeno)."""
    return np.array(_native.global_gain(_normalised(target, 24)[0], pulses), np.int32)


def cwrs_size(length: int, pulses: int) -> int:
    """How many pulse vectors there are (Terriberry and Valin). It must be below 2⁶⁴."""
    return _native.cwrs_size(length, pulses)


def cwrs_index(vector: ArrayLike) -> int:
    """A vector's number among those of its length and pulse count."""
    return _native.cwrs_index(_integers(vector))


def cwrs_vector(index: int, length: int, pulses: int) -> _Integers:
    """The inverse of `cwrs_index`."""
    return np.array(_native.cwrs_vector(_unsigned(index, 64), length, pulses), np.int32)


def fpc_size(length: int, pulses: int, *, exact: bool = False) -> int:
    """The indices that factorial pulse coding takes, with the paper's binomials or exact ones."""
    return int(_native.fpc_size(length, pulses, exact))


def fpc_index(vector: ArrayLike, *, exact: bool = False) -> int:
    """A vector's number in factorial pulse coding, for up to 1024 entries and 128 pulses."""
    entries = _integers(vector)
    return int(_native.fpc_index(entries, min(sum(map(abs, entries)), 1 << 31), exact))


def fpc_vector(index: int, length: int, pulses: int, *, exact: bool = False) -> _Integers:
    """The inverse of `fpc_index`."""
    return np.array(_native.fpc_vector(f"{index:b}", length, pulses, exact), np.int32)


def re8_nearest(targets: ArrayLike) -> _Integers:
    """The nearest points of the lattice RE8. The last dimension must be 8."""
    scale = 1 << _LATTICE_FRACTION_BITS
    points = [
        _native.re8_nearest(_rounded(row, scale, _LATTICE_LIMIT), _LATTICE_FRACTION_BITS)
        for row in _rows_of_eight(targets)
    ]
    return np.array(points, np.int32).reshape(np.shape(targets))


def re8_encode(points: ArrayLike, extension: _Extension = "ste") -> str:
    """Codes points by split table extension (Wang et al.) or Voronoi extension (Ragot et al.)."""
    rows = [_integers(row) for row in _rows_of_eight(points)]
    return _native.re8_encode(rows, _is_ste(extension))


def re8_decode(bits: str, extension: _Extension = "ste") -> _Integers:
    """The inverse of `re8_encode`, with a row for each point."""
    return np.array(_native.re8_decode(bits, _is_ste(extension)), np.int32).reshape(-1, 8)


class SignMatch(NamedTuple):
    """The number of the best word, and the gain at which it fits."""

    word: int
    gain: float


def sign_search(target: ArrayLike, response: ArrayLike = (1,), spikes: _Spikes = 9) -> SignMatch:
    """Searches Kao and Baras's 512 words for 60 samples, through a weighting filter's response."""
    samples, target_scale = _normalised(target, 24)
    weights, response_scale = _normalised(response, 15)
    word, correlation, energy = _native.sign_search(samples, weights, spikes)
    return SignMatch(word, correlation / (energy or 1) * response_scale / target_scale)


def sign_word(word: int, spikes: _Spikes = 9) -> _Integers:
    """The 60 samples of a word of the sign codebook."""
    return np.array(_native.sign_word(_unsigned(word, 9), spikes), np.int32)


class Segment(NamedTuple):
    """A run of magnitudes as the digits of one value. A value at or above the limit escapes."""

    value: int
    radix: int
    length: int


class Vsvec:
    """Shoham's variable-size vector entropy code, with Huffman tables trained on `frames`.

    With a `radix` of `None`, each segment has its own.
    """

    def __init__(
        self,
        frames: Iterable[ArrayLike] = (),
        radix: int | None = 25,
        limit: Literal[512, 4096, 8192] = 512,
    ) -> None:
        self._code = _native.Vsvec([_integers(frame) for frame in frames], radix, limit)

    def segments(self, frame: ArrayLike) -> list[Segment]:
        """How a frame of integers is cut."""
        return [Segment(*fields) for fields in self._code.segments(_integers(frame))]

    def encode(self, frame: ArrayLike) -> str:
        """The bits of a frame's segments, and then of its signs."""
        return self._code.encode(_integers(frame))

    def decode(self, bits: str, length: int) -> _Integers:
        """The inverse of `encode`."""
        return np.array(self._code.decode(bits, length), np.int32)
