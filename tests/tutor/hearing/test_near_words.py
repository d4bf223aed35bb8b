"""Words that are nearly a taught one: a rhyme, a longer word, another tone."""

import itertools

import numpy as np
import pytest
from scipy import signal

from support import RATE, SPEECH, real_speech, samples, spaced, spoken, streamed, words_of
from wordtutor import Tutor, TutorError, sensitivity_for
from wordtutor.learning.features import pitch


def clips(corpus, word, stem="*"):
    return sorted((SPEECH / corpus / word).glob(f"{stem}_0.*"))


def glide(start_hz, end_hz, seconds=0.5):
    """A buzz whose pitch is known exactly."""
    hertz = np.geomspace(start_hz, end_hz, round(seconds * RATE))
    buzz = signal.lfilter(*signal.butter(2, 1500, fs=RATE), signal.sawtooth(2 * np.pi * np.cumsum(hertz) / RATE))
    return spaced([0.3 * buzz], 0.3).astype(np.float32)


@pytest.mark.parametrize("hertz", [100, 280])
@pytest.mark.parametrize("semitones", [-6, 0, 6])
def test_a_contour_is_the_same_in_any_voice(hertz, semitones):
    contour = pitch.contour_of(glide(hertz, hertz * 2 ** (semitones / 12)), 0.3, 0.8)

    np.testing.assert_allclose(contour, np.linspace(-semitones / 2, semitones / 2, len(contour)), atol=0.5)


def test_a_hiss_and_silence_have_no_contour():
    hiss = np.random.default_rng(0).normal(0, 0.1, RATE).astype(np.float32)

    assert pitch.contour_of(hiss, 0.2, 0.8) is None and pitch.contour_of(0 * hiss, 0.2, 0.8) is None


@pytest.mark.parametrize("longer", ["sixteen", "sixty"])
def test_a_longer_word_said_alone_is_refused_by_every_call(longer):
    tutor = Tutor()
    tutor.teach("six", [(spoken("six", voice), RATE) for voice in ("slt", "awb", "kal16")])

    def heard(text):
        sound = spaced([spoken(text, "rms")])
        by_transcribe = words_of(tutor.transcribe((sound, RATE), sensitivity=0.5))
        return tutor.recognize((sound, RATE)).word, words_of(streamed(tutor.listener(RATE), sound)), by_transcribe

    assert heard("six") == ("six", ["six"], ["six"]) and heard(longer) == (None, [], [])


@real_speech
def test_a_teachers_longer_word_is_named_a_near_twin():
    causes = []
    for short, long in (("take", "intake"), ("main", "remain"), ("whole", "holding"), ("ripe", "striped")):
        both = [{path.stem[:-2] for path in clips("lexicon", word)} for word in (short, long)]
        tutor, teacher = Tutor(), min(both[0] & both[1])
        tutor.teach(short, clips("lexicon", short, teacher))
        refusal = tutor.recognize(*clips("lexicon", long, teacher)).refusal
        causes.append(refusal and refusal.cause)

    assert causes.count("near-twin") >= 3


@real_speech
def test_most_rhymes_are_refused_and_one_step_cures_each_of_the_rest():
    sets = itertools.groupby(sorted(path.name for path in (SPEECH / "rhymes").glob("*/")), lambda word: word[:2])
    accepted = []
    for word, *twins in (list(group) for _, group in itertools.islice(sets, 6)):
        *takes, own = clips("rhymes", word)
        tutor = Tutor()
        tutor.teach(word, takes)
        for twin in (clips("rhymes", each)[-1] for each in twins):
            found, before = tutor.recognize(twin), tutor.checkpoint()
            accepted.append(bool(found.word))
            if found.word:
                try:
                    tutor.ignore(twin)
                except TutorError:  # it is too like the word for that
                    tutor.set_sensitivity(word, sensitivity_for(found.confidence) - 0.01)
                assert [tutor.recognize(each).word for each in (twin, own)] == [None, word]
                tutor.roll_back(before)
        assert tutor.recognize(own).word == word

    assert 0 < sum(accepted) <= len(accepted) / 3


@pytest.fixture(scope="module")
def syllables():
    return sorted({path.name[:-1] for path in (SPEECH / "tones").glob("*/")})[::16]


@real_speech
@pytest.mark.parametrize("verifier", [None, False])
def test_tones_taught_by_one_voice_are_told_apart_in_another(syllables, verifier):
    right = warned = 0
    for syllable, (teacher, other) in itertools.product(syllables, ("ab", "ba")):
        tutor, words = Tutor(verifier=verifier), [f"{syllable}{tone}" for tone in "124"]
        for word in words:
            tutor.teach(word, clips("tones", word, teacher))
        right += sum(tutor.recognize(*clips("tones", word, other)).best == word for word in words)
        warned += any(advice.kind == "sounds-like" for advice in tutor.check(words[-1]).advice)

    assert right >= 0.72 * 6 * len(syllables) and warned <= 2


@real_speech
def test_pitch_costs_nothing_until_another_tone_is_ignored(syllables):
    before, after = [], []
    for syllable in syllables:
        tutor = Tutor()
        tutor.teach("falling", clips("tones", f"{syllable}4", "a"))
        rising, falling = (spaced([samples(*clips("tones", f"{syllable}{tone}", "b"))]) for tone in "24")
        before.append([words_of(streamed(tutor.listener(RATE), sound)) for sound in (rising, falling)])
        tutor.ignore(*clips("tones", f"{syllable}2", "a"))
        after.append([words_of(streamed(tutor.listener(RATE), sound)) for sound in (rising, falling)])

    (rising_before, falling_before), (rising_after, falling_after) = (
        np.sum([list(map(bool, each)) for each in side], axis=0) for side in (before, after)
    )
    assert rising_before >= 4 and rising_after <= 1 and falling_after >= falling_before - 1
