import numpy as np
import pytest

from support import DEMO, RATE, heard, spaced, take
from wordtutor import Tutor
from wordtutor.hearing.contest import Contest, with_a_challenger
from wordtutor.hearing.weighing import log_odds, visit
from wordtutor.learning.features.utterance import Clip


@pytest.mark.parametrize(("second", "ahead", "winner"), [("cup", 0.2, 0), ("window", 0.2, 1), ("window", 20, 0)])
def test_the_verdict_and_the_scores_choose_the_word_together(taught, second, ahead, winner):
    lexicon = taught._editor.current().quick
    ears, cup = taught._editor.ears(lexicon), lexicon.places["cup"]
    likelier, closer = (visit(lexicon, cup, Clip(heard(text), *ears).word().stretch()) for text in ("cup", second))
    closer = closer._replace(evidence=closer.evidence._replace(whole_fit=closer.evidence.whole_fit - 0.01))
    scores = np.array([0, ahead * (closer.stop - closer.start)])
    odds = [log_odds(lexicon, found, "clip") for found in (closer, likelier)]

    assert odds[0] < odds[1]
    assert Contest(np.array([1, 0]), scores, [closer, likelier]).winner(lexicon, "clip") == (winner, odds[winner])


def named_when_proposed(tutor, said, proposed):
    lexicon = tutor._editor.current()
    sound, word = Clip(heard(said), *tutor._editor.ears(lexicon)).word().stretch(), lexicon.places[proposed]
    scores = lexicon.bank.word_scores(sound.frames)
    contest = with_a_challenger(lexicon, sound, scores, word, visit(lexicon, word, sound))
    return lexicon.words[contest.order[contest.winner(lexicon, "stream")[0]]].name


@pytest.mark.parametrize("proposed", ["cup", "drop"])
def test_a_proposal_gives_way_to_the_word_that_was_said(taught, proposed):
    assert named_when_proposed(taught, "cup", proposed) == "cup"


def test_it_does_not_give_way_to_a_word_whose_phrase_may_go_on(vocab):
    with Tutor.open(vocab) as tutor:
        phrases = [spaced([take("cup", number), take("please", number)], 0.02) for number in range(len(DEMO["cup"]))]
        tutor.teach("cup please", [(phrase, RATE) for phrase in phrases])

        assert named_when_proposed(tutor, "cup", "drop") == "drop"
