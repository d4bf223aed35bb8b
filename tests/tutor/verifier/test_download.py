"""Getting the verifier. The hub is a server on the loopback that holds the real weights."""

import os
import shutil
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from support import COMMAND, DEMO, assert_refused, cut_off, python, run, take
from wordtutor import Cancelled, Tutor, TutorError, download_verifier
from wordtutor.demo import HEARD
from wordtutor.verifier.files import DECODER_NAME, FILE_NAME, chosen_verifier


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_download_leaves_two_small_files_and_tells_the_hub_nothing(hub, tmp_path, verifier_file):
    env = hub.env | {"HF_TOKEN": "hf_secret", "HOME": str(tmp_path / "home")}

    finished = run("download", "--to", tmp_path / "v", env=env)

    assert finished.stdout.strip() == str(tmp_path / "v" / FILE_NAME), finished.stderr
    assert "Downloading openai/whisper-base" in finished.stderr
    assert names_in(tmp_path / "v") == [DECODER_NAME, FILE_NAME] and not list((tmp_path / "hf").rglob("*.safetensors"))
    # The one on this machine may be an earlier release's, whose nodes lie in another order.
    new, old = (chosen_verifier(place).hearing(take("cup"))(0, 30) for place in (tmp_path / "v", verifier_file))
    assert np.array_equal(new, old)
    assert verifier_file.stat().st_size < 25e6
    assert all(path.endswith(("/model.safetensors", "/tokenizer.json")) for path, _ in hub.requests)
    assert not any(word in headers for _, headers in hub.requests for word in ("hf_secret", "torch/", "agent/"))

    hub.requests.clear()
    assert run("download", "--to", tmp_path / "v", env=env).returncode == 0 and not hub.requests


@pytest.mark.parametrize(
    ("fault", "cause"), [("altered", "SHA-256"), ("cut", "cannot fetch"), ("gone", "cannot fetch")]
)
def test_a_bad_download_is_named_and_leaves_nothing(hub, tmp_path, fault, cause):
    hub.fault = fault

    assert_refused(run("download", "--to", tmp_path / "v", env=hub.env), cause)
    assert names_in(tmp_path / "v") == []


def test_with_no_network_it_says_what_else_to_do(tmp_path):
    env = os.environ | {"HF_ENDPOINT": "http://127.0.0.1:9"}

    assert_refused(cut_off(*COMMAND, "download", "--to", tmp_path, env=env), "from another machine")


def test_a_full_disk_is_named_and_leaves_nothing(hub, tmp_path):
    script = 'mount -t tmpfs -o size=5m none "$0" && "$@"; status=$?; ls -A "$0"; exit $status'
    (tmp_path / "small").mkdir()
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("needs mount namespaces")
    command = [
        "unshare",
        "-rm",
        "sh",
        "-c",
        script,
        tmp_path / "small",
        *COMMAND,
        "download",
        "--to",
        tmp_path / "small",
    ]

    finished = subprocess.run(command, capture_output=True, text=True, env=os.environ | hub.env)

    assert_refused(finished, "the disk is full")
    assert finished.stdout == ""


def test_a_killed_download_harms_nothing_and_is_swept_up(hub, tmp_path, published):
    hub.fault, folder = "stalled", tmp_path / "v"
    with subprocess.Popen([*COMMAND, "download", "--to", folder], env=os.environ | hub.env) as process:
        assert hub.stalled.wait(120)
        process.kill()
    assert names_in(folder) and FILE_NAME not in names_in(folder)
    for path in folder.rglob("*"):
        os.utime(path, (time.time() - 3600,) * 2)

    download_verifier(folder, source=published)

    assert names_in(folder) == [DECODER_NAME, FILE_NAME] and Tutor(verifier=folder).verifier


def test_a_file_from_another_machine_is_checked_and_taken(tmp_path, verifier_file):
    (tmp_path / "short.verifier").write_bytes(verifier_file.read_bytes()[:-1])

    assert_refused(run("download", "--from", tmp_path / "short.verifier", "--to", tmp_path / "v"), "cut short")
    assert_refused(run("download", "--from", tmp_path / "v", "--to", tmp_path / "v"), "holds neither")
    assert run("download", "--from", verifier_file.parent, "--to", tmp_path / "v").returncode == 0
    assert Tutor(verifier=tmp_path / "v").verifier


