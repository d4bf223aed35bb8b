"""The window as a whole: its size, its files, the demo, the pictures and the way to a robot."""

import json
import os
import shlex
import subprocess
import sys
import threading
import weakref

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit, QTreeWidget, QWidget

from support import DEMO, heard
from window_user import lines, texts
from wordtutor import Tutor
from wordtutor.app.kit.theme import DARK, colours
from wordtutor.demo import HEARD


def test_the_demo_has_a_file_of_its_own_names_its_words_and_leads_to_test(sit_down):
    user = sit_down()
    window = user.window
    assert "No microphone" in user.guidance and not window.teach_page.record.isEnabled()

    user.click("Try the demo words")

    assert window.test_page.isVisible() and list(window.session.reports) == list(DEMO) and user.notice == ""
    assert all(word in texts(window.demo_strip)[0] for word in DEMO)
    assert user.saved == {} and window.preferences.recent == [user.path]
    user.click("Back to my words")
    assert window.session.tutor.path == user.path and window.teach_page.isVisible()
    assert not window.demo_strip.isVisible()


@pytest.mark.parametrize("word", ["ball", "please"])
def test_how_it_learned_draws_the_words_own_run(user, word):
    report, page = Tutor.open(user.path).report(word), user.window.how_page
    page.word.setCurrentText(word)
    user.press("Ctrl+6")

    plots = [view.getPlotItem() for view in page.plots]
    assert len(plots) == 6 and all(plot.items for plot in plots)
    np.testing.assert_allclose(plots[3].listDataItems()[0].yData, report.log_likelihoods)
    np.testing.assert_allclose(plots[0].items[0].opts["height"], 100 * np.array(report.occupancy))


def test_the_axes_keep_their_units_after_a_change_of_theme_or_word(user):
    window = user.window
    user.press("Ctrl+6")
    for change in (lambda: window.set_theme("dark"), lambda: window.how_page.word.setCurrentText("cup")):
        window.grab()
        change()
        user.settle()
        window.grab()

        axes = [view.getAxis(side) for view in window.how_page.plots for side in ("left", "bottom")]
        assert {axis.autoSIPrefixScale for axis in axes} == {1} and 0.2 < axes[5].range[1] < 2


def test_cycles_are_freed_but_never_on_the_workers_thread(user):
    freed_on = []

    def litter():
        for _ in range(20_000):
            cycle = [threading.Event()]
            cycle.append(cycle)
            weakref.finalize(cycle[0], lambda: freed_on.append(threading.current_thread()))

    user.window.session.worker.run(litter)
    user.wait(lambda: len(freed_on) > 1000)

    assert set(freed_on) == {threading.main_thread()}


def test_other_vocabularies_and_remembered_settings(user, sit_down, vocab, tmp_path):
    window, (notes, copy, second) = user.window, (tmp_path / name for name in ("notes.txt", "copy.vocab", "2.vocab"))
    notes.write_text("my notes")
    window.session.open(notes)
    user.settle()
    assert "not a wordtutor vocabulary" in user.notice and window.session.tutor.path == vocab

    window.library.export_to(tmp_path / "takes")
    window.library.save_copy(copy)
    window.session.open(second)
    user.settle()
    assert lines(window.words_page.table) == []
    window.library.import_from(tmp_path / "takes")
    user.settle()
    user.click("Undo")
    assert Tutor.open(second).words == []
    user.click("Redo")
    window.set_theme("dark")
    window.test_page.sensitivity.setValue(80)
    window.close()

    again = sit_down(copy).window
    assert Tutor.open(second).words == list(again.session.reports) == list(DEMO)
    assert (colours(), again.session.sensitivity) == (DARK, 0.8)
    assert [action.text() for action in again.menus.recent.actions()] == [str(copy), str(second), str(vocab)]


def test_every_page_fits_a_robots_screen_and_a_finger_and_shows_only_plain_text(sit_down):
    user = sit_down()
    window = user.window
    user.click("Try the demo words")  # whose strip takes room too
    for name, file in (("W" * 60, "window"), ("left aside", "cup"), ("W" * 59, "window")):
        window.teaching.set_name(name)
        user.drop(window.teach_page, HEARD / f"{file}.flac")
        if name == "W" * 60:
            user.press("Return")
    user.drop(window.test_page, HEARD / "window.flac")
    window.resize(1024, 560)  # what a title bar leaves of 600

    for page in window.pages.values():
        window.go_to(page)
        user.settle()
        QApplication.processEvents()
        assert window.minimumSizeHint().width() <= 1024 and window.minimumSizeHint().height() <= 560
        assert {label.textFormat() for label in page.findChildren(QLabel)} == {Qt.TextFormat.PlainText}
        for widget in filter(QWidget.isVisible, page.findChildren(QWidget)):
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
                assert widget.accessibleName() or widget.text(), widget
            if isinstance(widget, QAbstractButton | QLineEdit):
                assert widget.height() >= 40, widget.text()
            if isinstance(widget, QTreeWidget) and widget.topLevelItemCount():
                assert widget.sizeHintForRow(0) >= 44


@pytest.mark.parametrize("title", ["Python", "A shell pipe"])
def test_the_lines_for_a_robot_run_as_copied(sit_down, vocab, room, title):
    user = sit_down(vocab.rename(vocab.with_name("it's my $words.vocab")))
    user.window.test_page.sensitivity.setValue(60)
    user.press("Ctrl+5")
    assert str(user.path) in texts(user.window.robot_page)

    user.click(f"Copy: {title}")
    copied = QApplication.clipboard().text()

    assert "0.6" in copied
    command = [sys.executable, "-c", copied] if title == "Python" else ["sh", "-c", f"exec {copied}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as robot:
        try:
            user.wait(room.is_recorded)
            room.play(user.file_of(heard("please"), gap=1))
            line = robot.stdout.readline()
        finally:
            robot.kill()
    assert (line.strip() if title == "Python" else json.loads(line)["word"]) == "please"


@pytest.mark.parametrize("title", ["ROS 2", "Home Assistant"])
def test_the_lines_for_the_services_name_real_commands_and_flags(user, title):
    from wordtutor.cli import main

    user.window.test_page.sensitivity.setValue(60)
    user.press("Ctrl+5")
    user.click(f"Copy: {title}")

    parts = shlex.split(QApplication.clipboard().text())
    name, *arguments = parts[parts.index("--vocab") - 1 :]
    given = main.commands[name].make_context(name, arguments).params
    assert (os.fspath(given["vocab"]), given["sensitivity"]) == (str(user.path), 0.6)
