"""A word's own sensitivity."""

from __future__ import annotations

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QWidget

from ..core.misses import set_sensitivities
from ..core.session import Session
from ..kit.parts import label, row, sensitivity_slider

# A drag, or a held key, is saved once it has rested this long.
_REST_MS = 400


class OwnSensitivity(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._word = session, ""
        self.own, self.slider = QCheckBox("Its own sensitivity"), sensitivity_slider("This word's sensitivity")
        self.own.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.value = label(role="muted", wrap=False)
        self._resting = QTimer(self, interval=_REST_MS, singleShot=True)
        self._resting.timeout.connect(self._save)
        self.own.clicked.connect(self._save)
        self.slider.valueChanged.connect(self._moved)
        self.setLayout(layout := row(self.own, self.slider, self.value, None))
        layout.setContentsMargins(0, 0, 0, 0)

    def show_word(self, word: str) -> None:
        if self._resting.isActive():
            if word == self._word:
                return
            self._save()
        self._word, own = word, self._session.sensitivities.get(word)
        self.own.setChecked(own is not None)
        self.slider.blockSignals(True)
        self.slider.setValue(round(100 * (self._session.sensitivity if own is None else own)))
        self.slider.blockSignals(False)
        self.value.setText(f"{self.slider.value() / 100:g}")

    def _moved(self, value: int) -> None:
        self.own.setChecked(True)
        self.value.setText(f"{value / 100:g}")
        self._resting.start()

    def _save(self) -> None:
        self._resting.stop()
        if self._word in self._session.reports:
            set_sensitivities(self._session, {self._word: self.slider.value() / 100 if self.own.isChecked() else None})
