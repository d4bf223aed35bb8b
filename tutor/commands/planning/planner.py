"""Decides how a command set is heard: by the decoder, which reads what is written, or by the word models."""

from __future__ import annotations

import contextlib
import functools
import logging
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...audio.synthesiser import ENGLISH
from ...editing.editor import Editor
from ...editing.typist import Typist
from ...hearing.recognizer import Recognizer
from ...learning.errors import TutorError
from ...learning.features.reader import Reader
from ...sets.automaton import Automaton, Names
from ...sets.command_set import CommandSet
from ...sets.compiling import at, check_groups
from ...sets.dictionaries import Templates, grammar_of
from ...sets.expressions import End, Grammar, Sentence, Text
from ...vocabulary.lexicon import Lexicon
from ...vocabulary.names import clean_name
from ...written.languages import is_read_well
from .legibility import Legibility, Voiced, is_written, names_in, spellings_of
from .word_network import Intents, WordNetwork

Commands = Templates | CommandSet
WAKING = "\0waking"
"""The intent under which a wake word that was taught by voice is spotted."""
MOST_TYPED, _MOST_SPOTTED = 300, 30
_MOST_KEPT, _MANY_SENTENCES = 4, 200


class Request(NamedTuple):
    """What is to be heard."""

    grammar: Grammar
    always: frozenset[str] = frozenset()
    wake_word: str | None = None
    several: frozenset[str] = frozenset()
    """The intents of which one utterance may hold a row."""


@dataclass(frozen=True, eq=False)
class Plan:
    request: Request
    vocabulary: Lexicon
    intents: Intents
    """All that the word models hear. Beside the decoder, that is what must not wait for it, and the `voiced` words."""
    reader: Reader | None = None
    automaton: Automaton | None = None
    """What the decoder searches, if it does."""
    urgent: Automaton | None = None
    """The same, of the intents that are always heard."""
    voiced: Voiced = field(default_factory=Voiced)
    awaits_decoder: bool = False


