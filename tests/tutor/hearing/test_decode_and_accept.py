"""Frames are put together from the models' own means, so what was said is known."""

from dataclasses import replace

import numpy as np
import pytest

from support import DEMO, RATE, heard, spaced, take
from wordtutor import Tutor
from wordtutor.hearing.accepting import ACCEPTING, score
from wordtutor.hearing.decoding import decode
from wordtutor.hearing.networks import Language, free_loop, one_word
from wordtutor.learning.decoding.context import Context, Speech
from wordtutor.learning.decoding.evidence import Evidence, Match
from wordtutor.learning.features.cues import no_cues
from wordtutor.learning.features.utterance import Stretch


@pytest.fixture(scope="module")
def lexicon():
    """It ignores "window cup", said in one breath."""
    tutor = Tutor(verifier=False)
    for word, takes in DEMO.items():
        tutor.teach(word, takes)
    tutor.ignore((spaced([heard("window"), take("cup")], 0), RATE))
    return tutor._editor.current()


def made(lexicon, text):
    """A word by its name; "-" is silence, "?" is other speech, "~" is a word's frames with no sound, "!" is ignored."""
    generic, parts, power = lexicon.generic, [], []
    for name in f"- {text} -".split():
        if name == "-":
            means = generic.silence.means[:1].repeat(12, axis=0)
        elif name == "?":
            means = generic.speech.state_means[[3, 17, 8, 30, 21, 12, 26, 5]]
        else:
            word = lexicon.ignored[0] if name == "!" else lexicon.by_name[name.strip("~")]
            means = word.model.mixtures.state_means
        parts.append(means.repeat(2, axis=0))
        power += [1e-6 if name[0] in "-~" else 1] * len(parts[-1])
    cues = no_cues(len(power))
    cues[:, 0] = power
    return Stretch(np.concatenate(parts).astype(np.float32), cues, 0)


def read(lexicon, text, network):
    stretch = made(lexicon, text)
    scored = score(lexicon, decode(lexicon, stretch, network), stretch.cues, not network.rivals)
    return " ".join("!" if each.ignored else lexicon.words[each.hypothesis.word].name for each in scored)


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("bring ball ball", "bring ball ball"),
        ("? drop ? - please ?", "drop please"),
        ("bring - ~ball - drop", "bring drop"),
        ("bring !", "bring !"),
        ("bring ? cup", "bring cup"),
    ],
)
def test_filler_silence_and_ignored_sounds_are_paths_of_the_search(lexicon, said, words):
    assert read(lexicon, said, free_loop(lexicon)) == words


def test_only_a_closed_grammar_forces_other_words_into_its_sentence(lexicon):
    language = Language(lexicon, grammar="bring cup")

    assert read(lexicon, "bring ball", language.network(lexicon, closed=True)) == "bring cup"
    assert read(lexicon, "bring ball", language.network(lexicon)) == "bring ball"


def test_a_grammar_chooses_between_words_that_sound_the_same(lexicon):
    twins = lexicon.with_words([lexicon.by_name["cup"].moved(99, "kup")])

    for twin in ("cup", "kup"):
        assert read(twins, "bring cup", Language(twins, grammar=f"bring {twin}").network(twins)) == f"bring {twin}"


def test_a_language_outlives_a_word_that_is_forgotten(lexicon):
    language, fewer = Language(lexicon, grammar="bring ball | drop cup"), lexicon.without([lexicon.by_name["ball"]])

    assert read(fewer, "drop cup", language.network(fewer)) == "drop cup" and language.accepts(["drop", "cup"])


def test_the_verdict_and_the_scores_choose_a_word_together(lexicon):
    stretch, cup, drop = made(lexicon, "cup"), lexicon.places["cup"], lexicon.places["drop"]
    (found,) = decode(lexicon, stretch, one_word(lexicon))
    right = found.hypotheses[0]
    poor = right.first.evidence._replace(whole_fit=0.4, weakest_third=0.2, moving_fit=0.3)
    rival = right._replace(word=drop, first=right.first._replace(evidence=poor))

    def chosen(rival_ahead):
        scores = np.where(np.arange(len(found.scores)) == drop, found.scores[cup] + rival_ahead, found.scores)
        return score(lexicon, [found._replace(hypotheses=[rival, right], scores=scores)], stretch.cues)[
            0
        ].hypothesis.word

    assert (chosen(0.1), chosen(50)) == (cup, drop)


def test_only_under_a_grammar_do_sure_words_carry_the_others_and_only_so_far(lexicon):
    plain = replace(lexicon, entries=lexicon.words)

    def carried(text):
        bins = decode(plain, stretch := made(plain, text), free_loop(plain))
        free, expected = (score(plain, bins, stretch.cues, flag)[0].log_odds for flag in (False, True))
        return expected - free

    assert carried("cup") == 0 < carried("cup ball") < carried("cup ball drop")
    assert carried("cup" + " ball drop" * 5) == pytest.approx(ACCEPTING.most_carried)


def match(start, stop):
    return Match(start, stop, Evidence(*np.zeros(len(Evidence._fields))), np.zeros(16), False)


def speech(*runs):
    cues = no_cues(400)
    for start, stop in runs:
        cues[start:stop, 0] = 1
    cues[:, 0] += 1e-6
    return Speech(cues, 0.02)


def test_a_word_s_context_worked_by_hand():
    words, odds = [match(100, 120), match(120, 145), match(160, 170)], [(1, 50), (2, 0), (3, -50)]

    first, *_ = speech((100, 180), (350, 390)).contexts(words, odds)

    # Half of the second word's 0.5 s is explained; the rest of it and the next 0.7 s is not. The last run is too far.
    assert first[:6] == pytest.approx((1, 50, np.log1p(0.25), np.log1p(0.95), 0.2, 0.4))


@pytest.mark.parametrize(
    ("other", "setting"),
    [((10, 30), "isolated"), ((50, 70), "embedded"), ((135, 150), "embedded"), ((145, 160), "isolated")],
)
def test_a_word_is_isolated_with_no_speech_shortly_before_or_right_after(other, setting):
    assert speech((95, 125), other).setting_of(match(100, 120)) == setting


@pytest.mark.parametrize("verdict", ["embedding", "second", "rasta-plp"])
def test_a_better_fit_raises_the_odds_in_context_and_unexplained_speech_lowers_them(verdict):
    usual = Context(-2, 3, 0.4, 0.3, 0.1, 0.3, 0.4, 0.5)

    def gain(cue):
        return usual._replace(**{cue: getattr(usual, cue) + 0.5}).log_odds(verdict) - usual.log_odds(verdict)

    assert min(gain("alone"), gain("in_a_string")) > 0 > gain("unexplained")
