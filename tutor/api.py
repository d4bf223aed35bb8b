"""The Tutor: teaches words and hears them. docs/api.md is the guide."""

from __future__ import annotations

import contextlib
import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from typing_extensions import Self

from . import room
from .audio.recording import RECORDING_SECONDS, TAKE_SECONDS, Audio, Recording, load
from .audio.synthesiser import ENGLISH, checked_language
from .commands import feedback
from .commands.listener import CommandListener, understand
from .commands.planning.planner import Commands, Planner
from .editing import ignoring, lessons
from .editing.checkpoints import Checkpoint
from .editing.editor import Editor
from .editing.typist import Typist
from .hearing.networks import Language, one_word
from .hearing.recognizer import Recognizer
from .learning.arrays import Array
from .learning.decoding.thresholds import threshold_for
from .learning.errors import Cancelled, TutorError
from .learning.features.utterance import Utterance
from .learning.forking import fork_safe
from .learning.models.generic import GenericModel
from .learning.settings import Settings, checked_number
from .learning.sound.spectrum import RATE
from .listening import clips
from .listening.listener import Listener
from .results import Command, Detection, Doubt, Health, IgnoredSound, Recognition, RoomReport, Spelling, TeachReport
from .sets.sampling import compete
from .sets.verdicts import commands_in, only_one
from .storage.locations import as_path
from .takes.sameness import BARS
from .takes.screening import matching
from .takes.spelling import check_readable, checked_spelling, pronounced
from .takes.take import Take, new_takes
from .teaching.feedback import sound_alikes
from .teaching.health import health_of
from .teaching.pipeline import STAGES
from .verifier.files import Choice
from .vocabulary.groups import clean_group
from .vocabulary.lexicon import Lexicon
from .vocabulary.names import clean_name
from .vocabulary.word import Word

Progress = Callable[[str, float], None]
"""Called with the name of each stage as it begins, and the share of the stages that are done."""
_IN_A_SLOT = 0.625
"""The sensitivity for a stretch that was cut from a sentence. That loses a word about 1 in log odds."""
_MOST_CONFIRMED_TAKES = 20
"""Relearning from more would take over a second, so the word then adapts."""
_Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Forgotten:
    """What `Tutor.forget` or `Tutor.unignore` removed. Give it to `Tutor.restore` to undo that."""

    _ways: tuple[Word, ...]
    _recordings: tuple[Recording, ...]
    _fingerprint: str
    _groups: tuple[str, ...] = ()


