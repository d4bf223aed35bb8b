"""Listen: say something, and see what was heard."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QSlider

from ..core.capture import GETTING_READY
from ..core.misses import Mend, cure_for, headline_of
from ..core.session import Session
from ..core.sound import Samples, Sound
from ..kit.files import AUDIO, existing_files
from ..kit.parts import Page, TextBox, button, column, elided, label, literal, panel, row, sensitivity_slider
from ..kit.sound_views import LevelMeter, LiveSpectrogram
from .correction import Correction
from .heard_views import Closest, HeardList
from .state import Heard, Listening
from .tiles import Tiles

_LONGEST_ANSWER = 70


class ListenPage(Page):
    def __init__(
        self,
        session: Session,
        listening: Listening,
        teach_from: Callable[[Sound], None],
        mend: Mend,
        open_demo: Callable[[], None],
    ) -> None:
        super().__init__(session)
        self._listening, self._teach_from, self._mend = listening, teach_from, mend
        self.level = LevelMeter()
        self.live = button("", lambda: listening.toggle("live"), "primary")
        self.say = button("", lambda: listening.toggle("once"))
        self.more = button("&Details", self._refresh, "choice")
        self.more.setCheckable(True)
        for toggle in (self.say, self.live):
            toggle.setCheckable(True)
            toggle.setMinimumWidth(132)
        self.open_file = button("Open a file…", lambda: self.take_files(existing_files(self, "Open recordings", AUDIO)))
        self.sensitivity = self._slider()
        self.grammar = TextBox(session, "A grammar to try", "Hear only this: (bring | drop) cup")
        self.grammar.textEdited.connect(listening.set_grammar)
        self.grammar.returnPressed.connect(self.setFocus)
        self.grammar_problem = label(role="warning")
        self.answer, self.detail = label(role="title"), label(role="muted")
        self.play = button("&Play", self._with_shown(lambda heard: session.sound.play(heard.sound)))
        self.right = button("That's &right", self._with_shown(listening.confirm))
        self.cure = button("", self._with_shown(self._cure), "primary")
        self.wrong = button("", self._with_shown(self._ask_what_was_said))
        self.demo = button("Try the demo words", open_demo)
        self.spectrogram, self.closest, self.history = LiveSpectrogram(), Closest(), HeardList(listening)
        answers = row(self.play, self.right, self.cure, self.wrong, self.demo, None)
        self.tiles, result = Tiles(), column(self.answer, self.detail, answers)
        result.setSpacing(2)
        tuning = row(self.grammar, label("Sensitivity", "muted", wrap=False), self.sensitivity)
        self._details = panel(column(tuning, self.grammar_problem, self.spectrogram), margin=8)
        main, side = column(self.tiles, self._details, panel(result)), column(self.closest, self.history)
        main.setStretchFactor(self.tiles, 1)
        both = row(main, side)
        both.setStretch(0, 7)
        both.setStretch(1, 3)
        self.fill(row(self.live, self.say, self.open_file, self.level, self.more), both)
        listening.understood.subscribe(self.tiles.light)
        self.setAcceptDrops(True)
        session.sound.heard.subscribe(self._draw)
        listening.detected.subscribe(self.spectrogram.mark)
        for event in (listening.changed, session.words_changed, session.microphones_changed):
            event.subscribe(self._refresh)
        self._pictured: str | Heard | None = None
        self._refresh()

    def _slider(self) -> QSlider:
        slider, session = sensitivity_slider("Sensitivity"), self.session
        slider.setValue(round(100 * session.sensitivity))
        slider.valueChanged.connect(lambda value: session.set_sensitivity(value / 100))
        session.sensitivity_changed.subscribe(lambda: slider.setValue(round(100 * session.sensitivity)))
        return slider

    def _draw(self, chunk: Samples, rate: int) -> None:
        if self._listening.mode != "idle":
            self.spectrogram.add(chunk, rate)
            self.level.add(chunk, rate)

    def _cure(self, heard: Heard) -> None:
        if not heard.refusal:
            return
        listening, kind = self._listening, cure_for(heard.refusal).kind
        if kind == "take":
            listening.correct(heard, heard.refusal.word)
        elif kind == "new-word":
            self._teach_from(heard.sound)
        elif kind == "again":
            listening.listen_again()
        elif kind == "grammar":
            listening.set_grammar("")
        else:
            self._mend(heard.refusal)
        if kind in ("keener", "unignore", "grammar"):  # to show at once what that did
            listening.judge(heard.sound)

    def _with_shown(self, action: Callable[[Heard], object]) -> Callable[[], object]:
        return lambda: self._listening.shown and action(self._listening.shown)

    def take_files(self, paths: list[Path]) -> None:
        for path in paths:
            self._listening.try_audio(path)

    def space_pressed(self) -> None:
        if self._listening.mode != "idle":
            self._listening.stop()
        elif self.live.isEnabled():
            self._listening.toggle("live")

    def _ask_what_was_said(self, heard: Heard) -> None:
        closest_first = dict.fromkeys([*(other.word for other in heard.ranking), *self.session.reports])
        dialog = Correction(self, self.session, [word for word in closest_first if (word,) != heard.words])
        if (result := dialog.exec()) == Correction.NONE:
            self._listening.ignore(heard)
        elif result and dialog.string:
            self._listening.correct_string(heard, dialog.string)
        elif result:
            self._listening.correct(heard, dialog.word)
        dialog.deleteLater()

    def _texts(self) -> tuple[str, str]:
        listening = self._listening
        if heard := listening.shown:
            return _told(heard)
        if not self.session.reports:
            return "No words yet", "Teach one first, or start with the demo."
        if listening.mode == "idle":
            return "Ready", self.session.microphone_problem or "Press Space and speak, or drop a recording here."
        if not self.session.sound.ready:
            return "One moment…", GETTING_READY
        if listening.mode == "once":
            return "Listening…", "Say one of your words, or a string of them."
        return "Listening…", "Talk as you like. I will light up the words that I know. Esc stops."

    def _refresh(self) -> None:
        listening, has_words = self._listening, bool(self.session.reports)
        for toggle, mode, text in ((self.say, "once", "&Check one word"), (self.live, "live", "Listen")):
            toggle.setChecked(listening.mode == mode)
            toggle.setText("Stop" if listening.mode == mode else text)
            toggle.setEnabled(listening.mode == mode or (has_words and not self.session.microphone_problem))
        self.open_file.setEnabled(has_words)
        if listening.mode == "idle":
            self.level.clear()
        self.demo.setVisible(not has_words)
        if self.grammar.text().strip() != listening.grammar:
            self.grammar.setText(listening.grammar)
        self.grammar_problem.setText(f"{listening.grammar_problem} It is not in use.")
        self.grammar_problem.setVisible(bool(listening.grammar_problem))
        for part, text in zip((self.answer, self.detail), self._texts(), strict=True):
            part.setText(text)
        self._offer_answers(listening.shown)
        self.tiles.show_words(self.session.reports)
        # A grammar that is in use must not be out of sight.
        self._details.setVisible(detailed := self.more.isChecked() or bool(listening.grammar))
        self.closest.show_ranking(listening.shown.ranking if listening.shown and detailed else ())
        self._picture(listening.shown if listening.mode == "idle" else listening.mode)

    def _offer_answers(self, heard: Heard | None) -> None:
        asking, count = bool(heard and not heard.answer), len(heard.words) if heard else 0
        cure = heard and heard.refusal and cure_for(heard.refusal)
        self.play.setVisible(heard is not None)
        self.right.setVisible(asking and count > 0)
        self.cure.setVisible(
            asking and bool(cure) and not (cure and cure.kind == "again" and self.session.microphone_problem)
        )
        self.cure.setText(literal(elided(self.cure, cure.button, self.width() // 3)) if cure else "")
        self.wrong.setVisible(asking)
        self.wrong.setText(
            "That was &wrong, I said…" if count else "No, I &said…" if cure and cure.kind == "take" else "I &said…"
        )

    def _picture(self, subject: str | Heard | None) -> None:
        if subject != self._pictured:
            self._pictured = subject
            if isinstance(subject, Heard):
                self.spectrogram.show_whole(subject.sound, subject.marks)
            else:
                self.spectrogram.clear()


def _told(heard: Heard) -> tuple[str, str]:
    said = " ".join(heard.words)
    if heard.answer:
        return heard.answer, "You confirmed it." if heard.answer == said else "You told me so."
    if said:
        sure = f"{len(heard.words)} words, " * (len(heard.words) > 1) + f"{heard.confidence:.0%} sure"
        return said if len(said) <= _LONGEST_ANSWER else f"{said[:_LONGEST_ANSWER]}…", sure
    if heard.refusal:
        return headline_of(heard.refusal), heard.refusal.message
    return "I don't know that one", "It is not a sentence of the grammar."