class Planner:
    """Any thread may call it. While a listener runs it is `hurried`, and raises `StillTyping` after each new word."""

    def __init__(self, editor: Editor, typist: Typist) -> None:
        self._editor, self._typist, self._lock = editor, typist, threading.RLock()
        self._plans: dict[Request, Plan] = {}
        self._legibility = Legibility(editor)
        self._dictionary: tuple[str, Lexicon, Grammar] | None = None
        self._for_text: Automaton | None = None

    def grammar_of(self, commands: Commands) -> Grammar:
        if isinstance(commands, CommandSet):
            return commands._grammar
        text = repr(dict(commands)) if isinstance(commands, Mapping) else ""
        lexicon, last = self._editor.current(), self._dictionary
        if not last or last[:2] != (text, lexicon):
            last = self._dictionary = text, lexicon, grammar_of(commands, lexicon)
        return last[2]

    def request(
        self, grammar: Grammar, always: Iterable[str] = (), wake_word: str | None = None, several: Iterable[str] = ()
    ) -> Request:
        """Raises TutorError if the set names what neither it nor the vocabulary has."""
        lexicon = self._editor.current()
        check_groups(grammar, lexicon.groups)
        with at(*grammar.places_of("wake_word"), label="wake_word"):
            if wake_word is not None:
                wake_word = lexicon.named(wake_word).name if grammar.only_taught else clean_name(wake_word)
        with at(*grammar.places_of("always")):
            return Request(grammar, _checked_always(always, grammar), wake_word, frozenset(several))

    def automaton(self, commands: Commands) -> Automaton:
        """For text: a word stands there under its name."""
        lexicon = self._editor.current()
        check_groups(grammar := self.grammar_of(commands), lexicon.groups)
        made_of = grammar, grammar.language or lexicon.language or ENGLISH, Names(lexicon.members)
        if not (last := self._for_text) or last.made_of[:3] != made_of:
            last = self._for_text = Automaton(*made_of)
        return last

    def plan(self, request: Request, old: Plan | None = None, hurried: bool = False) -> Plan:
        """For the vocabulary as it is now."""
        lexicon = self._editor.current()
        if old and self._is_current(old, request, lexicon):  # each block asks, and must not wait for another's planning
            return old
        with self._lock:
            if not (plan := self._plans.get(request)) or not self._is_current(plan, request, lexicon):
                plan = self._made(request, lexicon, old or plan, hurried)
                kept = (each for each in self._plans.items() if not _supersedes(request.grammar, each[0].grammar))
                self._plans = dict(list(kept)[-_MOST_KEPT:]) | {request: plan}
            return plan

    def following(self, plan: Plan, request: Request) -> Plan:
        """A robot must not go deaf, so if there can be no new plan it is the old one."""
        try:
            return self.plan(request, plan, hurried=True)
        except TutorError as error:
            logging.getLogger("wordtutor").warning("%s. The commands from before are still in use.", error)
            return replace(plan, vocabulary=self._editor.current(), awaits_decoder=False)

    def _is_current(self, plan: Plan, request: Request, lexicon: Lexicon) -> bool:
        has_arrived = plan.awaits_decoder and self._editor.reader(lexicon, written=True)
        return plan.request == request and plan.vocabulary is lexicon and not has_arrived

    def recognizer(self, plan: Plan, sensitivity: float = 0.5) -> Recognizer:
        """Of the words that the models hear."""
        return self._editor.recognizer(plan.intents.lexicon, sensitivity, self._typist.take)

    def _made(self, request: Request, lexicon: Lexicon, old: Plan | None, hurried: bool) -> Plan:
        grammar, always, wake_word, _ = request
        names = names_in(grammar, lexicon) if lexicon.words else []
        taught = [lexicon.by_name[name] for name in names if name in lexicon.ways]
        spelled = (word.spelling.language for word in taught if word.spelling and grammar.only_taught)
        language = grammar.language or next(spelled, None) or lexicon.language or ENGLISH
        is_too_large = not grammar.only_taught and len(names) - len(taught) > MOST_TYPED
        suits_the_decoder = is_read_well(language) and (
            is_too_large or self._legibility.is_mostly_written(grammar, lexicon, language)
        )
        if suits_the_decoder and (reader := self._editor.reader(lexicon, written=True)):
            return self._for_the_decoder(request, lexicon, reader, language, old, hurried)
        network = WordNetwork(grammar, lexicon.ways)
        words = [] if grammar.only_taught else [*network.words, *filter(None, [wake_word])]
        if (lacking := sum(word not in lexicon.ways for word in words)) > MOST_TYPED:
            why = "without the decoder, which `wordtutor download` fetches," if is_read_well(language) else "here"
            raise TutorError(f"{why} a set is heard by typing its words, and may have {MOST_TYPED}; this has {lacking}")
        if lacking and suits_the_decoder:
            _say_what_the_decoder_brings()
        heard = self._typist.completed(lexicon, words, language, hurried)
        # A set that is all taught may only name its words, and not spell them, unless it is in a language of its own.
        if len(words) <= MOST_TYPED and (lacking or not is_read_well(language)):
            with contextlib.suppress(TutorError):  # the takes will do
                heard = self._typist.completed(lexicon, words, language, hurried, also_taught=True)
        return Plan(request, lexicon, Intents.of(heard, network, always, wake_word), awaits_decoder=suits_the_decoder)

    def _for_the_decoder(
        self, request: Request, lexicon: Lexicon, reader: Reader, language: str, old: Plan | None, hurried: bool
    ) -> Plan:
        grammar, always, wake_word, several = request
        voiced = self._legibility.voiced_in(grammar, lexicon, language)
        names = Names(lexicon.members, spellings_of(lexicon), frozenset(lexicon.ways) if grammar.only_taught else None)
        by_voice = wake_word in lexicon.ways and not is_written(str(wake_word), lexicon, language)
        automaton = Automaton(grammar, language, names, None if by_voice else wake_word, several)
        if old and old.automaton and old.automaton.made_of == automaton.made_of:
            automaton = old.automaton
        sentences = [each for each in grammar.sentences if each.end.intent in always]
        urgent = Automaton(Grammar(sentences), language, names) if always else None
        sentences = sentences + [Sentence(Text(str(wake_word), True), End(WAKING))] * by_voice
        network = WordNetwork(Grammar(sentences), lexicon.ways)
        spotted = _only_those_of(network, lexicon, voiced.spellings)
        typed = [] if grammar.only_taught else network.words[:_MOST_SPOTTED]
        try:
            spotted = self._typist.completed(spotted, typed, language, hurried)
        except TutorError as error:
            logging.getLogger("wordtutor").warning("What is always heard now waits for a pause, because %s.", error)
        intents = Intents.of(spotted, network, always.union([WAKING] * by_voice))
        return Plan(request, lexicon, intents, reader, automaton, urgent, voiced)


def _supersedes(new: Grammar, old: Grammar) -> bool:
    """A whole home's plan takes tens of megabytes, and there is a new one whenever a name changes."""
    is_large = min(len(new.sentences), len(old.sentences)) > _MANY_SENTENCES
    return is_large and new is not old and new.language == old.language


def _only_those_of(network: WordNetwork, lexicon: Lexicon, others: Iterable[str]) -> Lexicon:
    """So that spotting its words costs the same in any vocabulary."""
    groups = {term.group.partition(":")[0] for term in network.terms}
    wanted = {*others, *network.words, *(word for group in groups for word in lexicon.members.get(group, ()))}
    return lexicon.without(each for each in lexicon.entries if not wanted or (each.name and each.name not in wanted))


def _checked_always(always: Iterable[str], grammar: Grammar) -> frozenset[str]:
    if isinstance(always, str) or not isinstance(always, Iterable):
        raise TutorError(f"always must be a list of intents' names; got {always!r}")
    names, intents = list(always), {each.end.intent for each in grammar.sentences}
    if strays := [name for name in names if not isinstance(name, str) or name not in intents]:
        raise TutorError(f"always names {strays[0]!r}, which is not one of the intents")
    return frozenset(map(str, names))


@functools.cache
def _say_what_the_decoder_brings() -> None:
    logging.getLogger("wordtutor").warning(
        "Typing the set's words, at half a second each. With the decoder, which `wordtutor download` fetches, a set is "
        "heard at once, may be of any size, and is missed far less."
    )
