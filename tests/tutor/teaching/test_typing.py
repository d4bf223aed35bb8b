import os
from dataclasses import replace

import numpy as np
import pytest

from support import RATE, SPEECH, command, real_speech, spaced, spoken, streamed, words_of
from wordtutor import Spelling, Tutor, TutorError, export_recordings, import_recordings, typing_languages
from wordtutor.storage.rows import Row


@pytest.fixture
def tutor(tmp_path):
    with Tutor.open(tmp_path / "typed.vocab") as tutor:
        yield tutor


@pytest.fixture
def no_synthesiser(monkeypatch):
    return lambda: monkeypatch.setenv("PATH", os.devnull)


def said(text, voice="slt"):
    return spoken(text, voice), RATE


def synthetic_in_model(tutor, word):
    known = tutor._editor.current().named(word)
    return len(set(known.used) - set(known.recorded))


def test_a_typed_word_goes_through_every_stage_and_is_heard_by_every_call(tutor):
    stages = []
    for word in ("bring", "coffee", "water"):
        tutor.teach_typed(word, progress=lambda stage, _: stages.append(stage))
    assert stages[:6] == ["features", "prune", "align", "re-estimate", "margin", "grammar"]
    tutor.set_group("drinks", ["coffee", "water"])
    assert tutor.recognize(said("coffee")).word == "coffee"
    assert tutor.recognize(said("elephant")).word is None
    assert words_of(tutor.transcribe(said("bring water"))) == ["bring", "water"]
    assert words_of(streamed(tutor.listener(RATE), spaced([spoken("water")]))) == ["water"]
    assert tutor.understand(said("bring coffee"), {"fetch": "bring {drinks}"}).slots == {"drinks": "coffee"}


def test_synthetic_takes_are_never_counted_shown_or_exported(tutor, tmp_path):
    report = tutor.teach_typed("coffee")
    assert (report.takes, report.ways, report.spans, tutor.takes("coffee")) == (0, ((),), (), [])
    report = tutor.teach("coffee", [said("coffee")])
    assert report == tutor.report("coffee")
    assert (report.takes, report.ways, len(report.decoded), len(tutor.takes("coffee"))) == (1, ((0,),), 1, 1)
    tutor.teach_typed("water", "en", "wotter")
    export_recordings(tutor, tmp_path / "out")
    assert [path.parent.name for path in (tmp_path / "out").rglob("*.wav")] == ["coffee"]
    other = Tutor()
    assert len(import_recordings(other, tmp_path / "out").taught) == 2
    assert other.spellings == tutor.spellings == {"coffee": Spelling("coffee", "en"), "water": Spelling("wotter", "en")}
    assert import_recordings(other, tmp_path / "out").unchanged == ("coffee", "water")


def test_synthetic_takes_give_way_to_real_ones_and_come_back_without_the_synthesiser(tutor, no_synthesiser):
    tutor.teach_typed("coffee")
    takes, counts = [said("coffee", voice) for voice in ("slt", "rms", "awb")], []
    no_synthesiser()
    for take in takes * 2:
        tutor.teach("coffee", [take])
        counts.append(synthetic_in_model(tutor, "coffee"))
    assert counts == sorted(counts, reverse=True)
    assert (counts[0], counts[-1]) == (3, 0)
    for _ in counts:
        tutor.remove_take("coffee", 0)
    assert (tutor.report("coffee").takes, synthetic_in_model(tutor, "coffee")) == (0, 3)
    with pytest.raises(TutorError, match="is typed, and has no takes"):
        tutor.remove_take("coffee", 0)


@real_speech
def test_a_name_that_is_not_the_spelling_does_no_harm(tutor):
    plain, take, again = Tutor(), command("open", "s15", 0), command("open", "s15", 3)
    plain.teach("open", [take])
    tutor.teach("open", [take], language="en")
    assert not tutor.spellings["open"].fits
    assert tutor.recognize(again) == plain.recognize(again)
    assert tutor.recognize(said("open")).word is None
    assert tutor.check("open") == plain.check("open")


def test_a_typed_vocabulary_opens_and_hears_without_the_synthesiser(tutor, no_synthesiser):
    tutor.teach_typed("coffee")
    clip = said("coffee")
    no_synthesiser()
    with Tutor.open(tutor.path) as robot:
        assert robot.recognize(clip) == tutor.recognize(clip)
        assert robot.check("coffee").ready
        robot.restore(robot.forget("coffee"))
        assert robot.recognize(clip).word == "coffee"
        with pytest.raises(TutorError, match="apt-get install espeak-ng"):
            robot.teach_typed("water")
        assert robot.words == ["coffee"]


def test_outside_english_a_typed_word_is_not_ready_until_a_take_confirms_it(tutor):
    tutor.teach_typed("café", "fr")
    health = tutor.check("café")
    assert (health.ready, [advice.kind for advice in health.advice]) == (False, ["unconfirmed"])
    tutor.teach("café", [said("kah feh")])
    assert tutor.spellings["café"] == Spelling("café", "fr")
    assert tutor.check("café").ready
    tutor.teach_typed("한국", "en")
    assert not tutor.check("한국").ready


