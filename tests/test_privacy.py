import os
import shutil
import sys

from support import DEMO, cut_off

WHOLE_RUN = """
import sys, time, wordtutor.cli
vocab, corpus, out, *takes = sys.argv[1:]
for arguments in (
    ["teach", "cup", *takes, "--vocab", vocab],
    ["listen", takes[0], "--vocab", vocab],
    ["evaluate", corpus, "--takes", "1", "--folds", "2", "--jobs", "2", "--out", out],
):
    wordtutor.cli.main(arguments, standalone_mode=False)
import wordtutor.app.shell.window, wordtutor.services.wyoming_server, av, sounddevice
"""


def test_a_whole_run_sends_nothing_and_leaves_no_device_id(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    for word in ("cup", "ball"):
        (tmp_path / "corpus" / word).mkdir(parents=True)
        for speaker, path in enumerate(DEMO[word]):
            shutil.copy(path, tmp_path / "corpus" / word / f"s{speaker}_0.flac")
    env = {name: value for name, value in os.environ.items() if not name.startswith(("ORT_", "XDG_", "CI"))}
    arguments = tmp_path / "v", tmp_path / "corpus", tmp_path / "out", *DEMO["cup"]

    finished = cut_off(sys.executable, "-c", WHOLE_RUN, *arguments, env=env | {"HOME": str(home)})

    assert finished.returncode == 0 and '"word": "cup"' in finished.stdout, finished.stderr
    assert finished.stdout.endswith("packets: 0\n")
    written = {path.relative_to(home).parts[1] for path in home.rglob("*") if path.is_file()}
    assert "wordtutor" in written and written <= {"wordtutor", "matplotlib", "fontconfig", "pulse"}


def test_that_count_would_notice_a_connection():
    finished = cut_off(sys.executable, "-c", "import socket; socket.socket().connect_ex(('127.0.0.1', 9))")

    assert finished.returncode == 0 and not finished.stdout.endswith("packets: 0\n")
