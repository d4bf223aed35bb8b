"""Is it ready? Each word is asked for in turn, or the room is listened to for false alarms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from wordtutor import Detection, Tutor, TutorError

from ..core.capture import GETTING_READY, WORD_PAUSE, LiveEar, TakeEar
from ..core.events import Event
from ..core.history import Step
from ..core.misses import NEAR_MISS, set_sensitivities
from ..core.session import Session
from ..core.sound import Samples, Sound
from ..core.wording import Notice, counted, quoted
from .remedies import readiness
from .suggestions import Confidences

ROOM_SECONDS = 60
_DRILL_ROUNDS = 2
# A word of one take has too little to screen a stray sound against, so what it learns from must come closer.
_NEAR_ONE_TAKE = 0.25


@dataclass(frozen=True)
class Answer:
    word: str
    heard: str | None
    learned: bool = False
    sound: Sound | None = None
    """None if it was skipped."""

    @property
    def text(self) -> str:
        if self.sound is None:
            return "Skipped."
        if self.heard == self.word:
            return "✓ Right."
        mistake = f"Taken for {quoted(self.heard)}." if self.heard else "Missed."
        outcome = "I have learned from it." if self.learned else "It is too unlike the word to learn from."
        return f"✗ {mistake} {outcome}"


class Result(NamedTuple):
    word: str
    text: str
    sound: Sound | None


class CheckUp:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.kind: Literal["", "words", "room"] = ""
        """That of the last check."""
        self.running = False
        self.prompts: list[str] = []
        self.answers: list[Answer] = []
        self._stray: Sound | None = None
        """The last sound, if it was like no word. It may be the radio, so it counts as a miss only on a skip."""
        self.alarms: list[tuple[Detection, Sound]] = []
        self.seconds = 0.0
        self.changed: Event[[]] = Event()
        self._drilling = self._judging = self._ignored = False
        self._turn, self._confidences = 0, Confidences()
        session.sound.heard.subscribe(self._count_time)
        session.sound.became_ready.subscribe(self.changed)
        session.opened.subscribe(lambda: self._begin(""))

    @property
    def prompt(self) -> str:
        return self.prompts[len(self.answers)] if self.running and len(self.answers) < len(self.prompts) else ""

    @property
    def results(self) -> list[Result]:
        alarms = [
            Result(found.word, f"False alarm at {found.start:.0f} s, {found.confidence:.0%} sure.", sound)
            for found, sound in self.alarms
        ]
        return [Result(answer.word, answer.text, answer.sound) for answer in self.answers] + alarms

    @property
    def texts(self) -> tuple[str, str]:
        """A headline, and the sentence under it."""
        session = self._session
        if self.running and not session.sound.ready:
            return "One moment…", GETTING_READY
        if self.kind:
            return self._room_texts() if self.kind == "room" else self._word_texts()
        if not session.reports:
            return "No words yet", "Teach some, then check them here."
        invitation = "Say each word when asked, best in a voice that did not teach it. I learn from those I miss."
        return readiness(session), session.microphone_problem or invitation

    def _word_texts(self) -> tuple[str, str]:
        said = [answer for answer in self.answers if answer.sound]
        right, learned = sum(a.heard == a.word for a in said), sum(a.learned for a in said)
        if self.prompt:
            place = f"Word {len(self.answers) + 1} of {len(self.prompts)}; {right} right so far."
            doubt = "That did not sound like it. Say it again, or skip it. " if self._stray else ""
            return f"Say {quoted(self.prompt)}", doubt + place
        more = f"I learned from {counted(learned, 'recording')}. Go round again to see if that helped."
        return f"{right} of {len(said)} right", more if learned else "Nothing was changed."

    def _room_texts(self) -> tuple[str, str]:
        alarms, seconds = counted(len(self.alarms), "false alarm"), min(ROOM_SECONDS, round(self.seconds))
        if self.running:
            request = "Talk, or put the radio on, but say none of your words."
            return f"{ROOM_SECONDS - seconds} s to go", f"{request} {alarms} so far."
        if self.alarms:
            return f"{alarms} in {seconds} s", (
                "I ignore those sounds now. Listen again to see if that helped."
                if self._ignored
                else "Play them. If they are none of your words, tell me so and I will ignore them."
            )
        return f"No false alarms in {seconds} s", "So short a time finds only the frequent ones."

    @property
    def suggestions(self) -> dict[str, float]:
        """For each word that another sensitivity would have got right, once a check is over."""
        if not self.kind or self.running or self._ignored:
            return {}
        own, usual = self._session.sensitivities, self._session.sensitivity
        values = {word: self._confidences.suggestion(word, own.get(word, usual)) for word in self._session.reports}
        return {word: value for word, value in values.items() if value is not None}

    def use_suggestions(self) -> None:
        set_sensitivities(self._session, dict(self.suggestions))

    @property
    def can_ignore(self) -> bool:
        return bool(self.alarms) and not self.running and not self._ignored

    def ignore_alarms(self) -> None:
        alarms, turn = list(self.alarms), self._turn

        def mark(ignored: bool) -> None:
            if turn == self._turn:
                self._ignored = ignored
                self.changed()

        def job(tutor: Tutor) -> Notice:
            problems = []
            for found, sound in alarms:
                try:
                    tutor.ignore(sound)
                except TutorError as error:
                    problems.append(f"At {found.start:.0f} s, {error}.")
            done = f"I will ignore {counted(len(alarms) - len(problems), 'sound')} from now on."
            return Notice(" ".join([done, *problems[:2]]), bool(problems))

        mark(True)
        step = Step("ignoring the false alarms", None, lambda: mark(False), lambda: mark(True))
        self._session.change(step, job)

    def _begin(self, kind: Literal["", "words", "room"], prompts: Sequence[str] = ()) -> None:
        self._turn += 1
        self.kind, self.running, self.prompts, self.answers = kind, bool(kind), list(prompts), []
        self._stray, self._judging, self.alarms, self.seconds = None, False, [], 0.0
        turn, self._ignored = self._turn, False
        if not kind:  # another vocabulary
            self._confidences = Confidences()

        def ended() -> None:
            if turn == self._turn:
                self.running = False
                self.changed()

        if kind == "words":
            TakeEar(self._session, WORD_PAUSE, self._said, ended)
        elif kind == "room":
            LiveEar(self._session, "", self._alarmed, ended)
        self.changed()

    def ask_words(self) -> None:
        self._drilling = False
        self._begin("words", list(self._session.reports))

    def drill(self, word: str, twin: str) -> None:
        """Two words in turn. Both learn from every answer, to set them further apart."""
        self._drilling = True
        self._begin("words", [word, twin] * _DRILL_ROUNDS)

    def listen_to_room(self) -> None:
        self._begin("room")

    def stop(self) -> None:
        if self.running:
            self.running = False
            self._session.sound.stop_listening()
            self.changed()

    def skip(self) -> None:
        if self.prompt and not self._judging:
            self._score(Answer(self.prompt, None, sound=self._stray))

    def _said(self, sound: Sound) -> None:
        if not (word := self.prompt) or self._judging:
            return
        self._judging, turn, answers = True, self._turn, list[Answer]()
        sensitivity, drilling = self._session.sensitivity, self._drilling

        def judge(tutor: Tutor) -> Notice | None:
            found = tutor.recognize(sound, sensitivity=sensitivity)
            least = _NEAR_ONE_TAKE if tutor.report(word).takes <= 1 else NEAR_MISS
            heard, near = found.word, found.confidence >= least
            learned = near and (drilling or heard != word) and _learned(tutor, word, sound)
            if heard or near:
                self._session.worker.post(
                    lambda: self._confidences.note(found.best, found.confidence, found.best == word)
                )
            if heard or learned:
                answers.append(Answer(word, heard, learned, sound))
            return Notice(f"Added that recording to {quoted(word)}.") if learned else None

        def judged() -> None:
            if turn == self._turn and answers:
                self._score(answers[0])
            elif turn == self._turn:
                self._judging, self._stray = False, sound
                self.changed()

        def failed(error: TutorError) -> None:
            self.stop()
            self._session.report(error)

        self._session.change(Step(f"adding a take to {quoted(word)}"), judge, judged, failed)

    def _score(self, answer: Answer) -> None:
        self._judging, self._stray = False, None
        self.answers.append(answer)
        if not self.prompt:
            self.stop()
        self.changed()

    def _alarmed(self, found: Detection, sound: Sound) -> None:
        if self.kind == "room":
            self.alarms.append((found, sound))
            self._confidences.note(found.word, found.confidence, False)
            self.changed()

    def _count_time(self, chunk: Samples, rate: int) -> None:
        if self.running and self.kind == "room":
            self.seconds += len(chunk) / rate
            if self.seconds >= ROOM_SECONDS:
                self.stop()
            self.changed()


def _learned(tutor: Tutor, word: str, sound: Sound) -> bool:
    """Nobody vouches for a sound that merely followed a prompt, so any doubt about it keeps it out."""
    try:
        tutor.check_take(sound)
    except TutorError:
        return False
    before, known = tutor.checkpoint(), tutor.report(word).takes
    report = tutor.teach(word, [sound])
    if doubtful := any(each.kind in ("odd-take", "two-ways") and (each.take or 0) >= known for each in report.warnings):
        tutor.roll_back(before)
    return not doubtful
