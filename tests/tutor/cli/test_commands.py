import json
import subprocess

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from support import COMMAND, DEMO, RATE, SPEECH, assert_refused, heard, python, real_speech, run, spaced, take
from wordtutor import Tutor
from wordtutor.cli import main
from wordtutor.demo import HEARD

NO_DISPLAY = {"DISPLAY": "", "WAYLAND_DISPLAY": "", "QT_QPA_PLATFORM": ""}


def invoke(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    result.returncode = result.exit_code
    return result


def lines(result):
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_with_no_display_the_demo_teaches_and_recognises():
    shown = run(env=NO_DISPLAY)

    results = dict(map(str.strip, line.split(" heard ")) for line in shown.stdout.splitlines() if " heard " in line)
    assert shown.returncode == 0
    assert all(results[word].startswith(word) for word in DEMO)
    assert results["window"] == "no word that I know"
    assert [part.split()[0] for part in results["bring cup please"].split(", ")] == ["bring", "cup", "please"]


def test_teach_list_recognise_adapt_rename_export_import_forget(tmp_path):
    repeated = tmp_path / "repeated.wav"
    soundfile.write(repeated, spaced([take("please", number) for number in range(3)]), RATE)

    assert "from 3 takes" in invoke("teach", "ball", *DEMO["ball"]).stdout
    assert "Learned “من فضلك” from 3 takes" in invoke("teach", "من فضلك", repeated, "--split").stdout
    found = lines(invoke("recognize", "--json", HEARD / "please.flac", HEARD / "window.flac"))
    assert [list(each) for each in found] == [["file", "word", "best", "confidence"]] * 2
    assert [each["word"] for each in found] == ["من فضلك", None]
    assert invoke("adapt", "ball", HEARD / "ball.flac").stdout.endswith(": 1.\n")
    assert invoke("adapt", "ball", "--reset").stdout.endswith(": 0.\n")
    invoke("rename", "ball", "=1+1")
    invoke("export", tmp_path / "out")
    invoke("import", tmp_path / "out", "--vocab", tmp_path / "second")
    invoke("forget", "=1+1")
    assert invoke("words").stdout == "من فضلك\n"
    assert lines(invoke("words", "--json", "--vocab", tmp_path / "second")) == [
        {"word": w, "takes": 3} for w in ("=1+1", "من فضلك")
    ]


def test_one_bad_file_does_not_stop_the_rest(vocab, tmp_path):
    result = invoke("recognize", tmp_path / "missing.wav", DEMO["cup"][0], "--vocab", vocab)

    assert_refused(result, "missing.wav")
    assert ": cup (" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["teach", "", "x.wav"], "cannot be empty"),
        (["teach", "mug", "nothing.wav"], "nothing.wav"),
        (["forget", "mug"], "'mug' has not been taught"),
        (["listen", "-", "--rate", "0"], "sample rate"),
        (["listen", "-", "--grammar", "cup |"], "character 6"),
        (["serve", "--grammar", "mug"], "character 1"),
    ],
)
def test_refusals_are_one_line(vocab, arguments, cause):
    before, result = vocab.read_bytes(), invoke(*arguments, "--vocab", vocab)

    assert_refused(result, cause)
    assert len(result.stderr.splitlines()) == 1 and vocab.read_bytes() == before


def test_a_mistyped_vocabulary_is_not_created(tmp_path):
    assert_refused(invoke("words", "--vocab", tmp_path / "typo"), "there is no vocabulary")
    assert not (tmp_path / "typo").exists()


def test_transcribe(vocab):
    (found,) = lines(invoke("transcribe", HEARD / "bring-cup-please.flac", "--json", "--vocab", vocab))

    assert found["text"] == "bring cup please"
    assert [list(word) for word in found["words"]] == [["word", "start", "end", "confidence"]] * 3


