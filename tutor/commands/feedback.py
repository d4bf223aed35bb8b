"""What a tutor's answer to a command teaches: a name for its unknown word, a yes, or a no."""

from __future__ import annotations

from collections.abc import Callable

from ..audio.recording import TAKE_SECONDS, WORD_SECONDS, load
from ..editing import ignoring
from ..editing.editor import Editor
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..results import Command, Doubt, IgnoredSound, Stretch
from ..sets.letters import letters_of
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.names import clean_name

_LEAST_SECONDS = 0.2
"""Less than this of a fluent sentence is mostly its neighbours."""
_MOST_STRETCHES = 3
"""Of one command, so that confirming it takes under a second."""


def name_for(
    doubt: Doubt, name: str | None, lexicon: Lexicon, heard_as: Callable[[tuple[Array, int]], str | None]
) -> str:
    """As the set or the vocabulary writes it, if either has it. Raises TutorError if the stretch cannot teach it."""
    if not isinstance(doubt, Doubt):
        raise TutorError(f"there is no word in doubt to teach; give a command's doubt, and not {type(doubt).__name__}")
    if name is None and not doubt.suggestion:
        raise TutorError("the decoder has no name to suggest for that word, so give one")
    if (seconds := doubt.end - doubt.start) < _LEAST_SECONDS:
        raise TutorError(f"that stretch lasts {seconds:.2f} s, too short to learn from; say the word alone")
    given = clean_name(str(doubt.suggestion) if name is None else name)
    known = {each.casefold(): each for each in (*lexicon.by_name, *sorted(doubt._listed))}
    if given in lexicon.by_name or given.casefold() in known:
        return given if given in lexicon.by_name or given in doubt._listed else known[given.casefold()]
    written = (each for each in doubt._listed if doubt.suggestion and letters_of(each) == letters_of(doubt.suggestion))
    if other := next(written, None) or (lexicon.words and heard_as(doubt.sound)):
        raise TutorError(f"that stretch is the known word {other!r}; to tell {given!r} from it, teach that from takes")
    return given


def confirmed_stretches(command: Command) -> list[Stretch]:
    return [each for each in _understood(command).stretches if _can_teach(each)][:_MOST_STRETCHES]


def reject(editor: Editor, command: Command, slot: str | None) -> IgnoredSound:
    """Only the stretch to blame is ignored: the rest of the sentence is in many a right command."""
    if slot is not None and slot not in _understood(command).slots:
        raise TutorError(f"that command has no slot {slot!r}; it has {', '.join(map(repr, command.slots)) or 'none'}")
    for stretch in (each for each in _understood(command).stretches if slot in (None, each.slot)):
        mistake = None if stretch.heard is None else (stretch.word, stretch.heard)
        return ignoring.ignore(
            editor, load(stretch.sound, TAKE_SECONDS, f"what was heard as {stretch.word!r}"), mistake
        )
    if slot is not None or command.end - command.start > WORD_SECONDS[1]:
        raise TutorError(
            "the decoder read just that, so it cannot be told from the right command; teach the word that was meant"
        )
    return ignoring.ignore(editor, load(command.sound, TAKE_SECONDS, "that command"))


def _can_teach(stretch: Stretch) -> bool:
    return _LEAST_SECONDS <= stretch.end - stretch.start <= WORD_SECONDS[1]


def _understood(command: Command) -> Command:
    if not isinstance(command, Command) or not command.intent or not len(command.sound[0]):
        raise TutorError("only a command that was heard and understood can be called right or wrong")
    return command
