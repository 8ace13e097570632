import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from lapwing import papers


@pytest.fixture
def random():
    return np.random.default_rng(1)


def test_the_pulse_searches_give_the_known_answers():
    assert_array_equal(papers.nearest_pulses([1.17, -2.73, 0.35, 0.47], 5), [1, -3, 0, 1])
    target = np.array([9, -26, 2, 14, 0, -6]) * 1e-9
    assert_array_equal(papers.global_gain_pulses(target, 5), [1, -2, 0, 1, 0, -1])


def test_cwrs_numbers_every_vector_once():
    vectors = [v for v in itertools.product(range(-3, 4), repeat=4) if np.abs(v).sum() == 3]
    assert sorted(map(papers.cwrs_index, vectors)) == list(range(papers.cwrs_size(4, 3)))
    assert all(tuple(papers.cwrs_vector(papers.cwrs_index(v), 4, 3)) == v for v in vectors)


@pytest.mark.parametrize("exact", [False, True])
def test_fpc_takes_the_papers_bits_and_inverts(random, exact):
    assert papers.fpc_size(144, 60, exact=exact).bit_length() == 220
    vector = papers.global_gain_pulses(random.normal(size=144), 60)
    index = papers.fpc_index(vector, exact=exact)
    assert_array_equal(papers.fpc_vector(index, 144, 60, exact=exact), vector)


@pytest.mark.parametrize("extension", ["ste", "voronoi"])
def test_lattice_points_are_near_and_survive_coding(random, extension):
    targets = random.normal(scale=9, size=(50, 8))
    points = papers.re8_nearest(targets)
    assert np.linalg.norm(points - targets, axis=1).max() <= 2
    assert not (points.sum(axis=1) % 4).any()
    assert_array_equal(papers.re8_decode(papers.re8_encode(points, extension), extension), points)


@pytest.mark.parametrize("spikes", [9, 12])
def test_the_sign_search_finds_a_word_and_its_gain(spikes):
    target = 0.3 * np.convolve(papers.sign_word(300, spikes), [1, 0.5])[:60]
    assert papers.sign_search(target, [1, 0.5], spikes) == (300, pytest.approx(0.3))


@pytest.mark.parametrize(("radix", "limit"), [(25, 512), (20, 4096), (None, 8192)])
def test_trained_vsvec_takes_under_a_bit_a_sample_on_sparse_frames(random, radix, limit):
    *frames, unseen = np.rint(random.laplace(scale=0.2, size=(200, 280)))
    code = papers.Vsvec(frames, radix, limit)
    assert len(code.encode(unseen)) < 280
    unseen[5] = -100_000
    assert_array_equal(code.decode(code.encode(unseen), 280), unseen)
    assert sum(segment.length for segment in code.segments(unseen)) == 280


@pytest.mark.parametrize(
    "call",
    [
        lambda: papers.cwrs_size(200, 200),
        lambda: papers.cwrs_size(10**12, 1),
        lambda: papers.cwrs_index([0.5]),
        lambda: papers.cwrs_vector(-1, 4, 3),
        lambda: papers.fpc_vector(-1, 4, 3),
        lambda: papers.fpc_vector(2**800, 4, 3),
        lambda: papers.nearest_pulses([np.nan], 1),
        lambda: papers.re8_encode([1, 0, 0, 0, 0, 0, 0, 0]),
        lambda: papers.re8_decode("1"),
        lambda: papers.sign_search([1, 2]),
        lambda: papers.sign_word(512),
        lambda: papers.Vsvec().decode("2", 5),
    ],
)
def test_what_lies_outside_a_codebook_is_a_value_error(call):
    with pytest.raises(ValueError):
        call()
