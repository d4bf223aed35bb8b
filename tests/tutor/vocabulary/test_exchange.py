"""Export, then import."""

import shutil

import numpy as np
import pytest
import soundfile

from support import DEMO, RATE, run, spoken
from wordtutor import Tutor, export_recordings, import_recordings, recordings_in

SENTENCES = ["this is a banana over here", "give me the banana now", "my banana was yellow", "it rained all day"]


def contents(tutor):
    def sound(samples, rate):
        return rate, samples.tobytes()

    reports = {word: tutor.report(word) for word in tutor.words}
    words = {
        word: ([sound(*take) for take in tutor.takes(word)], r.spans, r.sentences, r.left_out, r.ways, r.warnings)
        for word, r in reports.items()
    }
    return words, [(each.seconds, sound(*tutor.ignored_audio(each.number))) for each in tutor.ignored]


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exchange")
    tutor = Tutor.open(folder / "all.vocab")
    tutor.teach_from_sentences("banana", [(spoken(text), RATE) for text in SENTENCES])
    tutor.teach("banana", [(spoken("banana"), RATE)])
    tutor.teach("_ignored", [*DEMO["ball"], DEMO["ball"][0], DEMO["please"][0]])
    tutor.keep_ways("_ignored", 4)
    tutor.ignore((spoken("police"), RATE))
    tutor.ignore((np.concatenate([spoken("ding"), np.zeros(2 * RATE, np.float32), spoken("dong")]), RATE))
    export_recordings(tutor, folder / "out")
    return tutor, folder / "out"


def test_a_new_vocabulary_gets_sentences_ways_and_ignored_sounds_as_they_were(exported):
    tutor, folder = exported

    done = import_recordings(other := Tutor(), folder)

    assert contents(other) == contents(tutor) and other.report("banana").left_out == (3,)
    assert (len(done.taught), done.unchanged, done.ignored, done.problems) == (2, (), 2, {})
    assert sorted(recordings_in(folder)) == ["_ignored", "banana"] and len(recordings_in(folder)["_ignored"]) == 5


def test_the_same_vocabulary_gains_nothing(exported):
    tutor, folder = exported
    before = contents(tutor)

    finished = run("import", folder, "--vocab", tutor.path)

    assert finished.stdout.count("has those takes already") == 2 and contents(tutor) == before


def test_only_what_was_added_or_edited_is_taught_and_a_fault_stops_no_other_word(exported, tmp_path):
    tutor, folder = Tutor(), shutil.copytree(exported[1], tmp_path / "edited")
    import_recordings(tutor, folder)
    samples, rate = soundfile.read(folder / "banana/001.wav")
    soundfile.write(folder / "banana/001.wav", np.pad(samples / 2, rate // 4), rate)
    (folder / "broken").mkdir()
    (folder / "broken/1.wav").write_text("not audio")

    done = import_recordings(tutor, folder)

    assert [(report.takes, report.sentences) for report in done.taught] == [(6, (0, 1, 2, 3))]
    assert done.unchanged == ("_ignored",) and "1.wav" in done.problems["broken"]
