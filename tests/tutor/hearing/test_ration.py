import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from support import RATE, SPEECH, command, real_speech, samples, streamed, words_of
from wordtutor import Tutor
from wordtutor.hearing.ration import Ration
from wordtutor.learning.features.verifier import Verifier


@given(st.integers(0, 1000))
def test_a_flood_is_bounded_and_the_likeliest_get_through(seed):
    ration, odds = Ration(), np.random.default_rng(seed).normal(-6, 2.5, 3000)
    saved, granted = ration.frames, []

    for each in odds:
        ration.earn(5)
        granted.append(ration.spend(each, 50))

    assert 50 * sum(granted) <= saved + 5 * len(odds)
    assert np.array(granted)[odds > 0].all() and not np.array(granted)[100:][odds[100:] < -6].any()


@real_speech
def test_with_two_hundred_words_and_a_radio_the_verifier_hears_no_more_than_there_is(monkeypatch):
    tutor, asked, real = Tutor(), [], Verifier._frames
    for folder in sorted((SPEECH / "lexicon").glob("*/"))[::4][:198]:
        tutor.teach(folder.name, sorted(folder.iterdir())[:1])
    for word in ("zoom in", "forward"):
        tutor.teach(word, [command(word, "s19", number) for number in range(3)])
    radio = np.concatenate([samples(path) for path in sorted((SPEECH / "chatter").iterdir())[:8]])
    sound = np.concatenate([radio, samples(command("forward", "s19", 4))])
    monkeypatch.setattr(Verifier, "_frames", lambda *given: asked.append(given[-1] - given[-2]) or real(*given))

    found = streamed(tutor.listener(RATE), sound)

    assert len(sound) / 320 * 0.7 < sum(asked) <= len(sound) / 320 + Ration().frames + 200
    assert words_of(found)[-1] == "forward"
