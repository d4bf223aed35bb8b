"""Asks about the takes that would be lost by quitting."""

from __future__ import annotations

import collections

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from ..core.wording import counted, quoted
from ..teach.state import Teaching


def wants_to_quit(window: QWidget, teaching: Teaching) -> bool:
    """False if the user would rather go back to them. It may start learning them."""
    if not (counts := collections.Counter(card.word or teaching.word for card in teaching.unsaved)):
        return True
    lines = [
        f"{counted(count, 'take')} {f'of {quoted(word)}' if word else 'with no word'}" for word, count in counts.items()
    ]
    buttons, text = QMessageBox.StandardButton, "\n".join(["I have not learned from these yet:", *lines])
    offered = buttons.Discard | buttons.Cancel | (buttons.Save if any(counts) else buttons.NoButton)
    question = QMessageBox(QMessageBox.Icon.Question, "Keep the takes?", text, offered, window)
    question.setTextFormat(Qt.TextFormat.PlainText)
    if any(counts):
        question.button(buttons.Save).setText("Learn them")
    window.show()  # it may be in the tray
    if (answer := question.exec()) == buttons.Save:
        teaching.learn_unsaved()
    elif answer == buttons.Discard:
        teaching.waiting = []
    question.deleteLater()
    return answer in (buttons.Save, buttons.Discard)
