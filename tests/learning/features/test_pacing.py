import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import RATE, heard, spaced
from wordtutor.learning.decoding.phrases import _opening_fits
from wordtutor.learning.matching.likeness import warped_mean
from wordtutor.learning.sound.activity import ActivityStream, active
from wordtutor.learning.sound.background import over_steady
from wordtutor.learning.sound.pacing import paced, pacing_of
from wordtutor.simulation import manners

WORD = manners.trimmed(heard("window"))
STAMMERED = manners.stammered(WORD, 3)


def pacing_in(speech):
    return pacing_of(spaced([speech]), 0.5, 0.7 + len(speech) / RATE, lambda *_: speech is STAMMERED)


def test_sound_that_is_all_kept_is_unchanged():
    np.testing.assert_allclose(paced(WORD, np.ones(len(WORD) // 160))[80:-80], WORD[80:-80], atol=1e-6)


@given(st.integers(0, 10**6))
def test_any_pacing_keeps_the_pitch_and_the_level(seed):
    shares = np.random.default_rng(seed).uniform(0.1, 2, 10).repeat(10)

    sound = paced(np.sin(2 * np.pi * 170 * np.arange(RATE) / RATE), shares)

    assert len(sound) == int(shares.sum()) * 160
    assert np.abs(np.fft.rfft(sound, RATE)).argmax() == pytest.approx(170, abs=3)
    assert sound.std() == pytest.approx(0.5**0.5, rel=0.05)


@pytest.mark.parametrize("speech", [manners.held(WORD, 1), manners.paused(WORD, 0.5), STAMMERED])
def test_lingering_is_what_gets_cut(speech):
    plain, lingering = pacing_in(WORD), pacing_in(speech)

    assert lingering.said_seconds > plain.said_seconds + 0.45
    assert lingering.seconds == pytest.approx(plain.seconds, abs=0.17)
    assert lingering.said_at(lingering.paced_start + lingering.seconds) == pytest.approx(lingering.stop / 100, abs=0.1)


def test_only_a_pause_counts_as_paused():
    paused = pacing_of(spaced([manners.paused(WORD, 0.5)]), 0.5, 2.5)

    assert paused.paused_seconds == pytest.approx(0.46, abs=0.08)
    assert max(pacing_in(speech).paused_seconds for speech in (manners.held(WORD, 1), STAMMERED)) < 0.01


def test_a_pacing_comes_to_the_length_asked_but_never_stretches():
    pacing = pacing_in(manners.hurried(WORD, 0.5))

    assert pacing.lasting(0.6).seconds == pytest.approx(0.6, abs=0.04)
    assert pacing.lasting(9).seconds <= pacing.said_seconds


def test_silence_has_no_pacing():
    assert pacing_of(np.zeros(RATE, np.float32), 0.2, 0.8) is None


@pytest.mark.parametrize("noise", [1e-9, 0.2])
def test_pauses_are_counted_in_quiet_and_in_noise(noise):
    power = noise + np.repeat([0, 1, 0, 1, 0], [50, 20, 15, 20, 10])
    stream = ActivityStream(0.02)
    counts = np.concatenate([stream.feed(block) for block in power.reshape(-1, 5)])

    assert [counts[at] for at in (60, 70, 84, 90, 114)] == [0, 1, 15, 0, 10]


@pytest.mark.parametrize(("noise", "within_db", "heard"), [(1e-9, 16, [1]), (1e-9, 23, [1, 0.01]), (0.005, 23, [1])])
def test_what_is_active_is_near_the_peak_and_above_the_noise_and_no_click(noise, within_db, heard):
    said = np.repeat([0, 1, 0, 0.01, 0, 9, 0], [30, 20, 15, 20, 10, 1, 30])

    np.testing.assert_array_equal(active(said + noise, 0.02, within_db), np.isin(said, heard))


def test_steady_noise_is_turned_down_and_what_rises_above_it_is_not():
    power = np.random.default_rng(0).gamma(4, 0.25, (200, 8))
    power[100:120, 3] += 40

    left = over_steady(power)

    assert left[:90].mean() < 0.05 and left[103:117, 3].mean() > 35


@given(st.integers(0, 10**6))
def test_opening_fits_are_the_best_of_warping_against_each_opening(seed):
    cosines = np.random.default_rng(seed).uniform(-1, 1, (4, 16))
    expected = [max(warped_mean(cosines[:, first : first + n]) for n in range(2, 6)) for first in (0, 7)]

    assert _opening_fits(cosines, np.array([0, 7, 16]), np.array([2, 4])) == pytest.approx(expected)