@fork_safe
class Tutor:
    """A vocabulary of taught words. Any thread may call it, and other processes may share its file."""

    def __init__(
        self,
        front_end: str | None = None,
        *,
        settings: Settings | None = None,
        generic: _Path | None = None,
        verifier: Choice = None,
    ) -> None:
        """A vocabulary in memory. `front_end` is "embedding", the default, "rasta-plp" or "rasta-plp-wide".

        `verifier` is None to use it if it is on this machine, True to insist, False for never, or its folder.
        """
        self._start(None, front_end, settings, generic, verifier)

    @classmethod
    def open(
        cls,
        path: _Path,
        front_end: str | None = None,
        *,
        settings: Settings | None = None,
        generic: _Path | None = None,
        verifier: Choice = None,
    ) -> Self:
        """The vocabulary in a file, which is made if missing. Each change is saved before its call returns."""
        tutor = cls.__new__(cls)
        tutor._start(as_path(path, "a vocabulary"), front_end, settings, generic, verifier)
        return tutor

    def _start(
        self,
        path: Path | None,
        front_end: str | None,
        settings: Settings | None,
        generic: _Path | None,
        verifier: Choice,
    ) -> None:
        if not isinstance(settings, Settings | None):
            raise TutorError(f"settings must be a wordtutor.Settings; got {type(settings).__name__}")
        if not isinstance(front_end, str | None):
            raise TutorError(f"front_end must be a name such as 'embedding'; got {front_end!r}")
        if not isinstance(verifier, bool | str | os.PathLike | None) or verifier == "":
            raise TutorError(f"verifier must be None, True, False or the folder that holds it; got {verifier!r}")
        self._options: dict[str, Any] = {"settings": settings, "verifier": verifier}
        self._editor = Editor(path, front_end, settings, None if generic is None else _read_generic(generic), verifier)
        self._planner = Planner(self._editor, Typist(self._editor, verifier))

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process opens the same file."""
        if not (file := self._editor.database.file):
            raise TutorError("a tutor in memory cannot be sent to another process; use Tutor.open, or save_copy")
        return functools.partial(type(self).open, **self._options), (file,)

    def close(self) -> None:
        self._editor.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def words(self) -> list[str]:
        """In the order they were first taught."""
        return list(self._editor.current().by_name)

    @property
    def path(self) -> Path | None:
        return self._editor.database.path

    @property
    def front_end(self) -> str:
        return self._editor.current().generic.front_end.name

    @property
    def settings(self) -> Settings:
        return self._editor.current().settings

    @property
    def verifier(self) -> bool:
        """Whether it is in use. Only the front end "embedding" uses it."""
        return self._editor.current().verifying

    def teach(
        self,
        word: str,
        takes: Iterable[Audio],
        *,
        language: str | None = None,
        spelling: str | None = None,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
    ) -> TeachReport:
        """Learn `word` from recordings of it said once each. A known word gains the takes and is relearned.

        With a `language` or a `spelling`, as for `teach_typed`, that counts too, as far as it fits the takes.
        """
        name = clean_name(word)
        spelled = self._spelling_if_given(name, language, spelling)
        return lessons.from_takes(self._editor, name, takes, _StageReporter(progress, cancel), spelled)

    def teach_typed(
        self,
        word: str,
        language: str | None = None,
        spelling: str | None = None,
        *,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
    ) -> TeachReport:
        """Learn `word` from its spelling, by default its name. A known word keeps its takes, and is respelled."""
        name = clean_name(word)
        spelled = self._spelling(name, language, spelling)
        return lessons.from_spelling(self._editor, name, spelled, _StageReporter(progress, cancel))

    def type_untaught(
        self,
        words: Iterable[str],
        language: str | None = None,
        *,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
    ) -> list[TeachReport]:
        """Type those of the words that are not taught. `progress` is given each as it begins, and the share done.

        A word that cannot be pronounced is refused before any is learned. After a `cancel`, those that are done stay.
        """
        if isinstance(words, str) or not isinstance(words, Iterable):
            raise TutorError(f"words must be a list; got {words!r}")
        known, reports = set(self.words), list[TeachReport]()
        untaught = {name: self._spelling(name, language, None) for name in map(clean_name, words) if name not in known}
        for spelling in untaught.values():
            check_readable(spelling)
        for name, spelling in untaught.items():
            if progress:
                progress(name, len(reports) / len(untaught))
            reports.append(lessons.from_spelling(self._editor, name, spelling, _StageReporter(None, cancel)))
        return reports

    def pronounce(self, spelling: str, language: str | None = None) -> tuple[Array, int]:
        """How the synthesiser says a spelling, as mono `(samples, rate)`."""
        recording = pronounced(checked_spelling(spelling, self.language if language is None else language))[0]
        return recording.samples, recording.rate

    def _spelling_if_given(self, name: str, language: str | None, text: str | None) -> Spelling | None:
        return None if language is None and text is None else self._spelling(name, language, text)

    def _spelling(self, name: str, language: str | None, text: str | None) -> Spelling:
        """What is not given stays as the word has it."""
        old = self.spellings.get(name) or Spelling(name, self.language)
        return checked_spelling(old.text if text is None else text, old.language if language is None else language)

    @property
    def spellings(self) -> dict[str, Spelling]:
        """Of the words that have one."""
        return {name: word.spelling for name, word in self._editor.current().by_name.items() if word.spelling}

    def remove_spelling(self, word: str) -> TeachReport:
        """Relearn the word from its takes alone."""
        return lessons.without_spelling(self._editor, word)

    @property
    def language(self) -> str:
        """That of a spelling which is given none. Until it is set, it is that of the first spelling, or else "en"."""
        return self._editor.current().language or ENGLISH

    def set_language(self, language: str) -> None:
        """The words that are spelled already keep theirs."""
        code = checked_language(language)
        self._editor.change(lambda lexicon, _: replace(lexicon, language=code))

    def teach_from_sentences(
        self,
        word: str,
        audios: Iterable[Audio],
        *,
        language: str | None = None,
        spelling: str | None = None,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
    ) -> TeachReport:
        """Learn `word` from sentences that hold it and share little else. The report's `spans` say where it was."""
        name = clean_name(word)
        spelled = self._spelling_if_given(name, language, spelling)
        return lessons.from_sentences(self._editor, name, audios, _StageReporter(progress, cancel), spelled)

    def check_take(self, audio: Audio) -> None:
        """Raise the error, if any, that teaching from this take would."""
        self._checked(audio, "the take")

    def matching_takes(self, audios: Iterable[Audio], word: str | None = None) -> list[int]:
        """Which of the sounds cut from a microphone are the near, repeated word, and not talk or noise.

        Given the `word` that is being taught, the other taught words are no takes either.
        """
        lexicon, takes = self._editor.current(), {}
        for at, audio in enumerate(lessons.as_audio_list(audios, "the sounds")):
            recording = load(audio, TAKE_SECONDS, f"sound {at + 1}")
            with contextlib.suppress(TutorError):  # silence or steady noise
                takes[at] = new_takes(recording, self._editor.extractor(lexicon))[0][1]
        heard_as = {}
        for at, take in enumerate(takes.values()) if word is not None and lexicon.words else ():
            name, confidence = clips.closest(lexicon, take.utterance)
            if confidence >= threshold_for(0.5) and name != clean_name(word):
                heard_as[at] = name
        return [list(takes)[at] for at in matching(lexicon, list(takes.values()), heard_as, self._editor.cache.take)]

    def _checked(self, audio: Audio, label: str) -> Take:
        return new_takes(load(audio, TAKE_SECONDS, label), self._editor.extractor())[0][1]

    def adapt(self, word: str, audio: Audio) -> None:
        """Learn online from one confirmed example of a known word. The audio is not kept."""
        self._adapt(word, self._checked(audio, "the example").utterance)

    def _adapt(self, word: str, example: Utterance) -> None:
        def edit(lexicon: Lexicon, _: Iterator[int]) -> Lexicon:
            return lexicon.with_words([lexicon.words[clips.closest_way(lexicon, example, word)].adapted_to(example)])

        self._editor.change(edit)

    def adaptations(self, word: str) -> int:
        """How many examples the word has adapted to."""
        return sum(way.adaptation.examples for way in self._editor.current().ways_of(word) if way.adaptation)

    def reset_adaptation(self, word: str | None = None) -> None:
        """Return one word, or all, to what its takes taught."""

        def edit(lexicon: Lexicon, _: Iterator[int]) -> Lexicon:
            return lexicon.unadapted if word is None else lexicon.with_words(map(Word.unadapted, lexicon.ways_of(word)))

        self._editor.change(edit)

    def report(self, word: str) -> TeachReport:
        """The report from when the word was last taught."""
        return self._editor.current().named(word).tutors_report

    def takes(self, word: str) -> list[tuple[Array, int]]:
        """The word's recordings as mono `(samples, rate)` pairs, oldest first."""
        recordings = map(self._editor.database.recording, self._editor.current().named(word).recorded)
        return [(recording.samples, recording.rate) for recording in recordings]

    def remove_take(self, word: str, index: int) -> TeachReport:
        """Relearn the word without one of its takes."""
        return lessons.without_take(self._editor, word, index)

    def keep_ways(self, word: str, take: int | None = None) -> TeachReport:
        """Confirm that all of the word's ways are meant. A `take` that was left out is learned as one more."""
        return lessons.with_ways_kept(self._editor, word, take)

    def drop_way(self, word: str, way: int) -> TeachReport:
        """Relearn the word without the takes of one of its report's `ways`."""
        return lessons.without_way(self._editor, word, way)

    def rename(self, word: str, new_name: str) -> None:
        name = clean_name(new_name)

        def edit(lexicon: Lexicon, _: Iterator[int]) -> Lexicon:
            known = lexicon.named(word)
            if lexicon.by_name.get(name, known) is not known:
                raise TutorError(f"cannot rename {known.name!r}: there is already a word {name!r}")
            return lexicon.with_words(way.moved(way.key, name) for way in lexicon.ways_of(word))

        self._editor.change(edit)

    def set_sensitivity(self, word: str, sensitivity: float | None) -> None:
        """Give a word a sensitivity of its own, in place of any call's or listener's. None takes it away."""
        own = None if sensitivity is None else float(checked_number("sensitivity", sensitivity, 0, 1))
        self._editor.change(lambda lexicon, _: lexicon.with_words([replace(lexicon.named(word), sensitivity=own)]))

    @property
    def sensitivities(self) -> dict[str, float]:
        """Of the words that have their own."""
        words = self._editor.current().by_name
        return {name: word.sensitivity for name, word in words.items() if word.sensitivity is not None}

    @property
    def groups(self) -> dict[str, list[str]]:
        """The words of each, for `{group}` in a grammar."""
        return {group: list(words) for group, words in self._editor.current().members.items()}

    def set_group(self, group: str, words: Iterable[str] | None) -> None:
        """Make a group of taught words, or replace its words. None takes the group away."""
        if isinstance(words, str) or not isinstance(words, Iterable | None):
            raise TutorError(f"a group's words must be a list of taught words; got {words!r}")
        name, names = clean_group(group), None if words is None else list(words)
        self._editor.change(lambda lexicon, _: lexicon.with_group(name, names))

    def add_to_group(self, group: str, word: str) -> None:
        """The group is made if it is missing. What other programs add meanwhile stays."""
        name = clean_group(group)
        self._editor.change(lambda lexicon, _: lexicon.joined(name, word))

    def forget(self, word: str) -> Forgotten:
        return self._forget(lambda lexicon: lexicon.ways_of(word))

    def _forget(self, chosen: Callable[[Lexicon], list[Word]]) -> Forgotten:
        forgotten: list[Forgotten] = []

        def edit(lexicon: Lexicon, _: Iterator[int]) -> Lexicon:
            ways = chosen(lexicon)
            recordings = tuple(self._editor.database.whole_recordings(ways[0].takes))
            groups = tuple(group for group, keys in lexicon.groups.items() if ways[0].key in keys)
            forgotten.append(Forgotten(tuple(ways), recordings, lexicon.generic.fingerprint, groups))
            return lexicon.without(ways)

        self._editor.change(edit)
        return forgotten[-1]

    def restore(self, forgotten: Forgotten) -> None:
        """Put back a forgotten word as it was, at the end of `words` and its groups; or likewise a sound to ignore."""
        if not isinstance(forgotten, Forgotten):
            raise TutorError(f"restore takes what forget returned; got {type(forgotten).__name__}")
        name, generic = forgotten._ways[0].name, self._editor.current().generic
        if forgotten._fingerprint != generic.fingerprint:
            raise TutorError(f"cannot restore {name or 'it'!r}: it comes from a vocabulary with another front end")

        def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
            if name in lexicon.by_name:
                raise TutorError(f"cannot restore {name!r}: there is a word of that name again")
            lexicon = lexicon.with_words(way.moved(next(unused_keys), name) for way in forgotten._ways)
            for group in (group for group in forgotten._groups if group in lexicon.groups):
                lexicon = lexicon.joined(group, name)
            return lexicon

        self._editor.change(edit, forgotten._recordings)

    def ignore(self, audio: Audio) -> IgnoredSound:
        """This sound is none of the words: a near twin, a line from the television, the doorbell."""
        return ignoring.ignore(self._editor, load(audio, TAKE_SECONDS, "the sound to ignore"))

    def learn_room(self, audio: Audio, *, sensitivity: float = 0.5) -> RoomReport:
        """Ignore all that comes near to a word in minutes of sound in which none was said."""
        return room.learn(
            self._editor,
            load(audio, RECORDING_SECONDS, most_rate=RATE),
            checked_number("sensitivity", sensitivity, 0, 1),
        )

    @property
    def ignored(self) -> list[IgnoredSound]:
        """Oldest first."""
        lexicon = self._editor.current()
        return [ignoring.described(lexicon, sound) for sound in lexicon.ignored]

    def ignored_audio(self, number: int) -> tuple[Array, int]:
        """The recording of an ignored sound, as mono `(samples, rate)`."""
        recording = self._editor.database.recording(ignoring.numbered(self._editor.current(), number).takes[0])
        return recording.samples, recording.rate

    def unignore(self, number: int) -> Forgotten:
        return self._forget(lambda lexicon: [ignoring.numbered(lexicon, number)])

    def checkpoint(self) -> Checkpoint:
        """Marks this moment, for `roll_back`. While it is held, it keeps the recordings that are deleted."""
        return self._editor.checkpoint()

    def roll_back(self, checkpoint: Checkpoint) -> None:
        """Undo every change that this tutor has made since the checkpoint."""
        self._editor.roll_back(checkpoint)

    def check(self, word: str, intents: Commands | None = None) -> Health:
        """Whether the word is ready, and what would mend it. In a set, only words that compete with it count."""
        lexicon = self._recognizer().lexicon  # so that what would keep it from being heard shows here too
        known = lexicon.named(word)
        competes = intents and functools.partial(compete, self._planner.automaton(intents), known.name)
        return health_of(lexicon, known, self._editor.cache.take, competes or (lambda other: True))

    def confusions(self, word: str) -> list[str]:
        """The words that are easily taken for this one, closest first."""
        return sound_alikes(self._editor.current(), word, self._editor.cache.take, BARS.same_word)

    def save_copy(self, path: _Path) -> None:
        """Write the vocabulary to a new file."""
        self._editor.database.copy_to(as_path(path, "the copy"))

    def recognize(
        self, audio: Audio, *, words: Iterable[str] | None = None, sensitivity: float = 0.5, adapt: bool = False
    ) -> Recognition:
        """Which taught word, if any, a recording of one word holds. With `adapt`, it learns from a sure result."""
        recognizer = self._recognizer(sensitivity)
        network = one_word(recognizer.lexicon, words)
        found, example = clips.recognize(recognizer, load(audio, TAKE_SECONDS).resampled(), network)
        if adapt and example and clips.safe_to_adapt(recognizer.lexicon, example, found.best, found.confidence):
            self._adapt(found.best, example)
        return found

    def transcribe(
        self,
        audio: Audio,
        *,
        words: Iterable[str] | None = None,
        grammar: str | None = None,
        examples: Iterable[Sequence[str]] | None = None,
        sensitivity: float | None = None,
    ) -> list[Detection]:
        """The words in a recording of taught words. `examples` are sentences to learn a bigram from.

        With a `sensitivity`, anything that is not a string of taught words gives an empty list.
        """
        recognizer = self._recognizer(0.5 if sensitivity is None else sensitivity)
        language = Language(recognizer.lexicon, words, grammar, examples)
        samples = load(audio, RECORDING_SECONDS, most_rate=RATE).resampled()
        return clips.transcribe(recognizer, samples, language, closed=sensitivity is None)

    def listener(
        self, rate: int, *, words: Iterable[str] | None = None, grammar: str | None = None, sensitivity: float = 0.5
    ) -> Listener:
        """Spots taught words in a stream at `rate`. Words taught later are heard too."""
        return Listener(self._recognizer, rate, words, grammar, sensitivity)

    def understand(self, audio: Audio, intents: Commands, *, sensitivity: float = 0.5) -> Command:
        """The one command that a recording holds, or the reason why it is none."""
        return only_one(self.understand_all(audio, intents, sensitivity=sensitivity))

    def understand_all(self, audio: Audio, intents: Commands, *, sensitivity: float = 0.5) -> list[Command]:
        """Each of the commands that a set's joining words join, or else one refusal."""
        checked = checked_number("sensitivity", sensitivity, 0, 1)
        return understand(self._planner, load(audio, TAKE_SECONDS).resampled(), intents, checked)

    def match_all(self, text: str, intents: Commands) -> list[Command]:
        """As `CommandSet.match_all`, with the words of this vocabulary's groups too."""
        return commands_in(self._planner.automaton(intents), text)

    def teach_in_passing(self, doubt: Doubt, name: str | None = None) -> TeachReport:
        """Learn the word in doubt from its stretch of the command, by default under the suggested name.

        It joins the slot's group, unless the set lists it already.
        """
        word = feedback.name_for(
            doubt, name, self._editor.current(), lambda sound: self.recognize(sound, sensitivity=_IN_A_SLOT).word
        )
        report = self.teach(word, [doubt.sound])
        if word not in doubt._listed:
            self.add_to_group(doubt.group, word)
        return report

    def confirm(self, command: Command) -> list[str]:
        """That command was right. Gives the words that have learned from it."""
        learned = []
        for stretch in feedback.confirmed_stretches(command):
            known = self._editor.current().by_name.get(stretch.word)
            try:
                self.check_take(stretch.sound)
            except TutorError:  # too faint or too steady
                continue
            if known and len(known.recorded) >= _MOST_CONFIRMED_TAKES:
                self.adapt(stretch.word, stretch.sound)
            else:
                self.teach(stretch.word, [stretch.sound])
            learned.append(stretch.word)
        return learned

    def reject(self, command: Command, slot: str | None = None) -> IgnoredSound:
        """That command was wrong, in that slot if one is named. Its least sure stretch is ignored from now on."""
        return feedback.reject(self._editor, command, slot)

    def command_listener(
        self,
        rate: int,
        intents: Commands,
        *,
        wake_word: str | None = None,
        wake_seconds: float | None = None,
        always: Iterable[str] | None = None,
        pause: float | None = None,
        sensitivity: float = 0.5,
    ) -> CommandListener:
        """Hears whole commands in a stream at `rate`. Words that join a group later are heard too.

        What is not given is as a set's file says, or else: no wake word, 5 s, no intent that is always heard, 0.6 s.
        """
        settings = {"wake_word": wake_word, "wake_seconds": wake_seconds, "always": always, "pause": pause}
        return CommandListener(self._planner, rate, intents, sensitivity, **settings)

    def _recognizer(self, sensitivity: float = 0.5) -> Recognizer:
        return self._editor.recognizer(self._editor.current(), checked_number("sensitivity", sensitivity, 0, 1))


class _StageReporter:
    def __init__(self, progress: Progress | None, cancel: threading.Event | None) -> None:
        self._progress, self._cancel, self._stage = progress, cancel, ""

    def __call__(self, stage: str) -> None:
        if self._progress and stage != self._stage:
            self._stage = stage
            self._progress(stage, STAGES.index(stage) / len(STAGES))
        if self._cancel and self._cancel.is_set():
            raise Cancelled("teaching was cancelled; the vocabulary is as it was")


def _read_generic(path: _Path) -> GenericModel:
    try:
        return GenericModel.from_bytes(as_path(path, "a generic model").read_bytes())
    except (OSError, ValueError) as error:
        raise TutorError(f"{path} is not a generic model made by `wordtutor generic`: {error}") from error