def test_the_vocabulary_remembers_its_language(tutor):
    assert tutor.language == "en"
    start = tutor.checkpoint()
    tutor.teach_typed("danke", "de_AT")
    tutor.teach_typed("stop", "en")
    with Tutor.open(tutor.path) as later:
        later.teach_typed("bitte")
        assert [each.language for each in later.spellings.values()] == ["de", "en", "de"]
    tutor.set_language("FR")
    assert tutor.language == "fr"
    assert typing_languages()["fr"] == "French"
    tutor.roll_back(start)
    assert (tutor.language, tutor.words) == ("en", ["bitte"])


def test_a_word_is_respelled_renamed_and_unspelled(tutor):
    tutor.teach_typed("drink", spelling="water")
    tutor.set_group("things", ["drink"])
    tutor.teach_typed("drink", spelling="coffee")
    tutor.rename("drink", "cup")
    assert [tutor.recognize(said(text)).word for text in ("coffee", "water")] == ["cup", None]
    with pytest.raises(TutorError, match="only by its spelling"):
        tutor.remove_spelling("cup")
    tutor.teach("cup", [said("coffee")], language="en")
    assert tutor.spellings["cup"] == Spelling("coffee", "en")
    tutor.remove_spelling("cup")
    assert (tutor.spellings, synthetic_in_model(tutor, "cup"), tutor.groups) == ({}, 0, {"things": ["cup"]})


@pytest.mark.parametrize(
    ("text", "speech"),
    [("42", "forty two"), ("café", "cafay"), ("--help", "help"), ("-w coffee", "w coffee"), ("[[water]]", "water")],
)
def test_any_text_is_spoken_and_stays_text(tutor, text, speech):
    tutor.teach_typed(text)
    assert tutor.recognize(said(speech, "rms")).word == text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([" "], "name cannot be empty"),
        (["stop", "en", ""], "spelling cannot be empty"),
        (["?!..."], "nothing to pronounce"),
        (["stop", "klingonese"], "knows no language 'klingonese'"),
        (["stop", "German"], "did you mean 'de'"),
        (["stop", "en+../../x"], "knows no language"),
        (["stop", 5], "a code such as 'en'"),
        (["電気", "ja"], "Japanese cannot read '電気'"),
        (["sushi", "ja"], "only name its letters"),
        (["чашка", "en"], "only name its letters"),
        (["שלום", "fr"], "only name its letters"),
        (["7" * 60], "takes longer to say"),
    ],
)
def test_what_cannot_be_typed_gets_a_clear_error(tutor, arguments, cause):
    with pytest.raises(TutorError, match=cause):
        tutor.teach_typed(*arguments)
    assert tutor.words == []


def test_the_preview_is_a_take_that_the_word_is_learned_from(tutor):
    tutor.teach_typed("coffee")
    saved = tutor._editor.database.recording(tutor._editor.current().named("coffee").takes[0])
    assert np.array_equal(tutor.pronounce("coffee")[0], saved.samples)


def test_a_spelling_that_does_not_fit_stays_out_of_the_word_when_it_is_reopened(vocab):
    with Tutor.open(vocab) as tutor:
        tutor.teach("elephant", [said("window")], language="en")
        before = tutor.recognize(said("window", "rms"))

    assert not tutor._editor._lexicon.named("elephant").is_spelled
    assert Tutor.open(vocab).recognize(said("window", "rms")) == before


def test_a_spelling_survives_the_relearning_of_an_upgrade(tutor):
    tutor.teach_typed("water")
    tutor.teach("coffee", [said("coffee")], language="en")
    before = tutor.recognize(said("water"))
    database, lexicon = tutor._editor.database, tutor._editor.current()
    rows = [replace(Row.of(word), fingerprint="older frames") for word in lexicon.entries]
    assert database.commit(database.revision(), rows, [], [], {})
    with Tutor.open(tutor.path) as later:
        assert later.spellings == {"water": Spelling("water", "en"), "coffee": Spelling("coffee", "en")}
        assert [later.report(word).takes for word in later.words] == [0, 1]
        assert later.recognize(said("water")).confidence == pytest.approx(before.confidence, abs=0.01)


def test_a_spelling_that_cannot_be_read_does_not_keep_takes_from_being_taught(tutor):
    tutor.teach("電気", [said("denki")], language="ja")

    assert tutor.recognize(said("denki")).word == "電気" and not tutor.spellings["電気"].fits
    assert tutor.teach_typed("DVD でんき", "ja").word in tutor.words


@real_speech
def test_mandarin_is_typed_in_its_own_characters(tutor):
    words = {
        "shanghai": "上海",
        "zhongguo": "中国",
        "shuzi": "数字",
        "yuyin": "语音",
        "fudan": "复旦",
        "shibie": "识别",
    }
    for name, spelling in words.items():
        tutor.teach_typed(name, "zh", spelling)

    clips = [(name, path) for name in words for path in sorted((SPEECH / "mandarin" / name).iterdir())[::12]]
    assert sum(tutor.recognize(path).word == name for name, path in clips) >= 0.8 * len(clips) > 0
