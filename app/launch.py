"""Starts the window, or says what the machine lacks for it."""

from __future__ import annotations

import os
import signal
import sys
from pathlib import Path
from typing import Any

from wordtutor import TutorError, default_vocabulary

_CURE = (
    "On Debian or Ubuntu run: sudo apt-get install libxcb-cursor0 libxkbcommon-x11-0 libxcb-icccm4 libxcb-keysyms1 "
    "libxcb-shape0 libegl1 libgl1 libfontconfig1 libdbus-1-3. The other commands work without a window"
)


def launch(vocabulary: Path | None, verifier: bool | Path | None) -> int:
    try:
        from PySide6.QtCore import QSettings, QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ModuleNotFoundError as error:
        raise TutorError(
            "the window needs PySide6, which the lean install leaves out; `pip install .` adds it"
        ) from error
    except ImportError as error:
        raise TutorError(f"Qt cannot be loaded ({error}). {_CURE}") from error

    def explain_fatal(kind: QtMsgType, context: Any, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:  # Qt would abort with a core dump
            display = os.environ.get("WAYLAND_DISPLAY") or os.environ.get("DISPLAY")
            print(
                f"Error: the display {display!r} cannot be reached, or a library is missing. {_CURE}",
                file=sys.stderr,
                flush=True,
            )
            os._exit(1)

    qInstallMessageHandler(explain_fatal)
    application = QApplication(["wordtutor"])
    qInstallMessageHandler(None)
    application.setStyle("Fusion")

    from .shell.preferences import Preferences
    from .shell.window import Window

    preferences = Preferences(QSettings("wordtutor", "wordtutor"))
    remembered = [] if os.environ.get("WORDTUTOR_VOCAB") else preferences.recent
    window = Window(vocabulary or next(iter(remembered), default_vocabulary()), preferences, verifier)
    # Qt would only print what one of its slots raises, and go on as if all were well.
    sys.excepthook = lambda kind, error, trace: window.session.report(TutorError.of(error))
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: window.quit())
    application.setQuitOnLastWindowClosed(False)  # it may go on in the tray
    window.closed.connect(lambda: application.exit())
    window.show()
    return application.exec()
