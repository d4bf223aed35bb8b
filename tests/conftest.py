import contextlib
import gc
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from pathlib import Path

os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"

import pytest
from huggingface_hub import hf_hub_download
from hypothesis import settings

import remembering
from hub import Hub
from support import DEMO
from wordtutor import Tutor
from wordtutor.storage.locations import verifier_folder
from wordtutor.verifier.files import FILE_NAME
from wordtutor.verifier.published import MODEL, REVISION, TOKENIZER, WEIGHTS

# Tests that change their home folder still have the verifier.
os.environ["WORDTUTOR_VERIFIER"] = str(verifier_folder())

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")
remembering.start()

SLOWEST = "real_speech installing lean_install evaluation microphone upgrade vocabulary_file ignoring habits teach_page"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_collection_modifyitems(items):
    """Left to the end, a slow file would keep a single core busy alone."""
    items.sort(key=lambda item: item.path.stem.removeprefix("test_") not in SLOWEST.split())


def pytest_collection_finish():
    gc.freeze()  # or each full collection of garbage walks all that was imported


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
    return report


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test reads or writes the user's vocabulary or settings."""
    monkeypatch.setenv("WORDTUTOR_VOCAB", str(tmp_path / "default.vocab"))
    monkeypatch.setenv("WORDTUTOR_ACTIONS", str(tmp_path / "actions.toml"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state-home"))


@pytest.fixture
def unremembered(monkeypatch):
    """For a test in which the networks must really run each time."""
    for owner, name in remembering.METHODS:
        monkeypatch.setattr(owner, name, getattr(owner, name).__wrapped__)


@pytest.fixture
def no_leaked_threads():
    before = set(threading.enumerate())
    yield
    for thread in set(threading.enumerate()) - before:
        thread.join(5)
        assert not thread.is_alive(), f"{thread.name} was left running"


@pytest.fixture(scope="session")
def demo_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.vocab"
    with Tutor.open(path) as tutor:
        for word, takes in DEMO.items():
            tutor.teach(word, takes)
    return path


@pytest.fixture(scope="session")
def taught(demo_file):
    """The demo words, shared between tests and so never to be changed."""
    return Tutor.open(demo_file)


@pytest.fixture
def vocab(demo_file, tmp_path):
    """A copy of the demo vocabulary's file."""
    return Path(shutil.copy(demo_file, tmp_path / "words.vocab"))


@pytest.fixture(scope="session")
def verifier_file():
    return verifier_folder() / FILE_NAME


@pytest.fixture(scope="session")
def published():
    """The folder of Whisper's own files, in the hub's cache."""
    try:
        paths = [hf_hub_download(MODEL, name, revision=REVISION) for name in ("config.json", TOKENIZER, WEIGHTS)]
        return Path(paths[0]).parent
    except OSError as error:
        pytest.skip(f"needs {MODEL}: {error}")


@pytest.fixture
def hub(published, tmp_path):
    with Hub(published, tmp_path) as server:
        (thread := threading.Thread(target=server.serve_forever)).start()
        yield server
        server.closing.set()
        server.shutdown()
        thread.join()


class SoundServer:
    """A private PulseAudio whose microphone hears whatever is played into it."""

    def __init__(self, rate=48000, channels=2):
        # A short path, because that of a Unix socket is limited.
        self._folder = tempfile.TemporaryDirectory(prefix="pulse")
        folder = self._folder.name
        self.env = {"PULSE_SERVER": f"unix:{folder}/socket", "PULSE_RUNTIME_PATH": folder, "PULSE_STATE_PATH": folder}
        modules = [
            f"module-native-protocol-unix socket={folder}/socket auth-anonymous=1 auth-cookie-enabled=0",
            f"module-null-sink sink_name=room rate={rate} channels={channels} norewinds=1",
        ]
        self.process = subprocess.Popen(
            [
                "pulseaudio",
                "-n",
                "--exit-idle-time=-1",
                "--use-pid-file=no",
                *(f"--load={module}" for module in modules),
            ],
            env=os.environ | self.env,
            stderr=subprocess.DEVNULL,
        )
        for _ in range(100):
            if not self._run("pactl", "set-default-source", "room.monitor").returncode:
                return
            time.sleep(0.1)
        self.stop()
        pytest.fail("PulseAudio did not start")

    @property
    def environment(self):
        return os.environ | self.env

    def _run(self, *command):
        return subprocess.run(command, env=os.environ | self.env, capture_output=True, timeout=120)

    def play(self, path):
        self._run("paplay", "--latency-msec=50", str(path)).check_returncode()

    def is_recorded(self):
        return bool(self._run("pactl", "list", "short", "source-outputs").stdout)

    def playing(self, path):
        return subprocess.Popen(["paplay", "--latency-msec=50", str(path)], env=os.environ | self.env)

    @contextlib.contextmanager
    def frozen(self):
        """As when a device vanishes: the sound just stops."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def stop(self):
        self.process.kill()
        self.process.wait()
        self._folder.cleanup()


@pytest.fixture
def room():
    if not (shutil.which("pulseaudio") and shutil.which("paplay")):
        pytest.skip("needs pulseaudio and pulseaudio-utils")
    server = SoundServer()
    yield server
    server.stop()


@pytest.fixture(scope="session")
def display():
    """The name of a real X display, as small as a robot's."""
    if not shutil.which("Xvfb"):
        pytest.skip("needs Xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1024x600x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()
