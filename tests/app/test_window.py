"""The window, in this process, without a microphone."""

import os
import threading

import numpy as np
import pytest
import soundfile

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from PySide6.QtCore import QMimeData, QPointF, QSettings, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QInputDialog, QLabel, QMessageBox, QWidget

import wordtutor
from support import DEMO, RATE, heard, spaced, take
from wordtutor import Tutor
from wordtutor.app.widgets.preferences import Preferences
from wordtutor.app.widgets.theme import DARK, colours
from wordtutor.app.widgets.window import Window
from wordtutor.demo import HEARD


@pytest.fixture
def open_window(qtbot, tmp_path, monkeypatch, no_leaked_threads):
    monkeypatch.setattr(wordtutor, "input_devices", list)
    windows = []

    def opened(path):
        window = Window(path, Preferences(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)))
        window.settle = lambda: qtbot.waitUntil(lambda: not window.session.worker.pending, timeout=120_000)
        window.show()
        window.activateWindow()
        window.settle()
        windows.append(window)
        return window

    yield opened
    for window in windows:
        window.teaching.new_cards = []
        window.close()
        window.deleteLater()


@pytest.fixture
def window(open_window, vocab):
    return open_window(vocab)


def drop(window, page, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    window.go_to(page)
    page.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    )
    window.settle()


def named(parent, name):
    return next(
        widget
        for widget in parent.findChildren(QAbstractButton)
        if widget.accessibleName() == name and widget.isVisibleTo(parent)
    )


def texts(parent):
    return [label.text() for label in parent.findChildren(QLabel) if label.isVisibleTo(parent)]


def answer_dialog(answer):
    def respond():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QInputDialog):
            dialog.setTextValue(answer)
            dialog.done(QDialog.DialogCode.Accepted)
        else:
            dialog.button(answer).click()

    QTimer.singleShot(0, respond)


def test_an_empty_vocabulary_offers_the_demo_and_explains_the_missing_microphone(open_window, tmp_path):
    window = open_window(tmp_path / "new.vocab")
    assert "No microphone" in window.teach_page.guidance.text() and not window.teach_page.record.isEnabled()

    window.teach_page.demo.click()
    window.settle()

    assert Tutor.open(tmp_path / "new.vocab").words == list(DEMO) and not window.teach_page.demo.isVisible()


def test_teaching_from_dropped_files_with_a_slip_that_is_then_deleted(open_window, tmp_path, qtbot):
    window = open_window(tmp_path / "new.vocab")
    page = window.teach_page
    soundfile.write(tmp_path / "twice.wav", spaced([take("please"), take("please", 1)], 0.8), RATE)
    (tmp_path / "bad.wav").write_text("not audio")

    drop(window, page, tmp_path / "twice.wav", tmp_path / "bad.wav", DEMO["ball"][0])
    assert len(page.cards.cards) == 3 and "bad.wav is not audio" in window.notice.text() and not page.learn.isEnabled()
    qtbot.keyClicks(page.name, "<b>yes please")
    qtbot.keyClick(page.name, Qt.Key.Key_Return)
    window.settle()
    assert [bool(card.notes) for card in page.cards.cards] == [False, False, True]
    assert any("Take 3 sounds nothing like" in text for text in texts(page.cards))

    for _ in range(2):  # an impatient second click must not take another
        named(page.cards, "Delete take 3").click()
    window.settle()

    assert [card.notes for card in page.cards.cards] == [(), ()]
    assert len(Tutor.open(tmp_path / "new.vocab").takes("<b>yes please")) == 2


def held_at_margin(window, monkeypatch):
    """Starts learning, and holds it at one stage until the returned event is set."""
    go_on, real = threading.Event(), Tutor.teach

    def teach(tutor, word, takes, *, progress, cancel):
        return real(
            tutor,
            word,
            takes,
            progress=lambda *at: (progress(*at), at[0] == "margin" and go_on.wait(60)),
            cancel=cancel,
        )

    monkeypatch.setattr(Tutor, "teach", teach)
    drop(window, window.teach_page, HEARD / "window.flac")
    window.teaching.set_name("window")
    window.teach_page.learn.click()
    return go_on


def test_the_window_answers_while_learning_and_cancel_keeps_the_takes(window, vocab, qtbot, monkeypatch):
    go_on = held_at_margin(window, monkeypatch)
    qtbot.waitUntil(lambda: "Telling it from other words" in window.teach_page.guidance.text())
    assert window.teach_page.progress.value() == 67

    window.teach_page.cancel.click()
    go_on.set()
    window.settle()

    assert "Cancelled" in window.teach_page.guidance.text() and len(window.teaching.new_cards) == 1
    assert "window" not in Tutor.open(vocab).words


def test_closing_while_learning_loses_nothing(window, vocab, qtbot, monkeypatch):
    go_on = held_at_margin(window, monkeypatch)

    window.close()
    go_on.set()
    qtbot.waitUntil(lambda: not window.isVisible())

    assert "window" in Tutor.open(vocab).words


