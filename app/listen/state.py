"""Trying the vocabulary out: a word or a string at a time, or live."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import wordtutor
from wordtutor import Candidate, Detection, Refusal, Tutor, TutorError

from ..core.capture import STRING_PAUSE, LiveEar, TakeEar
from ..core.events import Event
from ..core.history import Step
from ..core.misses import still_missed
from ..core.session import Session
from ..core.sound import Sound
from ..core.wording import NO_WORD, Notice, as_sentence, listed, quoted

_MOST_HEARD = 200


@dataclass(eq=False)
class Heard:
    sound: Sound
    words: tuple[str, ...]
    """Empty if it was refused."""
    confidence: float
    ranking: tuple[Candidate, ...] = ()
    marks: tuple[Detection, ...] = ()
    """Where the words of a string lie."""
    refusal: Refusal | None = None
    answer: str = ""
    """What the user says it was."""
    time: str = field(default_factory=lambda: time.strftime("%H:%M:%S"))


class Listening:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.mode: Literal["idle", "once", "live"] = "idle"
        self.history: list[Heard] = []
        """The newest first."""
        self.shown: Heard | None = None
        self.grammar = self.grammar_problem = ""
        self.changed: Event[[]] = Event()
        self.detected: Event[[Detection]] = Event()
        self.understood: Event[[tuple[str, ...]]] = Event()
        self._turn = 0
        """Counts the times that listening began, so that an earlier one's end is not taken for this one's."""
        session.opened.subscribe(self._clear)
        session.words_changed.subscribe(lambda: self.set_grammar(self.grammar))
        session.sound.became_ready.subscribe(self.changed)

    def _clear(self) -> None:
        self.history, self.grammar = [], ""
        self.show(None)

    def show(self, heard: Heard | None) -> None:
        self.shown = heard
        self.changed()

    def set_grammar(self, text: str) -> None:
        """One that cannot be read is explained, and not used."""
        grammar = text.strip()
        if grammar != self.grammar and self.mode == "live":
            self._session.sound.stop_listening()
        self.grammar = grammar

        def checked(problem: str) -> None:
            if grammar == self.grammar:
                self.grammar_problem = problem
                self.changed()

        if grammar:
            self._session.with_tutor(
                lambda tutor: tutor.listener(16000, grammar=grammar),
                lambda _: checked(""),
                lambda error: checked(as_sentence(error)),
            )
        else:
            checked("")

    @property
    def _usable_grammar(self) -> str:
        return "" if self.grammar_problem else self.grammar

    def toggle(self, mode: Literal["once", "live"]) -> None:
        if self.mode == mode:
            self.stop()
            return
        self._turn = turn = self._turn + 1

        def ended() -> None:
            if turn == self._turn:
                self.mode = "idle"
                self.changed()

        def said(sound: Sound) -> None:
            if turn == self._turn and self.mode == "once":
                self.try_audio(sound)

        if mode == "once":
            TakeEar(self._session, STRING_PAUSE, said, ended)
        else:
            LiveEar(self._session, self._usable_grammar, self._spotted, ended, self._missed)
        self.mode = mode
        self.show(None)

    def stop(self) -> None:
        if self.mode != "idle":
            self.mode = "idle"
            self._session.sound.stop_listening()
            self.changed()

    def _spotted(self, found: Detection, sound: Sound) -> None:
        self.detected(found)
        self._add(Heard(sound, (found.word,), found.confidence), follow=self.shown in (None, *self.history[:1]))

    def _missed(self, refusal: Refusal, sound: Sound) -> None:
        self._add(Heard(sound, (), refusal.confidence, refusal=refusal), self.shown in (None, *self.history[:1]))

    def _add(self, heard: Heard, follow: bool = True) -> None:
        """An earlier recording that the user has picked stays in view."""
        self.history = [heard, *self.history[: _MOST_HEARD - 1]]
        self.understood(heard.words)
        self.show(heard if follow else self.shown)

    def try_audio(self, audio: Sound | Path) -> None:
        self.stop()
        self.judge(audio)

    def listen_again(self) -> None:
        if self.mode == "idle":
            self.toggle("once")
        self.show(None)

    def judge(self, audio: Sound | Path) -> None:
        grammar, sensitivity = self._usable_grammar, self._session.sensitivity
        self._session.with_tutor(lambda tutor: _judged(tutor, audio, grammar, sensitivity), self._add)

    def confirm(self, heard: Heard) -> None:
        """ "That's right": each word adapts to its part of this recording."""

        def adapt(tutor: Tutor) -> Notice:
            for word, sound in _parts(heard.sound, heard.marks) or [(heard.words[0], heard.sound)]:
                tutor.adapt(word, sound)
            return Notice(f"Thank you. {listed(names)} {'have' if names[1:] else 'has'} adapted to that voice.")

        names = list(dict.fromkeys(heard.words))
        self._answer(heard, " ".join(heard.words), f"adapting {listed(names)}", adapt)

    def correct_string(self, heard: Heard, words: list[str]) -> None:
        """Each word adapts to its part of the recording, which is found afresh."""

        def adapt(tutor: Tutor) -> Notice:
            grammar = " ".join(json.dumps(word, ensure_ascii=False) for word in words)  # which quotes as a grammar does
            if not (parts := _parts(heard.sound, tutor.transcribe(heard.sound, grammar=grammar))):
                raise TutorError("those words do not fit that recording")
            for word, sound in parts:
                tutor.adapt(word, sound)
            now = list(_judged(tutor, heard.sound, self._usable_grammar, self._session.sensitivity).words)
            still = f"I still hear {quoted(' '.join(now))}" if now else "It is still not sure enough"
            outcome = "I now hear it so." if now == words else f"{still}. Add takes of those words, said alone."
            return Notice(f"{listed(dict.fromkeys(words))} have adapted to that recording. {outcome}", now != words)

        self._answer(heard, " ".join(words), "correcting a string", adapt)

    def correct(self, heard: Heard, word: str) -> None:
        """The recording becomes a take of the word that was said."""

        def add(tutor: Tutor) -> Notice:
            report = tutor.teach(word, [heard.sound])
            doubts = [advice.message for advice in report.warnings if advice.take == report.takes - 1]
            missed = still_missed(tutor, word, heard.sound, self._session.sensitivity)
            text = " ".join([f"Added that recording to {quoted(word)}.", *doubts, missed or "I now hear it as that."])
            return Notice(text, is_problem=bool(missed) or report.takes - 1 in report.left_out)

        self._answer(heard, word, f"adding a take to {quoted(word)}", add)

    def ignore(self, heard: Heard) -> None:
        def job(tutor: Tutor) -> Notice:
            tutor.ignore(heard.sound)
            return Notice("I will ignore that sound from now on.")

        self._answer(heard, NO_WORD, "ignoring a sound", job)

    def _answer(self, heard: Heard, word: str, what: str, job: Callable[[Tutor], Notice]) -> None:
        def mark(answer: str) -> None:
            heard.answer = answer
            self.changed()

        def failed(error: TutorError) -> None:
            mark("")
            self._session.report(error)

        if not heard.answer:
            mark(word)  # at once, or a second press would count twice
            self._session.change(Step(what, None, lambda: mark(""), lambda: mark(word)), job, failed=failed)


def _parts(sound: Sound, marks: Iterable[Detection]) -> list[tuple[str, Sound]]:
    samples, rate = sound
    return [(mark.word, (samples[round(mark.start * rate) : round(mark.end * rate)], rate)) for mark in marks]


def _judged(tutor: Tutor, audio: Sound | Path, grammar: str, sensitivity: float) -> Heard:
    one, sound = tutor.recognize(audio, sensitivity=sensitivity), wordtutor.read_audio(audio)
    string = tutor.transcribe(sound, grammar=grammar or None, sensitivity=sensitivity)
    words = tuple(found.word for found in string)
    # A taught phrase may also be heard as a string of other words; then the phrase wins.
    if grammar or (len(words) > 1 and one.word in (None, *words)):
        return Heard(sound, words, min((found.confidence for found in string), default=0), marks=tuple(string))
    return Heard(sound, (one.word,) if one.word else (), one.confidence, one.ranking, refusal=one.refusal)
