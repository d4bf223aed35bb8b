"""Real speech shows that it works; synthetic sentences set the traps."""

import contextlib
import sqlite3
import threading

import numpy as np
import pytest
import soundfile

from support import RATE, SPEECH, assert_refused, real_speech, run, samples, spaced, spoken, streamed, words_of
from wordtutor import Cancelled, Tutor, TutorError, export_recordings, recordings_in
from wordtutor.learning.models.generic import shipped_generic

CUP = ["This is a cup.", "Give me the cup now.", "My cup was red."]
BASKET = ["Look at that basket", "One basket fell over", "Is your basket heavy", "Put every basket down"]


def said(texts, voices=("slt",)):
    return [(spoken(text, voices[at % len(voices)]), RATE) for at, text in enumerate(texts)]


def listened(tutor, text, voice="slt"):
    return words_of(streamed(tutor.listener(RATE), spaced([spoken(text, voice)])))


def lengths(report):
    return np.ptp(report.spans, axis=1)


@real_speech
def test_spans_agree_with_the_corpus_alignments():
    places = {}
    for name, word, start, phones in (line.split("\t") for line in (SPEECH / "english/alignments.tsv").open()):
        stop = int(start) + sum(int(phone.split(":")[1]) for phone in phones.split())
        places.setdefault(word, {})[name] = (int(start) / 100, stop / 100)
    words = [word for word in sorted(places) if len(word) >= 6 and len(places[word]) >= 5][:8]
    errors = []
    for word in words:
        names = sorted(places[word])[:5]
        with contextlib.suppress(TutorError):  # a word said very differently each time may be asked for again
            report = Tutor().teach_from_sentences(word, [SPEECH / "english" / name for name in names])
            errors += np.abs(np.subtract(report.spans, [places[word][name] for name in names])).ravel().tolist()

    assert len(errors) >= 70 and np.median(errors) < 0.06 and np.mean(np.array(errors) < 0.2) > 0.85


@real_speech
def test_a_drink_is_learned_from_orders_and_heard_in_others():
    orders = [line.split("\t") for line in (SPEECH / "orders/phrases.tsv").read_text().splitlines()][150:]
    with_it, without = ([SPEECH / "orders" / n for n, text in orders if ("espresso" in text) == has] for has in (1, 0))
    tutor = Tutor()

    report = tutor.teach_from_sentences("espresso", [*with_it[:2], without[0], *with_it[2:4]])

    assert report.left_out == (2,) and report.spans[2] == (0, 0) and report.sentences == (0, 1, 2, 3, 4)
    assert [(advice.kind, advice.take) for advice in report.warnings] == [("odd-take", 2)]
    hits = [sum(bool(streamed(tutor.listener(RATE), samples(p))) for p in some[4:14]) for some in (with_it, without)]
    assert hits[0] >= 8 and hits[1] <= 1


@pytest.mark.parametrize("voices", [("slt",), ("slt", "rms", "awb")], ids=["one speaker", "several"])
def test_a_short_word(voices):
    tutor, stages = Tutor(), []

    report = tutor.teach_from_sentences("cup", said(CUP, voices), progress=lambda stage, _: stages.append(stage))

    assert stages == ["features", "prune", "align", "re-estimate", "margin", "grammar"]
    assert (lengths(report) > 0.15).all() and (lengths(report) < 0.6).all()
    assert listened(tutor, "Where did the cup go") == ["cup"] and listened(tutor, "Where did the window go") == []


@pytest.mark.parametrize("front_end", ["embedding", "rasta-plp"])
def test_a_long_phrase(front_end):
    phrase, tutor = "the big yellow watering can", Tutor(front_end)

    report = tutor.teach_from_sentences("can", said([f"Fetch {phrase} now", f"I lost {phrase}", f"Is {phrase} full"]))

    assert np.abs(lengths(report) - (len(spoken(phrase)) / RATE - 0.4)).max() < 0.35
    assert tutor.recognize((spoken(phrase), RATE)).word == "can"


def test_a_carrier_phrase_is_not_guessed_at_until_other_words_show_it_up():
    tutor = Tutor()
    lemons = said(["Can I have one lemon", "Can I have your lemon please", "Can I have that lemon now"])
    with pytest.raises(TutorError, match=r"two stretches.*either could be 'lemon'.*other words are different"):
        tutor.teach_from_sentences("lemon", lemons)
    assert tutor.words == []

    tutor.teach_from_sentences("basket", said([*BASKET[:2], *(f"Can I have {a} basket" for a in ("my", "this", "a"))]))
    tutor.teach_from_sentences("lemon", lemons)
    tutor.teach_from_sentences("pencil", said(["Can I have pencil", "Can I have pencil now", "Can I have pencil two"]))

    assert listened(tutor, "Can I have something") == []
    assert listened(tutor, "His lemon is sour") == ["lemon"] and listened(tutor, "No pencil here") == ["pencil"]


def test_a_shared_opening_is_warned_of_and_another_sentence_mends_it():
    tutor = Tutor()

    same = tutor.teach_from_sentences("basket", said(["Please give me a basket now", "Please give me a basket later"]))
    mended = tutor.teach_from_sentences("basket", said(BASKET[1:]))

    assert [advice.kind for advice in same.warnings] == ["same-opening"] and lengths(same).min() > 1
    assert mended.takes == 5 and not mended.warnings and lengths(mended).max() < 0.8


