from pathlib import Path

import numpy as np
import pytest

import lapwing


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[3]


@pytest.fixture(scope="session")
def sweep():
    """Seven seconds at 48 kHz, of which no two stretches are alike."""
    time = np.arange(7 * 48_000)[:, np.newaxis] / 48_000
    return 0.4 * np.sin(2 * np.pi * time * ([300, 470] + 10 * time))


@pytest.fixture(scope="session")
def stream(sweep):
    return lapwing.encode(sweep, 48_000, bitrate=64)


@pytest.fixture(scope="session")
def whole(stream):
    return lapwing.read(stream)[0]


@pytest.fixture(scope="session")
def snr():
    return lambda clean, other: 10 * np.log10(np.sum(clean**2) / np.sum((clean - other) ** 2))
