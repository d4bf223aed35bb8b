"""The robot at the window: it is taught, obeys, and asks about what it does not know."""

from __future__ import annotations

import time
from pathlib import Path

import wordtutor

from ..core.ears import GETTING_READY, STRING_PAUSE, TakeEar
from ..core.events import Event
from ..core.recording import TAKES_AT_A_TIME, Recording, learn_meant
from ..core.session import Session
from ..core.sound import Sound
from ..core.wording import listed, quoted
from .mind import Understood, orders_in, understood
from .world import DIRECTIONS, NUMBERS, THINGS, TRICKS, Order, Scene, obeying

MEANINGS = (*DIRECTIONS, *TRICKS, *NUMBERS, *THINGS)
_HELLO = "Hello! I know no words yet. Pick a move or a thing, and teach me your own word for it, in any language."
_TO_TRY = {"fetch": "with a thing"} | dict.fromkeys(NUMBERS, "with a direction")
# An order may be finished after a pause this long: "left … three".
_PATIENCE_SECONDS = 4.0


class Robot:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.scene = Scene()
        self.listening = False
        self.recording: Recording | None = None
        self.question: Understood | None = None
        """What it has asked about."""
        self.changed: Event[[]] = Event()
        self.moved: Event[[Scene]] = Event()
        self._said, self._learning, self._wanted = "", False, False
        self._waiting: list[str] = []
        self._last_order: Order | None = None
        self._heard_at, self._turn = 0.0, object()
        session.sound.became_ready.subscribe(self.changed)
        session.sound.failed.subscribe(lambda _: self.rest())
        session.opened.subscribe(self.rest)

    @property
    def speech(self) -> str:
        session = self._session
        if self.recording:
            return self.recording.prompt(f"your word for {quoted(self.recording.word)}")
        if self.listening and not session.sound.ready:
            return GETTING_READY
        if self._said:
            return self._said
        if not set(MEANINGS) & set(session.reports):
            return f"{_HELLO} {session.microphone_problem}".strip()
        return "Tell me what to do!" if self.listening else "Press Listen and tell me what to do, or teach me more."

    def _say(self, text: str) -> None:
        self._said = text
        self.changed()

    def toggle(self) -> None:
        if self.listening or self.recording:
            self.rest()
        else:
            self._wanted, self._said = True, ""
            self._listen()

    def rest(self) -> None:
        self._wanted, self.question = False, None
        if self.recording:
            self.recording.stop(cancelled=True)
        elif self.listening:
            self._session.sound.stop_listening()
        self._say("")

    def _listen(self) -> None:
        def ended() -> None:
            if turn is self._turn:
                self.listening = False
                self.changed()

        if self._wanted and not self.recording and not self._session.microphone_problem:
            self._turn = turn = object()
            TakeEar(self._session, STRING_PAUSE, self.hear, ended, waits=True)
            self.listening = True
        self.changed()

    def hear(self, audio: Sound | Path) -> None:
        def understand(tutor: wordtutor.Tutor) -> Understood:
            return understood(tutor, wordtutor.read_audio(audio), sensitivity)

        if not (self.recording or self._learning):
            sensitivity = self._session.sensitivity
            self._session.with_tutor(understand, self._respond)

    def _respond(self, heard: Understood) -> None:
        if self.recording or self._learning:
            return
        if heard.unknown:
            self.question = heard
            known = f"I heard {listed(heard.words)}, and a word" if heard.words else "That is a word"
            self._say(f"{known} that I don't know. What does it mean? Pick it below.")
        elif heard.words:
            self.question = None
            self._obey(heard.words)

    def never_mind(self) -> None:
        self.question = None
        self._say("")

    def _obey(self, words: tuple[str, ...]) -> None:
        soon, self._heard_at = time.monotonic() - self._heard_at < _PATIENCE_SECONDS, time.monotonic()
        orders, self._waiting = orders_in([*self._waiting * soon, *words])
        last, said = self._last_order, quoted(" ".join(words))
        if soon and last and last.move in DIRECTIONS and last.times == 1 and not orders and words[-1] in NUMBERS:
            orders, self._waiting = [Order(last.move, NUMBERS[words[-1]] - 1)], []
        self._last_order = orders[-1] if orders and words[-1] not in NUMBERS else None
        for order in orders:
            self._act(order)
        if self._waiting:
            self._say("Fetch what?" if self._waiting == ["fetch"] else f"{said} steps which way?")
        elif not orders:
            self._say(f"I know {said}, but it is nothing that I can do.")
        else:
            self._say(f"{said}… Oops, a wall!" if self.scene.gesture == "bump" else f"{said}. Right away!")

    def _act(self, order: Order) -> None:
        for scene in obeying(self.scene, order):
            self.scene = scene
            self.moved(scene)

    def pick(self, meaning: str) -> None:
        """To teach it, or as the answer to a question."""
        if self._learning:
            return
        if self.recording:
            self.recording.stop(cancelled=True)
        first, self._wanted = self.question and self.question.unknown, True
        if first and (meaning in self._session.reports or self._session.microphone_problem):
            self._learn(meaning, [first])
        elif not self._session.microphone_problem:
            self.recording = Recording(self._session, meaning, False, TAKES_AT_A_TIME, self.changed, self._recorded)
            if first:
                self.recording.add(first)
        self._say(self._session.microphone_problem)

    def _recorded(self, recording: Recording) -> None:
        if recording is not self.recording:
            return
        self.recording = None
        if not recording.cancelled and len(recording.cards) >= recording.wanted:
            self._learn(recording.word, [card.sound for card in recording.cards])
        else:
            self._said = "" if recording.cancelled else "I did not catch that. Pick it again, somewhere quieter."
            self._listen()

    def _learn(self, meaning: str, sounds: list[Sound]) -> None:
        def ended(learned: bool) -> None:
            self._learning, self._said, self._heard_at = False, "", 0.0
            if learned and asked:
                self._obey((*asked.words, meaning))
            elif learned:
                self.moved(Scene(self.scene.robot, self.scene.things, gesture="cheer"))
                self._said = f"Got it! Now say your word for {quoted(meaning)} {_TO_TRY.get(meaning, 'and watch me')}."
            self._listen()

        asked, self.question, self._learning = self.question, None, True
        self._say("Let me think…")
        learn_meant(self._session, meaning, sounds, ended)
