"""The window as a whole: its size, its files, the demo, the pictures and the way to a robot."""

import json
import os
import re
import shlex
import subprocess
import threading
import weakref

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QToolButton,
    QTreeWidget,
    QWidget,
)

from support import DEMO, heard
from window_user import lines, texts
from wordtutor import Tutor
from wordtutor.app.kit.theme import DARK, colours
from wordtutor.demo import HEARD


def explain(user, word):
    user.press("Ctrl+3")
    user.window.words_page.select(word)
    user.click("How it learned this word")


def test_the_demo_has_a_file_of_its_own_names_its_words_and_leads_to_listen(sit_down):
    user = sit_down()
    window = user.window
    assert "No microphone" in user.guidance and not window.teach_page.record.isEnabled()

    user.click("Try the demo words")

    assert window.listen_page.isVisible() and list(window.session.reports) == list(DEMO) and user.notice == ""
    assert all(word in texts(window.demo_strip)[0] for word in DEMO)
    assert user.saved == {} and window.preferences.recent == [user.path]
    user.click("Back to my words")
    assert window.session.tutor.path == user.path and window.teach_page.isVisible()
    assert not window.demo_strip.isVisible()


@pytest.mark.parametrize("word", ["ball", "please"])
def test_how_it_learned_draws_the_words_own_run(user, word):
    report, page = Tutor.open(user.path).report(word), user.window.how_page
    explain(user, word)

    plots = [view.getPlotItem() for view in page.plots]
    assert len(plots) == 6 and all(plot.items for plot in plots)
    np.testing.assert_allclose(plots[3].listDataItems()[0].yData, report.log_likelihoods)
    np.testing.assert_allclose(plots[0].items[0].opts["height"], 100 * np.array(report.occupancy))


def test_the_axes_keep_their_units_after_a_change_of_theme_or_word(user):
    window = user.window
    explain(user, "ball")
    for change in (lambda: window.set_theme("dark"), lambda: explain(user, "cup")):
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
    window.listen_page.sensitivity.setValue(80)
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
    user.drop(window.listen_page, HEARD / "window.flac")
    window.resize(1024, 560)  # what a title bar leaves of 600

    window.acting.add_starter_set("Slides")
    for page in (*window.pages.values(), window.checkup_page):
        window.go_to(page)
        user.settle()
        QApplication.processEvents()
        assert window.minimumSizeHint().width() <= 1024 and window.minimumSizeHint().height() <= 560
        assert {label.textFormat() for label in page.findChildren(QLabel)} == {Qt.TextFormat.PlainText}
        assert not re.search("Unadapt|generic state|least lead", " ".join(texts(page)))
        for widget in filter(QWidget.isVisible, page.findChildren(QWidget)):
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
                assert widget.accessibleName() or widget.text(), widget
            if isinstance(widget, QAbstractButton | QLineEdit | QComboBox):
                assert widget.height() >= 40, widget.text()
            if isinstance(widget, QTreeWidget) and widget.topLevelItemCount():
                assert widget.sizeHintForRow(0) >= 44


@pytest.mark.parametrize("title", ["Python", "A shell pipe"])
def test_the_lines_for_a_robot_run_as_copied(sit_down, vocab, room, title):
    user = sit_down(vocab.rename(vocab.with_name("it's my $words.vocab")))
    user.window.listen_page.sensitivity.setValue(60)
    user.press("Ctrl+5")
    user.click("From a program")
    assert str(user.path) in texts(user.window.use_page)

    user.click(f"Copy: {title}")
    copied = QApplication.clipboard().text()

    assert "0.6" in copied
    vocab.with_name("robot.py").write_text(copied)
    line = copied.splitlines()[0].split("run: ")[1] if title == "Python" else copied
    with subprocess.Popen(
        ["sh", "-c", f"exec {line}"], cwd=vocab.parent, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as robot:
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

    user.window.listen_page.sensitivity.setValue(60)
    user.press("Ctrl+5")
    user.click("From a program")
    user.click(f"Copy: {title}")

    parts = shlex.split(QApplication.clipboard().text())
    name, *arguments = parts[parts.index("--vocab") - 1 :]
    given = main.commands[name].make_context(name, arguments).params
    assert (os.fspath(given["vocab"]), given["sensitivity"]) == (str(user.path), 0.6)


def test_text_and_controls_grow_with_the_window_and_shrink_again(user):
    window = user.window

    def sizes(width, height):
        window.resize(width, height)
        user.settle()
        for _ in range(3):
            QApplication.processEvents()
        return window.teach_page.guidance.fontMetrics().height(), window.teach_page.record.height()

    small, large = sizes(1024, 560), sizes(1920, 1080)

    assert all(big > 1.5 * little for big, little in zip(large, small, strict=True)) and sizes(1024, 560) == small


def test_a_notice_can_be_selected_and_goes_with_its_page(user):
    user.window.session.forget("cup")
    user.settle()
    assert user.window.notices.text.textInteractionFlags() & Qt.TextInteractionFlag.TextSelectableByMouse

    user.press("Ctrl+4")

    assert user.notice == "" and "saved as you go, in words.vocab" in user.window.notices.text.text()


def test_file_dialogs_open_away_from_the_checkout_with_arrows_that_show_in_the_dark(user, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    user.window.set_theme("dark")

    def look(dialog):
        picture = dialog.findChild(QToolButton, "toParentButton").icon().pixmap(32, 32).toImage()
        pixels = [picture.pixelColor(x, y) for x in range(picture.width()) for y in range(picture.height())]
        assert min(pixel.lightness() for pixel in pixels if pixel.alpha() > 200) > 160
        assert dialog.directory().path() == str(tmp_path)
        dialog.reject()

    user.in_dialog(lambda: user.click("Open files…"), look)