def test_listening_to_a_file_and_to_odd_pieces_of_standard_input(vocab, tmp_path):
    sound = (32767 * spaced([take("ball"), heard("window"), take("please")])).astype("<i2")
    soundfile.write(tmp_path / "talk.wav", sound, RATE)
    expected, data = lines(invoke("listen", tmp_path / "talk.wav", "--vocab", vocab)), sound.tobytes() + b"\1"

    with subprocess.Popen(
        [*COMMAND, "listen", "-", "--vocab", vocab], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        for at in range(0, len(data), 1001):
            process.stdin.write(data[at : at + 1001])
            process.stdin.flush()
        first = process.stdout.readline()  # comes out while the pipe is still open
        process.stdin.close()
        piped = [json.loads(line) for line in (first, *process.stdout)]

    assert [found["word"] for found in expected] == ["ball", "please"]
    assert piped == expected and process.returncode == 0


@pytest.mark.parametrize(("flags", "told"), [([], True), (["--rate", "16000"], False)])
def test_the_rate_that_is_assumed_of_raw_samples_is_told(vocab, flags, told):
    finished = run("listen", "-", "--vocab", vocab, *flags, input="\0" * 3200)

    assert finished.returncode == 0 and ("16000 Hz. If it is not, give --rate" in finished.stderr) == told


def test_the_api_needs_neither_qt_nor_portaudio():
    code = """
import sys
class NoPortAudio:
    def find_spec(self, name, *_):
        if name == "sounddevice": raise OSError("PortAudio library not found")
        if name == "PySide6": raise ImportError("libGL.so.1: cannot open shared object file")
sys.meta_path.insert(0, NoPortAudio())
import wordtutor
tutor, takes = wordtutor.Tutor(), wordtutor.demo_takes()["cup"]
tutor.teach("cup", takes); print(tutor.recognize(takes[0]).word)
from wordtutor.app.launch import launch
for call in (wordtutor.Microphone, lambda: launch(None, None)):
    try: call()
    except wordtutor.TutorError as error: print(error)
"""
    word, microphone, window = python(code).stdout.splitlines()

    assert word == "cup" and "apt-get install libportaudio2" in microphone and "libxcb-cursor0" in window


def test_a_window_that_cannot_open_gives_the_cure():
    assert_refused(run("app", env=NO_DISPLAY), "there is no display")
    assert_refused(run("app", env=NO_DISPLAY | {"QT_QPA_PLATFORM": "xcb"}), "libxcb-cursor0")


@real_speech
@pytest.mark.parametrize("front_end", ["embedding", "mfcc_e_d_a"])
def test_a_rebuilt_generic_model_teaches_and_travels_in_the_vocabulary(tmp_path, front_end):
    (tmp_path / "speech").mkdir()
    for path in sorted((SPEECH / "unlabelled").iterdir())[:8]:
        (tmp_path / "speech" / path.name).symlink_to(path)
    model, vocab = tmp_path / "own.safetensors", tmp_path / "v"

    assert (
        invoke("generic", tmp_path / "speech", "--out", model, "--front-end", front_end, "--states", 16).returncode == 0
    )
    invoke("teach", "ball", *DEMO["ball"], "--generic", model, "--vocab", vocab)
    model.unlink()
    tutor = Tutor.open(vocab)

    assert len(tutor.teach("please", DEMO["please"]).occupancy) == 16 and tutor.front_end == front_end
    assert [tutor.recognize(HEARD / f"{word}.flac").best for word in tutor.words] == ["ball", "please"]


def test_a_generic_model_needs_enough_speech(tmp_path):
    soundfile.write(tmp_path / "short.wav", np.tile(heard("cup"), 3), RATE)

    assert_refused(invoke("generic", tmp_path, "--out", tmp_path / "g.safetensors"), "at least 20 s")


def test_the_benchmark_prints_its_figures():
    figures = dict(
        line.split() for line in run("benchmark", "--words", 2, "--words", 3, "--minutes", 0).stdout.splitlines()
    )

    assert {"teach-ms@3", "recognize-ms@2", "warm-start-s@2", "listening-peak-mb@2", "adapt-ms@2"} <= set(figures)
    assert all(np.isfinite(float(value)) for value in figures.values())
