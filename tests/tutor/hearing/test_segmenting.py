"""Bursts of noise stand for speech, so where each starts and stops is known."""

import numpy as np
import pytest

from support import RATE, spaced, take
from wordtutor import Tutor
from wordtutor.hearing.segment import SEGMENTING, Segment
from wordtutor.listening.segmenter import Segmenter
from wordtutor.simulation.manners import trimmed


def bursts(spans, seconds, noise=0.0):
    rng = np.random.default_rng(0)
    sound, times = rng.normal(0, noise, round(seconds * RATE)), np.arange(round(seconds * RATE)) / RATE
    for start, end, *level in spans:
        sound += rng.normal(0, level[0] if level else 0.1, len(sound)) * ((start <= times) & (times < end))
    return sound.astype(np.float32)


def windows(lexicon, sound):
    segmenter = Segmenter(lexicon)
    return [
        window for block in sound[: len(sound) // 1600 * 1600].reshape(-1, 1600) for window in segmenter.feed(block)
    ]


@pytest.fixture(scope="module")
def one_word():
    """With none, the segmenter does not listen."""
    (tutor := Tutor(verifier=False)).teach("please", [(take("please"), RATE)])
    return tutor._recognizer()


@pytest.mark.parametrize("noise", [0, 0.001, 0.02])
def test_an_utterance_ends_a_pause_after_its_last_sound_and_not_at_a_shorter_gap(one_word, noise):
    found = windows(one_word.lexicon, bursts([(1, 1.3), (1.5, 1.8), (3, 3.4)], 5, noise))

    assert [end for _, end in found] == pytest.approx([1.8 + SEGMENTING.pause, 3.4 + SEGMENTING.pause], abs=0.03)
    assert all(0 < onset - start < 1 for (start, _), onset in zip(found, (1, 3), strict=True))


@pytest.mark.parametrize("noise", [0, 0.05])
def test_silence_and_steady_noise_hold_no_utterance(one_word, noise):
    assert windows(one_word.lexicon, bursts([], 6, noise)) == []


def test_where_the_sound_never_pauses_a_window_opens_round_a_word(taught):
    beats = [(start, start + 0.15, 0.03) for start in np.arange(0.5, 12, 0.25) if not 5.8 < start < 6.5]
    sound, word = bursts(beats, 12), trimmed(take("please"))
    sound[round(5.9 * RATE) :][: len(word)] += word

    found = windows(taught._recognizer().lexicon, sound)

    assert any(3 < start < 5.9 and 5.9 + len(word) / RATE < end < 8 for start, end in found)


def test_a_segment_knows_its_sounds_and_the_nearest_speaker(one_word):
    segment = Segment.of_clip(bursts([(1, 1.3), (1.5, 1.8), (2.5, 3, 0.01)], 4, 1e-4), one_word.extractor)
    stretch = segment.stretch

    np.testing.assert_allclose(segment.sounds, [(1, 1.8), (2.5, 3)], atol=0.03)
    assert [segment.foreground[segment.frame_at(at)] for at in (0.5, 1.2, 1.4, 1.6, 2.7)] == [0, 1, 0, 1, 0]
    assert 0.8 < segment.seconds_at(stretch.at) < 1 and 1.8 < segment.seconds_at(stretch.at + len(stretch.frames)) < 2.3


def test_digital_silence_around_a_clip_changes_none_of_its_frames(one_word):
    short, long = (Segment.of_clip(spaced([take("cup")], gap), one_word.extractor) for gap in (0.5, 3))

    np.testing.assert_allclose(short.stretch.frames, long.stretch.frames, atol=1e-4)
    assert long.seconds_at(long.stretch.at) - short.seconds_at(short.stretch.at) == pytest.approx(2.5)


@pytest.mark.parametrize(("sound", "steady"), [([(1, 1.8)], False), ([(1, 4)], True), ([(0, 1.8)], True)])
def test_noise_is_steady_unless_it_both_starts_and_stops(one_word, sound, steady):
    assert Segment.of_clip(bursts(sound, 4, 0.001), one_word.extractor).is_steady((1, 1.8)) == steady
