"""The install for robots, made as docs/robots.md says, over what a ROS machine has already."""

import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import soundfile
import tomlkit
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from support import DEMO, RATE, ROOT, assert_refused, spaced, spoken

LINES = (ROOT / "requirements" / "robot.txt").read_text().splitlines()
PINS = [Requirement(line) for line in LINES if not line.startswith("#")]
LEFT_OUT = {"jinja2", "jiwer", "joblib", "matplotlib", "pyqtgraph", "pyside6-essentials", "rich", "scikit-learn"}
LEFT_OUT |= {"huggingface-hub", "pyspellchecker", "rapidfuzz", "ruamel-yaml", "scipy", "threadpoolctl", "tqdm"}
# The Python of Humble and of Jazzy, with the packages that lie beneath a virtual environment there.
SYSTEMS = {"3.10": ["numpy==1.21.5", "coverage==6.5.0"], "3.12": ["numpy==1.26.4", "coverage==7.4.4"]}


def test_the_list_keeps_in_step_with_the_project():
    project = tomlkit.loads((ROOT / "pyproject.toml").read_text())["project"]

    for needed in map(Requirement, project["dependencies"] + project["optional-dependencies"]["wyoming"]):
        if (name := canonicalize_name(needed.name)) not in LEFT_OUT:
            pins = [str(pin.specifier)[2:] for pin in PINS if canonicalize_name(pin.name) == name]
            assert pins and all(pin in needed.specifier for pin in pins), name


def test_the_lock_keeps_in_step_with_the_project_and_the_list():
    project = tomlkit.loads((ROOT / "pyproject.toml").read_text())["project"]
    locked = [Requirement(line) for line in (ROOT / "requirements/lock.txt").read_text().splitlines()[1:]]

    for needed in map(Requirement, sum(project["optional-dependencies"].values(), list(project["dependencies"]))):
        if needed.name not in ("wordtutor", "torch"):
            pins = [str(pin.specifier)[2:] for pin in locked if pin.name == canonicalize_name(needed.name)]
            assert pins and all(pin in needed.specifier for pin in pins), f"run scripts/lock for {needed.name}"
    assert {(pin.name, pin.specifier) for pin in PINS} <= {(pin.name, pin.specifier) for pin in locked}


def python_of(version):
    for python in (*Path.home().glob(f".pyenv/versions/{version}.*/bin/python"), shutil.which(f"python{version}")):
        if python and subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return python
    return pytest.skip(f"needs Python {version}")


