"""The strip along the bottom: the latest notice, or else where changes are saved."""

from __future__ import annotations

import logging

from PySide6.QtCore import Qt, QTimer

from ..core.session import Session
from ..core.wording import Notice
from ..kit.parts import elided, label, restyle, small_button, strip

# A notice with a button or a problem needs longer. One with a topic stays until it is no longer true.
_SHOWN_MS, _LONGER_MS = 8000, 25000


class Notices(logging.Handler):
    """Also shows what the engine logs, such as that it is compiling."""

    def __init__(self, session: Session) -> None:
        super().__init__(logging.WARNING)
        self._session = session
        self.shown: Notice | None = None
        self.text, self._microphone = label(), label(role="muted", wrap=False)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.offer = small_button("", "", self._take_offer)
        self._close = small_button("Close", "Close this message", self.dismiss)
        for each in (self.offer, self._close):  # they have keys of their own, and Space must never reach them
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.widget = strip(self.text, "status", self._microphone, self.offer, self._close)
        self._timer = QTimer(self.widget, singleShot=True)
        self._timer.timeout.connect(self.dismiss)
        session.noticed.subscribe(self._show)
        session.withdrawn.subscribe(self._withdraw)
        session.opened.subscribe(self._opened)
        session.microphones_changed.subscribe(self._refresh)
        self._refresh()

    def emit(self, record: logging.LogRecord) -> None:
        if not getattr(record, "verifier_missing", False):  # that has a strip of its own
            self._session.worker.post(lambda: self._session.noticed(Notice(record.getMessage())))

    def dismiss(self) -> None:
        self._show(None)

    def _opened(self) -> None:
        """A lasting notice was about the last vocabulary, but a passing one may be about opening this."""
        self._show(self.shown if self._timer.isActive() and self._timer.interval() == _SHOWN_MS else None)

    def _withdraw(self, topic: str) -> None:
        if self.shown and self.shown.topic == topic:
            self.dismiss()

    def _show(self, notice: Notice | None) -> None:
        self.shown = notice
        self._timer.stop()
        if notice and not notice.topic:
            self._timer.start(_LONGER_MS if notice.is_problem or notice.offer else _SHOWN_MS)
        self._refresh()

    def _take_offer(self) -> None:
        if self.shown and (offer := self.shown.offer):
            self.dismiss()  # a double click must not undo two things
            offer[1]()

    def _refresh(self) -> None:
        session, notice = self._session, self.shown
        path = session.tutor and session.tutor.path
        resting = f"Your words are saved as you go, in {path.name}." if path else "No file of words is open."
        self.text.setText(notice.text if notice else resting)
        restyle(self.text, "" if notice else "muted")
        restyle(self.widget, "status" if not notice else "problem" if notice.is_problem else "notice")
        self.offer.setVisible(bool(notice and notice.offer))
        if notice and notice.offer:
            self.offer.setText(notice.offer[0])
            self.offer.setAccessibleName(notice.offer[0])
        self._close.setVisible(notice is not None)
        device = elided(self._microphone, session.sound.device or "the system's default", 240)
        self._microphone.setText("No microphone" if session.microphone_problem else f"Microphone: {device}")
        self._microphone.setVisible(notice is None)
