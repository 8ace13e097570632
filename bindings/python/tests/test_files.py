import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lapwing


class Pipe(io.RawIOBase):
    """Cannot seek, and moves few bytes at a time."""

    def __init__(self, data=b""):
        self.inner = io.BytesIO(data)

    def read(self, size):
        return self.inner.read(min(size, 999))

    def write(self, data):
        return self.inner.write(data[:999])


def test_a_round_trip_keeps_the_shape_and_the_sound(sweep, whole, snr):
    assert (whole.shape, whole.dtype) == (sweep.shape, np.float32)
    assert snr(sweep, whole) > 20


@pytest.mark.parametrize("frames", [0, 1, 500])
def test_mono_has_one_dimension_unless_two_are_asked_for(frames):
    stream = lapwing.encode(np.zeros(frames), 8000)
    assert lapwing.read(stream)[0].shape == (frames,)
    assert lapwing.read(stream, always_2d=True)[0].shape == (frames, 1)


def test_paths_bytes_and_file_objects_are_alike(tmp_path, sweep, stream, whole):
    path, pipe = tmp_path / "ünï.lpw", Pipe()
    path.write_bytes(b"old")
    for target in path, pipe:
        lapwing.write(target, sweep, 48_000, bitrate=64)
    assert path.read_bytes() == pipe.inner.getvalue() == stream
    assert list(tmp_path.iterdir()) == [path]
    inside = io.BytesIO(b"prefix" + stream)
    inside.seek(6)
    for source in path, str(path), bytearray(stream), memoryview(stream), inside, Pipe(stream):
        assert_array_equal(lapwing.read(source, start=200_000)[0], whole[200_000:])
    assert not inside.closed


@pytest.mark.parametrize(
    ("start", "stop"), [(100_001, 250_000), (-500, None), (5, -5), (9, 3), (10**7, None)]
)
def test_an_excerpt_is_a_slice_of_the_whole(stream, whole, start, stop):
    assert_array_equal(lapwing.read(stream, start=start, stop=stop)[0], whole[start:stop])


def test_blocks_overlap_and_end_with_the_excerpt(stream, whole):
    blocks = list(lapwing.blocks(stream, 1000, overlap=200, start=50, frames=2500))
    assert len(blocks) == 3
    for block, start in zip(blocks, [50, 850, 1650], strict=True):
        assert_array_equal(block, whole[start : min(start + 1000, 2550)])
    assert_array_equal(np.concatenate(list(lapwing.blocks(stream, 50_000))), whole)


def test_a_reader_seeks_both_ways(stream, whole):
    with lapwing.Reader(stream) as reader:
        for frame in 300_000, 7:
            reader.seek(frame)
            assert_array_equal(reader.read(10), whole[frame : frame + 10])
        assert (reader.tell(), reader.frames) == (17, len(whole))
    with pytest.raises(ValueError, match="closed"):
        reader.read()
    with pytest.raises(io.UnsupportedOperation):
        lapwing.read(Pipe(stream), start=-5)


@pytest.mark.parametrize(("dtype", "scale"), [("int16", 2**15), ("int32", 2**31), ("float64", 1)])
def test_each_sample_type_has_its_full_scale(sweep, snr, dtype, scale):
    data = np.asfortranarray((sweep[:9000] * scale).astype(dtype))
    back, _ = lapwing.read(lapwing.encode(data, 48_000), dtype=dtype)
    assert back.dtype == dtype
    assert snr(sweep[:9000], back / scale) > 20


def test_info_gives_the_header_length_tags_and_pictures(sweep):
    cover = lapwing.Picture(b"\x89PNG", "image/png")
    tags = {"title": "Ünï 🐦", "ARTIST": ["Ann", "Bo"]}
    stream = lapwing.encode(sweep[:4000], 8000, tags=tags, pictures=[cover], channel_mask=0x30)
    info = lapwing.info(stream)
    assert (info.samplerate, info.channels, info.channel_mask, info.duration) == (8000, 2, 48, 0.5)
    assert (info.tags, info.pictures) == ({"TITLE": ["Ünï 🐦"], "ARTIST": ["Ann", "Bo"]}, [cover])
    assert lapwing.info(Pipe(stream)) == info


