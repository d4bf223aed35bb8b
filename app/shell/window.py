"""The main window."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable
from pathlib import Path
from typing import cast

from PySide6.QtCore import QObject, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QIcon, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QListWidget, QMainWindow, QMessageBox, QStackedWidget

import wordtutor
from wordtutor import Health, assets

from ..core.cards import keep_ways
from ..core.download import Download
from ..core.library import Library
from ..core.session import Session
from ..core.sound import Sound
from ..core.wording import counted, listed
from ..kit.garbage import Collector
from ..kit.parts import Page, column, label, panel, row, small_button, strip
from ..kit.theme import apply_theme
from ..listen.page import TestPage
from ..listen.state import Testing
from ..teach.page import TeachPage
from ..teach.state import Teaching
from ..use.programs_view import RobotPage
from ..words.checkup import CheckUp
from ..words.checkup_page import CheckUpPage
from ..words.how_page import HowPage
from ..words.page import WordsPage
from ..words.remedies import record_for
from .menus import Menus, WindowActions
from .notices import Notices
from .preferences import Preferences
from .verifier_strip import VerifierStrip

_REFRESH_MS = 2000
_USUAL_SIZE, _LEAST_SIZE = QSize(1024, 640), QSize(900, 500)
# The window's frame is not known until it is shown.
_FRAME = QSize(0, 40)


class _Postbox(QObject):
    """Carries calls from any thread to the window's."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def _deliver(self, call: Callable[[], None]) -> None:
        call()