def test_a_verifier_from_before_the_decoder_keeps_working_and_gains_it(hub, tmp_path, verifier_file, caplog):
    shutil.copy(verifier_file, tmp_path)
    tutor = Tutor(verifier=tmp_path)
    tutor.teach_typed("cup")
    without = tutor.recognize(DEMO["cup"][0])
    assert without.best == "cup" and caplog.text.count("The decoder") == 1

    hub.fault = "gone"
    finished = run("download", "--to", tmp_path, env=hub.env)
    assert finished.returncode == 0 and "no decoder yet" in finished.stderr
    download_verifier(tmp_path, source=verifier_file.parent)

    read = tutor.recognize(DEMO["cup"][0])
    assert read.word == "cup" and read.confidence != without.confidence


def test_cancelling_does_not_wait_for_a_stalled_link(hub, tmp_path):
    """It would stay stalled for longer than the process is given."""
    code = """
import sys, threading, wordtutor
cancel = threading.Event()
threading.Thread(target=lambda: (input(), cancel.set())).start()
try:
    wordtutor.download_verifier(sys.argv[1], cancel=cancel)
except wordtutor.Cancelled:
    print("cancelled")
"""
    hub.fault, env = "stalled", os.environ | hub.env | {"HF_HUB_DOWNLOAD_TIMEOUT": "120"}
    with subprocess.Popen([sys.executable, "-c", code, tmp_path / "v"], stdin=-1, stdout=-1, env=env) as process:
        assert hub.stalled.wait(60)

        assert process.communicate(b"\n", 60)[0] == b"cancelled\n" and names_in(tmp_path / "v") == []


def test_cancelling_changes_nothing(tmp_path, published):
    cancel = threading.Event()

    with pytest.raises(Cancelled):
        download_verifier(tmp_path / "v", source=published, progress=lambda *_: cancel.set(), cancel=cancel)

    assert names_in(tmp_path / "v") == []


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:999], lambda data: data[:-9] + bytes(9)])
def test_a_damaged_file_is_named_done_without_and_mended(tmp_path, verifier_file, monkeypatch, caplog, damage):
    (tmp_path / FILE_NAME).write_bytes(damage(verifier_file.read_bytes()))
    monkeypatch.setenv("WORDTUTOR_VERIFIER", str(tmp_path))

    for insisting in (True, tmp_path):
        with pytest.raises(TutorError, match=r"damaged.*wordtutor download"):
            Tutor.open(tmp_path / "new.vocab", verifier=insisting)
    assert not (tmp_path / "new.vocab").exists()
    assert not Tutor().verifier and "damaged" in caplog.text

    download_verifier(source=verifier_file)

    assert Tutor().verifier


def test_its_absence_is_told_once_and_not_when_it_is_turned_off(tmp_path):
    env = os.environ | {"WORDTUTOR_VERIFIER": str(tmp_path)}
    code = "from wordtutor import Tutor; print([Tutor({}).verifier for _ in range(3)])"

    missing, off, classic = (python(code.format(how), env=env) for how in ("", "verifier=False", "'rasta-plp'"))

    assert missing.stderr.count("wordtutor download") == 1 and not off.stderr and not classic.stderr
    assert {each.stdout for each in (missing, off, classic)} == {"[False, False, False]\n"}


def test_the_commands_take_a_folder_or_do_without(tmp_path, vocab, verifier_file):
    def confidence(*flags):
        return run("recognize", HEARD / "cup.flac", "--json", "--vocab", vocab, *flags).stdout

    assert confidence() == confidence("--verifier", verifier_file.parent) != confidence("--no-verifier") != ""
    assert_refused(run("check", "--vocab", vocab, "--verifier", tmp_path), f"there is no {FILE_NAME}")
    assert_refused(run("check", "--vocab", vocab, "--verifier", tmp_path, "--no-verifier"), "not both")


@pytest.mark.parametrize("choice", [0, 1.5, "", ["folder"]])
def test_a_choice_that_means_nothing_is_refused(choice):
    with pytest.raises(TutorError, match="verifier must be"):
        Tutor(verifier=choice)


def test_the_verifier_is_no_front_end(tmp_path):
    with pytest.raises(TutorError, match="no front end by itself"):
        Tutor.open(tmp_path / "v", "verifier")

    assert not (tmp_path / "v").exists()