def test_closing_asks_about_takes_not_yet_learned(window, vocab, qtbot):
    drop(window, window.teach_page, HEARD / "window.flac")
    window.teaching.set_name("window")

    answer_dialog(QMessageBox.StandardButton.Cancel)
    assert not window.close()
    answer_dialog(QMessageBox.StandardButton.Save)
    window.close()
    qtbot.waitUntil(lambda: not window.isVisible())

    assert "window" in Tutor.open(vocab).words


def test_testing_confirming_correcting_and_teaching_from_a_recording(window, vocab, qtbot):
    page = window.test_page
    drop(window, page, HEARD / "please.flac")
    assert page.answer.text() == page.alternatives[0][0].text() == "please"
    page.right.click()
    window.settle()
    assert Tutor.open(vocab).adaptations("please") == 1 and not page.right.isVisible()

    drop(window, page, HEARD / "ball.flac")
    answer_dialog("drop")
    page.wrong.click()
    window.settle()
    assert len(Tutor.open(vocab).takes("drop")) == 4

    drop(window, page, HEARD / "window.flac")
    assert page.answer.text() == "I don't know that one"
    page.teach.click()
    qtbot.keyClicks(window.focusWidget(), "window")
    qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Return)
    window.settle()
    drop(window, page, HEARD / "window.flac")
    assert page.answer.text() == "window"


def test_searching_renaming_forgetting_and_undoing_by_keyboard(window, vocab, qtbot):
    page, control = window.words_page, Qt.KeyboardModifier.ControlModifier
    qtbot.keyClick(window.focusWidget(), Qt.Key.Key_F, control)
    qtbot.keyClicks(window.focusWidget(), "CU")
    window.settle()
    assert page.selected == "cup" and len(page.cards.cards) == 3

    page.search.clear()
    page.table.setFocus()
    answer_dialog("<i>كوب</i>")
    qtbot.keyClick(page.table, Qt.Key.Key_F2)
    window.settle()
    assert page.name.text() == "<i>كوب</i>" and "<i>كوب</i>" in Tutor.open(vocab).words

    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(page.table, Qt.Key.Key_Delete)
    window.settle()
    assert len(Tutor.open(vocab).words) == 4 and window.undo.isVisible()
    qtbot.keyClick(page.table, Qt.Key.Key_Z, control)
    window.settle()
    assert len(Tutor.open(vocab).takes("<i>كوب</i>")) == 3 and page.table.topLevelItemCount() == 5


def test_words_taught_elsewhere_appear_with_their_confusions(window, vocab, qtbot):
    Tutor.open(vocab).teach("thanks", DEMO["please"])
    table = window.words_page.table

    qtbot.waitUntil(
        lambda: (
            [table.topLevelItem(at).text(2) for at in range(table.topLevelItemCount())][-2:] == ["thanks", "please"]
        ),
        timeout=30_000,
    )


@pytest.mark.parametrize("word", ["ball", "please"])
def test_how_it_learned_draws_the_words_own_run(window, vocab, word):
    report = Tutor.open(vocab).report(word)
    window.how_page.word.setCurrentText(word)
    window.go_to(window.how_page)
    window.settle()

    plots = [view.getPlotItem() for view in window.how_page.plots]
    assert len(plots) == 6 and all(plot.items for plot in plots)
    np.testing.assert_allclose(plots[3].listDataItems()[0].yData, report.log_likelihoods)
    np.testing.assert_allclose(plots[0].items[0].opts["height"], 100 * np.array(report.occupancy))


def test_other_vocabularies_and_remembered_settings(window, open_window, vocab, tmp_path):
    (tmp_path / "notes.txt").write_text("my notes")
    window.session.open(tmp_path / "notes.txt")
    window.settle()
    assert "not a wordtutor vocabulary" in window.notice.text() and window.session.tutor.path == vocab

    window.session.export_to(tmp_path / "takes")
    window.session.save_copy(tmp_path / "copy.vocab")
    window.session.open(tmp_path / "second.vocab")
    window.settle()
    assert window.words_page.table.topLevelItemCount() == 0
    window.session.import_from(tmp_path / "takes")
    window.settle()
    window.set_theme("dark")
    window.test_page.sensitivity.setValue(80)
    window.close()

    again = open_window(tmp_path / "copy.vocab")
    assert Tutor.open(tmp_path / "second.vocab").words == list(again.session.reports) == list(DEMO)
    assert (colours(), again.testing.sensitivity) == (DARK, 0.8)
    assert [action.text() for action in again.menus.recent.actions()] == [
        str(tmp_path / "copy.vocab"),
        str(tmp_path / "second.vocab"),
        str(vocab),
    ]


def test_every_page_fits_has_named_controls_and_shows_only_plain_text(window):
    window.session.with_tutor(
        lambda tutor: tutor.teach("W" * 60, [(heard("window"), RATE)]), lambda _: window.session.refresh()
    )
    drop(window, window.test_page, HEARD / "window.flac")
    for page in window.pages.values():
        window.go_to(page)
        window.settle()
        assert (
            window.centralWidget().minimumSizeHint().width() <= 1024
            and window.centralWidget().minimumSizeHint().height() <= 590
        )
        for widget in page.findChildren(QWidget):
            if isinstance(widget, QLabel):
                assert widget.textFormat() == Qt.TextFormat.PlainText
            elif widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
                assert widget.accessibleName() or widget.text(), widget
