"""How much concealment helps at 5% packet loss, by Zimtohrli's distance (lower is better).

    cargo build --release --example packet_loss
    target/venv/bin/python benches/loss.py target/release/examples/packet_loss FOLDER

It needs the packages of benches/requirements.txt. The scores are a model's, not listeners'.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import soundfile
from zimtohrli import Pyohrli

RATE = 48_000
DELAYS_MS = (12.5, 7.5)
RECEIVERS = ("intact", "concealed", "muted")


def distance(original: Path, received: Path) -> float:
    """The root mean square of the channels' distances."""
    one, other = (soundfile.read(path, always_2d=True)[0].T for path in (original, received))
    squares = [Pyohrli().distance(a, b) ** 2 for a, b in zip(one, other, strict=True)]
    return float((sum(squares) / len(squares)) ** 0.5)


def measure(program: Path, clip: Path, delay_ms: float) -> list[float]:
    """The distance of each of the receivers."""
    if soundfile.info(clip).samplerate != RATE:
        raise ValueError(f"{clip}: the metric needs {RATE} Hz")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program.resolve(), clip, folder, str(delay_ms)], check=True)
        return [distance(clip, Path(folder, f"{receiver}.wav")) for receiver in RECEIVERS]


def report(program: Path, folder: Path) -> None:
    clips = sorted(path for path in folder.iterdir() if path.suffix.lower() in (".flac", ".wav"))
    if not clips:
        raise ValueError(f"{folder} holds no FLAC or WAV file")
    print("| Delay | No loss | Concealed | Muted | Clips that concealment helps |")
    print("|---|---|---|---|---|")
    for delay_ms in DELAYS_MS:
        rows = [measure(program, clip, delay_ms) for clip in clips]
        means = (f"{1000 * geometric_mean(column):.2f}" for column in zip(*rows, strict=True))
        helped = sum(concealed < muted for _, concealed, muted in rows)
        print(f"| {delay_ms} ms | {' | '.join(means)} | {helped} of {len(clips)} |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("program", type=Path, help="the built packet_loss example")
    parser.add_argument("clips", type=Path, help="a folder of FLAC or WAV clips at 48 kHz")
    args = parser.parse_args()
    try:
        report(args.program, args.clips)
    except (ValueError, OSError, soundfile.SoundFileError, subprocess.CalledProcessError) as error:
        sys.exit(f"loss: {error}")


if __name__ == "__main__":
    main()
