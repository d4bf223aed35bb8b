"""The install for robots, made as the README says."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from support import DEMO, ROOT, assert_refused

LINES = (ROOT / "requirements" / "robot.txt").read_text().splitlines()
PINS = {canonicalize_name(name): pin for name, _, pin in (line.partition("==") for line in LINES) if pin}
LEFT_OUT = {"jinja2", "jiwer", "joblib", "matplotlib", "pyqtgraph", "pyside6-essentials", "rich", "scikit-learn"}


def test_the_list_keeps_in_step_with_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]

    for needed in map(Requirement, project["dependencies"] + project["optional-dependencies"]["wyoming"]):
        if (name := canonicalize_name(needed.name)) not in {*LEFT_OUT, "huggingface-hub", "threadpoolctl"}:
            assert PINS[name] in needed.specifier


@pytest.fixture(scope="module")
def lean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lean")
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests", "docs")
    shutil.copytree(ROOT, folder / "source", ignore=ignored)
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    install = ["install", "-q", "--no-compile", "--no-deps", "-r", "requirements/robot.txt", "."]
    subprocess.run([folder / "venv/bin/pip", *install], cwd=folder / "source", check=True)
    return folder / "venv" / "bin"


def run(lean, *arguments):
    env = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    return subprocess.run([lean / "wordtutor", *arguments], capture_output=True, text=True, cwd=lean, env=env)


def test_a_robot_can_teach_listen_and_serve(lean, tmp_path):
    lacking = subprocess.run([lean / "pip", "check"], capture_output=True, text=True).stdout.splitlines()
    assert lacking and all(line.startswith("wordtutor ") for line in lacking)

    assert "heard please" in run(lean, "demo").stdout
    assert "from 3 takes" in run(lean, "teach", "cup", *DEMO["cup"]).stdout
    assert '"word": "cup"' in run(lean, "listen", DEMO["cup"][0]).stdout
    with subprocess.Popen([lean / "wordtutor", "serve", "--port", "0"], stderr=subprocess.PIPE, text=True) as server:
        assert any(line.startswith("Serving on") for line in server.stderr)
        server.terminate()


def test_a_robot_can_make_its_verifier_from_a_folder(lean, tmp_path, published):
    assert run(lean, "download", "--from", published, "--to", tmp_path).returncode == 0
    assert "heard please" in run(lean, "demo", "--verifier", tmp_path).stdout


def test_the_other_commands_name_what_they_lack(lean, tmp_path):
    assert_refused(run(lean, "app"), "needs PySide6")
    assert_refused(run(lean, "evaluate", DEMO["cup"][0].parent, "--out", tmp_path), "the lean install leaves out")
    assert_refused(run(lean, "generic", tmp_path, "--out", tmp_path / "g"), "needs scikit-learn")
    assert_refused(run(lean, "download", "--to", tmp_path), "needs huggingface_hub")
    assert_refused(run(lean, "ros"), "needs ROS 2's rclpy")
