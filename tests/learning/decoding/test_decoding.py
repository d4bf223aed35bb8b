import itertools
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import DEMO, RATE, heard, hissy, spaced, take, words_of
from wordtutor import Tutor, TutorError
from wordtutor.learning.decoding import grammar
from wordtutor.learning.decoding.token_passing import Search
from wordtutor.learning.features.utterance import Clip
from wordtutor.vocabulary.syntax import parse

LETTERS = {"a": 0, "b": 1, "c": 2}.get


def letter(name, quoted):
    if LETTERS(name) is None:
        raise TutorError("no such letter")
    return LETTERS(name), False


expressions = st.recursive(
    st.sampled_from("abc"),
    lambda inner: st.tuples(
        st.sampled_from(["({} | {})", "{} {}", "[{} {}]", "[{}] {}", "({})+ {}", "{} ({})*"]), inner, inner
    ).map(lambda parts: parts[0].format(*parts[1:])),
    max_leaves=6,
)


@given(expressions)
def test_a_grammar_accepts_what_the_same_regular_expression_does(text):
    parsed, pattern = (
        parse(text, letter),
        re.compile(text.replace(" ", "").replace("[", "(").replace("]", ")?")),
    )

    for length in range(5):
        for sentence in itertools.product("abc", repeat=length):
            assert parsed.accepts([LETTERS(word) for word in sentence]) == bool(pattern.fullmatch("".join(sentence)))


@settings(max_examples=1500)
@given(st.text('ab ()[]|+*"\\\n\0é', max_size=14))
def test_any_text_is_a_grammar_or_is_refused_with_its_position(text):
    try:
        assert parse(text, letter).slots
    except TutorError as error:
        assert 1 <= int(re.match(r"grammar, at character (\d+)", str(error))[1]) <= len(text) + 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(bring | drop cup", r"character 18: expected '\)' to close the '\(' at character 1"),
        ("bring mug", "character 7: 'mug' has not been taught"),
        ("bring | | cup", r"character 9: expected a word but found '\|'"),
        ("cup]", "character 4: ']' closes nothing"),
        ('cup "ball', "character 5: this quote is never closed"),
        ("", "character 1: expected a word"),
        ("(" * 999 + "cup", "may nest 50 deep"),
    ],
)
def test_bad_grammars(taught, text, message):
    with pytest.raises(TutorError, match=message):
        taught.transcribe(DEMO["cup"][0], grammar=text)
    with pytest.raises(TutorError, match=message):
        taught.listener(RATE, grammar=text)


def test_bigram_worked_by_hand():
    # After word 0 come 1, 1 and the end: three events of two kinds. Word 1 has a unigram share of (2 + 1) / (8 + 3).
    network = grammar.bigram([0, 1], [[0, 1], [0, 1], [0]])

    assert np.exp(network.slots[1].sources[1]) == pytest.approx((2 + 2 * 3 / 11) / (3 + 2))
    for node in range(3):
        assert np.exp([network.finals[node], *(slot.sources[node] for slot in network.slots)]).sum() == pytest.approx(1)


def decode(bank, network, frames, *costs):
    search = Search(bank, network, *costs)
    search.feed(bank.log_ratios(frames))
    return search.best()


@pytest.fixture(scope="module")
def sentence(taught):
    lexicon = taught._editor.current()
    return lexicon.bank, Clip(heard("bring-cup-please"), lexicon.generic.space).all_sound().frames


def test_fast_word_scores_equal_plain_viterbi(sentence):
    bank, frames = sentence

    expected = [model.align(bank.background.log_ratios(model.mixtures, frames))[0] for model in bank.models]

    np.testing.assert_allclose(bank.word_scores(frames, block=7), expected, atol=0.05)


def test_token_passing_equals_a_search_over_every_split(sentence):
    bank, frames = sentence
    lead = bank.log_ratios(frames)
    best = np.zeros(len(frames) + 1)
    for stop in range(1, len(frames) + 1):
        best[stop] = best[stop - 1]
        for start, word in itertools.product(range(stop), range(len(bank.models))):
            score = bank.models[word].align(lead[start:stop, bank.first[word] : bank.first[word + 1]])[0]
            best[stop] = max(best[stop], best[start] + score - np.log(5) - 3)

    exact = decode(bank, grammar.uniform_loop(range(5)), frames, 3, 0, np.inf)

    assert exact[0] == pytest.approx(best[-1], abs=1e-2)
    assert decode(bank, grammar.uniform_loop(range(5)), frames, 3, 0, 100) == exact


