"""As a new user installs it: from a git address, with no extra, and with the newest dependencies that it allows."""

import json
import os
import shutil
import subprocess
import sys

import pytest
import soundfile

from support import DEMO, RATE, ROOT, assert_refused, spaced, spoken

pytestmark = pytest.mark.timeout(900)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs a program of that install, outside the checkout and with a package that cannot be written to."""
    folder = tmp_path_factory.mktemp("new")
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests", "docs")
    source = shutil.copytree(ROOT, folder / "source", ignore=ignored)
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "All"]):
        subprocess.run(["git", "-C", source, *settings, *arguments], check=True)
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    subprocess.run([folder / "venv/bin/pip", "install", "-q", "--no-compile", f"git+{source.as_uri()}"], check=True)
    shutil.rmtree(source)
    # A file in the way of each cache folder: unlike permissions, that stops root too.
    for package in list(folder.glob("venv/lib/*/site-packages/wordtutor/**/__init__.py")):
        (package.parent / "__pycache__").touch()

    def run(program, *arguments):
        env = os.environ | {"XDG_CACHE_HOME": str(folder / "cache"), "QT_QPA_PLATFORM": "offscreen"}
        command = [folder / "venv/bin" / program, *arguments]
        return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)

    return run, folder


def test_it_compiles_into_the_cache_and_uses_no_network(installed):
    run, folder = installed
    code = """
import sys
def no_network(event, _):
    if event in ("socket.connect", "socket.getaddrinfo"): raise SystemExit("used the network")
sys.addaudithook(no_network)
import wordtutor.cli
wordtutor.cli.main(["demo"])
"""
    shown = run("python", "-c", code)

    assert "heard please" in shown.stdout and "Compiling for this machine" in shown.stderr
    assert list((folder / "cache").rglob("*.nbi"))


def test_it_hears_a_typed_word_a_taught_word_and_a_whole_command(installed, tmp_path):
    run, _ = installed
    (intents := tmp_path / "robot.toml").write_text(
        '[groups]\nthings = ["cup", "water"]\n[intents]\nget = "fetch {things}"'
    )
    for name, text in {"word": "water", "command": "fetch water"}.items():
        soundfile.write(tmp_path / f"{name}.wav", spaced([spoken(text)], 1), RATE)
    run("wordtutor", "teach", "cup", *DEMO["cup"][:2])
    run("wordtutor", "type", "--intents", intents)

    words = run("wordtutor", "recognize", tmp_path / "word.wav", DEMO["cup"][2], "--json")
    command = run("wordtutor", "listen", tmp_path / "command.wav", "--intents", intents)

    assert [json.loads(line)["word"] for line in words.stdout.splitlines()] == ["water", "cup"], words.stderr
    assert json.loads(command.stdout)["slots"] == {"things": "water"}
    assert "not in use" not in words.stderr + command.stderr


def test_nothing_works_only_because_an_extra_is_there(installed, tmp_path, published):
    run, _ = installed
    code = """
import importlib, pkgutil, wordtutor
for module in pkgutil.walk_packages(wordtutor.__path__, "wordtutor."):
    try:
        module.name.endswith("__main__") or importlib.import_module(module.name)
    except ModuleNotFoundError as error:
        print(error.name)
from PySide6.QtWidgets import QApplication
from wordtutor.app.shell import preferences, window
from PySide6.QtCore import QSettings
application = QApplication([])
shown = window.Window(wordtutor.default_vocabulary(), preferences.Preferences(QSettings("a", "b")), False)
shown.show()
assert not shown.windowIcon().pixmap(16).isNull()
shown.quit()
"""
    for word, takes in DEMO.items():
        (tmp_path / "corpus" / word).mkdir(parents=True)
        for take in takes:
            shutil.copy(take, tmp_path / "corpus" / word / f"{take.stem}_0.flac")

    imported = run("python", "-c", code)
    evaluated = run(
        "wordtutor", "evaluate", tmp_path / "corpus", "--takes", "1", "--folds", "1", "--out", tmp_path / "out"
    )

    assert imported.returncode == 0 and set(imported.stdout.split()) == {"rclpy", "torch", "wyoming"}, imported.stderr
    assert evaluated.returncode == 0 and list((tmp_path / "out").glob("*.html")), evaluated.stderr
    assert run("wordtutor", "download", "--from", published, "--to", tmp_path / "verifier").returncode == 0
    assert_refused(run("wordtutor", "serve"), "pip install wyoming")
