"""The robot at the window: it is taught, obeys, and asks about what it does not know."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from wordtutor import Command, Doubt, Recognition, Refusal, Tutor

from ..core.capture import GETTING_READY
from ..core.events import Event
from ..core.history import Step
from ..core.misses import is_telling
from ..core.recording import TAKES_AT_A_TIME, Recording, learn_meant
from ..core.session import Session
from ..core.sound import Sound
from ..core.wording import Notice, listed, quoted, tidied
from . import ear
from .mind import GROUP, MEANINGS, STOP, order_of
from .world import DIRECTIONS, NUMBERS, THINGS, TRICKS, Scene, furnished, halted, obeying

_HELLO = "Hello! Press Listen and say “left” or “fetch the cup”. Or pick a word below, and teach me your own for it."
_GO_ON = "Tell me what to do! Try “left three”, “fetch the ball” or “dance”."
_HELLO_WITH_NO_WORDS = (
    "Hello! I know no words yet. Pick a move or a thing, and teach me your own word for it, in any language."
)
_TO_TRY = {"fetch": "with a thing", STOP: "while I move"} | dict.fromkeys(NUMBERS, "with a direction")
# Anything longer is people talking among themselves.
_LONGEST_ORDER_SECONDS = 3.0


class Question(NamedTuple):
    sound: Sound
    command: Command
    """The one that the sound is a part of."""
    about_a_word: bool = True
    """False if the sound is several words, so that no one meaning can be its answer."""
    refusal: Refusal | None = None
    """Why the sound was not taken for a word that it may well have been."""


class Robot:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.scene = self.shown = Scene()
        """Where its orders will have brought it, and how far the stage has got."""
        self.listening = False
        self.recording: Recording | None = None
        self.question: Question | None = None
        self.obeyed: tuple[Command, Scene] | None = None
        """The last command, and the room before it."""
        self.changed: Event[[]] = Event()
        self.moved: Event[[Scene]] = Event()
        self.interrupted: Event[[]] = Event()
        """The scenes that are yet to be shown are off."""
        self._said, self._learning, self._wanted, self._turn = "", False, False, object()
        session.sound.became_ready.subscribe(self.changed)
        session.sound.failed.subscribe(lambda _: self.rest())
        session.opened.subscribe(lambda: None if self.listening else self.rest())
        session.sound.started.subscribe(self._begun)
        session.languages_changed.subscribe(self.changed)
        self._hears = False
        session.words_changed.subscribe(self._furnish)

    @property
    def knows_english(self) -> bool:
        return not self._session.typing_problem or self._session.has_the_verifier

    def _begun(self) -> None:
        self._hears = True
        self.changed()

    @property
    def speech(self) -> str:
        session = self._session
        if self.recording:
            return self.recording.prompt(f"your word for {quoted(self.recording.word)}")
        if self.listening and not (session.sound.ready and (self._hears or self._said)):
            return GETTING_READY
        if self._said:
            return self._said
        if not {*MEANINGS, *self.scene.things} & set(session.reports):
            hello = _HELLO_WITH_NO_WORDS if not self.knows_english else _GO_ON if self.listening else _HELLO
            return f"{hello} {session.microphone_problem}".strip()
        return "Tell me what to do!" if self.listening else "Press Listen and tell me what to do, or teach me more."

    def _say(self, text: str) -> None:
        self._said = text
        self.changed()

    def _furnish(self) -> None:
        if (scene := furnished(self.scene, self._session.groups.get(GROUP, ()))) != self.scene:
            self._show(scene)

    def _show(self, scene: Scene) -> None:
        self.scene = scene
        self.moved(scene)

    def toggle(self) -> None:
        if self.listening or self.recording:
            self.rest()
        else:
            self._wanted, self._said = True, ""
            self._listen()

    def rest(self) -> None:
        self._wanted, self.question, self.obeyed = False, None, None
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
            self._hears = False
            ear.listen(self._session, self._respond, ended)
            self.listening = True
        self.changed()

    def hear(self, audio: Sound | Path) -> None:
        sensitivity = self._session.sensitivity
        self._session.with_tutor(lambda tutor: ear.understood(tutor, audio, sensitivity), self._respond)

    def _respond(self, command: Command) -> None:
        if (order := order_of(command)) and order.move == STOP:
            self._stop()
        elif self.recording or self._learning:
            return
        elif order:
            self._furnish()
            self.question, self.obeyed = None, (command, self.scene)
            for scene in obeying(self.scene, order) if order.thing in ("", *self.scene.things) else ():
                self._show(scene)
            said = quoted(" ".join(command.words))
            self._say(f"{said}… Oops, a wall!" if self.scene.gesture == "bump" else f"{said}. Right away!")
        elif command.end - command.start < _LONGEST_ORDER_SECONDS and command.cause != "no-speech":
            self._ask_about(command)

    def _ask_about(self, command: Command) -> None:
        self.obeyed, doubt = None, command.doubt
        sound = doubt.sound if doubt else command.other_sound
        self.question = Question(sound, command) if sound else None
        if not (doubt and doubt.rivals) and (sound or command.cause == "unsure-word"):
            self._find_why(
                self.question, Question(sound or command.sound, command, len(command.words) <= 1 or bool(sound))
            )
        if doubt and doubt.rivals:
            self._say(f"Was that {listed(doubt.rivals, 'or')}? Pick it.")
        elif sound:
            known = f"I heard {listed(command.words)}, and a word" if command.words else "That is a word"
            self._say(f"{known} that I don't know. What does it mean? Pick it below.")
        elif command.words == ("fetch",):
            self._say("Fetch what? Say it with a thing.")
        elif len(command.words) == 1 and command.words[0] in NUMBERS:
            self._say(f"{quoted(command.words[0])} steps which way? Say it with a direction.")
        elif command.words:
            self._say(f"I heard {quoted(' '.join(command.words))}, but it is nothing that I can do.")

    def _find_why(self, asked: Question | None, about: Question) -> None:
        def found(heard: Recognition) -> None:
            is_current = self.question is asked and not (self.obeyed or self.recording or self._learning)
            if is_current and heard.refusal and is_telling(heard.refusal):
                self.question = about._replace(refusal=heard.refusal)
                self._say(heard.refusal.message)

        sensitivity = self._session.sensitivity
        if about.about_a_word and self._session.reports:
            self._session.with_tutor(lambda tutor: tutor.recognize(about.sound, sensitivity=sensitivity), found)

    def _stop(self) -> None:
        self.interrupted()
        self.obeyed = None
        self._show(furnished(halted(self.shown), self._session.groups.get(GROUP, ())))
        self._say("Stopped.")

    def was_wrong(self) -> None:
        """It goes back, and asks what the last command was."""
        if self.obeyed:
            (command, before), self.obeyed = self.obeyed, None
            self.interrupted()
            self._show(replace(before, gesture=""))
            self.question = Question(command.sound, command, len(command.words) == 1)
            self._say(
                "Sorry! What did you say? Pick it below." if self.question.about_a_word else "Sorry! Say it again."
            )

    def was_right(self) -> None:
        def confirm(tutor: Tutor) -> Notice | None:
            return Notice(f"I know {listed(words)} better now.") if (words := tutor.confirm(command)) else None

        if self.obeyed:
            (command, _), self.obeyed = self.obeyed, None
            self._session.change(Step("learning from a command"), confirm)
            self._say("Thank you!")

    def play_question(self) -> None:
        if self.question:
            self._session.sound.play(self.question.sound)

    def ignore_question(self) -> None:
        def ignore(tutor: Tutor) -> Notice:
            if command.intent and len(command.words) > 1:  # the rest of it is in many a right command
                tutor.reject(command)
            else:
                tutor.ignore(sound)
            return Notice("I will ignore that sound.")

        if self.question:
            sound, command = self.question[:2]
            self._session.change(Step("ignoring a sound"), ignore, self.never_mind)

    def never_mind(self) -> None:
        self.question = None
        self._say("")

    def listen_again(self) -> None:
        self.never_mind()
        if not self.listening:
            self.toggle()

    def pick_new_thing(self, name: str) -> None:
        name = self._session.spelling_of(tidied(name))
        if name in MEANINGS and name not in THINGS:
            self._say(f"{quoted(name)} is something that I do. Give the thing another name.")
        elif name:
            self.pick(name)

    def pick(self, meaning: str) -> None:
        """To teach it, or as the answer to a question."""
        if self._learning:
            return
        if self.recording:
            self.recording.stop(cancelled=True)
        self.question = self.question if self.question and self.question.about_a_word else None
        first, self._wanted, self.obeyed = self.question and self.question.sound, True, None
        if first and (
            meaning in self._session.reports or self._session.microphone_problem or self._doubt_about(meaning)
        ):
            self._learn(meaning, [first])
        elif not self._session.microphone_problem:
            self.recording = Recording(self._session, meaning, False, TAKES_AT_A_TIME, self.changed, self._recorded)
            self.recording.reserve(STOP, self._stop)
            if first:
                self.recording.add(first)
        self._say(self._session.microphone_problem)

    def _doubt_about(self, meaning: str) -> Doubt | None:
        """If the question is about a thing to fetch, and that is a thing, it is learned in passing."""
        doubt = self.question.command.doubt if self.question else None
        return doubt if doubt and doubt.group == GROUP and _is_a_thing(meaning) else None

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
            self._learning, self._said = False, "" if learned else f"I could not learn {quoted(meaning)} from that."
            if learned:
                self.moved(replace(self.scene, gesture="cheer"))
                self._said = f"Got it! Now say your word for {quoted(meaning)} {_TO_TRY.get(meaning, 'and watch me')}."
            if learned and asked:
                self._session.refresh()  # a new thing must be in the room before it is fetched
                sound, sensitivity = asked.command.sound, self._session.sensitivity
                self._session.with_tutor(lambda tutor: ear.understood(tutor, sound, sensitivity), obey)
            self._listen()

        def obey(command: Command) -> None:
            if meaning in command.words and command.intent:
                self._respond(command)

        doubt = self._doubt_about(meaning) if len(sounds) == 1 else None
        asked, self.question, self._learning = self.question, None, True
        self._say("Let me think…")
        learn_meant(self._session, meaning, sounds, ended, GROUP if _is_a_thing(meaning) else None, doubt)


def _is_a_thing(meaning: str) -> bool:
    return meaning not in (*DIRECTIONS, *TRICKS, STOP, *NUMBERS)