@pytest.mark.parametrize("block", [1, 7])
def test_a_search_that_is_fed_in_blocks_and_forgets_finds_the_same_last_words(sentence, block):
    bank, frames = sentence
    loop, frames = grammar.uniform_loop(range(5)), np.tile(frames, (4, 1))
    score, arcs = decode(bank, loop, frames, 3)
    search, ratios = Search(bank, loop, 3), bank.log_ratios(frames)

    for at in range(0, len(frames), block):
        search.feed(ratios[at : at + block])
        search.forget(min(at, arcs[6].stop))

    assert len(arcs) == 12 and search.best() == (score, arcs[6:])


def test_a_partial_result_tells_of_the_word_that_is_under_way(sentence):
    bank, frames = sentence
    *before, last = decode(bank, loop := grammar.uniform_loop(range(5)), frames, 3)[1]
    search = Search(bank, loop, 3)

    search.feed(bank.log_ratios(frames[: (last.start + last.stop) // 2]))

    assert search.partial() == (before, last._replace(stop=(last.start + last.stop) // 2))


@given(expressions)
def test_a_grammar_amid_other_words_favours_just_its_own_sentences(text):
    parsed = parse(text, letter)
    amid = parsed.amid(range(3), -8.0)
    free = grammar.Grammar(tuple(slot for slot in amid.slots if slot.target), dict.fromkeys((0, *parsed.finals), 0.0))

    def is_sentences(words):
        return not words or any(parsed.accepts(words[:n]) and is_sentences(words[n:]) for n in range(1, len(words) + 1))

    for words in itertools.chain(*(itertools.product(range(3), repeat=length) for length in range(5))):
        assert amid.accepts(words) and free.accepts(words) == is_sentences(words)


@pytest.mark.parametrize("front_end", ["embedding", "rasta-plp"])
@pytest.mark.parametrize("gap", [0, 0.5])
def test_connected_words_with_their_times(front_end, gap):
    tutor, said = Tutor(front_end), ["bring", "ball", "ball", "please", "drop", "cup"] * 3
    spans = {word: tutor.teach(word, takes).spans[0] for word, takes in DEMO.items()}
    parts = [take(word)[round(spans[word][0] * RATE) : round(spans[word][1] * RATE)] for word in said]

    found = tutor.transcribe((spaced(parts, gap), RATE))

    assert words_of(found) == said
    ends = np.cumsum([len(part) / RATE + gap for part in parts])
    np.testing.assert_allclose([word.end for word in found], ends, atol=0.15)
    np.testing.assert_allclose([word.start for word in found], ends - [len(part) / RATE for part in parts], atol=0.15)
    assert all(0 <= word.confidence <= 1 for word in found)


def test_words_and_grammars_restrict_a_call(taught):
    said = heard("bring-cup-please"), RATE

    assert words_of(taught.transcribe(said, grammar="(bring | drop) (cup | ball) [please]")) == [
        "bring",
        "cup",
        "please",
    ]
    assert words_of(taught.transcribe(said, grammar='bring "ball" please')) == ["bring", "ball", "please"]
    assert set(words_of(taught.transcribe(said, words=["please", "bring"]))) == {"please", "bring"}
    assert taught.transcribe(DEMO["cup"][0], grammar="please " * 30) == []
    other = taught.recognize(DEMO["cup"][0], words=["ball", "drop"])
    assert other.word is None and {candidate.word for candidate in other.ranking} == {"ball", "drop"}


def test_example_sentences_choose_between_words_that_sound_the_same(vocab):
    tutor = Tutor.open(vocab)
    tutor.forget("cup")
    for twin in ("cup", "kup"):
        tutor.teach(twin, DEMO["cup"])

    for twin in ("cup", "kup"):
        examples = [f"bring {twin} please"] * 1000
        assert words_of(tutor.transcribe((heard("bring-cup-please"), RATE), examples=examples)) == [
            "bring",
            twin,
            "please",
        ]


def test_the_duration_model_counts_frames_in_the_word_proper(sentence):
    bank, frames = sentence
    only_please = parse("a", lambda *_: (4, False))
    free, _ = decode(bank, only_please, frames, 0, 0, np.inf)
    model = bank.models[4]
    path = model.align(bank.background.log_ratios(model.mixtures, frames))[1]
    spoken = ((path >= model.lead) & (path < model.states - model.tail)).sum()

    timed, _ = decode(bank, only_please, frames, 0, 1e-3, np.inf)

    assert free - timed == pytest.approx(1e-3 * 0.5 * ((spoken - model.duration[0]) / model.duration[1]) ** 2, abs=1e-9)


def test_ranking_and_sensitivity(taught):
    found = taught.recognize((heard("window"), RATE))
    confidences = [candidate.confidence for candidate in found.ranking]

    assert found.word is None and found.ranking[0] == (found.best, found.confidence)
    assert confidences == sorted(confidences, reverse=True) and sum(confidences) <= 1
    accepted = [taught.recognize((hissy("cup"), RATE), sensitivity=s).word for s in (0, 1)]
    assert accepted == [None, "cup"]
    assert taught.recognize((heard("cup")[:400], RATE)).word is None
