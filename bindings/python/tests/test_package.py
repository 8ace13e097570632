import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import lapwing


def program(*words):
    subprocess.check_call([os.environ["LAPWING"], *words, "--quiet"])


def test_the_manuals_examples_run(checkout, tmp_path):
    parts = (checkout / "docs/python.md").read_text().split("```python\n")[1:]
    program = "".join(part.split("```")[0] for part in parts)
    output = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert output.splitlines()[0] == "(48000, 2) 48000 ['A tone']"


def test_every_vector_decodes_bit_for_bit_and_closely_in_floats(checkout):
    folder = checkout / "tests/conformance"
    lines = (folder / "expected.txt").read_text().splitlines()
    assert len(lines) == len(list((folder / "vectors").iterdir()))
    for name, count, expected in map(str.split, lines):
        fixed, _ = lapwing.read(folder / "vectors" / name, arithmetic="fixed")
        digest = 0xCBF29CE484222325
        for byte in fixed.astype("<f4").tobytes():
            digest = (digest ^ byte) * 0x100000001B3 % 2**64
        assert (fixed.size, digest) == (int(count), int(expected, 16)), name
        floats, _ = lapwing.read(folder / "vectors" / name)
        assert np.sum((floats - fixed) ** 2) <= fixed.size * 2.0**-34, name


def test_the_program_and_the_package_read_each_others_files_alike(checkout, tmp_path):
    theirs, ours = tmp_path / "theirs.lpw", tmp_path / "ours.lpw"
    program("encode", checkout / "assets/sample.wav", "-o", theirs, "--tag", "A=é")
    assert lapwing.info(theirs).tags["A"] == ["é"]
    lapwing.write(ours, *lapwing.read(theirs))
    assert lapwing.info(ours).frames == lapwing.info(theirs).frames
    for path in theirs, ours:
        wav = path.with_suffix(".wav")
        program("decode", path, "--arithmetic", "fixed", "--format", "f32", "-o", wav)
        assert lapwing.read(path, arithmetic="fixed")[0].tobytes() in wav.read_bytes()


def test_a_compatible_stream_has_the_header_that_the_program_gives_one(checkout, tmp_path, sweep):
    def header(stream):
        return stream[28:][: stream[27]]

    program("encode", checkout / "assets/sample.wav", "-o", tmp_path / "a.lpw", "--compatible")
    theirs = header((tmp_path / "a.lpw").read_bytes())
    assert header(lapwing.encode(sweep[:9], 48_000, compatible=True)) == theirs
    assert header(lapwing.encode(sweep[:9], 48_000)) != theirs


@pytest.mark.parametrize("direction", ["encode", "decode"])
def test_other_threads_run_while_audio_is_coded(direction, sweep, stream):
    # A thread that waits for the GIL then gets it only when it is given up freely.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    encoder = lapwing.PacketEncoder(48_000, 2)._encoder
    frame = sweep[:960].astype(np.float32).ravel()
    decoder = lapwing.Reader(stream)._decoder
    go, seen = threading.Event(), []
    other = threading.Thread(target=lambda: seen.append(go.wait()))
    try:
        other.start()
        go.set()
        for _ in range(100_000):
            encoder.encode(frame) if direction == "encode" else decoder.read(1000, "float32")
            if seen:
                break
        assert seen
    finally:
        sys.setswitchinterval(interval)
        other.join()
