import os
import shutil
import subprocess
import sys

from support import ROOT


def test_a_git_url_builds_a_wheel_that_works_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests", "docs")
    )
    git = [
        "git",
        "-C",
        source,
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "All"]):
        subprocess.run([*git, *arguments], check=True)
    pip, offline = [sys.executable, "-m", "pip", "-q"], ["--no-deps", "--no-index"]
    subprocess.run(
        [*pip, "wheel", *offline, "--no-build-isolation", "-w", tmp_path, f"git+{source.as_uri()}"], check=True
    )
    subprocess.run([*pip, "install", *offline, "--no-compile", "--target", site, *tmp_path.glob("*.whl")], check=True)
    shutil.rmtree(source)
    # A file in the way of each cache folder: unlike permissions, that stops root too.
    for package in list(site.glob("wordtutor/**/__init__.py")):
        (package.parent / "__pycache__").touch()
    code = """
import sys
def no_network(event, _):
    if event in ("socket.connect", "socket.getaddrinfo"): raise SystemExit("used the network")
sys.addaudithook(no_network)
import wordtutor.app.shell.window as window, wordtutor.evaluation.report as report, wordtutor.cli as cli
print(window.__file__, (report._HERE / "report.jinja").exists(), (window.assets.FOLDER / "icon.svg").exists())
cli.main(["demo"])
"""
    env = os.environ | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache")}

    shown = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True, check=True
    )

    assert shown.stdout.startswith(f"{site}/wordtutor/app/shell/window.py True True")
    assert "heard please" in shown.stdout and "Compiling for this machine" in shown.stderr
    assert list((tmp_path / "cache").rglob("*.nbi"))