class Window(QMainWindow):
    def __init__(self, vocabulary: Path, preferences: Preferences, verifier: bool | Path | None = None) -> None:
        super().__init__()
        self.preferences, self._postbox, self._collector = preferences, _Postbox(), Collector(self)
        self.session = session = Session(self._postbox.posted.emit, verifier)
        session.sound.device, session.sensitivity = preferences.text("microphone") or None, preferences.sensitivity
        self.teaching, self.testing, self.checkup = Teaching(session), Testing(session), CheckUp(session)
        self.library, self.notices = Library(session), Notices(session)
        self.download = Download(session, declined=bool(preferences.text("verifier-declined")))
        self._make_pages()
        self._lay_out()
        session.opened.subscribe(self._opened)  # before the menus, which list the recent files
        actions = WindowActions(
            go_to={title: functools.partial(self.go_to, page) for title, page in self.pages.items()},
            find_word=self.find_word,
            listen_live=self.listen_live,
            open_demo=self.open_demo,
            get_verifier=self.download.offer,
            set_theme=self.set_theme,
            set_microphone=self.set_microphone,
        )
        self.menus = Menus(self, session, self.library, preferences, actions)
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self._escape)
        self.set_theme(preferences.text("theme", "system"))
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        self.setWindowIcon(QIcon(str(assets.FOLDER / "icon.svg")))
        self.setWindowTitle("wordtutor")
        self._fit_the_screen()
        logging.getLogger("wordtutor").addHandler(self.notices)
        self._poll = QTimer(self, interval=_REFRESH_MS)
        self._poll.timeout.connect(session.look_around)
        self._poll.start()
        self.go_to(self.teach_page)
        session.start(vocabulary)

    def _make_pages(self) -> None:
        session = self.session
        self.teach_page = TeachPage(session, self.teaching, self.open_demo)
        self.test_page = TestPage(session, self.testing, self._teach_from, self.open_demo)
        self.words_page = WordsPage(
            session, add_takes=self._add_takes, mend=self._mend, explain=self._explain, open_demo=self.open_demo
        )
        self.checkup_page, self.robot_page = CheckUpPage(session, self.checkup), RobotPage(session)
        self.how_page = HowPage(session)
        self.pages: dict[str, Page] = {
            "Teach": self.teach_page,
            "Test": self.test_page,
            "Vocabulary": self.words_page,
            "Check-up": self.checkup_page,
            "On a robot": self.robot_page,
            "How it learned": self.how_page,
        }

    def _lay_out(self) -> None:
        self._side, self._stack = QListWidget(), QStackedWidget()
        self._side.setProperty("role", "pages")
        self._side.setAccessibleName("Pages")
        self._side.setFixedWidth(150)
        self._side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for title, page in self.pages.items():
            self._side.addItem(title)
            self._stack.addWidget(page)
        self._side.currentRowChanged.connect(self._turn_to)
        self._side.itemClicked.connect(lambda item: self.pages[item.text()].setFocus())
        self.leave_demo = small_button("Back to my words", "Leave the demo", self._leave_demo)
        words = label(f"This is the demo. Say {listed(wordtutor.demo_takes(), 'or')}. Your own words are untouched.")
        self.demo_strip = strip(words, "notice", self.leave_demo)
        self.verifier_strip = VerifierStrip(self.download, lambda: self.preferences.save("verifier-declined", "yes"))
        main = column(self.demo_strip, self.verifier_strip.widget, self._stack, self.notices.widget)
        main.setStretchFactor(self._stack, 1)
        whole = row(self._side, main)
        for layout in (main, whole):
            layout.setSpacing(0)
        self.setCentralWidget(panel(whole, "", 0))
        self.demo_strip.hide()

    def _fit_the_screen(self) -> None:
        room = self.screen().availableSize() - _FRAME
        self.setMinimumSize(_LEAST_SIZE.boundedTo(room))
        self.resize((self.size() if self.restoreGeometry(self.preferences.geometry) else _USUAL_SIZE).boundedTo(room))

    def go_to(self, page: Page) -> None:
        self._side.setCurrentRow(self._stack.indexOf(page))
        page.setFocus()

    def _turn_to(self, index: int) -> None:
        self.session.sound.stop_listening()  # never listen where the user cannot see it
        self._stack.setCurrentIndex(index)

    def _escape(self) -> None:
        if self.testing.mode != "idle":
            self.testing.stop()
        elif self.checkup.running:
            self.checkup.stop()
        elif self.teaching.busy:
            self.teaching.cancel()
        else:
            self.notices.dismiss()
        list(self.pages.values())[self._stack.currentIndex()].setFocus()

    def find_word(self) -> None:
        self.go_to(self.words_page)
        self.words_page.search.setFocus()

    def listen_live(self) -> None:
        self.go_to(self.test_page)
        self.test_page.live.click()

    def open_demo(self) -> None:
        self.library.open_demo(lambda: self.go_to(self.test_page))

    def _leave_demo(self) -> None:
        self.library.leave_demo(lambda: self.go_to(self.teach_page))

    def _teach_from(self, sound: Sound) -> None:
        self.go_to(self.teach_page)
        self.teaching.start_from(sound)

    def _add_takes(self, word: str) -> None:
        self.go_to(self.teach_page)
        self.teaching.set_name(word)

    def _mend(self, health: Health) -> None:
        advice = health.advice[0]
        if advice.kind == "spelling":
            self.words_page.ask_for_name()
        elif advice.kind == "two-ways":
            keep_ways(self.session, health.word)
        elif advice.kind == "sounds-like" and advice.other_word and not self.session.microphone_problem:
            self.go_to(self.checkup_page)
            self.checkup.drill(health.word, advice.other_word)
        else:
            self.go_to(self.teach_page)
            record_for(self.session, self.teaching, health.word, advice)

    def _explain(self, word: str) -> None:
        self.how_page.word.setCurrentIndex(list(self.session.reports).index(word))
        self.go_to(self.how_page)

    def set_theme(self, choice: str) -> None:
        self.preferences.save("theme", choice)
        apply_theme(cast(QApplication, QApplication.instance()), choice)
        self.how_page.redraw()
        self.words_page.redraw()

    def _follow_system_theme(self) -> None:
        self.set_theme(self.preferences.text("theme", "system"))

    def set_microphone(self, name: str) -> None:
        self.preferences.save("microphone", name)
        self.session.set_microphone(name or None)

    def _opened(self) -> None:
        self.demo_strip.setVisible(self.library.in_demo)
        if self.session.tutor and (path := self.session.tutor.path):
            self.setWindowTitle(f"{path.name} – wordtutor")
            if not self.library.in_demo:
                self.preferences.remember(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.teaching.recording:
            self.teaching.cancel()
        if not self.teaching.busy and self.teaching.waiting and not self._ask_about_waiting_takes():
            event.ignore()
        elif self.teaching.busy:  # stay until it is saved: if that fails, the takes are still here
            event.ignore()
            QTimer.singleShot(50, self, self.close)
        else:
            self._poll.stop()
            self.preferences.save("geometry", self.saveGeometry())
            self.preferences.save("sensitivity", str(self.session.sensitivity))
            logging.getLogger("wordtutor").removeHandler(self.notices)
            self.hide()
            self.download.close()
            self.session.close()
            self._collector.stop()
            event.accept()

    def _ask_about_waiting_takes(self) -> bool:
        """False if the user would rather go back to them."""
        teaching, buttons = self.teaching, QMessageBox.StandardButton
        named = teaching.word or any(card.word for card in teaching.waiting)
        offered = buttons.Discard | buttons.Cancel | (buttons.Save if named else buttons.NoButton)
        question = f"You have {counted(len(teaching.waiting), 'take')} that I have not learned from yet."
        answer = QMessageBox.question(self, "Keep the takes?", question, offered)
        if answer == buttons.Save:
            teaching.learn_all()
        return answer in (buttons.Save, buttons.Discard)
