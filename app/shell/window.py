"""The main window."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable
from pathlib import Path
from typing import cast

from PySide6.QtCore import QObject, QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QIcon, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QListWidget, QMainWindow, QStackedWidget

import wordtutor
from wordtutor import Health, Refusal, assets

from ..commands.editor import wants_to_drop
from ..commands.page import CommandsPage
from ..commands.testing import Testing
from ..commands.trying import Trying
from ..commands.writing import Writing
from ..core.cards import keep_ways
from ..core.download import Download
from ..core.library import Library
from ..core.misses import cure_for, keener, set_sensitivities, unignore
from ..core.session import Session
from ..core.sound import Sound
from ..core.wording import listed
from ..kit.garbage import Collector
from ..kit.parts import Page, column, label, panel, row, small_button, strip
from ..kit.theme import apply_theme
from ..listen.page import ListenPage
from ..listen.state import Listening
from ..robot.page import RobotPage
from ..robot.state import Robot
from ..teach.page import TeachPage
from ..teach.state import Teaching
from ..use.page import UsePage
from ..use.state import Acting
from ..words.checkup import CheckUp
from ..words.checkup_page import CheckUpPage
from ..words.how_page import HowPage
from ..words.page import WordsPage
from ..words.remedies import record_for
from .menus import Menus, WindowActions
from .notices import Notices
from .preferences import Preferences
from .quitting import wants_to_quit
from .tray import Tray
from .verifier_strip import VerifierStrip

_REFRESH_MS = 2000
_USUAL_SIZE, _LEAST_SIZE = QSize(1024, 640), QSize(900, 500)
_DESIGN_SIZE, _SCALES = QSize(1024, 560), (1.0, 1.2, 1.4, 1.7, 2.2)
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
    closed = Signal()

    def __init__(self, vocabulary: Path, preferences: Preferences, verifier: bool | Path | None = None) -> None:
        super().__init__()
        self.preferences, self._postbox, self._collector = preferences, _Postbox(), Collector(self)
        self.session = session = Session(self._postbox.posted.emit, verifier)
        session.sound.device, session.sensitivity = preferences.text("microphone") or None, preferences.sensitivity
        self.teaching, self.listening, self.checkup = Teaching(session), Listening(session), CheckUp(session)
        self.robot, self.acting, self._scale, self._quitting = Robot(session), Acting(session), 1.0, False
        self.writing = Writing(session, self.acting)
        self.trying, self.testing = Trying(session, self.writing), Testing(session, self.writing)
        self.writing.opened.subscribe(lambda path: preferences.save("commands", str(path)))
        self.setWindowIcon(QIcon(str(assets.FOLDER / "icon.svg")))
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
            quit=self.quit,
            get_verifier=self.download.offer,
            set_theme=self.set_theme,
            set_microphone=self.set_microphone,
        )
        self.menus = Menus(self, session, self.library, preferences, actions)
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self._escape)
        self.set_theme(preferences.text("theme", "system"))
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        self.setWindowTitle("wordtutor")
        self._fit_the_screen()
        logging.getLogger("wordtutor").addHandler(self.notices)
        self._poll = QTimer(self, interval=_REFRESH_MS)
        self._poll.timeout.connect(session.look_around)
        self._poll.timeout.connect(self.acting.look_around)
        self._poll.timeout.connect(self.writing.look_around)
        self._poll.start()
        self.go_to(self.pages.get(preferences.text("page"), self.robot_page))
        self.writing.start(preferences.text("commands"))
        session.start(vocabulary)

    def _make_pages(self) -> None:
        session = self.session
        self.teach_page = TeachPage(session, self.teaching, self.open_demo)
        self.listen_page = ListenPage(session, self.listening, self._teach_from, self._mend_miss, self.open_demo)
        self.words_page = WordsPage(
            session,
            add_takes=self._add_takes,
            mend=self._mend,
            explain=self._explain,
            check_up=lambda: self.go_to(self.checkup_page),
            open_demo=self.open_demo,
        )
        back = functools.partial(self.go_to, self.words_page)
        self.checkup_page, self.how_page = CheckUpPage(session, self.checkup, back), HowPage(session, back)
        self.robot_page, self.use_page = RobotPage(session, self.robot, self._mend_miss), UsePage(session, self.acting)
        self.commands_page = CommandsPage(session, self.writing, self.trying, self.testing, self.acting)
        self.pages: dict[str, Page] = {
            "Robot": self.robot_page,
            "Teach": self.teach_page,
            "My words": self.words_page,
            "Listen": self.listen_page,
            "Use": self.use_page,
            "Commands": self.commands_page,
        }

    def _lay_out(self) -> None:
        self._side, self._stack = QListWidget(), QStackedWidget()
        self._side.setProperty("role", "pages")
        self._side.setAccessibleName("Pages")
        self._side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._side.addItems(list(self.pages))
        for page in (*self.pages.values(), self.checkup_page, self.how_page):
            self._stack.addWidget(page)
        self._side.currentTextChanged.connect(lambda title: self._turn_to(self.pages[title]))
        self._side.itemClicked.connect(lambda item: self.go_to(self.pages[item.text()]))
        self.tray = Tray(self, self.acting, self.quit)
        self.leave_demo = small_button("Back to my words", "Leave the demo", self._leave_demo)
        words = label(f"This is the demo. Say {listed(wordtutor.demo_takes(), 'or')}. Your own words are untouched.")
        self.demo_strip = strip(words, "notice", self.leave_demo)
        self.verifier_strip = VerifierStrip(self.download, lambda: self.preferences.save("verifier-declined", "yes"))
        main = column(self.demo_strip, self.verifier_strip.widget, self.tray.strip, self._stack, self.notices.widget)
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

    def resizeEvent(self, event: object) -> None:
        """Text and controls grow in steps."""
        room = min(self.width() / _DESIGN_SIZE.width(), self.height() / _DESIGN_SIZE.height())
        if (scale := max(step for step in _SCALES if step <= max(room, 1))) != self._scale:
            self._scale = scale
            QTimer.singleShot(0, self, self._follow_system_theme)

    @property
    def page(self) -> Page:
        return cast(Page, self._stack.currentWidget())

    def go_to(self, page: Page) -> None:
        places = list(self.pages.values())
        with QSignalBlocker(self._side):
            self._side.setCurrentRow(places.index(page if page in places else self.words_page))
        self._turn_to(page)
        page.setFocus()

    def _turn_to(self, page: Page) -> None:
        if page is not self.page:
            if not self.acting.has_microphone:  # never listen where the user cannot see it
                self.session.sound.stop_listening()
            self.page.left()
            self.notices.dismiss()
            self._stack.setCurrentWidget(page)

    def _escape(self) -> None:
        if self.listening.mode != "idle":
            self.listening.stop()
        elif self.checkup.running:
            self.checkup.stop()
        elif self.teaching.busy:
            self.teaching.cancel()
        elif self.robot.listening or self.robot.recording:
            self.robot.rest()
        elif self.trying.listening or self.testing.progress:
            self.trying.stop()
            self.testing.stop()
        elif self.acting.recording:
            self.acting.teach_next()
        else:
            self.notices.dismiss()
        self.page.setFocus()

    def find_word(self) -> None:
        self.go_to(self.words_page)
        self.words_page.search.setFocus()

    def listen_live(self) -> None:
        self.go_to(self.listen_page)
        self.listen_page.live.click()

    def open_demo(self) -> None:
        self.library.open_demo(lambda: self.go_to(self.listen_page))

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

    def _mend_miss(self, refusal: Refusal) -> None:
        kind, word = cure_for(refusal).kind, refusal.word
        if kind == "keener":
            set_sensitivities(self.session, {word: keener(refusal.confidence)})
        elif refusal.ignored_sound is not None:
            unignore(self.session, refusal.ignored_sound)
        elif refusal.other_word and not self.session.microphone_problem:
            self.go_to(self.checkup_page)
            self.checkup.drill(word, refusal.other_word)
        else:
            self.go_to(self.teach_page)
            self.teaching.ask_for(word, "", kind == "sentences")

    def _explain(self, word: str) -> None:
        self.how_page.word = word
        self.go_to(self.how_page)

    def set_theme(self, choice: str) -> None:
        self.preferences.save("theme", choice)
        apply_theme(cast(QApplication, QApplication.instance()), choice, self._scale)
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

    def quit(self) -> None:
        """Closing alone leaves it in the tray while actions are on."""
        self._quitting = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        if self.teaching.recording:
            self.teaching.cancel()
        if self.tray.can_hold_the_app and not self._quitting:
            self._go_to_the_tray()
        elif self.writing.is_saving():
            QTimer.singleShot(50, self, self.close)
        elif not wants_to_drop(self, self.writing) or (
            not self.teaching.busy and not wants_to_quit(self, self.teaching)
        ):
            self._quitting = False
        elif self.teaching.busy:  # stay until it is saved: if that fails, the takes are still here
            QTimer.singleShot(50, self, self.close)
        else:
            self._shut_down()
            event.accept()

    def _go_to_the_tray(self) -> None:
        self.robot.rest()
        self.writing.save()
        if not self.acting.has_microphone:
            self.session.sound.stop_listening()
        self.hide()
        self.tray.tell(f"{self.acting.status} This icon pauses them, and quits.")

    def _shut_down(self) -> None:
        self._poll.stop()
        self.acting.set_mode("off")
        self.preferences.save("geometry", self.saveGeometry())
        self.preferences.save("sensitivity", str(self.session.sensitivity))
        self.preferences.save("page", self._side.currentItem().text())
        logging.getLogger("wordtutor").removeHandler(self.notices)
        self.hide()
        self.download.close()
        self.testing.close()
        self.session.close()
        self._collector.stop()
        self.closed.emit()
