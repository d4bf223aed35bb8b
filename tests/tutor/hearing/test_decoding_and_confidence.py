"""Frames are put together from the models' own means, so what was said is known."""

import numpy as np
import pytest

from support import DEMO, RATE, heard, spaced, take
from wordtutor import Tutor, assets
from wordtutor.hearing.confidence import shipped_classifier, verdict_on
from wordtutor.hearing.decoding import decode
from wordtutor.hearing.features import NAMES, features_of
from wordtutor.hearing.networks import Language, free_loop, one_word
from wordtutor.learning.arrays import unpack
from wordtutor.learning.decoding.match import shape_of
from wordtutor.learning.decoding.surroundings import surroundings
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


def weighed(lexicon, text, network=None):
    """Each bin, with the features of its hypotheses."""
    stretch, network = made(lexicon, text), network or free_loop(lexicon)
    bins = decode(lexicon, stretch, network)
    return list(zip(bins, features_of(lexicon, bins, stretch.cues, network), strict=True))


def read(lexicon, text, network):
    verdicts = (verdict_on(lexicon, *each) for each in weighed(lexicon, text, network))
    return " ".join("!" if each.ignored else lexicon.words[each.hypothesis.word].name for each in verdicts)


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


def test_the_confidence_and_the_scores_choose_a_word_together(lexicon):
    ((found, (good, *_)),), cup, drop = (
        weighed(lexicon, "cup", one_word(lexicon)),
        *map(lexicon.places.get, ("cup", "drop")),
    )
    poor = good._replace(first=good.first._replace(whole=0.4, weakest_third=0.2, moving=0.3))
    hypotheses = [found.hypotheses[0]._replace(word=drop), found.hypotheses[0]]

    def chosen(rival_ahead):
        scores = np.where(np.arange(len(found.scores)) == drop, found.scores[cup] + rival_ahead, found.scores)
        return verdict_on(lexicon, found._replace(hypotheses=hypotheses, scores=scores), [poor, good]).hypothesis.word

    assert (chosen(0.1), chosen(50)) == (cup, drop)


def test_other_speech_beside_a_word_is_unexplained_and_a_taught_word_is_not(lexicon):
    alone, with_a_word, with_talk = (
        weighed(lexicon, text)[0][1][0].neighbours for text in ("cup", "cup ball", "cup ? ?")
    )
    ball = 2 * lexicon.by_name["ball"].model.states * 0.02

    assert alone.explained == with_talk.explained == 0
    assert np.expm1(with_talk.unexplained) - np.expm1(alone.unexplained) == pytest.approx(32 * 0.02, abs=0.05)
    assert ball / 2 < np.expm1(with_a_word.explained) <= ball


def test_in_a_slot_nothing_is_known_of_the_neighbours(lexicon):
    network = free_loop(lexicon)._replace(in_a_slot=True)

    assert weighed(lexicon, "cup ball ? ?", network)[0][1][0].neighbours == (0,) * 7 + (1,)


def test_a_dip_counts_in_full_only_where_both_networks_have_it(lexicon):
    stretch = made(lexicon, "please")
    match = decode(lexicon, stretch, one_word(lexicon))[0].hypotheses[0].first
    places, around = np.linspace(0, 1, match.model.states), surroundings(stretch.cues, match.start, match.stop, 0.02)

    def dip(*middles):
        matches = [match._replace(state_fits=np.where(abs(places - at) < 0.15, 0.2, 0.8)) for at in middles]
        return shape_of(matches, stretch.cues, around).dip

    assert dip(0.3, 0.3) > 2 * dip(0.3, 0.7) > 0


@pytest.mark.parametrize("name", ["embedding", "rasta-plp", "verified"])
def test_a_better_fit_never_lowers_the_confidence(name):
    classifier = shipped_classifier(name)
    cases = np.random.default_rng(0).uniform(*classifier.bounds, (500, len(NAMES)))
    better = cases + 0.05 * np.isin(
        NAMES, ["first.whole", "first.weakest_third", "first.margin", "shape.weakest_sound"]
    )

    gains = classifier.log_odds(better) - classifier.log_odds(cases)

    assert gains.min() > -1e-3 and gains.mean() > 0.1


def test_the_shipped_confidence_was_fitted_on_these_features():
    assert unpack((assets.FOLDER / "confidence.safetensors").read_bytes())[1]["features"] == list(NAMES)