def test_a_taught_word_is_not_the_new_one():
    tutor = Tutor()
    tutor.teach("basket", said(["basket"] * 2, ("slt", "rms")))
    with pytest.raises(TutorError, match="share only the taught word 'basket'"):
        tutor.teach_from_sentences("lemon", said(BASKET))

    report = tutor.teach_from_sentences("yellow", said([text.replace("basket", "yellow basket") for text in BASKET]))

    assert lengths(report).max() < 0.5 and listened(tutor, "Some yellow paint") == ["yellow"]


@pytest.mark.parametrize(
    ("audios", "cause"),
    [
        (lambda: said(["Good morning to you", "Seven fish swam past", "Open that window"]), "share no word"),
        (lambda: said(CUP[:1]), "two or more different"),
        (lambda: said(CUP[:1] * 2), "two or more different"),
        (list, "from 1 to 200"),
        (lambda: said(CUP)[0], "must be a list"),
        (lambda: [*said(CUP), (np.zeros(RATE), RATE)], "sentence 4 of 'cup' is silent"),
        (lambda: [*said(CUP), (np.tile(spoken(CUP[0]), 60), RATE)], "may last 30 s"),
        (lambda: [(spoken(text)[4000:4800], RATE) for text in CUP], "share no word"),
    ],
)
def test_refusals_name_the_cause_and_change_nothing(vocab, audios, cause):
    before = vocab.read_bytes()

    with pytest.raises(TutorError, match=cause):
        Tutor.open(vocab).teach_from_sentences("cup" if "silent" in cause else "mug", audios())

    assert vocab.read_bytes() == before


def test_cancelling():
    tutor, cancel = Tutor(), threading.Event()
    with pytest.raises(Cancelled):
        tutor.teach_from_sentences("cup", said(CUP), progress=lambda s, _: s == "align" and cancel.set(), cancel=cancel)
    assert tutor.words == []


def test_sentences_mix_with_takes_and_survive_saving_relearning_and_export(tmp_path):
    path = tmp_path / "v"
    with Tutor.open(path) as tutor:
        tutor.teach("basket", said(["basket"]))
        tutor.teach_from_sentences("basket", said(BASKET[:1]))
        tutor.teach_from_sentences("basket", said([*BASKET[1:], "Good morning to you all"]))
        report = tutor.teach("basket", said(["basket"], ("rms",)))
        tutor.restore(tutor.forget("basket"))
    assert (report.takes, report.sentences, report.left_out) == (7, (1, 2, 3, 4, 5), (5,))

    relearned = Tutor.open(path)
    assert relearned.report("basket") == report
    assert relearned.remove_take("basket", 6).spans == report.spans[:6]
    np.testing.assert_array_equal(relearned.takes("basket")[1][0], spoken(BASKET[0]))

    export_recordings(relearned, tmp_path / "out")
    again = Tutor()
    assert not again.teach("basket", recordings_in(tmp_path / "out")["basket"]).left_out
    assert len(again.takes("basket")) == len(list(tmp_path.glob("out/basket/.sentences/*.wav"))) == 5

    relearned.forget("basket")
    with contextlib.closing(sqlite3.connect(path)) as db:
        assert db.execute("SELECT count(*) FROM recordings").fetchone() == (0,)


def test_an_upgrade_keeps_the_spans(tmp_path, monkeypatch):
    report = Tutor.open(tmp_path / "v").teach_from_sentences("basket", said([*BASKET, "Good morning to you all"]))
    monkeypatch.setitem(vars(shipped_generic("embedding")), "fingerprint", "a later release")

    upgraded = Tutor.open(tmp_path / "v")

    assert upgraded._editor.database.revision() == 2
    assert (upgraded.report("basket").spans, upgraded.report("basket").left_out) == (report.spans, (4,))


def test_one_sentence_may_teach_two_words_and_outlives_either():
    tutor, both = Tutor(), "The lemon rolled under that basket"
    tutor.teach_from_sentences("basket", said([both, *BASKET[1:]]))
    tutor.teach_from_sentences("lemon", said([both, "Cut one lemon", "Is this lemon sour"]))

    tutor.forget("basket")

    np.testing.assert_array_equal(tutor.takes("lemon")[0][0], spoken(both))


def test_from_the_command_line(tmp_path):
    files = [tmp_path / f"{at}.wav" for at in range(5)]
    for file, text in zip(files, [*BASKET, "Good morning to you all"], strict=True):
        soundfile.write(file, spoken(text), RATE)
    soundfile.write(tmp_path / "all.wav", spaced(map(spoken, BASKET), 1), RATE)

    taught = run("teach", "basket", "--sentences", *files, "--vocab", tmp_path / "v")
    split = run("teach", "basket", "--sentences", "--split", tmp_path / "all.wav", "--vocab", tmp_path / "w")

    assert "from 4 takes" in taught.stdout and f"{files[0]}: 0." in taught.stdout and "from 4 takes" in split.stdout
    assert f"{files[4]}: Sentence 5 does not seem to hold the word" in taught.stderr
    assert_refused(run("teach", "x", "--sentences", files[0], files[4], "--vocab", tmp_path / "v"), "share no word")


@real_speech
@pytest.mark.parametrize("verifier", [None, False])
def test_no_word_is_claimed_from_orders_that_lack_it(verifier):
    tutor = Tutor(verifier=verifier)

    with pytest.raises(TutorError, match="share no word"):
        tutor.teach_from_sentences("giraffe", [SPEECH / f"orders/00{number}.opus" for number in range(3)])

    assert tutor.words == []