@pytest.mark.parametrize("arithmetic", ["float", "fixed"])
@pytest.mark.parametrize(("quantizer", "entropy"), lapwing.back_ends())
def test_every_back_end_encodes(sweep, snr, quantizer, entropy, arithmetic):
    data = sweep[:9000]
    stream = lapwing.encode(
        data, 48_000, quantizer=quantizer, entropy=entropy, arithmetic=arithmetic
    )
    info = lapwing.info(stream)
    assert (info.quantizer, info.entropy) == (quantizer, entropy)
    assert snr(data, lapwing.read(stream)[0]) > 6


def test_encode_previews_the_whole_recording(sweep):
    # Long enough for several batches, of which the last are the hardest.
    data = np.concatenate([sweep[:200_000, 0], np.random.default_rng(1).normal(0, 0.1, 120_000)])
    previewed, unseen = io.BytesIO(), io.BytesIO()
    with lapwing.Writer(previewed, 8000, 1, bitrate=16) as writer:
        writer.preview(data)
        writer.write(data)
    with lapwing.Writer(unseen, 8000, 1, bitrate=16) as writer:
        writer.write(data)
        with pytest.raises(ValueError, match="before any encoding"):
            writer.preview(data)
    assert lapwing.encode(data, 8000, bitrate=16) == previewed.getvalue() != unseen.getvalue()


def test_a_writer_that_is_never_closed_loses_nothing(tmp_path, sweep, snr):
    writer = lapwing.Writer(tmp_path / "a.lpw", 48_000, 2)
    writer.write(sweep[:100])
    writer.write(sweep[100:9000])
    del writer
    assert snr(sweep[:9000], lapwing.read(tmp_path / "a.lpw")[0]) > 20


def test_damage_is_concealed_with_a_warning(stream, whole):
    damaged = bytearray(stream)
    damaged[len(stream) // 2] ^= 1
    with pytest.warns(lapwing.DamageWarning):
        assert lapwing.read(damaged)[0].shape == whole.shape
    with pytest.warns(lapwing.DamageWarning):
        lapwing.read(stream[:-9])


@pytest.mark.parametrize("content", [b"", b"OggS", b"RIFF....WAVEfmt " + bytes(99)])
def test_bad_bytes_raise_an_error_that_names_the_file(tmp_path, content):
    (tmp_path / "bad.lpw").write_bytes(content)
    with pytest.raises(lapwing.LapwingError, match=r"bad\.lpw: "):
        lapwing.read(tmp_path / "bad.lpw")


def test_what_a_file_object_raises_comes_through(stream):
    class Failing(Pipe):
        def read(self, size):
            if self.inner.tell() > 5000:
                raise KeyError("mine")
            return super().read(size)

    with pytest.raises(KeyError, match="mine"):
        lapwing.read(Failing(stream))


@pytest.mark.parametrize(
    ("error", "wrong"),
    [
        (ValueError, {"bitrate": 64_000}),
        (ValueError, {"quality": float("nan")}),
        (ValueError, {"quality": 5, "bitrate": 64}),
        (ValueError, {"quantizer": "none"}),
        (ValueError, {"samplerate": 1}),
        (ValueError, {"tags": {"A=": ""}}),
        (ValueError, {"data": np.zeros((2, 1000))}),
        (TypeError, {"data": np.zeros(9, np.int64)}),
        (TypeError, {"bit_rate": 64}),
    ],
)
def test_bad_arguments_leave_the_target_as_it_was(tmp_path, error, wrong):
    path = tmp_path / "kept.lpw"
    path.write_bytes(b"kept")
    with pytest.raises(error):
        lapwing.write(path, **{"data": np.zeros(9), "samplerate": 8000} | wrong)
    assert path.read_bytes() == b"kept"
