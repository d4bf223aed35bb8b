"""The parts of fitting that need no training library."""

import numpy as np
import pytest

from support import RATE, SPEECH, heard, real_speech
from wordtutor.fitting.frames import phones
from wordtutor.fitting.frames.pairs import Labels, Pairs
from wordtutor.fitting.frames.scenes import SILENCE, Stage
from wordtutor.fitting.frames.talk import Script, Talk, spotted_words, training_scripts
from wordtutor.fitting.judge.utterances import Utterances
from wordtutor.learning.sound.level import loudness
from wordtutor.simulation.manners import hurried


@pytest.fixture(scope="module")
def talk():
    sounds = [np.tile(heard("bring-cup-please"), 3)] * 2
    return Talk.of([Script(None, "one"), Script(None, "other")], iter(sounds))


@real_speech
def test_nothing_that_is_measured_on_trains_the_frames():
    scripts, spotted = training_scripts(SPEECH), spotted_words(SPEECH)
    texts = {
        name: [set(script.text.split()) for script in scripts if script.path.parent.name == name]
        for name in ("sentences", "learners")
    }

    assert {script.path.parent.name for script in scripts} == {"unlabelled", "english", "languages", *texts}
    assert len(spotted) > 30 and not any(text & spotted for text in texts["sentences"])
    assert {"zero", "three", "five", "one"} not in texts["learners"]


def test_a_scene_knows_where_each_row_came_from(talk):
    stage, agreements = Stage(talk, [np.random.default_rng(0).normal(size=RATE)]), []
    for seed in range(12):
        spectrum, sources = stage.varied(0, np.random.default_rng(seed))
        spoken = sources >= 0
        agreements.append(np.corrcoef(np.log(loudness(spectrum)[spoken] + 1e-3), talk.energy[sources[spoken]])[0, 1])

    assert np.median(agreements) > 0.7


def test_forced_alignment_finds_the_times_and_an_optional_pause():
    kinds = [phones.CLASSES.index(name) for name in ("", "", "K", "AH", "AH", "", "P", "P", "IY")]
    words = [[(name, phones.CLASSES.index(name)) for name in word] for word in (["K", "AH"], ["P"], ["IY"])]

    found = phones.forced(words, np.log(np.eye(len(phones.CLASSES))[kinds] + 1e-3), 100)

    assert [(p.sign, p.start, p.stop) for p in found] == [
        ("K", 102, 103),
        ("AH", 103, 105),
        ("P", 106, 108),
        ("IY", 108, 109),
    ]


def test_a_frame_is_paired_with_the_same_phone_in_another_mouth(talk):
    half = talk.first[1] // 2
    signs = np.random.default_rng(0).integers(1, 40, half // 4)
    timed = {
        n: [phones.Phone(str(s), s, n * half + 4 * k, n * half + 4 * k + 4) for k, s in enumerate(signs)]
        for n in (0, 1)
    }
    sources = np.concatenate([np.arange(2 * half), [SILENCE] * 10, np.arange(2 * half)])

    batch = Pairs(sources, Labels(talk, timed)).draw(400, np.random.default_rng(0))

    first, second = np.split(sources[batch.frames], 2)
    spoken = first >= 0
    assert (second[~spoken] == SILENCE).all() and 0 < (~spoken).sum() < 40
    assert (first[spoken] % half == second[spoken] % half).all()
    assert (first[spoken] != second[spoken]).mean() > 0.3


def test_hurrying_keeps_the_pitch():
    quick = hurried(np.sin(2 * np.pi * 200 * np.arange(RATE) / RATE), 1.6)

    assert len(quick) == pytest.approx(RATE / 1.6, abs=160)
    assert np.abs(np.fft.rfft(quick, RATE)).argmax() == pytest.approx(200, abs=2)


@real_speech
def test_the_judge_hears_other_speakers_than_the_letter_head_did():
    def speakers(utterances):
        return {script.speaker for scripts in utterances._whole.values() for script in scripts}

    head, judge = (speakers(Utterances(SPEECH, for_the_judge)) for for_the_judge in (False, True))

    assert len(judge) > 50 and len(head) > 2 * len(judge) and not head & judge
