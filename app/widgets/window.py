"""The main window."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable
from pathlib import Path
from typing import cast

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QIcon
from PySide6.QtWidgets import QApplication, QListWidget, QMainWindow, QMessageBox, QSizePolicy, QStackedWidget

from wordtutor import assets

from ..state.session import Notice, Session, counted
from ..state.sound import Sound
from ..state.teaching import Teaching
from ..state.testing import Testing
from .how_page import HowPage
from .menus import Menus, WindowActions
from .parts import Page, column, label, panel, restyle, row, small_button
from .preferences import Preferences
from .teach_page import TeachPage
from .theme import apply_theme
from .try_page import TestPage
from .words_page import WordsPage

_NOTICE_MS = 8000
_REFRESH_MS = 2000


class _Postbox(QObject):
    """Carries calls from any thread to the window's."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def _deliver(self, call: Callable[[], None]) -> None:
        call()


class _LogNotices(logging.Handler):
    """Shows what the engine has to say, such as that it is compiling."""

    def __init__(self, session: Session) -> None:
        super().__init__(logging.WARNING)
        self._session = session

    def emit(self, record: logging.LogRecord) -> None:
        self._session.worker.post(lambda: self._session.noticed(Notice(record.getMessage())))


class Window(QMainWindow):
    def __init__(self, vocabulary: Path, preferences: Preferences) -> None:
        super().__init__()
        self.preferences, self._postbox = preferences, _Postbox()
        self.session = session = Session(self._postbox.posted.emit)
        self.teaching, self.testing = Teaching(session), Testing(session)
        session.sound.device, self.testing.sensitivity = preferences.text("microphone") or None, preferences.sensitivity
        self.teach_page, self.test_page = (
            TeachPage(session, self.teaching),
            TestPage(session, self.testing, self._teach_from),
        )
        self.words_page, self.how_page = WordsPage(session, self._add_takes, self._explain), HowPage(session)
        self.pages: dict[str, Page] = {
            "Teach": self.teach_page,
            "Test": self.test_page,
            "Vocabulary": self.words_page,
            "How it learned": self.how_page,
        }
        self._lay_out()
        session.opened.subscribe(self._opened)  # before the menus, which list the recent files
        actions = WindowActions(
            go_to={title: functools.partial(self.go_to, page) for title, page in self.pages.items()},
            find_word=self.find_word,
            listen_live=self.listen_live,
            set_theme=self.set_theme,
            set_microphone=self.set_microphone,
        )
        self.menus = Menus(self, session, preferences, actions)
        self.set_theme(preferences.text("theme", "system"))
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        self.setWindowIcon(QIcon(str(assets.FOLDER / "icon.svg")))
        self.setWindowTitle("wordtutor")
        self.setMinimumSize(900, 560)
        if not self.restoreGeometry(preferences.geometry):
            self.resize(1024, 640)
        session.noticed.subscribe(self._show_notice)
        session.microphones_changed.subscribe(self._show_microphone)
        self._log = _LogNotices(session)
        logging.getLogger("wordtutor").addHandler(self._log)
        self._poll = QTimer(self, interval=_REFRESH_MS)
        self._poll.timeout.connect(lambda: None if session.worker.pending else session.refresh())
        self._poll.start()
        self.go_to(self.teach_page)
        session.start(vocabulary)

    def _lay_out(self) -> None:
        self._side, self._stack = QListWidget(), QStackedWidget()
        self._side.setProperty("role", "pages")
        self._side.setAccessibleName("Pages")
        self._side.setFixedWidth(168)
        self._side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for title, page in self.pages.items():
            self._side.addItem(title)
            self._stack.addWidget(page)
        self._side.currentRowChanged.connect(self._turn_to)
        self._side.itemClicked.connect(lambda item: self.pages[item.text()].setFocus())
        self.notice, self.undo = label(), small_button("Undo", "Undo forget", self.session.undo)
        self.notice.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        notice_row = row(
            self.notice, self.undo, small_button("Close", "Close this message", lambda: self.banner.hide())
        )
        notice_row.setStretchFactor(self.notice, 1)
        self.banner = panel(notice_row, "notice")
        notice_row.setContentsMargins(24, 6, 18, 6)
        self._notice_timer = QTimer(self, singleShot=True, interval=_NOTICE_MS)
        self._notice_timer.timeout.connect(self.banner.hide)
        main = column(self._stack, self.banner)
        main.setStretchFactor(self._stack, 1)
        whole = row(self._side, main)
        for layout in (main, whole):
            layout.setSpacing(0)
        self.setCentralWidget(panel(whole, "", 0))
        self.banner.hide()
        self.file_status, self.microphone_status = (
            label("Starting…", "muted", wrap=False),
            label(role="muted", wrap=False),
        )
        self.statusBar().setContentsMargins(10, 0, 6, 0)
        self.statusBar().addWidget(self.file_status, 1)
        self.statusBar().addPermanentWidget(self.microphone_status)

    def go_to(self, page: Page) -> None:
        self._side.setCurrentRow(self._stack.indexOf(page))
        page.setFocus()

    def _turn_to(self, index: int) -> None:
        self.session.sound.stop_listening()  # never listen where the user cannot see it
        self._stack.setCurrentIndex(index)

    def find_word(self) -> None:
        self.go_to(self.words_page)
        self.words_page.search.setFocus()

    def listen_live(self) -> None:
        self.go_to(self.test_page)
        self.test_page.live.click()

    def _teach_from(self, sound: Sound) -> None:
        if self._settle_new_takes():
            self.teaching.start_from(sound)
            self.go_to(self.teach_page)

    def _add_takes(self, word: str) -> None:
        if word == self.teaching.word or self._settle_new_takes():
            self.teaching.set_name(word)
            self.go_to(self.teach_page)

    def _explain(self, word: str) -> None:
        self.how_page.word.setCurrentIndex(list(self.session.reports).index(word))
        self.go_to(self.how_page)

    def set_theme(self, choice: str) -> None:
        self.preferences.save("theme", choice)
        apply_theme(cast(QApplication, QApplication.instance()), choice)
        self.how_page.redraw()

    def _follow_system_theme(self) -> None:
        self.set_theme(self.preferences.text("theme", "system"))

    def set_microphone(self, name: str) -> None:
        self.session.sound.stop_listening()
        self.session.sound.device = name or None
        self.preferences.save("microphone", name)
        self._show_microphone()

    def _show_microphone(self) -> None:
        device = self.session.sound.device or "the system's default"
        self.microphone_status.setText("No microphone" if self.session.microphone_problem else f"Microphone: {device}")

    def _opened(self) -> None:
        if self.session.tutor and (path := self.session.tutor.path):
            self.preferences.remember(path)
            self.setWindowTitle(f"{path.name} – wordtutor")
            self.file_status.setText(f"Changes are saved to {path.name} as you go")

    def _show_notice(self, notice: Notice) -> None:
        self.notice.setText(notice.text)
        self.undo.setVisible(notice.can_undo)
        restyle(self.banner, "problem" if notice.is_problem else "notice")
        self.banner.show()
        self._notice_timer.stop()
        if not notice.is_problem and not notice.can_undo:
            self._notice_timer.start()

    def _settle_new_takes(self) -> bool:
        """Asks about takes that are not learned yet. False if the user would rather go back to them."""
        teaching, buttons = self.teaching, QMessageBox.StandardButton
        if not teaching.new_cards or teaching.progress:
            return True
        offered = buttons.Discard | buttons.Cancel | (buttons.Save if teaching.can_learn else buttons.NoButton)
        question = f"You have {counted(len(teaching.new_cards), 'take')} that I have not learned from yet."
        answer = QMessageBox.question(self, "Keep the takes?", question, offered)
        if answer == buttons.Save:
            teaching.learn()
        elif answer == buttons.Discard:
            for card in teaching.new_cards:
                teaching.remove(card)
        return answer in (buttons.Save, buttons.Discard)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.teaching.recording:
            self.teaching.cancel()
        if not self._settle_new_takes():
            event.ignore()
            return
        if self.teaching.progress:  # stay until it is saved: if that fails, the takes are still here
            event.ignore()
            QTimer.singleShot(50, self, self._close_once_learned)
            return
        self._poll.stop()
        self.preferences.save("geometry", self.saveGeometry())
        self.preferences.save("sensitivity", str(self.testing.sensitivity))
        logging.getLogger("wordtutor").removeHandler(self._log)
        self.hide()
        self.session.close()
        event.accept()

    def _close_once_learned(self) -> None:
        if self.teaching.progress or not self.teaching.new_cards:
            self.close()