def installed(version, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lean")
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests", "docs")
    shutil.copytree(ROOT, folder / "source", ignore=ignored)
    subprocess.run([python_of(version), "-m", "venv", folder / "venv"], check=True)
    pip = [folder / "venv/bin/pip", "install", "-q", "--no-compile", "--no-deps"]
    subprocess.run([*pip, "--target", folder / "system", *SYSTEMS[version]], check=True)
    (next(folder.glob("venv/lib/*/site-packages")) / "system.pth").write_text(f"{folder / 'system'}\n")
    install = ["--ignore-requires-python", "-r", "requirements/robot.txt", "."]
    subprocess.run([*pip, *install], cwd=folder / "source", check=True)
    return folder / "venv" / "bin"


@pytest.fixture(scope="module")
def humble(tmp_path_factory):
    return installed("3.10", tmp_path_factory)


@pytest.fixture(scope="module")
def jazzy(tmp_path_factory):
    return installed("3.12", tmp_path_factory)


def run(lean, *arguments):
    env = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    return subprocess.run([lean / "wordtutor", *arguments], capture_output=True, text=True, cwd=lean, env=env)


@pytest.mark.parametrize("system", ["humble", "jazzy"])
def test_a_robot_can_teach_listen_and_serve(system, request):
    lean = request.getfixturevalue(system)
    lacking = subprocess.run([lean / "pip", "check"], capture_output=True, text=True).stdout.splitlines()
    # The tokenizer's library wants those two only to fetch one by name, or to train one.
    assert lacking and all(re.match(r"wordtutor |tiktoken \S+ requires (regex|requests)", line) for line in lacking)

    beneath = "import wordtutor, coverage, numpy; print(coverage.__version__ < '7.6', numpy.__version__[0])"
    assert subprocess.run([lean / "python", "-c", beneath], capture_output=True, text=True).stdout == "True 2\n"
    assert "heard please" in run(lean, "demo").stdout
    assert "from 3 takes" in run(lean, "teach", "cup", *DEMO["cup"]).stdout
    assert '"word": "cup"' in run(lean, "listen", DEMO["cup"][0]).stdout
    typed = run(lean, "teach", "cup", DEMO["cup"][0], "--language", "en")
    assert typed.returncode == 0 and "decoder" not in typed.stderr, typed.stderr
    (written := lean / "set.yaml").write_text("intents: {fetch: {data: [{sentences: ['bring [{1..9:n}] cup']}]}}")
    soundfile.write(said := lean / "said.wav", spaced([spoken("bring one cup")], 1), RATE)
    assert '"slots": {"n": 1}' in run(lean, "listen", said, "--intents", written).stdout
    with subprocess.Popen([lean / "wordtutor", "serve", "--port", "0"], stderr=subprocess.PIPE, text=True) as server:
        assert any(line.startswith("Serving on") for line in server.stderr)
        server.terminate()


@pytest.mark.skipif(not shutil.which("qemu-x86_64") or platform.machine() != "x86_64", reason="needs qemu-user")
def test_the_networks_load_on_a_cpu_without_vnni(humble):
    """With the oldest onnxruntime in use, which rewrites their products there."""
    code = """
from wordtutor.verifier.files import chosen_reader
print(chosen_reader()._decoder._text.get_session_options().get_session_config_entry("session.x64quantprecision"))
"""
    emulated = ["qemu-x86_64", "-cpu", "Haswell", humble / "python", "-c", code]

    finished = subprocess.run(emulated, capture_output=True, text=True, cwd=humble)

    assert finished.stdout == "1\n", finished.stderr


def test_a_robot_can_make_its_verifier_from_a_folder(humble, tmp_path, published):
    assert run(humble, "download", "--from", published, "--to", tmp_path).returncode == 0
    assert "heard please" in run(humble, "demo", "--verifier", tmp_path).stdout


def test_the_other_commands_name_what_they_lack(humble, tmp_path):
    assert_refused(run(humble, "app"), "needs PySide6")
    assert_refused(run(humble, "evaluate", DEMO["cup"][0].parent, "--out", tmp_path), "the lean install leaves out")
    assert_refused(run(humble, "generic", tmp_path, "--out", tmp_path / "g"), "needs SciPy")
    assert_refused(run(humble, "download", "--to", tmp_path), "needs huggingface_hub")
    assert_refused(run(humble, "ros"), "needs ROS 2's rclpy")


def test_a_pyinstaller_build_works_with_nothing_copied_by_hand(jazzy, tmp_path):
    (tmp_path / "robot.py").write_text(
        "import wordtutor\n"
        "tutor, takes = wordtutor.Tutor.open('words.vocab'), wordtutor.demo_takes()['cup']\n"
        "tutor.teach('cup', takes[:2])\n"
        "print(tutor.recognize(takes[2]).word, tutor.verifier)\n"
        "commands = wordtutor.CommandSet({'count': '{1..9:n}', 'polite': 'please'})\n"
        "assert commands.match('five').slots == {'n': 5}\n"
        "assert tutor.understand(wordtutor.demo_takes()['please'][1], commands).intent == 'polite'\n"
    )
    subprocess.run([jazzy / "pip", "install", "-q", "pyinstaller"], check=True)
    subprocess.run([jazzy / "pyinstaller", "--log-level", "ERROR", "robot.py"], cwd=tmp_path, check=True)
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}

    finished = subprocess.run(["dist/robot/robot"], cwd=tmp_path, env=env, capture_output=True, text=True)

    assert finished.stdout == "cup True\n", finished.stderr
