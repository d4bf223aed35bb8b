"""What the commands will get wrong, each with its cure."""

from __future__ import annotations

from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from wordtutor import Trial

from ..core.session import Session
from ..core.wording import quoted
from ..kit import files
from ..kit.parts import Scrolled, button, column, label, panel, row, small_button
from .testing import Testing

_MOST_SHOWN = 40
_WELCOME = (
    "Find out what these commands will get wrong, before a robot does. Synthetic voices can say the commands that "
    "differ by a sound, and everyday words that are near a name in a list. Or use recordings: after “Say it”, press "
    "“Keep as a test”."
)


class ResultsView(QWidget):
    def __init__(self, session: Session, testing: Testing) -> None:
        super().__init__()
        self._session, self._testing = session, testing
        self._shown: list[Trial] | None = None
        self._synthetic = button("Test with synthetic voices", testing.run, "primary")
        self._kept = button("Test the kept recordings", lambda: testing.run(testing.kept))
        self._folder, self._stop = button("Test a folder…", self._choose_folder), button("Stop", testing.stop)
        self.summary, self._bar, self.results = label(role="guidance"), QProgressBar(), Scrolled("What went wrong")
        self._bar.setTextVisible(False)
        self._bar.setAccessibleName("Tested so far")
        buttons = row(self._synthetic, self._kept, self._folder, self._stop, None)
        self.setLayout(layout := column(buttons, self._bar, self.summary, self.results))
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setStretchFactor(self.results, 1)
        testing.changed.subscribe(self._refresh)

    def showEvent(self, event: object) -> None:
        self._refresh()

    def _choose_folder(self) -> None:
        if folder := files.folder(self, "Choose a folder of recordings that has a transcripts.tsv"):
            self._testing.run(folder)

    def _refresh(self) -> None:
        progress, trials = self._testing.progress, self._testing.trials
        for each in (self._synthetic, self._kept, self._folder):
            each.setEnabled(not progress and (each is not self._kept or self._testing.kept is not None))
        for part in (self._stop, self._bar):
            part.setVisible(bool(progress))
        failed = sorted((each for each in trials or () if not each.passed), key=lambda each: not each.meant)
        if progress:
            self._bar.setValue(round(100 * progress[1]))
            self.summary.setText(f"Trying {quoted(progress[0][:80])}…" if progress[0] else "Choosing what to try…")
        else:
            more = f" The first {_MOST_SHOWN} are shown." * (len(failed) > _MOST_SHOWN)
            self.summary.setText(_WELCOME if trials is None else Trial.summary(trials) + more)
        if trials is not self._shown:
            self._shown = trials
            self.results.setWidget(panel(column(*map(self._card, failed[:_MOST_SHOWN]), None), "", 0))

    def _card(self, trial: Trial) -> QFrame:
        told = column(label(trial.message), label(trial.cure * bool(trial.heard), "muted"))
        told.setSpacing(2)
        layout = row(told)
        layout.setStretch(0, 1)
        for heard in trial.heard[:1]:
            play = small_button("▶ Play", f"Play {trial.text}", lambda: self._session.sound.play(heard.sound), True)  # noqa: B023
            layout.addWidget(play)
        return panel(layout, "doubtful" if trial.wrong else "card", 8)
