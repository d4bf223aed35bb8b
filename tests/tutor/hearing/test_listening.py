import gc
import tracemalloc

import numpy as np
import pytest

from support import DEMO, RATE, heard, spaced, streamed, take, words_of
from wordtutor import TakeCutter, Tutor, TutorError, split_takes

SAID = ["bring", "ball", "please", "please", "drop"]


def talk(rate=RATE, untaught=("window",)):
    return spaced([*(heard(word, rate) for word in untaught), *(take(word, 1, rate) for word in SAID)], 0.2, rate)


@pytest.mark.parametrize("front_end", ["embedding", "rasta-plp"])
@pytest.mark.parametrize("rate", [8000, 11025, 16000, 48000])
def test_one_detection_for_each_word_said(front_end, rate):
    tutor = Tutor(front_end)
    for word in set(SAID):
        tutor.teach(word, DEMO[word])

    sound = talk(rate) if front_end == "embedding" else talk(rate, ())
    found = streamed(tutor.listener(rate), sound)

    assert words_of(found) == SAID
    last = len(sound) / rate - 0.2
    assert last - len(take("drop", 1)) / RATE <= found[-1].start < found[-1].end <= last


@pytest.mark.parametrize("rate", [16000, 22050])
def test_chunking_does_not_matter(taught, rate):
    sound = talk(rate)
    expected, listener = streamed(taught.listener(rate), sound, 10 * rate), taught.listener(rate)
    parts = np.split(sound, np.sort(np.random.default_rng(0).integers(len(sound), size=200).repeat(2)))

    assert words_of(expected) == SAID
    assert streamed(taught.listener(rate), sound, 1) == expected
    assert [word for part in parts for word in listener.feed(part)] + listener.flush() == expected
    assert streamed(taught.listener(rate), np.column_stack([0 * sound, sound]), 333) == expected


@pytest.mark.parametrize("rate", [16000, 8000])
def test_a_word_is_heard_once_wherever_a_flush_falls(taught, rate):
    sound = spaced([take("please", 0, rate)], 0.5, rate)

    for cut in range(0, len(sound), rate // 14):
        listener = taught.listener(rate)
        found = (
            listener.feed(sound[:cut])
            + listener.flush()
            + listener.flush()
            + listener.feed(sound[cut:])
            + listener.flush()
        )
        assert words_of(found) == ["please"], cut


def test_words_and_phrases_that_share_a_start_or_an_end():
    def phrase(text, voice):
        return np.concatenate(
            [np.trim_zeros(np.where(np.abs(take(w, voice)) > 0.01, take(w, voice), 0)) for w in text.split()]
        )

    tutor, names = Tutor(), ["bring", "bring ball", "bring please", "drop ball", "ball"]
    for name in names:
        tutor.teach(name, [(phrase(name, voice), RATE) for voice in range(3)])

    for name in names:
        said = spaced([phrase(name, 1)])
        assert tutor.recognize((said, RATE)).word == name
        assert words_of(tutor.transcribe((said, RATE))) == [name]
        assert words_of(streamed(tutor.listener(RATE), said)) == [name]


def test_a_listener_keeps_to_its_words_or_grammar(taught):
    def hear(text, **options):
        return " ".join(
            words_of(streamed(taught.listener(RATE, **options), spaced([take(word) for word in text.split()], 0.1)))
        )

    commands = "(bring | drop) (cup | ball) [please]"

    assert hear("bring cup please", words=["please", "ball"]) == "please"
    assert hear("please drop bring cup please ball drop ball bring", grammar=commands) == "bring cup please drop ball"
    assert hear("cup bring please", grammar=commands) == ""


def test_a_command_comes_out_after_a_pause_without_a_flush(taught):
    listener = taught.listener(RATE, grammar="bring cup [please]")

    assert listener.feed(spaced([take("bring"), take("cup")], 0.3)) == []
    assert words_of(listener.feed(np.zeros(3 * RATE))) == ["bring", "cup"]


def test_the_listener_follows_changes_to_the_vocabulary(vocab):
    tutor = Tutor.open(vocab)
    listener, said = tutor.listener(RATE), spaced([heard("window"), take("ball")])
    assert words_of(listener.feed(said)) == ["ball"]

    tutor.teach("window", [(heard("window"), RATE)])
    tutor.rename("ball", "sphere")
    assert words_of(listener.feed(said)) == ["window", "sphere"]
    for word in tutor.words:
        tutor.forget(word)
    assert listener.feed(said) + listener.flush() == []


def test_a_bad_chunk_is_refused_and_the_stream_goes_on(taught):
    listener = taught.listener(RATE)
    listener.feed(np.zeros(100))

    for chunk, cause in ((np.full(10, np.nan), "finite"), (b"\0\0", "frombuffer"), (np.zeros((50, 2)), "began with 1")):
        with pytest.raises(TutorError, match=cause):
            listener.feed(chunk)

    assert words_of(streamed(listener, talk())) == SAID
    with pytest.raises(TutorError, match="sample rate of the stream"):
        taught.listener(0)


def test_memory_and_delay_stay_flat(taught, unremembered):
    listener = taught.listener(RATE)
    sound = np.pad(talk(), (0, 8 * RATE - len(talk())))

    def lags(number):
        fed = range(0, len(sound), 1600)
        return [8 * number + at / RATE - found.end for at in fed for found in listener.feed(sound[at : at + 1600])]

    early = [lags(number) for number in range(5)][-1]

    def in_use():
        gc.collect()  # also empties the interpreter's free lists, which fill as they please
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    for number in (5, 6):  # as long as the sound that is kept for the verifier
        lags(number)
    before = in_use()
    for number in range(7, 45):
        late = lags(number)
    grown = in_use() - before
    tracemalloc.stop()

    assert grown < 100_000  # keeping the frames alone would take 8 MB
    assert len(late) == len(SAID) and late == pytest.approx(early)


@pytest.mark.parametrize("noise", [0, 0.005])
def test_takes_are_cut_from_repetitions(noise):
    sound = spaced([take("please", voice) for voice in range(3)], 0.4)
    sound[2000:2060] = 0.9  # the key press that starts the recording
    sound += np.random.default_rng(0).normal(0, noise, len(sound)).astype(np.float32)
    cutter, tutor = TakeCutter(RATE), Tutor()

    takes, live = split_takes((sound, RATE)), streamed(cutter, sound, 517)

    assert len(takes) == 3 and all(np.array_equal(a[0], b[0]) for a, b in zip(takes, live, strict=True))
    assert tutor.teach("please", takes).warnings == ()
    assert tutor.recognize((heard("please"), RATE)).word == "please"


def test_no_take_is_cut_from_noise_and_the_last_needs_no_pause():
    assert split_takes((np.random.default_rng(0).normal(0, 0.05, 5 * RATE), RATE)) == []
    assert len(split_takes((spaced([take("cup"), take("cup")])[: -round(0.7 * RATE)], RATE))) == 2
