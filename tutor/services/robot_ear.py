"""What a robot's ear does with its sound: listens, or takes a lesson, unless muted. ROS and the pipe both drive it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any, TypeVar

import numpy as np

from ..api import Tutor
from ..audio.recording import Audio
from ..commands.events import Event, Waking
from ..commands.listener import CommandListener
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.settings import checked_number
from ..lesson import Lesson
from ..listening.listener import Listener
from ..results import Command, Detection, Doubt, Refusal, TeachReport
from ..vocabulary.groups import clean_group
from ..vocabulary.names import clean_name
from .answers import Answers

# The room's echo of the robot's own voice, and the sound still on its way.
ECHO_SECONDS = 0.3

Status = dict[str, Any]
_Timed = TypeVar("_Timed", Detection, Refusal, Command, Doubt)


def checked_echo(seconds: object) -> float:
    return checked_number("echo", seconds, 0, 10)


class RobotEar:
    """Call it from one thread at a time. A request that fails is told as a status, which may come on another thread."""

    def __init__(
        self,
        tutor: Tutor,
        rate: int,
        heard: Callable[[Detection, float], None],
        told: Callable[[Status], None],
        **options: Any,
    ) -> None:
        """`heard` is also given how many seconds ago the word ended. `options` are those of `Tutor.listener`."""
        self.tutor, self._rate, self._heard, self._told = tutor, rate, heard, told
        self._options, self._intents = options, dict[str, Any]()
        self._listener: Listener | CommandListener = tutor.listener(rate, **options)
        self.commanded: Callable[[Command, float], None] = lambda command, seconds_ago: None
        """Is given each command, in place of words, while there are intents."""
        self.refused: Callable[[Refusal], None] | None = None
        """Is given each near miss."""
        self.echo_seconds = ECHO_SECONDS
        """For so long after it is unmuted, it still hears nothing."""
        self._lesson: Lesson | None = None
        self._last: tuple[str, Audio] | Command | None = None
        self._doubt: Doubt | None = None
        self.answers = Answers(lambda word, error: self.tell("failed", word, str(TutorError.of(error))))
        self._seconds = self._listener_began = self._deaf_until = 0.0

    def tune(
        self, tutor: Tutor, grammar: str | None, sensitivity: float, intents: dict[str, Any] | None = None
    ) -> None:
        """Raises TutorError, and changes nothing, if any of it is wrong. `intents` are as for `set_intents`."""
        options, intents = self._options | {"grammar": grammar}, self._intents if intents is None else intents
        if (tutor, grammar, intents) != (self.tutor, self._options.get("grammar"), self._intents):
            if intents:
                self._listener = tutor.command_listener(self._rate, **intents, sensitivity=sensitivity)
            else:
                self._listener = tutor.listener(
                    self._rate, words=options.get("words"), grammar=grammar, sensitivity=sensitivity
                )
            self.tutor, self._options, self._intents, self._listener_began = tutor, options, intents, self._seconds
        self.set_sensitivity(sensitivity)

    def set_intents(self, intents: dict[str, Any]) -> None:
        """The arguments of `Tutor.command_listener`, or none to go back to words. Raises as `tune` does."""
        self.tune(self.tutor, self._options.get("grammar"), self._listener.sensitivity, intents)

    def set_group(self, group: str, words: list[str] | None) -> None:
        with self._request(""):
            self.tutor.set_group(group, words)
            self.tell(
                "set", "", f"The group “{group}” is {'gone' if words is None else 'set'}.", groups=self.tutor.groups
            )

    def set_sensitivity(self, sensitivity: float) -> None:
        self._listener.sensitivity = sensitivity

    def set_own_sensitivity(self, word: str, sensitivity: float | None) -> None:
        with self._request(word):
            self.tutor.set_sensitivity(word, sensitivity)
            told = "follows the listener's" if sensitivity is None else f"is {sensitivity:g}"
            self.tell("set", word, f"The sensitivity of “{word}” {told}.")

    def mute(self, muted: bool, echo_seconds: float | None = None) -> None:
        guard = self.echo_seconds if echo_seconds is None else checked_echo(echo_seconds)
        if muted or self._deaf_until == np.inf:
            self._deaf_until = np.inf if muted else self._seconds + guard

    def feed(self, samples: Array) -> None:
        deaf = int(np.clip((self._deaf_until - self._seconds) * self._rate, 0, len(samples)))
        for part, muted in ((samples[:deaf], True), (samples[deaf:], False)):
            if len(part):
                self._seconds += len(part) / self._rate
                self._hear(part, muted)
                if self._lesson and not muted:
                    self._go_on_with(self._lesson, part)

    def _hear(self, samples: Array, muted: bool) -> None:
        """A word that is being taught is no command."""
        if isinstance(listener := self._listener, CommandListener):
            listener.muted, listener.only_always = muted, self._lesson is not None
            self._pass_on_commands(listener, listener.events(samples))
        else:
            listener.muted = muted or self._lesson is not None
            self._pass_on_words(listener, listener.feed(samples))

    def flush(self) -> None:
        if isinstance(listener := self._listener, CommandListener):
            self._pass_on_commands(listener, listener.last_events())
        else:
            self._pass_on_words(listener, listener.flush())

    def _pass_on_words(self, listener: Listener, detections: list[Detection]) -> None:
        for found in detections:
            self._last = found.word, listener.sound_of(found)
            self._heard(timed := self._timed(found), self._seconds - timed.end)
        for refusal in listener.near_misses():
            if self.refused:
                self.refused(self._timed(refusal))

    def _pass_on_commands(self, listener: CommandListener, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Waking):
                self.tell("awake", str(listener.wake_word), "Listening for a command.")
                continue
            command = replace(
                self._timed(event.command), doubt=event.command.doubt and self._timed(event.command.doubt)
            )
            self._last = event.command if command.intent else self._last
            self._doubt = command.doubt or self._doubt
            self.commanded(command, self._seconds - command.end)

    def _timed(self, found: _Timed) -> _Timed:
        """From the start of the sound, which an earlier listener may have heard."""
        start, end = (round(self._listener_began + at, 3) for at in (found.start, found.end))
        return replace(found, start=start, end=end)

    def _go_on_with(self, lesson: Lesson, samples: Array) -> None:
        self._lesson = None
        with self._request(lesson.word):
            if report := lesson.feed(samples):
                self._learned(report)
            else:
                self._lesson = lesson

    def teach(
        self, word: str, count: int, sentences: bool, group: str | None = None, doubted: bool = False, **spelled: Any
    ) -> None:
        """If `doubted`, the first take is the sound of the last slot that was in doubt, and that is the group."""

        def tell(have: int, message: str) -> None:
            self.tell("recording", name, message, have=have, wanted=count)

        with self._request(word):
            name, doubt = clean_name(word), self._doubt if doubted else None
            if self._lesson:
                raise TutorError(f"still learning {self._lesson.word!r}; cancel that first")
            if doubted and (sentences or not doubt):
                raise TutorError("a doubt is no sentence" if doubt else "no command has had a slot in doubt yet")
            reserved = self._listener.always_words if isinstance(self._listener, CommandListener) else []
            group = group or (doubt.group if doubt and name not in doubt._listed else None)
            lesson = Lesson(
                self.tutor,
                name,
                self._rate,
                count,
                sentences=sentences,
                tell=tell,
                group=group,
                reserved=reserved,
                **spelled,
            )
            if doubt:
                lesson.add(doubt.sound)
            if lesson.over:
                self._learned(lesson.learn())
            else:
                self._lesson = lesson

    def teach_from(
        self, word: str, files: Sequence[str], sentences: bool, group: str | None = None, **spelled: Any
    ) -> None:
        teach = self.tutor.teach_from_sentences if sentences else self.tutor.teach
        self._teach_at_once(word, group, lambda: teach(word, files, **spelled))

    def type_word(self, word: str, group: str | None = None, **spelled: Any) -> None:
        self._teach_at_once(word, group, lambda: self.tutor.teach_typed(word, **spelled))

    def type_untaught(self, words: list[str], group: str | None, language: str | None) -> None:
        def tell(word: str, share: float) -> None:
            self.tell("typing", word, f"Typing “{word}”.", done=round(share, 3))

        with self._request(""):
            group = None if group is None else clean_group(group)
            typed = [report.word for report in self.tutor.type_untaught(words, language, progress=tell)]
            for word in words if group else ():
                self.tutor.add_to_group(str(group), word)
            self.tell("typed", "", f"Words typed: {len(typed)}.", words=typed)

    def _teach_at_once(self, word: str, group: str | None, teach: Callable[[], TeachReport]) -> None:
        with self._request(word):
            group = None if group is None else clean_group(group)
            report = teach()
            if group:
                self.tutor.add_to_group(group, word)
            self._learned(report)

    def cancel(self) -> bool:
        """False if there was no lesson."""
        if lesson := self._lesson:
            self._lesson = None
            self.tell("cancelled", lesson.word, "Nothing was learned.")
        return lesson is not None

    def forget(self, word: str) -> None:
        with self._request(word):
            self.tutor.forget(word)
            self.tell("forgotten", word, f"Forgot “{word}”.")

    def name(self, word: str | None) -> None:
        """The last word in doubt is called that, or else what the decoder suggested."""
        tutor, doubt = self.tutor, self._doubt

        def learn() -> None:
            if not doubt:
                raise TutorError("no command has had a slot in doubt yet")
            self._learned(tutor.teach_in_passing(doubt, word))

        self.answers.learn(tutor, word or "", learn)

    def confirm(self) -> None:
        """The last command was right. It teaches once."""
        tutor, last, self._last = self.tutor, self._last, None

        def learn() -> None:
            if not isinstance(last, Command):
                raise TutorError("no command has been understood since the last answer")
            self.tell("confirmed", " ".join(last.words), "That was right.", words=tutor.confirm(last))

        self.answers.learn(tutor, "", learn)

    def ignore(self, file: str | None = None, slot: str | None = None) -> None:
        """With no file, the last word or command was wrong."""
        tutor, last = self.tutor, ("", file) if file else self._last
        word = " ".join(last.words) if isinstance(last, Command) else last[0] if last else ""

        def learn() -> None:
            if not last:
                raise TutorError("no word has been heard yet, so none can be wrong")
            sound = tutor.reject(last, slot) if isinstance(last, Command) else tutor.ignore(last[1])
            self.tell("ignored", word, "That sound is ignored from now on.", number=sound.number)

        self.answers.learn(tutor, word, learn)

    def undo(self) -> None:
        self.answers.undo(lambda: self.tell("undone", "", "The last answer is taken back."))

    def _learned(self, report: TeachReport) -> None:
        takes, warnings = report.takes - len(report.left_out), [advice.message for advice in report.warnings]
        spelled = {"spelling": asdict(spelling)} if (spelling := self.tutor.spellings.get(report.word)) else {}
        self.tell("learned", report.word, f"Learned “{report.word}”.", takes=takes, warnings=warnings, **spelled)

    @contextlib.contextmanager
    def _request(self, word: str) -> Iterator[None]:
        self.answers.settle()
        try:
            yield
        except BrokenPipeError:
            raise
        except Exception as error:
            self.tell("failed", word, str(TutorError.of(error)))

    def tell(self, state: str, word: str, message: str, **more: object) -> None:
        self._told({"state": state, "word": word, "message": message, **more})
