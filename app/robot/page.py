"""Robot: it obeys English, and your own word for any move or thing that you pick."""

from __future__ import annotations

import functools
from pathlib import Path

from PySide6.QtWidgets import QGridLayout, QInputDialog

from ..core.misses import Mend, cure_for
from ..core.session import Session
from ..core.wording import NO_WORD
from ..kit.parts import Page, button, elided, label, literal, restyle, small_button, strip
from ..kit.sound_views import LevelMeter
from .mind import MEANINGS
from .stage import Stage
from .state import Robot

_SIGNS = {"left": "← ", "right": "→ ", "up": "↑ ", "down": "↓ ", "two": "2  ", "three": "3  "}
_CHIPS_ACROSS = 8


class RobotPage(Page):
    def __init__(self, session: Session, robot: Robot, mend: Mend) -> None:
        super().__init__(session)
        self._robot, self._mend, self.level = robot, mend, LevelMeter()
        self.cure = button("", self._cure, "primary")
        self.speech, self.stage = label(role="speech"), Stage(robot, robot.pick)
        self.never_mind = small_button("Never mind", "Never mind", robot.never_mind)
        self.play = small_button("▶ Play it", "Play that sound", robot.play_question)
        self.no_word = small_button(NO_WORD, NO_WORD, robot.ignore_question)
        self.wrong = small_button("That was wrong", "That was wrong", robot.was_wrong)
        self.right = small_button("That was right", "That was right", robot.was_right)
        self.listen = button("", robot.toggle, "primary")
        self.listen.setCheckable(True)
        self.chips = {meaning: button("", functools.partial(robot.pick, meaning)) for meaning in MEANINGS}
        grid = QGridLayout()
        grid.setSpacing(6)
        for at, (meaning, chip) in enumerate(self.chips.items()):
            chip.setAccessibleName(f"Teach the word for {meaning}")
            grid.addWidget(chip, *divmod(at, _CHIPS_ACROSS))
            grid.setColumnStretch(at % _CHIPS_ACROSS, 1)
        grid.addWidget(button("+ a thing", self._ask_for_a_thing), *divmod(len(self.chips), _CHIPS_ACROSS))
        grid.addWidget(self.listen, 1, _CHIPS_ACROSS - 2, 1, 2)
        self._bubble = strip(
            self.speech, "bubble", self.cure, self.play, self.no_word, self.never_mind, self.right, self.wrong
        )
        self.fill(self._bubble, self.stage, self.level, grid).setStretchFactor(self.stage, 1)
        self.setAcceptDrops(True)
        session.sound.heard.subscribe(self.stage.hear)
        session.sound.heard.subscribe(self.level.add)
        for event in (robot.changed, session.words_changed, session.microphones_changed):
            event.subscribe(self._refresh)
        self._refresh()

    def resizeEvent(self, event: object) -> None:
        self._bubble.setMinimumHeight(self.height() // 7)  # so that the room does not jump as the lines change

    def left(self) -> None:
        self._robot.rest()

    def take_files(self, paths: list[Path]) -> None:
        for path in paths:
            self._robot.hear(path)

    def space_pressed(self) -> None:
        self.listen.click()

    def _ask_for_a_thing(self) -> None:
        doubt = self._robot.question.command.doubt if self._robot.question else None
        suggested = (doubt.suggestion or "") if doubt else ""
        name, chosen = QInputDialog.getText(self, "A thing of your own", "What is it called?", text=suggested)
        if chosen:
            self._robot.pick_new_thing(name)

    def _cure(self) -> None:
        if not ((question := self._robot.question) and (refusal := question.refusal)):
            return
        if (kind := cure_for(refusal).kind) == "take":
            self._robot.pick(refusal.word)
        elif kind == "again":
            self._robot.listen_again()
        else:
            self._robot.never_mind()
            self._mend(refusal)
            if kind in ("keener", "unignore"):
                self._robot.hear(question.command.sound)

    def _refresh(self) -> None:
        robot = self._robot
        self.speech.setText(robot.speech)
        for answer in (self.play, self.no_word, self.never_mind):
            answer.setVisible(robot.question is not None and not robot.recording)
        refusal = robot.question.refusal if robot.question and not robot.recording else None
        self.cure.setVisible(refusal is not None)
        self.cure.setText(literal(elided(self.cure, cure_for(refusal).button, self.width() // 3)) if refusal else "")
        for verdict in (self.right, self.wrong):
            verdict.setVisible(robot.obeyed is not None)
        self.listen.setChecked(busy := robot.listening or robot.recording is not None)
        if not busy:
            self.level.clear()
        self.listen.setText("Stop listening" if busy else "Listen")
        self.listen.setEnabled(busy or not self.session.microphone_problem)
        unknown = "written" if robot.knows_english else "unknown"
        for meaning, chip in self.chips.items():
            known = meaning in self.session.reports
            role = "asked" if robot.recording and robot.recording.word == meaning else "known" if known else unknown
            chip.setText(f"{_SIGNS.get(meaning, '')}{meaning}{' ✓' * known}")
            restyle(chip, role)
